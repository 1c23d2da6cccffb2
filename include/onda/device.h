/** @file
 * Playing and recording. docs/devices.md lists the devices' names.
 *
 *     open -> configure -> start -> write, read ... -> drain or flush -> close
 *                 ^---------------------------------------'
 *
 * Audio is interleaved. Playback begins by itself when the buffer is full. In full duplex,
 * recording begins with it, and recorded frame n was sampled while played frame n was heard.
 *
 * ONDA_ERROR_IO means that the device has gone, has met an xrun under ONDA_XRUN_FAIL, or did not
 * answer after its stop flag was set. The failure is permanent: every later call that returns a
 * status gives the same error, and the device can only be closed. Other errors leave the device
 * unchanged, except where a function says so. */
#ifndef ONDA_DEVICE_H
#define ONDA_DEVICE_H

#include <onda/samples.h>

#include <signal.h>

/* Not every system has poll. */
#ifdef __has_include
#if __has_include(<poll.h>)
#include <poll.h>
#endif
#endif
struct pollfd;

/** An open audio device. */
typedef struct onda_device onda_device;

/** @name Modes
 * A mode is one or both directions, combined with any of the flags after them.
 * @{ */
#define ONDA_PLAY 1U          /**< The device plays. */
#define ONDA_RECORD 2U        /**< The device records. */
#define ONDA_NONBLOCKING 4U   /**< Reading and writing do what they can without waiting. */
#define ONDA_NO_CONVERSION 8U /**< Only parameters that the device itself supports are granted. */
/** @} */

/** What happens at an xrun: when there is nothing to play, or no space for what is recorded. */
typedef enum onda_xrun_policy {
    ONDA_XRUN_PAUSE = 0, /**< The position waits until the program catches up. */
    ONDA_XRUN_KEEP_TIME, /**< Time runs on: late frames are dropped, lost ones read as silence. */
    ONDA_XRUN_FAIL,      /**< The device fails permanently, with ONDA_ERROR_IO. */
} onda_xrun_policy;

/** A stream's parameters, as requested or as granted. In a request, 0 selects the default. The
 * channels of a direction that is not open are granted as 0. The granted `size` is that of the
 * request, and with no request it leaves out the layouts, so set it in a copy that you pass back.
 */
typedef struct onda_device_parameters {
    size_t size;                  /**< The size of this struct, as sizeof gives it. */
    onda_sample_format format;    /**< The sample format, which must not be planar. */
    int rate;                     /**< The sample rate in Hz, up to 3072000. */
    int play_channels;            /**< The number of channels to play, up to 64. */
    int record_channels;          /**< The number of channels to record, up to 64. */
    onda_xrun_policy xrun_policy; /**< What happens at an underrun or overrun. */
    int block_frames;  /**< The frames that the device processes at a time: its period. */
    int buffer_frames; /**< The buffer that the program must not let run empty, or full. */
    int total_frames;  /**< That buffer plus all later ones. Ignored in a request. */
    /** The speakers of the channels to play. Each channel goes to its speaker, or is mixed into the
     * nearest ones that the device has. With 0, the channels are in the device's own order. If
     * play_channels is 0, the layout sets it. */
    onda_layout play_layout;
    onda_layout record_layout; /**< The same for the channels to record. */
} onda_device_parameters;

/** The state of a device, from onda_device_info. Only the library creates one, and later versions
 * may add members. The counts are since the last start, and `written - position` is the playback
 * latency, which is at most total_frames. */
typedef struct onda_device_facts {
    const char *name;                         /**< The name of the device that was opened. */
    const onda_device_parameters *parameters; /**< The parameters that were granted. */
    int64_t position;        /**< The frames that the device has played, or has sampled. */
    int64_t written;         /**< The frames that the program has written. */
    int64_t read;            /**< The frames that the program has read. */
    int64_t xruns;           /**< The number of underruns and overruns. */
    double volume;           /**< The playback gain, from 0 to 1. */
    size_t most_descriptors; /**< The maximum that onda_device_descriptors returns. */
    /** The speakers that the device itself plays on as it is now configured, whatever their order,
     * or 0 if it does not tell. Requesting this layout reorders the channels without mixing. */
    onda_layout native_play_layout;
    onda_layout native_record_layout; /**< The same for recording. */
} onda_device_facts;

/** The upper limit of most_descriptors, for any device. */
#define ONDA_MAX_DESCRIPTORS 16

/** What a device supports without conversion. The channel limits of a direction that is not open
 * are 0. */
typedef struct onda_device_capabilities {
    size_t size;                    /**< The size of this struct, which the caller sets. */
    onda_sample_format formats[16]; /**< The common formats that it supports, ending with 0. */
    int rates[16];                  /**< The common rates that it supports, ascending, then 0. */
    int rate_range[2];              /**< The minimum and maximum if all between work; else zeros. */
    int play_channels[2];           /**< The minimum and maximum number of channels to play. */
    int record_channels[2];         /**< The minimum and maximum number of channels to record. */
} onda_device_capabilities;

/** Options for onda_device_open. Any pointer may be NULL. The device keeps the pointers, so what
 * they point to must last until it is closed. The callbacks run inside calls on the device, in the
 * caller's thread, and the only function that they may call on it is onda_device_info. */
typedef struct onda_device_options {
    size_t size; /**< The size of this struct, as sizeof gives it. */
    /** Is called when the position has advanced by `frames`. After a start, the first call has 0
     * frames, and marks the moment of the first frame. */
    void (*on_move)(void *user, int64_t frames);
    /** Is called with the volume on opening, and at every change. */
    void (*on_volume)(void *user, double volume);
    void *user; /**< Is passed to the callbacks unchanged. */
    /** A flag that a signal handler can set to make a blocking read or write return early. While it
     * is set, any other call waits for the device no longer than the length of its buffer plus half
     * a second, and then fails. */
    const volatile sig_atomic_t *stop;
} onda_device_options;

/** Lists the devices that can be found now. A back end that cannot be reached is left out.
 * @param found Is called once for each device, before this function returns. It gets `user`, a name
 *     for onda_device_open, a description for people, and the device's directions: ONDA_PLAY,
 *     ONDA_RECORD or both. The strings belong to the library, and are valid only during that call.
 * @param user Is passed to `found` unchanged. */
ONDA_API void onda_device_list(void (*found)(void *user, const char *name, const char *description,
                                             unsigned mode),
                               void *user);

/** Opens a device with its default parameters. The device is not yet started.
 * @param device Receives the device, or NULL on failure. Release it with onda_device_close.
 * @param name The device's name, which is copied. NULL or "default" selects $AUDIOPLAYDEVICE or
 *     $AUDIORECDEVICE if only that direction is opened; else $AUDIODEVICE; else the first that
 *     opens of a sndio server, PulseAudio and ALSA.
 * @param mode ONDA_PLAY, ONDA_RECORD or both, optionally with ONDA_NONBLOCKING and
 *     ONDA_NO_CONVERSION.
 * @param options The callbacks and the stop flag, or NULL for none. The struct is copied.
 * @param error Receives the reason for a failure. It may be NULL.
 * @return ONDA_OK on success; ONDA_ERROR_ARGUMENT if the name, the mode or the options' size is
 *     invalid; ONDA_ERROR_UNSUPPORTED if the back end was not built, or its library cannot be
 *     loaded; ONDA_ERROR_IO if the device is missing, busy or unreachable; ONDA_ERROR_MEMORY if
 *     memory ran out. */
ONDA_API onda_status onda_device_open(onda_device **device, const char *name, unsigned mode,
                                      const onda_device_options *options, onda_error *error);

/** Closes a device and frees it. Audio that has not been played is discarded; to hear it, call
 * onda_device_drain first.
 * @param device The device, or NULL to do nothing. */
ONDA_API void onda_device_close(onda_device *device);

/** Returns the device's name, granted parameters, position and counts.
 * @param device An open device.
 * @return A struct that belongs to the device, and is valid until it is closed. Calls on the device
 *     keep it up to date, so the pointer can be fetched once. */
ONDA_API const onda_device_facts *onda_device_info(const onda_device *device);

/** Finds the formats, rates and channel counts that the device supports without conversion.
 * @param device An open device.
 * @param capabilities Receives the result. Set its `size` before the call.
 * @param error Receives the reason for a failure. It may be NULL.
 * @return ONDA_OK on success; ONDA_ERROR_ARGUMENT if `size` is too small; ONDA_ERROR_IO if the
 *     device has failed. */
ONDA_API onda_status onda_device_get_capabilities(onda_device *device,
                                                  onda_device_capabilities *capabilities,
                                                  onda_error *error);

/** Requests parameters. Afterwards, onda_device_info has those that were granted.
 *
 * The format, rate, channels and layouts are granted as requested, by conversion if need be, unless
 * the device was opened with ONDA_NO_CONVERSION. The block and buffer sizes may always differ from
 * the request.
 * @param device A device that is not started.
 * @param parameters The request, which is copied. A member that is 0 selects its default, and NULL
 *     selects all the defaults.
 * @param error Receives the reason for a failure. It may be NULL.
 * @return ONDA_OK on success; ONDA_ERROR_ARGUMENT if a member is out of range, a layout does not
 *     match its channels, or the format is planar; ONDA_ERROR_STATE if the device is started;
 *     ONDA_ERROR_IO if the device has failed or rejects the request; ONDA_ERROR_UNSUPPORTED if the
 *     conversion is impossible; ONDA_ERROR_MEMORY if memory ran out. The last three are
 *     permanent. */
ONDA_API onda_status onda_device_configure(onda_device *device,
                                           const onda_device_parameters *parameters,
                                           onda_error *error);

/** Starts the device, and resets its position and counts to 0. A device that only records begins at
 * once; one that plays begins when its buffer has been filled. This call may block even with
 * ONDA_NONBLOCKING.
 * @param device An open device.
 * @param error Receives the reason for a failure. It may be NULL.
 * @return ONDA_OK on success; ONDA_ERROR_STATE if the device is already started; ONDA_ERROR_IO if
 *     the device has failed. */
ONDA_API onda_status onda_device_start(onda_device *device, onda_error *error);

/** Plays all that was written, and then stops the device. Recording ends too, and what has not been
 * read is lost. This call blocks even with ONDA_NONBLOCKING. The device can then be configured and
 * started again.
 * @param device A started device.
 * @param error Receives the reason for a failure. It may be NULL.
 * @return ONDA_OK on success; ONDA_ERROR_STATE if the device is not started; ONDA_ERROR_IO if the
 *     device has failed. */
ONDA_API onda_status onda_device_drain(onda_device *device, onda_error *error);

/** Stops the device at once, and discards what has not been played or read. This call may block
 * even with ONDA_NONBLOCKING. The device can then be configured and started again.
 * @param device A started device.
 * @param error Receives the reason for a failure. It may be NULL.
 * @return ONDA_OK on success; ONDA_ERROR_STATE if the device is not started; ONDA_ERROR_IO if the
 *     device has failed. */
ONDA_API onda_status onda_device_flush(onda_device *device, onda_error *error);

/** Writes audio to be played. It blocks until all the frames are taken, unless the device was
 * opened with ONDA_NONBLOCKING or its stop flag is set.
 * @param device A started device.
 * @param audio Interleaved frames in the granted format, with play_channels channels. The device
 *     keeps no pointer to them.
 * @param frames The number of frames in `audio`.
 * @param done Receives the number of frames taken, even on failure. It must not be NULL.
 * @param error Receives the reason for a failure. It may be NULL.
 * @return ONDA_OK on success, even if not all the frames were taken; ONDA_ERROR_STATE if the device
 *     is not started, or not open for playing; ONDA_ERROR_IO if the device has failed. */
ONDA_API onda_status onda_device_write(onda_device *device, const void *audio, size_t frames,
                                       size_t *done, onda_error *error);

/** Reads recorded audio. It blocks until there is at least one frame, unless the device was opened
 * with ONDA_NONBLOCKING or its stop flag is set.
 * @param device A started device.
 * @param audio The caller's buffer, which receives interleaved frames in the granted format, with
 *     record_channels channels.
 * @param frames The capacity of `audio`, in frames.
 * @param done Receives the number of frames read, even on failure. It must not be NULL.
 * @param error Receives the reason for a failure. It may be NULL.
 * @return ONDA_OK on success, even if fewer frames were read; ONDA_ERROR_STATE if the device is not
 *     started, or not open for recording; ONDA_ERROR_IO if the device has failed. */
ONDA_API onda_status onda_device_read(onda_device *device, void *audio, size_t frames, size_t *done,
                                      onda_error *error);

/** Gives the descriptors to poll in order to wait for the device. Call this before each poll, since
 * they can change, and call onda_device_update after it.
 * @param device An open device.
 * @param events POLLOUT to wait for space to write, POLLIN to wait for audio to read, or both.
 * @param descriptors The caller's array, with space for the info's most_descriptors entries. The
 *     descriptors belong to the device: do not read, write or close them.
 * @return The number of entries that were filled in. On Linux that is always one. */
ONDA_API size_t onda_device_descriptors(onda_device *device, int events,
                                        struct pollfd *descriptors);

/** Brings the device's info up to date and runs the callbacks, without blocking.
 * @param device An open device.
 * @param ready Receives POLLOUT if audio can be written now, and POLLIN if audio can be read. It
 *     receives 0 if the device is not started, and POLLHUP on failure. It must not be NULL.
 * @param error Receives the reason for a failure. It may be NULL.
 * @return ONDA_OK on success; ONDA_ERROR_IO if the device has failed. */
ONDA_API onda_status onda_device_update(onda_device *device, int *ready, onda_error *error);

/** Sets the gain of what is played. A sndio server rounds it to steps of 1/3 dB; the info has the
 * value in use.
 * @param device An open device.
 * @param volume A linear gain, from 0 for silence to 1 for full level.
 * @param error Receives the reason for a failure. It may be NULL.
 * @return ONDA_OK on success; ONDA_ERROR_ARGUMENT if the volume is not from 0 to 1; ONDA_ERROR_IO
 *     if the device has failed. */
ONDA_API onda_status onda_device_set_volume(onda_device *device, double volume, onda_error *error);

#endif
