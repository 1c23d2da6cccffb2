/* The public device API: states, callbacks, and all waiting except in starting and stopping. */
#include "base/stream.h"
#include "convert/packer.h"
#include "device/adapter.h"
#include "device/list.h"
#include "device/wait.h"

#include <errno.h>
#include <stddef.h>

#define MAX_RATE 3072000

static void run_callbacks(onda_device *device)
{
    const onda_device_options *options = &device->options;
    if (device->reported_volume != device->info.volume) {
        device->reported_volume = device->info.volume;
        if (options->on_volume) {
            options->on_volume(options->user, device->info.volume);
        }
    }
    if (!device->is_started || device->native_position < 0) {
        return;
    }
    if (!device->has_moved && options->on_move) {
        options->on_move(options->user, 0);
    }
    device->has_moved = true;
    int64_t frames = onda_adapter_position(device) - device->info.position;
    device->info.position += frames;
    if (frames > 0 && options->on_move) {
        options->on_move(options->user, frames);
    }
}

/* Ends a public call: runs the callbacks, or returns the permanent error in `failure`. */
static onda_status finish_call(onda_device *device, onda_error *error)
{
    device->stop_deadline_ms = 0;
    if (device->failure.status == ONDA_OK) {
        run_callbacks(device);
    }
    return onda_fail_as(error, &device->failure);
}

static onda_status check_state(const onda_device *device, bool is_started, unsigned mode,
                               onda_error *error)
{
    ONDA_TRY(onda_fail_as(error, &device->failure));
    if (mode & ~device->mode) {
        return onda_fail(error, ONDA_ERROR_STATE, "'%s' is not open for %s", device->name,
                         mode == ONDA_PLAY ? "playing" : "recording");
    }
    if (device->is_started != is_started) {
        return onda_fail(error, ONDA_ERROR_STATE, "'%s' %s", device->name,
                         is_started ? "has not been started" : "must be drained or flushed first");
    }
    return ONDA_OK;
}

static onda_status check_range(const onda_device *device, const char *what, int value, int max,
                               onda_error *error)
{
    if (value < 0 || value > max) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "'%s': %s is %d, but must be from 0 to %d",
                         device->name, what, value, max);
    }
    return ONDA_OK;
}

/* Checks a layout against its channels, or sets the channels from it. */
static onda_status apply_layout(const onda_device *device, const char *what, onda_layout layout,
                                int *channels, onda_error *error)
{
    int count = onda_layout_channels(layout);
    if (layout && *channels != 0 && *channels != count) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "'%s': %s has %d speakers, for %d channels",
                         device->name, what, count, *channels);
    }
    *channels = layout ? count : *channels;
    return ONDA_OK;
}

static onda_status check_parameters(const onda_device *device, const onda_device_parameters *asked,
                                    onda_error *error)
{
    if (asked->format & ONDA_PLANAR) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "'%s' takes no planar audio", device->name);
    }
    ONDA_TRY(asked->format ? onda_check_sample_format(asked->format, error) : ONDA_OK);
    const int channels = ONDA_DEVICE_MAX_CHANNELS;
    ONDA_TRY(check_range(device, "the rate", asked->rate, MAX_RATE, error));
    ONDA_TRY(check_range(device, "play_channels", asked->play_channels, channels, error));
    ONDA_TRY(check_range(device, "record_channels", asked->record_channels, channels, error));
    ONDA_TRY(check_range(device, "xrun_policy", (int)asked->xrun_policy, ONDA_XRUN_FAIL, error));
    ONDA_TRY(check_range(device, "block_frames", asked->block_frames, INT32_MAX, error));
    return check_range(device, "buffer_frames", asked->buffer_frames, INT32_MAX, error);
}

static int rescale_frames(int frames, int to, int from)
{
    return frames == 0 ? 0 : (int)onda_min_left(INT32_MAX, ((int64_t)frames * to - 1) / from + 1);
}

/* Has the back end grant what it can of `native`. */
static onda_status configure_backend(onda_device *device, onda_error *error)
{
    device->play_map = device->record_map = (onda_speaker_map){0};
    return device->backend->configure(device, error);
}

static onda_status negotiate(onda_device *device, const onda_device_parameters *asked,
                             onda_error *error)
{
    onda_device_parameters *native = &device->native;
    *native = *asked;
    ONDA_TRY(configure_backend(device, error));
    int rate = native->rate;
    if (asked->rate != 0 && asked->rate != rate && !(device->mode & ONDA_NO_CONVERSION)) {
        /* The native rate differs, so rescale the sizes to keep their durations. */
        *native = *asked;
        native->rate = rate;
        native->block_frames = rescale_frames(asked->block_frames, rate, asked->rate);
        native->buffer_frames = rescale_frames(asked->buffer_frames, rate, asked->rate);
        ONDA_TRY(configure_backend(device, error));
    }
    native->play_channels = device->mode & ONDA_PLAY ? native->play_channels : 0;
    native->record_channels = device->mode & ONDA_RECORD ? native->record_channels : 0;
    device->play_map.channels = native->play_channels;
    device->record_map.channels = native->record_channels;
    device->info.native_play_layout = onda_speaker_map_layout(&device->play_map);
    device->info.native_record_layout = onda_speaker_map_layout(&device->record_map);
    if (!onda_ring_allocate(&device->recorded,
                            onda_record_capacity(native) * onda_record_frame_bytes(native))) {
        return onda_fail_memory(error);
    }
    return onda_adapter_set_up(device, asked, error);
}

onda_status onda_device_configure(onda_device *device, const onda_device_parameters *parameters,
                                  onda_error *error)
{
    onda_device_parameters asked;
    ONDA_TRY(check_state(device, false, 0, error));
    ONDA_TRY(onda_copy_options(&asked, sizeof asked, parameters, error));
    ONDA_TRY(check_parameters(device, &asked, error));
    ONDA_TRY(apply_layout(device, "play_layout", asked.play_layout, &asked.play_channels, error));
    ONDA_TRY(
        apply_layout(device, "record_layout", asked.record_layout, &asked.record_channels, error));
    /* A program may copy the granted struct and pass it back, and its own may be shorter. */
    size_t size = parameters ? onda_min(parameters->size, sizeof asked)
                             : offsetof(onda_device_parameters, play_layout);
    negotiate(device, &asked, &device->failure);
    device->granted.size = size;
    return finish_call(device, error);
}

static onda_status set_up(onda_device *device, const char *name, unsigned mode,
                          const onda_device_options *options, onda_error *error)
{
    ONDA_TRY(onda_copy_options(&device->options, sizeof device->options, options, error));
    if (!(mode & ONDA_DUPLEX) || mode & ~(ONDA_DUPLEX | ONDA_NONBLOCKING | ONDA_NO_CONVERSION)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "%#x is not a mode for a device", mode);
    }
    device->mode = mode;
    device->info =
        (onda_device_facts){.name = device->name, .parameters = &device->granted, .volume = 1};
    device->reported_volume = -1;
    ONDA_TRY(onda_backend_open(device, name, error));
    return onda_device_configure(device, NULL, error);
}

onda_status onda_device_open(onda_device **device, const char *name, unsigned mode,
                             const onda_device_options *options, onda_error *error)
{
    *device = calloc(1, sizeof **device);
    onda_status status =
        *device ? set_up(*device, name, mode, options, error) : onda_fail_memory(error);
    if (status != ONDA_OK) {
        onda_device_close(*device);
        *device = NULL;
    }
    return status;
}

void onda_device_close(onda_device *device)
{
    if (device) {
        onda_backend_close(device);
        onda_adapter_release(&device->adapter);
        free(device->recorded.bytes);
        free(device);
    }
}

const onda_device_facts *onda_device_info(const onda_device *device)
{
    return &device->info;
}

onda_status onda_device_get_capabilities(onda_device *device,
                                         onda_device_capabilities *capabilities, onda_error *error)
{
    ONDA_TRY(onda_fail_as(error, &device->failure));
    if (capabilities->size < sizeof *capabilities) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "the size of the capabilities is not set");
    }
    *capabilities = (onda_device_capabilities){.size = sizeof *capabilities};
    device->backend->describe(device, capabilities);
    return ONDA_OK;
}

onda_status onda_device_start(onda_device *device, onda_error *error)
{
    ONDA_TRY(check_state(device, false, 0, error));
    onda_device_facts *info = &device->info;
    info->position = info->written = info->read = info->xruns = 0;
    device->native_position = -1;
    device->native_written = 0;
    device->space = 0;
    device->has_moved = false;
    onda_ring_clear(&device->recorded);
    onda_adapter_reset(&device->adapter);
    device->is_started = true;
    device->backend->start(device, &device->failure);
    device->stop_deadline_ms = 0;
    /* Defer the callbacks to the next call, as programs reset their own counts after starting. */
    return onda_fail_as(error, &device->failure);
}

static int ready_events(const onda_device *device)
{
    /* A card is writable with less than a block of space only during the first fill. */
    bool has_space = device->space >= (size_t)device->native.block_frames ||
                     device->native_position < 0 || !device->backend->card;
    return (onda_adapter_can_read(device) ? POLLIN : 0) |
           (has_space && onda_adapter_space(device) > 0 ? POLLOUT : 0);
}

static onda_status refresh(onda_device *device)
{
    ONDA_TRY(device->backend->update(device, &device->failure));
    if (device->adapter.held_frames > 0) {
        ONDA_TRY(onda_adapter_write(device, NULL, 0, &device->failure));
    }
    run_callbacks(device);
    return ONDA_OK;
}

static onda_status wait_for(onda_device *device, int events)
{
    struct pollfd descriptors[ONDA_MAX_DESCRIPTORS];
    size_t count = device->backend->descriptors(device, events, descriptors);
    if (poll(descriptors, count, onda_wait_timeout_ms(device)) < 0 && errno != EINTR) {
        return onda_fail_io(&device->failure, errno, "cannot wait for '%s'", device->name);
    }
    return ONDA_OK;
}

static bool may_wait(const onda_device *device)
{
    return !(device->mode & ONDA_NONBLOCKING) && !onda_is_stopped(device->options.stop);
}

static onda_status stop(onda_device *device, bool drains)
{
    for (bool is_done = !drains; !is_done;) {
        ONDA_TRY(onda_adapter_finish(device, &is_done, &device->failure));
        if (!is_done) {
            /* Discard the recording, so that a full buffer cannot block playback. */
            onda_ring *ring = &device->recorded;
            size_t frame_bytes = onda_max(1, onda_record_frame_bytes(&device->native));
            onda_ring_drop(ring, ring->used - ring->used % frame_bytes);
            ONDA_TRY(device->backend->update(device, &device->failure));
            ONDA_TRY(onda_check_stop(device, &device->failure));
            ONDA_TRY(device->space == 0 ? wait_for(device, POLLOUT) : ONDA_OK);
        }
    }
    device->is_started = false;
    return device->backend->stop(device, drains, &device->failure);
}

onda_status onda_device_drain(onda_device *device, onda_error *error)
{
    ONDA_TRY(check_state(device, true, 0, error));
    stop(device, device->mode & ONDA_PLAY);
    return finish_call(device, error);
}

onda_status onda_device_flush(onda_device *device, onda_error *error)
{
    ONDA_TRY(check_state(device, true, 0, error));
    stop(device, false);
    return finish_call(device, error);
}

static onda_status write_frames(onda_device *device, const uint8_t *audio, size_t frames,
                                size_t *done)
{
    int64_t first = device->info.written;
    for (;;) {
        ONDA_TRY(refresh(device));
        size_t count = onda_min(frames - *done, onda_adapter_space(device));
        if (count > 0) {
            const uint8_t *from = audio + *done * onda_play_frame_bytes(&device->granted);
            ONDA_TRY(onda_adapter_write(device, from, count, &device->failure));
        }
        size_t before = *done;
        *done = (size_t)(device->info.written - first);
        if (*done == frames && !device->is_sending) {
            return ONDA_OK;
        }
        if (*done == before || (device->backend->card && onda_adapter_space(device) == 0)) {
            if (!may_wait(device)) {
                return ONDA_OK;
            }
            ONDA_TRY(wait_for(device, POLLOUT));
        }
    }
}

onda_status onda_device_write(onda_device *device, const void *audio, size_t frames, size_t *done,
                              onda_error *error)
{
    *done = 0;
    ONDA_TRY(check_state(device, true, ONDA_PLAY, error));
    write_frames(device, audio, frames, done);
    return finish_call(device, error);
}

onda_status onda_device_read(onda_device *device, void *audio, size_t frames, size_t *done,
                             onda_error *error)
{
    *done = 0;
    ONDA_TRY(check_state(device, true, ONDA_RECORD, error));
    while (frames > 0 && refresh(device) == ONDA_OK) {
        bool was_full = onda_ring_space(&device->recorded) == 0 || device->card.waits_for_read;
        *done = onda_adapter_read(device, audio, frames);
        device->info.read += (int64_t)*done;
        if (was_full) { /* Data that waited for space would not wake a poll. */
            refresh(device);
        }
        if (*done > 0 || !may_wait(device) || wait_for(device, POLLIN) != ONDA_OK) {
            break;
        }
    }
    return finish_call(device, error);
}

size_t onda_device_descriptors(onda_device *device, int events, struct pollfd *descriptors)
{
    bool has_failed = device->failure.status != ONDA_OK;
    if (has_failed || (device->is_started && events & ready_events(device))) {
        descriptors[0] = (struct pollfd){device->ready_descriptor, POLLIN | POLLOUT, 0};
    } else if (!device->is_started && device->backend->card) {
        descriptors[0] = (struct pollfd){device->ready_descriptor, 0, 0};
    } else {
        return onda_wait_descriptors(device, events, descriptors);
    }
    return 1;
}

onda_status onda_device_update(onda_device *device, int *ready, onda_error *error)
{
    if (device->failure.status == ONDA_OK && device->is_started) {
        refresh(device);
    } else if (device->failure.status == ONDA_OK && !device->backend->card) {
        device->backend->update(device, &device->failure);
    }
    *ready = device->is_started ? ready_events(device) : 0;
    *ready = device->failure.status == ONDA_OK ? *ready : POLLHUP;
    return finish_call(device, error);
}

onda_status onda_device_set_volume(onda_device *device, double volume, onda_error *error)
{
    ONDA_TRY(onda_fail_as(error, &device->failure));
    if (!(volume >= 0 && volume <= 1)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "'%s': the volume is %g, but must be from 0 to 1", device->name, volume);
    }
    device->info.volume = volume;
    if (device->backend->set_volume) {
        device->backend->set_volume(device);
    }
    return finish_call(device, error);
}
