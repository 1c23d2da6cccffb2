/* A device that only moves frames, and halts at an xrun. */
#ifndef ONDA_DEVICE_CARD_H
#define ONDA_DEVICE_CARD_H

#include <onda/device.h>

typedef struct onda_card_status {
    int64_t position; /* Since the trigger: frames played or, if it only records, recorded. */
    int64_t clock;    /* The time in frames, from any origin. */
    size_t space;
    bool has_xrun;
} onda_card_status;

typedef struct onda_card_ops {
    /* Halts and empties it. After an xrun this must not wait. */
    onda_status (*prepare)(onda_device *device, bool after_xrun, onda_error *error);
    /* Sets both directions going on the same frame. */
    onda_status (*trigger)(onda_device *device, onda_error *error);
    onda_status (*get_status)(onda_device *device, onda_card_status *status, onda_error *error);
    /* No more than the room. It is not an error if an xrun comes between. */
    onda_status (*write)(onda_device *device, const void *audio, size_t frames, onda_error *error);
    /* Lowers *frames to what there was. */
    onda_status (*read)(onda_device *device, void *audio, size_t *frames, onda_error *error);
    onda_status (*drain)(onda_device *device, onda_error *error);
} onda_card_ops;

/* Indices count the frames of the program's stream. */
typedef struct onda_card_state {
    bool is_triggered;
    bool waits_for_read;  /* Writing waits for the program to read. */
    int64_t origin;       /* The index of the frame at the last trigger. */
    int64_t resume_index; /* Frames written before this index are too late. */
    int64_t captured;     /* The index of the next frame that the card will give. */
    int64_t stored;       /* And of the next that goes into `recorded`. */
    int64_t clock_offset; /* The index less the clock, when last known. */
    int64_t progress;     /* What the program had written and read at the last xrun. */
} onda_card_state;

onda_status onda_card_start(onda_device *device, onda_error *error);
onda_status onda_card_stop(onda_device *device, bool drains, onda_error *error);
onda_status onda_card_update(onda_device *device, onda_error *error);
onda_status onda_card_write(onda_device *device, const void *audio, size_t frames,
                            onda_error *error);

#define ONDA_CARD_BACKEND_OPS                                                                      \
    .start = onda_card_start, .stop = onda_card_stop, .update = onda_card_update,                  \
    .write = onda_card_write

/* Gives what is not asked for its default, and the sizes sense. */
void onda_card_set_defaults(onda_device *device);
/* The monotonic clock. */
int64_t onda_card_clock(const onda_device *device);

#endif
