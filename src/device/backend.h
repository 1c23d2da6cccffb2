/* What a back end is made of. device.c has the states and the waiting, and adapter.c converts, so a
 * back end sees only the frames and parameters that it granted: the "native" ones.
 *
 * A server looks after position and xruns itself. Anything else is a "card": it supplies the plain
 * routines of card.h, and card.c does the rest. To add a back end, name it in list.c. */
#ifndef ONDA_DEVICE_BACKEND_H
#define ONDA_DEVICE_BACKEND_H

#include "base/error.h"
#include "base/size.h"
#include "wire/ring.h"

#include <onda/converter.h>
#include <onda/device.h>

#define ONDA_DUPLEX (ONDA_PLAY | ONDA_RECORD)
#define ONDA_DEVICE_NAME_BYTES 400
#define ONDA_DEVICE_MAX_CHANNELS 64

typedef void onda_device_found(void *user, const char *name, const char *description,
                               unsigned mode);

typedef struct onda_adapter {
    onda_converter *play_converter;
    onda_converter *record_converter; /* NULL if recording needs none. */
    bool play_differs;
    int64_t held_frames; /* The most that the player keeps back. */
    double *matrix;      /* The player's at full volume, and room for another. */
    double volume;       /* As applied. */
} onda_adapter;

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

typedef struct onda_backend {
    size_t state_size;
    /* `rest` follows the type in the name. Closing also undoes an opening that failed. */
    onda_status (*open)(onda_device *device, const char *rest, onda_error *error);
    void (*close)(onda_device *device);
    void (*describe)(onda_device *device, onda_device_capabilities *capabilities);
    /* Changes `native` from what is asked for, where 0 is any, to what is granted. */
    onda_status (*configure)(onda_device *device, onda_error *error);
    onda_status (*start)(onda_device *device, onda_error *error);
    onda_status (*stop)(onda_device *device, bool drains, onda_error *error);
    /* Brings `moved`, `room` and `recorded` up to date, without waiting. */
    onda_status (*update)(onda_device *device, onda_error *error);
    /* Takes no more than `room`, and counts it there and in `sent`. */
    onda_status (*write)(onda_device *device, const void *audio, size_t frames, onda_error *error);
    /* What to poll until an update is due; with POLLOUT in `events`, also until there is room. */
    size_t (*descriptors)(onda_device *device, int events, struct pollfd *descriptors);

    /* Optional. Without the first, the adapter applies the volume. */
    void (*set_volume)(onda_device *device);
    void (*list)(onda_device_found *found, void *user);
    const onda_card_ops *card;
} onda_backend;

struct onda_device {
    char name[ONDA_DEVICE_NAME_BYTES];
    unsigned mode;
    const onda_backend *backend;
    void *state; /* Zeroed. */

    /* The back end's to keep. */
    onda_device_parameters native;
    onda_device_facts info;  /* Only xruns, volume and most_descriptors. */
    int64_t native_position; /* The position; -1 before the first frame. */
    int64_t native_written;
    size_t space;
    bool is_sending;      /* Some of what was written still needs an update to get it on its way. */
    onda_ring recorded;   /* It holds onda_record_capacity, in whole frames or not. */
    int ready_descriptor; /* A descriptor on which POLLOUT holds. */
    onda_card_state card;

    /* Not the back end's. */
    onda_device_options options;
    onda_device_parameters granted;
    onda_adapter adapter;
    onda_error failure;
    bool is_started;
    bool has_moved;
    double reported_volume;
};

static inline size_t onda_play_frame_bytes(const onda_device_parameters *parameters)
{
    return ONDA_SAMPLE_BYTES(parameters->format) * (size_t)parameters->play_channels;
}

static inline size_t onda_record_frame_bytes(const onda_device_parameters *parameters)
{
    return ONDA_SAMPLE_BYTES(parameters->format) * (size_t)parameters->record_channels;
}

/* Twice what playing holds, so that in full duplex it is playing that runs out first. */
static inline size_t onda_record_capacity(const onda_device_parameters *parameters)
{
    return 2 * (size_t)parameters->total_frames + (size_t)parameters->block_frames;
}

#define onda_fail_device(error, device, format, ...)                                               \
    onda_fail(error, ONDA_ERROR_IO, "'%s': " format, (device)->name, __VA_ARGS__)

#endif
