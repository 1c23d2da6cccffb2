/* The PulseAudio back end, which also serves PipeWire: "pulse", "pulse/NAME" or
 * "pulse/SINK,SOURCE".
 *
 * libpulse's main loop runs inside our calls, with no thread. The program waits on the descriptors
 * that this loop last polled. */
#include "base/module.h"
#include "base/text.h"
#include "device/capabilities.h"
#include "device/card.h"
#include "device/pulse_speakers.h"
#include "device/wait.h"
#include "wire/connect.h"

#include <errno.h>
#include <pulse/pulseaudio.h>

/* clang-format off */
#define EACH_FUNCTION(f)                                                                           \
    f(mainloop_new) f(mainloop_free) f(mainloop_get_api) f(mainloop_iterate)                       \
    f(mainloop_set_poll_func) f(context_new) f(context_connect) f(context_disconnect)              \
    f(context_unref) f(context_get_state) f(context_errno) f(context_get_sink_info_list)           \
    f(context_get_source_info_list) f(strerror) f(channel_map_init_extend) f(operation_get_state)  \
    f(operation_unref) f(stream_new) f(stream_connect_playback) f(stream_connect_record)           \
    f(stream_disconnect) f(stream_unref) f(stream_get_state) f(stream_set_underflow_callback)      \
    f(stream_cork) f(stream_drain) f(stream_write) f(stream_writable_size) f(stream_readable_size) \
    f(stream_peek) f(stream_drop) f(stream_update_timing_info) f(stream_get_timing_info)           \
    f(stream_get_buffer_attr) f(stream_flush) f(context_get_source_info_by_name)
/* clang-format on */

#define MEMBER(name) __typeof__(pa_##name) *name;
#define SYMBOL(name) ONDA_SYMBOL(pa_##name)

#define MAX_ITERATIONS 256 /* The limit on main-loop iterations in one non-blocking call. */

enum {
    PLAY,
    RECORD,
    DIRECTIONS
};

/* Recorded audio that piled up in a stall waits partly in the server, and other messages wait
 * behind it. So an xrun is reported only once the server has answered a flush of the recording. */
typedef enum xrun_phase {
    NO_XRUN,
    FLUSHING,
    XRUN_READY,
} xrun_phase;

typedef struct pulse {
    onda_device *device;
    struct {
        EACH_FUNCTION(MEMBER)
    } api;
    pa_mainloop *loop;
    pa_context *context;
    pa_stream *streams[DIRECTIONS];
    pa_channel_map maps[DIRECTIONS];
    char names[DIRECTIONS][ONDA_DEVICE_NAME_BYTES];
    struct pollfd polled[ONDA_MAX_DESCRIPTORS];
    size_t polled_count;
    pa_channel_map source_map; /* It has no channels if the source was not found. */

    bool is_used; /* The streams have been used, and must be reopened for a new start. */
    bool is_running;
    xrun_phase xrun;
    int64_t written;   /* Frames written since the stream was opened. */
    int64_t base;      /* The value of `written` at the last prepare. */
    int64_t requested; /* Total frames requested by the server, at our last timing request. */
    int64_t frames_read;
    size_t fragment_offset; /* Bytes already read of the fragment that pa_stream_peek returns. */
} pulse;

static int poll_and_save(struct pollfd *descriptors, unsigned long count, int timeout, void *user)
{
    pulse *self = user;
    self->polled_count = onda_min(count, ONDA_MAX_DESCRIPTORS);
    memcpy(self->polled, descriptors, self->polled_count * sizeof *descriptors);
    int limit = onda_wait_timeout_ms(self->device);
    return poll(descriptors, count,
                limit >= 0 && (timeout < 0 || timeout > limit) ? limit : timeout);
}

static bool is_connected(const pulse *self)
{
    bool is_ok = PA_CONTEXT_IS_GOOD(self->api.context_get_state(self->context));
    for (int i = 0; is_ok && i < DIRECTIONS; i++) {
        is_ok =
            !self->streams[i] || PA_STREAM_IS_GOOD(self->api.stream_get_state(self->streams[i]));
    }
    return is_ok;
}

static bool wait_once(pulse *self)
{
    return is_connected(self) && onda_check_stop(self->device, NULL) == ONDA_OK &&
           self->api.mainloop_iterate(self->loop, 1, NULL) >= 0;
}

/* This and the next function take ownership of `operation`. They return false if it is NULL, which
 * means that it could not begin. */
static bool release_operation(const pulse *self, pa_operation *operation)
{
    if (operation) {
        self->api.operation_unref(operation);
    }
    return operation != NULL;
}

static bool wait_for_operation(pulse *self, pa_operation *operation)
{
    bool is_ok = operation != NULL;
    while (is_ok && self->api.operation_get_state(operation) == PA_OPERATION_RUNNING) {
        is_ok = wait_once(self);
    }
    return release_operation(self, operation) && is_ok;
}

static onda_status check(onda_device *device, bool succeeded, onda_error *error)
{
    const pulse *self = device->state;
    if (succeeded && is_connected(self)) {
        return ONDA_OK;
    }
    ONDA_TRY(onda_check_stop(device, error));
    return onda_fail_device(error, device, "PulseAudio says: %s",
                            self->api.strerror(self->api.context_errno(self->context)));
}

static onda_status dispatch_events(onda_device *device, onda_error *error)
{
    pulse *self = device->state;
    for (int iteration = 0;
         iteration < MAX_ITERATIONS && self->api.mainloop_iterate(self->loop, 0, NULL) > 0;) {
        iteration++;
    }
    return check(device, true, error);
}

static onda_status open_context(onda_device *device, const char *rest, onda_error *error)
{
    const onda_symbol *symbols = ONDA_SYMBOLS(EACH_FUNCTION(SYMBOL));
    pulse *self = device->state;
    ONDA_TRY(onda_module_load(&(onda_module){"libpulse0", "pulse", "0", symbols}, &self->api,
                              device->name, error));
    const char *comma = strchr(rest, ',');
    const char *source = comma ? comma + 1 : (device->mode & ONDA_PLAY ? "" : rest);
    memcpy(self->names[PLAY], rest, strcspn(rest, ","));
    memcpy(self->names[RECORD], source, strlen(source));
    self->device = device;
    self->loop = self->api.mainloop_new();
    if (!self->loop) { /* libpulse aborts if memory runs out, so the cause is its pipe. */
        return onda_fail_io(error, errno, "cannot open '%s'", device->name);
    }
    self->api.mainloop_set_poll_func(self->loop, poll_and_save, self);
    self->context =
        self->api.context_new(self->api.mainloop_get_api(self->loop), onda_os_program_name());
    if (!self->context) {
        return onda_fail_device(error, device, "%s",
                                "libpulse refuses to work after a fork, if the parent has used it: "
                                "fork first, or exec");
    }
    bool is_ok = self->api.context_connect(self->context, NULL, PA_CONTEXT_NOAUTOSPAWN, NULL) >= 0;
    while (is_ok && self->api.context_get_state(self->context) != PA_CONTEXT_READY) {
        is_ok = wait_once(self);
    }
    return check(device, is_ok, error);
}

static void close_streams(pulse *self)
{
    for (int i = 0; i < DIRECTIONS; i++) {
        if (self->streams[i]) {
            self->api.stream_set_underflow_callback(self->streams[i], NULL, NULL);
            self->api.stream_disconnect(self->streams[i]);
            self->api.stream_unref(self->streams[i]);
            self->streams[i] = NULL;
        }
    }
}

static void close_context(onda_device *device)
{
    pulse *self = device->state;
    close_streams(self);
    if (self->context) {
        self->api.context_disconnect(self->context);
        self->api.context_unref(self->context);
    }
    if (self->loop) {
        self->api.mainloop_free(self->loop);
    }
}

static pa_sample_format_t format_code(onda_sample_format format)
{
    switch (format) {
    case ONDA_U8:
        return PA_SAMPLE_U8;
    case ONDA_S16:
        return PA_SAMPLE_S16NE;
    case ONDA_S24:
        return PA_SAMPLE_S24NE;
    case ONDA_S32:
        return PA_SAMPLE_S32NE;
    case ONDA_F32:
        return PA_SAMPLE_FLOAT32NE;
    default:
        return PA_SAMPLE_INVALID;
    }
}

static bool has_format(void *user, onda_sample_format format)
{
    (void)user;
    return format_code(format) != PA_SAMPLE_INVALID;
}

static void describe(onda_device *device, onda_device_capabilities *capabilities)
{
    onda_describe_any_rate(device, capabilities, has_format);
    capabilities->play_channels[1] = device->mode & ONDA_PLAY ? PA_CHANNELS_MAX : 0;
    capabilities->record_channels[1] = device->mode & ONDA_RECORD ? PA_CHANNELS_MAX : 0;
}

static void on_flushed(pa_stream *stream, int succeeded, void *user)
{
    (void)succeeded;
    pulse *self = user;
    if (stream == self->streams[RECORD] && self->xrun == FLUSHING) {
        self->xrun = XRUN_READY;
    }
}

static void begin_xrun(pulse *self)
{
    pa_stream *recording = self->streams[RECORD];
    if (self->is_running && self->xrun == NO_XRUN) {
        bool flushes = recording &&
                       release_operation(self, self->api.stream_flush(recording, on_flushed, self));
        self->xrun = flushes ? FLUSHING : XRUN_READY;
    }
}

static void on_underflow(pa_stream *stream, void *user)
{
    (void)stream;
    begin_xrun(user);
}

static void on_own_source(pa_context *context, const pa_source_info *source, int is_end, void *user)
{
    (void)context;
    pulse *self = user;
    if (!is_end) {
        self->source_map = source->channel_map;
    }
}

/* Chooses the speakers of a stream, which the server then routes. With no layout requested, a
 * recording of all of a source's channels takes the source's own, so that none is mixed away. */
static pa_channel_map choose_map(onda_device *device, int direction, int channels)
{
    const pulse *self = device->state;
    onda_speaker_map *speakers = direction == PLAY ? &device->play_map : &device->record_map;
    onda_layout layout =
        direction == PLAY ? device->native.play_layout : device->native.record_layout;
    if (direction == RECORD && !layout && self->source_map.channels == channels) {
        onda_speaker_map own = onda_pulse_speakers(&self->source_map);
        layout = onda_speaker_map_layout(&own);
        if (!layout) {
            *speakers = own;
            return self->source_map;
        }
    }
    layout = onda_layout_channels(layout) == channels ? layout : onda_layout_default(channels);
    *speakers = onda_speaker_map_of(layout, channels);
    pa_channel_map map = onda_pulse_map(speakers);
    if (!layout) {
        self->api.channel_map_init_extend(&map, (unsigned)channels, PA_CHANNEL_MAP_WAVEEX);
    }
    return map;
}

static bool open_stream(onda_device *device, int direction)
{
    pulse *self = device->state;
    const onda_device_parameters *native = &device->native;
    int channels = direction == PLAY ? native->play_channels : native->record_channels;
    pa_sample_spec spec = {format_code(native->format), (uint32_t)native->rate, (uint8_t)channels};
    const pa_channel_map *map = &self->maps[direction];
    pa_stream *stream = self->api.stream_new(
        self->context, direction == PLAY ? "Playing" : "Recording", &spec, map);
    self->streams[direction] = stream;
    if (!stream) {
        return false;
    }
    uint32_t frame_bytes = (uint32_t)ONDA_SAMPLE_BYTES(native->format) * spec.channels;
    uint32_t block = (uint32_t)native->block_frames * frame_bytes;
    /* With a non-zero prebuf the server waits at an underrun, and does not skip late audio. */
    pa_buffer_attr sizes = {.maxlength = UINT32_MAX,
                            .tlength = (uint32_t)native->buffer_frames * frame_bytes,
                            .prebuf = frame_bytes,
                            .minreq = block,
                            .fragsize = block};
    const char *name = self->names[direction][0] ? self->names[direction] : NULL;
    pa_stream_flags_t flags = PA_STREAM_START_CORKED | PA_STREAM_EARLY_REQUESTS;
    self->api.stream_set_underflow_callback(stream, on_underflow, self);
    bool is_ok = (direction == PLAY
                      ? self->api.stream_connect_playback(stream, name, &sizes, flags, NULL, NULL)
                      : self->api.stream_connect_record(stream, name, &sizes, flags)) >= 0;
    while (is_ok && self->api.stream_get_state(stream) != PA_STREAM_READY) {
        is_ok = wait_once(self);
    }
    return is_ok;
}

static onda_status reopen_streams(onda_device *device, onda_error *error)
{
    pulse *self = device->state;
    close_streams(self);
    self->is_used = self->is_running = false;
    self->xrun = NO_XRUN;
    self->written = self->base = self->requested = self->frames_read = 0;
    self->fragment_offset = 0;
    return check(device,
                 (!(device->mode & ONDA_PLAY) || open_stream(device, PLAY)) &&
                     (!(device->mode & ONDA_RECORD) || open_stream(device, RECORD)),
                 error);
}

/* Takes the sizes that the server granted. They can be far from the request, since libpulse lets
 * $PULSE_LATENCY_MSEC override it. */
static void adopt_sizes(onda_device *device)
{
    pulse *self = device->state;
    onda_device_parameters *native = &device->native;
    int fragment = 0;
    if (self->streams[RECORD]) {
        const pa_buffer_attr *sizes = self->api.stream_get_buffer_attr(self->streams[RECORD]);
        fragment = sizes ? (int)(sizes->fragsize / onda_record_frame_bytes(native)) : 0;
    }
    const pa_buffer_attr *sizes =
        self->streams[PLAY] ? self->api.stream_get_buffer_attr(self->streams[PLAY]) : NULL;
    if (sizes) {
        /* Beyond the stream's buffer, the sink holds one request's worth of audio. */
        int request = (int)(sizes->minreq / onda_play_frame_bytes(native));
        native->buffer_frames = (int)(sizes->tlength / onda_play_frame_bytes(native));
        native->total_frames = native->buffer_frames + request;
        if (native->block_frames > native->buffer_frames / 2) {
            native->block_frames = (native->buffer_frames + 3) / 4;
        }
    } else if (native->buffer_frames < 2 * fragment) {
        int blocks = (2 * fragment - 1) / native->block_frames + 1;
        native->total_frames = native->buffer_frames = blocks * native->block_frames;
    }
}

static onda_status configure(onda_device *device, onda_error *error)
{
    pulse *self = device->state;
    onda_device_parameters *native = &device->native;
    native->rate = (int)onda_min((size_t)native->rate, PA_RATE_MAX);
    onda_card_set_defaults(device);
    if (!has_format(NULL, native->format)) {
        onda_sample_format wide = native->format & ONDA_FLOAT ? ONDA_F32 : ONDA_S32;
        native->format = ONDA_SAMPLE_BITS(native->format) <= 16 ? ONDA_S16 : wide;
    }
    native->play_channels = (int)onda_min((size_t)native->play_channels, PA_CHANNELS_MAX);
    native->record_channels = (int)onda_min((size_t)native->record_channels, PA_CHANNELS_MAX);
    if (device->mode & ONDA_RECORD && native->record_channels > 2) {
        const char *name = self->names[RECORD][0] ? self->names[RECORD] : "@DEFAULT_SOURCE@";
        ONDA_TRY(check(device,
                       wait_for_operation(self, self->api.context_get_source_info_by_name(
                                                    self->context, name, on_own_source, self)),
                       error));
    }
    self->maps[PLAY] = choose_map(device, PLAY, native->play_channels);
    self->maps[RECORD] = choose_map(device, RECORD, native->record_channels);
    ONDA_TRY(reopen_streams(device, error));
    adopt_sizes(device);
    return ONDA_OK;
}

static onda_status read_frames(onda_device *device, void *audio, size_t *frames, onda_error *error)
{
    pulse *self = device->state;
    size_t frame_bytes = onda_record_frame_bytes(&device->native);
    const void *fragment = NULL;
    size_t size = 0;
    bool is_ok = self->api.stream_peek(self->streams[RECORD], &fragment, &size) >= 0;
    *frames = is_ok ? onda_min(*frames, (size - self->fragment_offset) / frame_bytes) : 0;
    size_t bytes = *frames * frame_bytes;
    if (audio && fragment) {
        memcpy(audio, (const uint8_t *)fragment + self->fragment_offset, bytes);
    } else if (audio) { /* The server reported a hole in the recording. */
        onda_fill_silence(audio, device->native.format, bytes);
    }
    self->frames_read += (int64_t)*frames;
    self->fragment_offset += bytes;
    if (size > 0 && size - self->fragment_offset < frame_bytes) {
        self->fragment_offset = 0;
        is_ok = self->api.stream_drop(self->streams[RECORD]) >= 0;
    }
    return check(device, is_ok, error);
}

/* The frames that were written, and that the server has not yet passed on to the sink. */
static size_t queued_frames(const onda_device *device)
{
    const pulse *self = device->state;
    if (!self->streams[PLAY]) {
        return 0;
    }
    size_t space = self->api.stream_writable_size(self->streams[PLAY]) /
                   onda_play_frame_bytes(&device->native);
    return onda_min_left(SIZE_MAX, device->native.buffer_frames - (int64_t)space);
}

static onda_status prepare(onda_device *device, bool after_xrun, onda_error *error)
{
    pulse *self = device->state;
    if (!after_xrun) {
        return self->is_used ? reopen_streams(device, error) : ONDA_OK;
    }
    for (size_t frames = device->mode & ONDA_RECORD; frames > 0;) {
        frames = SIZE_MAX;
        ONDA_TRY(read_frames(device, NULL, &frames, error));
    }
    self->is_running = false;
    self->xrun = NO_XRUN;
    self->base = self->written - (int64_t)queued_frames(device);
    self->frames_read = 0;
    return ONDA_OK;
}

static onda_status trigger(onda_device *device, onda_error *error)
{
    pulse *self = device->state;
    for (int i = RECORD; i >= PLAY; i--) {
        if (self->streams[i]) {
            release_operation(self, self->api.stream_cork(self->streams[i], 0, NULL, NULL));
        }
    }
    self->is_used = self->is_running = true;
    return dispatch_events(device, error);
}

static void get_play_status(onda_device *device, onda_card_status *status)
{
    pulse *self = device->state;
    pa_stream *stream = self->streams[PLAY];
    size_t frame_bytes = onda_play_frame_bytes(&device->native);
    status->space = self->api.stream_writable_size(stream) / frame_bytes;
    status->queued = queued_frames(device);
    const pa_timing_info *timing = self->api.stream_get_timing_info(stream);
    status->position = 0;
    if (timing && !timing->read_index_corrupt) {
        int64_t in_sink = (int64_t)timing->sink_usec * device->native.rate / 1000000;
        status->position = timing->read_index / (int64_t)frame_bytes - in_sink - self->base;
    }
    if (self->is_running && self->requested != self->written + (int64_t)status->space) {
        self->requested = self->written + (int64_t)status->space;
        release_operation(self, self->api.stream_update_timing_info(stream, NULL, NULL));
    }
}

static onda_status get_status(onda_device *device, onda_card_status *status, onda_error *error)
{
    pulse *self = device->state;
    ONDA_TRY(dispatch_events(device, error));
    *status = (onda_card_status){.clock = onda_card_clock(device)};
    if (self->streams[RECORD]) {
        size_t bytes =
            self->api.stream_readable_size(self->streams[RECORD]) - self->fragment_offset;
        size_t waiting = bytes / onda_record_frame_bytes(&device->native);
        status->position = self->frames_read + (int64_t)waiting;
        /* The server buffers many seconds, so under ONDA_XRUN_PAUSE a backlog loses nothing. */
        if (device->native.xrun_policy != ONDA_XRUN_PAUSE &&
            waiting > onda_record_capacity(&device->native)) {
            begin_xrun(self);
            ONDA_TRY(dispatch_events(device, error));
        }
    }
    if (self->streams[PLAY]) {
        get_play_status(device, status);
    }
    status->space = self->xrun == FLUSHING ? 0 : status->space;
    status->has_xrun = self->xrun == XRUN_READY;
    return ONDA_OK;
}

static onda_status write_frames(onda_device *device, const void *audio, size_t frames,
                                onda_error *error)
{
    pulse *self = device->state;
    self->is_used = true;
    self->written += (int64_t)frames;
    int result = self->api.stream_write(self->streams[PLAY], audio,
                                        frames * onda_play_frame_bytes(&device->native), NULL, 0,
                                        PA_SEEK_RELATIVE);
    ONDA_TRY(check(device, result >= 0, error));
    return dispatch_events(device, error);
}

static onda_status drain(onda_device *device, onda_error *error)
{
    pulse *self = device->state;
    return check(device,
                 wait_for_operation(self, self->api.stream_drain(self->streams[PLAY], NULL, NULL)),
                 error);
}

static size_t descriptors(onda_device *device, int events, struct pollfd *requests)
{
    pulse *self = device->state;
    /* Events that the main loop has already handled will not wake a poll, so check for them. */
    bool is_stale = dispatch_events(device, NULL) != ONDA_OK || self->xrun == XRUN_READY;
    if (!is_stale && self->xrun == NO_XRUN && self->streams[PLAY] && events & POLLOUT &&
        !device->card.waits_for_read) {
        size_t bytes = self->api.stream_writable_size(self->streams[PLAY]);
        is_stale = bytes / onda_play_frame_bytes(&device->native) > device->space;
    }
    if (!is_stale && self->streams[RECORD] && device->recorded.used == 0 &&
        (!self->streams[PLAY] || device->card.stored < device->native_written)) {
        is_stale = self->api.stream_readable_size(self->streams[RECORD]) > 0;
    }
    if (is_stale) {
        requests[0] = (struct pollfd){device->ready_descriptor, POLLOUT, 0};
        return 1;
    }
    memcpy(requests, self->polled, self->polled_count * sizeof *requests);
    return self->polled_count;
}

typedef struct listener {
    onda_device_found *found;
    void *user;
} listener;

static void report_device(const listener *to, const char *pulse_name, const char *description,
                          unsigned mode)
{
    char name[ONDA_DEVICE_NAME_BYTES];
    onda_text text = onda_text_in(name, sizeof name);
    onda_text_add(&text, "pulse/%s", pulse_name);
    to->found(to->user, name, description ? description : "", mode);
}

static void on_sink(pa_context *context, const pa_sink_info *sink, int is_end, void *user)
{
    (void)context;
    if (!is_end) {
        report_device(user, sink->name, sink->description, ONDA_PLAY);
    }
}

static void on_source(pa_context *context, const pa_source_info *source, int is_end, void *user)
{
    (void)context;
    if (!is_end) {
        report_device(user, source->name, source->description, ONDA_RECORD);
    }
}

static void list(onda_device_found *found, void *user)
{
    pulse self = {0};
    onda_device device = {.state = &self};
    listener to = {found, user};
    if (open_context(&device, "", NULL) == ONDA_OK) {
        wait_for_operation(&self, self.api.context_get_sink_info_list(self.context, on_sink, &to));
        wait_for_operation(&self,
                           self.api.context_get_source_info_list(self.context, on_source, &to));
    }
    close_context(&device);
}

static const onda_card_ops card_ops = {prepare,      trigger,     get_status,
                                       write_frames, read_frames, drain};

const onda_backend onda_pulse_backend = {
    .state_size = sizeof(pulse),
    .open = open_context,
    .close = close_context,
    .describe = describe,
    .configure = configure,
    .descriptors = descriptors,
    .list = list,
    .card = &card_ops,
    ONDA_CARD_BACKEND_OPS,
};
