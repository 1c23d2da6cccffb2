#include "device/list.h"

#include "base/text.h"
#include "wire/connect.h"

#include <errno.h>

extern const onda_backend onda_sndio_backend, onda_pulse_backend, onda_alsa_backend,
    onda_virtual_backend;

#if ONDA_HAS_PULSE
#define PULSE (&onda_pulse_backend)
#else
#define PULSE NULL
#endif
#if ONDA_HAS_ALSA
#define ALSA (&onda_alsa_backend)
#else
#define ALSA NULL
#endif

typedef struct entry {
    const char *type;
    const onda_backend *backend; /* NULL if the build lacked its headers. */
    const char *default_name;    /* The name that the search for a default tries. */
    const char *package;         /* The Debian package that has those headers. */
} entry;

static const entry entries[] = {
    {"snd", &onda_sndio_backend, "snd/default", NULL}, {"pulse", PULSE, "pulse", "libpulse-dev"},
    {"alsa", ALSA, "alsa/default", "libasound2-dev"},  {"rsnd", ALSA, NULL, "libasound2-dev"},
    {"null", &onda_virtual_backend, NULL, NULL},       {"loop", &onda_virtual_backend, NULL, NULL},
    {"socket", &onda_virtual_backend, NULL, NULL},
};

static const entry *entry_for(const char *name)
{
    size_t length = strcspn(name, "@,/");
    for (size_t i = 0; i < ONDA_COUNT(entries); i++) {
        bool is_server = entries[i].backend == &onda_sndio_backend;
        if (is_server ? length == strlen(entries[i].type) && !memcmp(name, entries[i].type, length)
                      : onda_name_after_type(name, entries[i].type) != NULL) {
            return &entries[i];
        }
    }
    return NULL;
}

void onda_backend_close(onda_device *device)
{
    if (device->state) {
        device->backend->close(device);
        onda_os_wakeup_close(&device->wakeup);
        onda_os_poll_set_free(device->poll_set.system);
    }
    free(device->state);
    device->state = NULL;
}

static onda_status open_named(onda_device *device, const char *name, onda_error *error)
{
    const entry *found = entry_for(name);
    if (!found || strlen(name) >= sizeof device->name) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "'%.400s' is not a device's name, such as snd/default, pulse, alsa/hw:0 "
                         "or null",
                         name);
    }
    if (!found->backend) {
        return onda_fail(error, ONDA_ERROR_UNSUPPORTED, "'%s' needs a build made with %s", name,
                         found->package);
    }
    memcpy(device->name, name, strlen(name) + 1);
    device->backend = found->backend;
    device->ready_descriptor = device->wakeup.descriptor = -1;
    device->poll_set = (onda_poll_set){0};
    device->info.most_descriptors = 1;
    device->state = calloc(1, found->backend->state_size);
    if (!device->state) {
        return onda_fail_memory(error);
    }
    ONDA_TRY(found->backend->open(device, onda_name_after_type(device->name, found->type), error));
    if (!found->backend->card) {
        return ONDA_OK;
    }
    if (!onda_os_wakeup_open(&device->wakeup) ||
        !(device->poll_set.system = onda_os_poll_set_create(ONDA_MAX_DESCRIPTORS))) {
        return onda_fail_to_open(device, error);
    }
    device->ready_descriptor = device->wakeup.descriptor;
    device->info.most_descriptors = onda_os_poll_set_max_descriptors(device->poll_set.system);
    return ONDA_OK;
}

static onda_status open_default(onda_device *device, onda_error *error)
{
    char reasons[sizeof error->message];
    onda_text text = onda_text_in(reasons, sizeof reasons);
    for (size_t i = 0; i < ONDA_COUNT(entries) && entries[i].default_name; i++) {
        onda_error failure = {0};
        onda_status status = open_named(device, entries[i].default_name, &failure);
        if (status == ONDA_OK || status == ONDA_ERROR_MEMORY || device->stop_deadline_ms != 0) {
            return onda_fail_as(error, &failure);
        }
        onda_backend_close(device);
        onda_text_add(&text, "%s%s", i > 0 ? "; " : "", failure.message);
    }
    return onda_fail(error, ONDA_ERROR_IO, "there is no default audio device (%.900s)", reasons);
}

static bool is_default(const char *name)
{
    return !name || strcmp(name, "default") == 0;
}

onda_status onda_backend_open(onda_device *device, const char *name, onda_error *error)
{
    unsigned directions = device->mode & ONDA_DUPLEX;
    if (is_default(name) && directions != ONDA_DUPLEX) {
        name = onda_os_getenv(directions == ONDA_PLAY ? "AUDIOPLAYDEVICE" : "AUDIORECDEVICE");
    }
    name = is_default(name) ? onda_os_getenv("AUDIODEVICE") : name;
    return is_default(name) ? open_default(device, error) : open_named(device, name, error);
}

void onda_device_list(onda_device_found *found, void *user)
{
    const onda_backend *last = NULL;
    for (size_t i = 0; i < ONDA_COUNT(entries); i++) {
        if (entries[i].backend && entries[i].backend != last) {
            last = entries[i].backend;
            last->list(found, user);
        }
    }
}
