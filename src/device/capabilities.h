/* Helps a back end fill in onda_device_capabilities. */
#ifndef ONDA_DEVICE_CAPABILITIES_H
#define ONDA_DEVICE_CAPABILITIES_H

#include "device/backend.h"

/* Lists the common formats and rates that the callbacks accept. A NULL callback accepts all. */
void onda_describe_common(onda_device_capabilities *capabilities, void *user,
                          bool (*has_format)(void *user, onda_sample_format format),
                          bool (*has_rate)(void *user, int rate));

/* Describes a device that takes any rate and channel count within the limits of sndio's protocol,
 * which suit other back ends too. */
void onda_describe_any_rate(const onda_device *device, onda_device_capabilities *capabilities,
                            bool (*has_format)(void *user, onda_sample_format format));

#endif
