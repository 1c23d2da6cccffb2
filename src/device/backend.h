/* The device struct, and the interface that a back end implements. device.c handles the states and
 * the waiting, and adapter.c converts, so a back end sees only audio in the parameters that it
 * granted: the "native" ones.
 *
 * A sndio server tracks the position and handles xruns itself. Every other back end is a "card": it
 * supplies the simple operations of onda_card_ops, and card.c does the rest. To add a back end,
 * name it in list.c. */
#ifndef ONDA_DEVICE_BACKEND_H
#define ONDA_DEVICE_BACKEND_H

#include "base/error.h"
#include "base/size.h"
#include "device/speakers.h"
#include "os/events.h"
#include "wire/ring.h"

#include <errno.h>
#include <onda/converter.h>
#include <onda/device.h>

#define ONDA_DUPLEX (ONDA_PLAY | ONDA_RECORD)
#define ONDA_DEVICE_NAME_BYTES 400

typedef void onda_device_found(void *user, const char *name, const char *description,
                               unsigned mode);

/* The state of adapter.c. */
typedef struct onda_adapter {
    onda_converter *play_converter;
    onda_converter *record_converter; /* NULL if recording needs no conversion. */
    bool play_differs;                /* The granted and native playback formats differ. */
    int64_t held_frames; /* The maximum number of frames that play_converter holds back. */
    double *matrix; /* The playback matrix at full volume, followed by space for a scaled copy. */
    double volume;  /* The volume that the converter is applying. */
} onda_adapter;

/* The state of wait.c: a set of the system's, and the descriptors that it watches. */
typedef struct onda_poll_set {
    onda_os_poll_set *system;
    int members[ONDA_MAX_DESCRIPTORS];
    size_t count;
} onda_poll_set;

typedef struct onda_card_status {
    int64_t position; /* Frames played since the trigger; or recorded, if the card only records. */
    int64_t clock;    /* The time in frames, from any origin. */
    size_t space;     /* Frames that can be written now. */
    size_t queued;    /* After a prepare: frames from before the xrun that will still be played. */
    bool has_xrun;
} onda_card_status;

/* The operations of a card: a back end that only moves frames, and halts at an xrun. */
typedef struct onda_card_ops {
    /* Halts the card and empties its buffers. After an xrun this must not block. */
    onda_status (*prepare)(onda_device *device, bool after_xrun, onda_error *error);
    /* Starts both directions on the same frame. */
    onda_status (*trigger)(onda_device *device, onda_error *error);
    onda_status (*get_status)(onda_device *device, onda_card_status *status, onda_error *error);
    /* Writes at most the space last reported. An xrun since then is not an error. */
    onda_status (*write)(onda_device *device, const void *audio, size_t frames, onda_error *error);
    /* Reads up to *frames, and sets *frames to the number read. */
    onda_status (*read)(onda_device *device, void *audio, size_t *frames, onda_error *error);
    onda_status (*drain)(onda_device *device, onda_error *error);
} onda_card_ops;

/* The state of card.c. An index is a frame number in the program's stream. */
typedef struct onda_card_state {
    bool is_triggered;
    bool waits_for_read;   /* Writing waits for the program to read. */
    int64_t origin;        /* The index of the frame at the last trigger. */
    int64_t resume_index;  /* Frames written before this index are too late. */
    int64_t captured;      /* The index of the next frame that the card will give. */
    int64_t stored;        /* The index of the next frame that goes into `recorded`. */
    int64_t clock_offset;  /* The index minus the clock, when both were last known. */
    int64_t last_clock;    /* The clock at the last update. */
    int64_t settled_clock; /* Until this time, the position may still be out of date. */
    int64_t progress;      /* Frames written plus frames read, at the last xrun. */
} onda_card_state;

typedef struct onda_backend {
    size_t state_size;
    /* `rest` is the name after its type. `close` is called even if `open` fails. */
    onda_status (*open)(onda_device *device, const char *rest, onda_error *error);
    void (*close)(onda_device *device);
    void (*describe)(onda_device *device, onda_device_capabilities *capabilities);
    /* On entry `native` is the request, where 0 means any value. Sets it to what is granted,
     * except for the layouts: a back end that knows its speakers fills in the maps instead. */
    onda_status (*configure)(onda_device *device, onda_error *error);
    onda_status (*start)(onda_device *device, onda_error *error);
    onda_status (*stop)(onda_device *device, bool drains, onda_error *error);
    /* Brings `native_position`, `space` and `recorded` up to date, without blocking. */
    onda_status (*update)(onda_device *device, onda_error *error);
    /* Writes at most `space` frames, and updates `space` and `native_written`. */
    onda_status (*write)(onda_device *device, const void *audio, size_t frames, onda_error *error);
    /* Fills in the descriptors that wake when an update is due and, if `events` has POLLOUT, when
     * there is space to write. Returns their number, which only for a card may exceed 1. */
    size_t (*descriptors)(onda_device *device, int events, struct pollfd *descriptors);

    /* Optional. Without set_volume, the adapter applies the volume. */
    void (*set_volume)(onda_device *device);
    void (*list)(onda_device_found *found, void *user);
    const onda_card_ops *card; /* NULL if the back end is not a card. */
} onda_backend;

struct onda_device {
    char name[ONDA_DEVICE_NAME_BYTES];
    unsigned mode;
    const onda_backend *backend;
    void *state; /* The back end's own data: state_size bytes, zeroed before `open`. */

    /* The back end maintains these members. */
    onda_device_parameters native;
    onda_device_facts info; /* The back end sets xruns and volume. */
    onda_speaker_map play_map;
    onda_speaker_map record_map;
    int64_t native_position; /* In native frames; -1 before the first frame. */
    int64_t native_written;
    size_t space;
    bool is_sending;    /* Some written audio is still buffered, and needs an update to be sent. */
    onda_ring recorded; /* Holds onda_record_capacity frames, and may end in a partial frame. */
    int ready_descriptor; /* A writable descriptor, to make a poll return at once. */
    onda_card_state card;

    /* device.c, adapter.c and wait.c maintain these members. */
    onda_device_options options;
    onda_device_parameters granted;
    onda_adapter adapter;
    onda_poll_set poll_set;
    onda_os_wakeup wakeup;    /* A card's ready_descriptor. */
    int64_t stop_deadline_ms; /* 0 until a wait in the current call sees the stop flag. */
    onda_error failure;       /* The permanent error, once there is one. */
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

/* The frames that `recorded` holds: twice the playback buffer, so that in full duplex an underrun
 * comes before an overrun. */
static inline size_t onda_record_capacity(const onda_device_parameters *parameters)
{
    return 2 * (size_t)parameters->total_frames + (size_t)parameters->block_frames;
}

/* Reports errno as the reason why the device cannot be opened. */
static inline onda_status onda_fail_to_open(const onda_device *device, onda_error *error)
{
    return errno == ENOMEM ? onda_fail_memory(error)
                           : onda_fail_io(error, errno, "cannot open '%s'", device->name);
}

#define onda_fail_device(error, device, format, ...)                                               \
    onda_fail(error, ONDA_ERROR_IO, "'%s': " format, (device)->name, __VA_ARGS__)

#endif
