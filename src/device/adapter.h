/* Between what the program was granted and what the back end does. Frames here are the program's.
 * Where the two agree, the audio passes untouched. */
#ifndef ONDA_DEVICE_ADAPTER_H
#define ONDA_DEVICE_ADAPTER_H

#include "device/backend.h"

/* Sets `granted`, from what was asked for and `native`. */
onda_status onda_adapter_set_up(onda_device *device, const onda_device_parameters *asked,
                                onda_error *error);
void onda_adapter_release(onda_adapter *adapter);
void onda_adapter_reset(onda_adapter *adapter);

int64_t onda_adapter_position(const onda_device *device);
size_t onda_adapter_space(const onda_device *device);
bool onda_adapter_can_read(const onda_device *device);

/* No more than the room. With no frames, it passes on what it can of what it holds. */
onda_status onda_adapter_write(onda_device *device, const void *audio, size_t frames,
                               onda_error *error);
/* Passes on what fits of the end of the audio, and sets *is_done if that is all. */
onda_status onda_adapter_finish(onda_device *device, bool *is_done, onda_error *error);
size_t onda_adapter_read(onda_device *device, void *audio, size_t frames);

#endif
