/* Header. */
#ifndef ONDA_DEVICE_CAPABILITIES_H
#define ONDA_DEVICE_CAPABILITIES_H

#include "device/backend.h"

/* Fills in the usual formats and rates that a test accepts; a NULL test accepts all. */
void onda_describe_common(onda_device_capabilities *capabilities, void *user,
                          bool (*has_format)(void *user, onda_sample_format format),
                          bool (*has_rate)(void *user, int rate));

/* All rates and channel counts within the limits of sndio's protocol, which suit others too. */
void onda_describe_any_rate(const onda_device *device, onda_device_capabilities *capabilities,
                            bool (*has_format)(void *user, onda_sample_format format));

#endif
