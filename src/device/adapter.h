/* Converts between the parameters that the program was granted and the back end's native ones.
 * Frames here are the program's. Where the two agree, the audio passes untouched. */
#ifndef ONDA_DEVICE_ADAPTER_H
#define ONDA_DEVICE_ADAPTER_H

#include "device/backend.h"

/* Sets `granted` from the request and from `native`, and creates the converters. */
onda_status onda_adapter_set_up(onda_device *device, const onda_device_parameters *asked,
                                onda_error *error);
void onda_adapter_release(onda_adapter *adapter);
void onda_adapter_reset(onda_adapter *adapter);

int64_t onda_adapter_position(const onda_device *device);
size_t onda_adapter_space(const onda_device *device);
bool onda_adapter_can_read(const onda_device *device);

/* Writes at most onda_adapter_space frames. With 0 frames, it only passes on buffered output. */
onda_status onda_adapter_write(onda_device *device, const void *audio, size_t frames,
                               onda_error *error);
/* Writes as much of the converter's tail as fits, and sets *is_done once all is written. */
onda_status onda_adapter_finish(onda_device *device, bool *is_done, onda_error *error);
size_t onda_adapter_read(onda_device *device, void *audio, size_t frames);

#endif
