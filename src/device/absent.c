/* The device API of a build without devices. No device can be opened, so no caller can reach the
 * functions that take one, but programs still link. */
#include "base/error.h"

#include <onda/device.h>

#pragma GCC diagnostic ignored "-Wunused-parameter"
/* NOLINTBEGIN(misc-unused-parameters) */

static onda_status fail(onda_error *error)
{
    return onda_fail(error, ONDA_ERROR_UNSUPPORTED, "this build of Onda cannot play or record");
}

void onda_device_list(void (*found)(void *user, const char *name, const char *description,
                                    unsigned mode),
                      void *user)
{
}

onda_status onda_device_open(onda_device **device, const char *name, unsigned mode,
                             const onda_device_options *options, onda_error *error)
{
    *device = NULL;
    return fail(error);
}

void onda_device_close(onda_device *device)
{
}

const onda_device_facts *onda_device_info(const onda_device *device)
{
    return NULL;
}

size_t onda_device_descriptors(onda_device *device, int events, struct pollfd *descriptors)
{
    return 0;
}

onda_status onda_device_get_capabilities(onda_device *device,
                                         onda_device_capabilities *capabilities, onda_error *error)
{
    return fail(error);
}

onda_status onda_device_configure(onda_device *device, const onda_device_parameters *parameters,
                                  onda_error *error)
{
    return fail(error);
}

onda_status onda_device_start(onda_device *device, onda_error *error)
{
    return fail(error);
}

onda_status onda_device_drain(onda_device *device, onda_error *error)
{
    return fail(error);
}

onda_status onda_device_flush(onda_device *device, onda_error *error)
{
    return fail(error);
}

onda_status onda_device_write(onda_device *device, const void *audio, size_t frames, size_t *done,
                              onda_error *error)
{
    return fail(error);
}

onda_status onda_device_read(onda_device *device, void *audio, size_t frames, size_t *done,
                             onda_error *error)
{
    return fail(error);
}

onda_status onda_device_update(onda_device *device, int *ready, onda_error *error)
{
    return fail(error);
}

onda_status onda_device_set_volume(onda_device *device, double volume, onda_error *error)
{
    return fail(error);
}

/* NOLINTEND(misc-unused-parameters) */
