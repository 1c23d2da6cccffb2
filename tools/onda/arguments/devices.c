#include "arguments/devices.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MIN_DEVICE_RATE 4000
#define MAX_DEVICE_RATE 384000
#define MAX_DEVICE_CHANNELS 64

static bool is_in_list(const char *word, const char *const *list)
{
    while (word && *list && strcasecmp(word, *list) != 0) {
        list++;
    }
    return word && *list;
}

bool is_device_type(const char *type)
{
    return is_in_list(type, (const char *const[]){"alsa", "pulseaudio", "sndio", "device", NULL});
}

int add_default_device(arguments *args)
{
    file_arguments *file = &args->files[args->file_count];
    const char *name = onda_os_getenv("AUDIODEV");
    const char *type = file->type ? file->type : onda_os_getenv("AUDIODRIVER");
    if (type && !is_device_type(type)) {
        return fail_usage(args->logger, "%s must be alsa, pulseaudio or sndio, not '%.200s'",
                          file->type ? "a device's type" : "AUDIODRIVER", type);
    }
    /* With no type, AUDIODEV is one of Onda's device names, or else an ALSA name such as hw:1. */
    bool is_onda_name =
        !name || strchr(name, '/') ||
        is_in_list(name, (const char *const[]){"default", "pulse", "null", "loop", NULL});
    file->type = type ? type : (is_onda_name ? "device" : "alsa");
    add_file(args, name ? name : "default");
    return 0;
}

/* The options of rec describe the output file. The device is asked for the same rate, channels and
 * bits, as far as a device could support them. */
static void copy_output_format(file_arguments *device, const file_arguments *output)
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

static int add_recording_device(arguments *args)
{
    TRY(add_default_device(args));
    file_arguments *files = args->files;
    file_arguments device = files[args->file_count - 1];
    memmove(files + 1, files, (size_t)(args->file_count - 1) * sizeof *files);
    copy_output_format(&device, output_of(args));
    files[0] = device;
    return 0;
}

static int add_implied_device(arguments *args)
{
    const file_arguments *next = &args->files[args->file_count];
    const char *program = args->logger->program;
    if (args->file_count == 0) {
        return 0;
    }
    if (strcmp(program, "play") == 0 || is_device_type(next->type)) {
        TRY(add_default_device(args));
        next++;
    }
    return strcmp(program, "rec") == 0 && !next->last_option ? add_recording_device(args) : 0;
}

int finalize_devices(arguments *args)
{
    TRY(add_implied_device(args));
    for (int i = 0; i < args->file_count; i++) {
        *(i + 1 < args->file_count ? &args->records : &args->plays) |=
            is_device_type(args->files[i].type);
    }
    return 0;
}

static void print_device(void *user, const char *name, const char *description, unsigned mode)
{
    (void)user;
    print_escaped(stdout, name);
    printf("\t%s%s%s\t", mode & ONDA_PLAY ? "play" : "",
           mode == (ONDA_PLAY | ONDA_RECORD) ? "," : "", mode & ONDA_RECORD ? "rec" : "");
    print_escaped(stdout, description);
    putchar('\n');
}

void print_devices(void)
{
    onda_device_list(print_device, NULL);
}
