#include "arguments/devices.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define MIN_DEVICE_RATE 4000
#define MAX_DEVICE_RATE 384000
#define MAX_DEVICE_CHANNELS 64

static bool is_among(const char *word, const char *const *list)
{
    while (word && *list && strcasecmp(word, *list) != 0) {
        list++;
    }
    return word && *list;
}

bool is_device_type(const char *type)
{
    return is_among(type, (const char *const[]){"alsa", "pulseaudio", "sndio", "device", NULL});
}

static const char *setting(const char *variable)
{
    const char *value = getenv(variable);
    return value && *value ? value : NULL;
}

int add_default_device(arguments *parsed)
{
    file_arguments *file = &parsed->files[parsed->file_count];
    const char *name = setting("AUDIODEV");
    const char *type = file->type ? file->type : setting("AUDIODRIVER");
    if (type && !is_device_type(type)) {
        return refuse(parsed->console, "%s must be alsa, pulseaudio or sndio, not '%.200s'",
                      file->type ? "a device's type" : "AUDIODRIVER", type);
    }
    /* Alone, AUDIODEV is one of Onda's names, or else ALSA's, as in AUDIODEV=hw:1. */
    bool is_ours = !name || strchr(name, '/') ||
                   is_among(name, (const char *const[]){"default", "pulse", "null", "loop", NULL});
    file->type = type ? type : (is_ours ? "device" : "alsa");
    add_file(parsed, name ? name : "default");
    return 0;
}

/* rec's options are for the output, and the device is asked for the same where it could have it. */
static void follow_output(file_arguments *device, const file_arguments *output)
{
    if (output->rate == floor(output->rate) && output->rate >= MIN_DEVICE_RATE &&
        output->rate <= MAX_DEVICE_RATE) {
        device->rate = output->rate;
    }
    device->channels = output->channels <= MAX_DEVICE_CHANNELS ? output->channels : 0;
    if (output->encoding.bits > 16 || output->encoding.coding == ONDA_CODING_FLOAT) {
        device->encoding.bits = output->encoding.bits == 24 ? 24 : 32;
    }
}

static int add_recorder(arguments *parsed)
{
    TRY(add_default_device(parsed));
    file_arguments *files = parsed->files;
    file_arguments device = files[parsed->file_count - 1];
    memmove(files + 1, files, (size_t)(parsed->file_count - 1) * sizeof *files);
    follow_output(&device, output_of(parsed));
    files[0] = device;
    return 0;
}

static int add_implied_device(arguments *parsed)
{
    const file_arguments *next = &parsed->files[parsed->file_count];
    const char *program = parsed->console->program;
    if (parsed->file_count == 0) {
        return 0;
    }
    if (strcmp(program, "play") == 0 || is_device_type(next->type)) {
        TRY(add_default_device(parsed));
        next++;
    }
    return strcmp(program, "rec") == 0 && !next->last_option ? add_recorder(parsed) : 0;
}

int settle_devices(arguments *parsed)
{
    TRY(add_implied_device(parsed));
    for (int i = 0; i < parsed->file_count; i++) {
        *(i + 1 < parsed->file_count ? &parsed->records : &parsed->plays) |=
            is_device_type(parsed->files[i].type);
    }
    return 0;
}

static void put_device(void *user, const char *name, const char *description, unsigned mode)
{
    (void)user;
    put_text(stdout, name);
    printf("\t%s%s%s\t", mode & ONDA_PLAY ? "play" : "",
           mode == (ONDA_PLAY | ONDA_RECORD) ? "," : "", mode & ONDA_RECORD ? "rec" : "");
    put_text(stdout, description);
    putchar('\n');
}

void put_devices(void)
{
    onda_device_list(put_device, NULL);
}
