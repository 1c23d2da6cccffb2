/* Playing and recording. docs/devices.md lists the devices' names.
 *
 *     open -> configure -> start -> write, read ... -> drain or flush -> close
 *                 ^---------------------------------------'
 *
 * Audio is interleaved. Playing begins by itself when the buffer is full. In full duplex recording
 * begins with it, and recorded frame n was sampled as played frame n sounded.
 *
 * Every call that returns a status may fail with ONDA_ERROR_IO: the device has gone, or has met an
 * xrun under ONDA_XRUN_FAIL. It then fails in that way for good. Other errors change nothing. */
#ifndef ONDA_DEVICE_H
#define ONDA_DEVICE_H

#include <onda/samples.h>

#include <poll.h>
#include <signal.h>

typedef struct onda_device onda_device;

/* A mode is one or both directions, and any of the flags after them. */
#define ONDA_PLAY 1U
#define ONDA_RECORD 2U
#define ONDA_NONBLOCKING 4U   /* Reading and writing do what they can without waiting. */
#define ONDA_NO_CONVERSION 8U /* Grant only what the device itself can do. */

/* What follows an xrun: when there is nothing to play, or no room for what is recorded. */
typedef enum onda_xrun_policy {
    ONDA_XRUN_PAUSE = 0, /* The position waits for the program. */
    ONDA_XRUN_KEEP_TIME, /* It goes on: late frames are dropped, and lost ones read as silence. */
    ONDA_XRUN_FAIL,
} onda_xrun_policy;

typedef struct onda_device_parameters {
    size_t size;
    onda_sample_format format; /* Any but planar. */
    int rate;
    int play_channels; /* Up to 64. Granted as 0 for a direction that is not open. */
    int record_channels;
    onda_xrun_policy xrun_policy;
    int block_frames;  /* The step in which the device works. */
    int buffer_frames; /* What the program must keep from running empty, or full. */
    int total_frames;  /* Only granted: the buffer and all that is behind it. */
} onda_device_parameters;

/* Only the library makes one; later versions may add members. Counts are from the last start. */
typedef struct onda_device_facts {
    const char *name;                         /* Of the device that was found. */
    const onda_device_parameters *parameters; /* As granted. */
    int64_t position;                         /* The frames that have sounded, or been sampled. */
    int64_t written; /* Less the position, this is the latency: at most total_frames. */
    int64_t read;
    int64_t xruns;
    double volume;
    size_t most_descriptors; /* For poll; never above ONDA_MAX_DESCRIPTORS. */
} onda_device_facts;

#define ONDA_MAX_DESCRIPTORS 16

/* What a device does without conversion. Each list ends with a 0. */
typedef struct onda_device_capabilities {
    size_t size;
    onda_sample_format formats[16]; /* The usual ones. */
    int rates[16];                  /* The usual ones, ascending. */
    int rate_range[2];              /* Least and most, if all between work too; else zeros. */
    int play_channels[2];           /* Least and most. */
    int record_channels[2];
} onda_device_capabilities;

/* Callbacks run within calls on the device, and may only look at its info. All is kept. */
typedef struct onda_device_options {
    size_t size;
    /* The position has advanced. The first call after a start is with 0, at the first frame. */
    void (*on_move)(void *user, int64_t frames);
    void (*on_volume)(void *user, double volume); /* On opening, and at every change. */
    void *user;
    const volatile sig_atomic_t *stop; /* A signal handler sets it to cut a read or write short. */
} onda_device_options;

/* Calls `found` with each device that answers, and its directions. The texts last for that call. */
ONDA_API void onda_device_list(void (*found)(void *user, const char *name, const char *description,
                                             unsigned mode),
                               void *user);

/* NULL or "default" is $AUDIODEVICE, else the first there is of a sndio server, PulseAudio and
 * ALSA. The device starts out with default parameters. Errors: ARGUMENT, UNSUPPORTED, MEMORY. */
ONDA_API onda_status onda_device_open(onda_device **device, const char *name, unsigned mode,
                                      const onda_device_options *options, onda_error *error);
/* Discards what has not been played. */
ONDA_API void onda_device_close(onda_device *device);

/* Lasts as long as the device, and is kept up to date. */
ONDA_API const onda_device_facts *onda_device_info(const onda_device *device);

/* Set capabilities->size first. Errors: ARGUMENT. */
ONDA_API onda_status onda_device_get_capabilities(onda_device *device,
                                                  onda_device_capabilities *capabilities,
                                                  onda_error *error);

/* Asks for parameters; the info has what was granted. The sizes may differ from those asked for,
 * and with ONDA_NO_CONVERSION so may the rest. Errors: ARGUMENT; STATE if started; and MEMORY or
 * UNSUPPORTED, which last as IO does. */
ONDA_API onda_status onda_device_configure(onda_device *device,
                                           const onda_device_parameters *parameters,
                                           onda_error *error);

/* Draining plays all that was written, and flushing discards it; both end recording. These three
 * wait even with ONDA_NONBLOCKING. Errors: STATE. */
ONDA_API onda_status onda_device_start(onda_device *device, onda_error *error);
ONDA_API onda_status onda_device_drain(onda_device *device, onda_error *error);
ONDA_API onda_status onda_device_flush(onda_device *device, onda_error *error);

/* Writing waits until all is taken, and reading until there is something. Both set *done, also on
 * failure. Errors: STATE if not started, or not open in that direction. */
ONDA_API onda_status onda_device_write(onda_device *device, const void *audio, size_t frames,
                                       size_t *done, onda_error *error);
ONDA_API onda_status onda_device_read(onda_device *device, void *audio, size_t frames, size_t *done,
                                      onda_error *error);

/* To wait for POLLIN or POLLOUT: fill in descriptors, poll as many as this returns, and update.
 * That runs the callbacks and sets *ready to what can be done now, or on failure to POLLHUP. */
ONDA_API size_t onda_device_descriptors(onda_device *device, int events,
                                        struct pollfd *descriptors);
ONDA_API onda_status onda_device_update(onda_device *device, int *ready, onda_error *error);

/* A gain for what is played, from 0 to 1. A sndio server has steps of 1/3 dB. Errors: ARGUMENT. */
ONDA_API onda_status onda_device_set_volume(onda_device *device, double volume, onda_error *error);

#endif
