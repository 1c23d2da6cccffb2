/* Position, full duplex and the xrun policies for every back end that supplies onda_card_ops. */
#ifndef ONDA_DEVICE_CARD_H
#define ONDA_DEVICE_CARD_H

#include "device/backend.h"

/* A card uses these four as its onda_backend operations, through ONDA_CARD_BACKEND_OPS. */
onda_status onda_card_start(onda_device *device, onda_error *error);
onda_status onda_card_stop(onda_device *device, bool drains, onda_error *error);
onda_status onda_card_update(onda_device *device, onda_error *error);
onda_status onda_card_write(onda_device *device, const void *audio, size_t frames,
                            onda_error *error);

#define ONDA_CARD_BACKEND_OPS                                                                      \
    .start = onda_card_start, .stop = onda_card_stop, .update = onda_card_update,                  \
    .write = onda_card_write

/* Gives the unset members of `native` their defaults, and makes the sizes consistent. */
void onda_card_set_defaults(onda_device *device);
/* The monotonic clock, in native frames. */
int64_t onda_card_clock(const onda_device *device);

#endif
