/* The sndio back end: an audio stream on a server. Nothing that the server sends is trusted. */
#include "device/capabilities.h"
#include "device/wait.h"
#include "wire/connect.h"

/* More than any server grants, and little enough to allocate. */
#define MAX_BUFFER_BYTES (INT64_C(1) << 28)

typedef struct client {
    onda_wire wire;
    onda_wire_parameters defaults; /* The server's defaults; their rate is 0 until fetched. */
    int64_t credit;
    int64_t move_total; /* The sum of the MOVE messages, which may be negative at first. */
    int64_t received_bytes;
    int64_t reported_xruns; /* The number of XRUN messages. */
    bool is_running;
    bool is_stopping;
    bool is_in_xrun;
} client;

static onda_status open_server(onda_device *device, const char *rest, onda_error *error)
{
    (void)rest;
    client *self = device->state;
    ONDA_TRY(
        onda_wire_connect(&self->wire, device->name, (int)(device->mode & ONDA_DUPLEX), error));
    device->ready_descriptor = self->wire.descriptor;
    return ONDA_OK;
}

static void close_server(onda_device *device)
{
    client *self = device->state;
    onda_wire_disconnect(&self->wire);
}

static bool is_integer(void *user, onda_sample_format format)
{
    (void)user;
    return !(format & ONDA_FLOAT);
}

static void describe(onda_device *device, onda_device_capabilities *capabilities)
{
    onda_describe_any_rate(device, capabilities, is_integer);
}

static onda_status fail_disconnected(onda_device *device, onda_error *error)
{
    client *self = device->state;
    const char *cause = "has stopped answering";
    if (self->wire.ended || self->wire.broken) {
        bool may_be_xrun = self->is_running && device->native.xrun_policy == ONDA_XRUN_FAIL;
        cause =
            may_be_xrun ? "closed the connection, as it does at an xrun" : "closed the connection";
    }
    self->wire.broken = true;
    return onda_fail_device(error, device, "the server %s", cause);
}

static onda_status fail_protocol(onda_device *device, const onda_message *message,
                                 onda_error *error)
{
    client *self = device->state;
    self->wire.broken = true;
    return onda_fail_device(error, device, "the server broke the protocol, in a message of type %d",
                            message->command);
}

static bool is_channel_count(int channels)
{
    return channels >= 1 && channels <= ONDA_WIRE_MAX_CHANNELS;
}

static bool are_parameters_valid(const onda_device *device, const onda_wire_parameters *given)
{
    onda_wire_encoding encoding = {0};
    int play = device->mode & ONDA_PLAY ? given->play_channels : 1;
    int record = device->mode & ONDA_RECORD ? given->record_channels : 1;
    return given->encoding.bits > 0 && given->encoding.bytes > 0 &&
           onda_wire_encoding_merge(&encoding, &given->encoding) && is_channel_count(play) &&
           is_channel_count(record) && given->rate >= ONDA_WIRE_MIN_RATE &&
           given->rate <= ONDA_WIRE_MAX_RATE && given->block_frames > 0 &&
           given->buffer_frames >= given->block_frames &&
           given->total_frames >= given->buffer_frames &&
           (int64_t)given->total_frames * encoding.bytes * (play > record ? play : record) <
               MAX_BUFFER_BYTES;
}

static onda_status fetch_parameters(onda_device *device, onda_wire_parameters *parameters,
                                    onda_error *error)
{
    client *self = device->state;
    onda_message message = {.command = ONDA_WIRE_GETPAR, .parameters = onda_wire_no_parameters()};
    onda_wire_put(&self->wire, &message);
    while (!onda_wire_take(&self->wire, &message)) {
        if (!onda_wire_wait(&self->wire, ONDA_WIRE_TIMEOUT_MS)) {
            return fail_disconnected(device, error);
        }
    }
    if (message.command != ONDA_WIRE_GETPAR || !are_parameters_valid(device, &message.parameters)) {
        return fail_protocol(device, &message, error);
    }
    *parameters = message.parameters;
    return ONDA_OK;
}

static onda_status configure(onda_device *device, onda_error *error)
{
    client *self = device->state;
    onda_device_parameters *native = &device->native;
    if (self->defaults.rate == 0) {
        ONDA_TRY(fetch_parameters(device, &self->defaults, error));
    }
    onda_wire_parameters wanted = self->defaults;
    if (native->format) {
        wanted.encoding =
            onda_wire_encoding_of(native->format & ONDA_FLOAT ? ONDA_S32 : native->format);
    }
    wanted.rate = native->rate ? native->rate : wanted.rate;
    wanted.play_channels = native->play_channels ? native->play_channels : wanted.play_channels;
    wanted.record_channels =
        native->record_channels ? native->record_channels : wanted.record_channels;
    wanted.xrun_policy = (int)native->xrun_policy;
    wanted.buffer_frames = native->buffer_frames ? native->buffer_frames : -1;
    onda_wire_put(&self->wire, &(onda_message){.command = ONDA_WIRE_SETPAR, .parameters = wanted});
    ONDA_TRY(fetch_parameters(device, &wanted, error));
    native->format = onda_wire_format(&wanted.encoding);
    native->rate = wanted.rate;
    native->play_channels = wanted.play_channels;
    native->record_channels = wanted.record_channels;
    native->block_frames = wanted.block_frames;
    native->buffer_frames = wanted.buffer_frames;
    native->total_frames = wanted.total_frames;
    if (wanted.xrun_policy >= 0 && wanted.xrun_policy <= ONDA_XRUN_FAIL) {
        native->xrun_policy = (onda_xrun_policy)wanted.xrun_policy;
    }
    return ONDA_OK;
}

static bool handle_message(onda_device *device, const onda_message *message)
{
    client *self = device->state;
    int value = message->value;
    switch (self->is_running ? message->command : -1) {
    case ONDA_WIRE_DATA:
        return device->mode & ONDA_RECORD && value > 0 &&
               (size_t)value % onda_record_frame_bytes(&device->native) == 0;
    case ONDA_WIRE_FLOWCTL:
        self->credit += value;
        return value >= 0 && self->credit <= INT32_MAX;
    case ONDA_WIRE_MOVE:
        self->move_total += value;
        device->native_position =
            self->move_total > device->native_position ? self->move_total : device->native_position;
        /* The bound keeps a position times a rate within 64 bits. */
        return llabs(self->move_total) < INT64_C(1) << 41;
    case ONDA_WIRE_SETVOL:
        if (value < 0 || value > ONDA_WIRE_FULL_VOLUME) {
            return false;
        }
        device->info.volume = onda_wire_gain(value);
        return true;
    case ONDA_WIRE_XRUN:
        /* The first xruns may have been inferred before their messages came. */
        if (++self->reported_xruns > device->info.xruns) {
            device->info.xruns = self->reported_xruns;
        }
        return true;
    case ONDA_WIRE_STOP:
        self->is_running = false;
        return self->is_stopping;
    default:
        return false;
    }
}

/* Handles the received messages, up to a payload that does not fit in `recorded` yet. */
static onda_status handle_messages(onda_device *device, onda_error *error)
{
    client *self = device->state;
    for (;;) {
        size_t count = 0;
        const uint8_t *payload = onda_wire_payload(&self->wire, &count);
        count = self->is_stopping ? count : onda_ring_put(&device->recorded, payload, count);
        onda_wire_take_payload(&self->wire, count);
        self->received_bytes += (int64_t)count;
        onda_message message;
        if (!onda_wire_take(&self->wire, &message)) {
            return ONDA_OK;
        }
        if (!handle_message(device, &message)) {
            return fail_protocol(device, &message, error);
        }
    }
}

/* An older server sends no XRUN message, and does not say so. An underrun shows as a server that
 * has returned all its credit, and an overrun as a position more than total_frames ahead of the
 * audio received. */
static void infer_xrun(onda_device *device)
{
    client *self = device->state;
    const onda_device_parameters *native = &device->native;
    bool is_in_xrun = false;
    if (device->mode & ONDA_PLAY) {
        bool credit_shows_xrun = native->buffer_frames > native->block_frames;
        is_in_xrun = device->native_position > 0 &&
                     (device->native_position >= device->native_written ||
                      (credit_shows_xrun && self->credit >= native->buffer_frames));
        /* When keeping time, the xrun lasts until the latency exceeds what the server's device
         * holds, so that audio is queued again. */
        is_in_xrun |= self->is_in_xrun && native->xrun_policy == ONDA_XRUN_KEEP_TIME &&
                      device->native_written - device->native_position <=
                          native->total_frames - native->buffer_frames;
    } else {
        int64_t received = self->received_bytes / (int64_t)onda_record_frame_bytes(native);
        is_in_xrun = device->native_position - received > native->total_frames;
    }
    device->info.xruns += is_in_xrun && !self->is_in_xrun;
    self->is_in_xrun = is_in_xrun;
}

static void update_space(onda_device *device)
{
    client *self = device->state;
    const onda_device_parameters *native = &device->native;
    device->is_sending = self->wire.out_end > 0;
    if (!(device->mode & ONDA_PLAY) || !self->is_running) {
        device->space = 0;
        return;
    }
    /* A safe limit for the wire's buffer, where each block and payload also needs a header. */
    size_t frame_bytes = onda_play_frame_bytes(native);
    size_t fits = onda_min(ONDA_WIRE_BUFFER_BYTES / 2 / frame_bytes,
                           (size_t)native->block_frames * ONDA_WIRE_BUFFER_BYTES / 4 /
                               ONDA_WIRE_MESSAGE_BYTES);
    int64_t latency =
        device->native_written - (device->native_position > 0 ? device->native_position : 0);
    device->space = onda_min_left(onda_min_left(device->is_sending ? 0 : fits, self->credit),
                                  native->total_frames - latency);
}

static onda_status update(onda_device *device, onda_error *error)
{
    client *self = device->state;
    onda_wire_send(&self->wire);
    ONDA_TRY(handle_messages(device, error));
    onda_wire_receive(&self->wire);
    ONDA_TRY(handle_messages(device, error));
    struct pollfd request = onda_wire_pollfd(&self->wire);
    if (!(request.events & POLLIN) && poll(&request, 1, 0) > 0) {
        self->wire.broken |= (request.revents & (POLLHUP | POLLERR)) != 0;
    }
    if (self->wire.ended || self->wire.broken) {
        return fail_disconnected(device, error);
    }
    if (self->is_running && self->reported_xruns == 0) {
        infer_xrun(device);
    }
    update_space(device);
    return ONDA_OK;
}

static onda_status start(onda_device *device, onda_error *error)
{
    client *self = device->state;
    self->credit = self->move_total = self->received_bytes = self->reported_xruns = 0;
    self->is_stopping = self->is_in_xrun = false;
    self->is_running = true;
    onda_wire_put_number(&self->wire, ONDA_WIRE_START, 1); /* 1 asks for XRUN messages. */
    ONDA_TRY(update(device, error));
    /* Wait for the first credit, since the server's volume comes with it and must not overwrite one
     * that the program sets. Stop waiting at unread recorded audio: no message can pass it until
     * the program reads. */
    while (device->mode & ONDA_PLAY && self->credit == 0 && self->wire.payload_left == 0) {
        if (!onda_wire_wait(&self->wire, ONDA_WIRE_TIMEOUT_MS)) {
            return fail_disconnected(device, error);
        }
        ONDA_TRY(update(device, error));
    }
    return ONDA_OK;
}

static onda_status stop(onda_device *device, bool drains, onda_error *error)
{
    client *self = device->state;
    self->is_stopping = true;
    onda_wire_put_number(&self->wire, ONDA_WIRE_STOP, drains);
    for (;;) {
        ONDA_TRY(handle_messages(device, error));
        if (!self->is_running) {
            return ONDA_OK;
        }
        ONDA_TRY(onda_check_stop(device, error));
        int timeout_ms = drains ? onda_wait_timeout_ms(device) : ONDA_WIRE_TIMEOUT_MS;
        if (!onda_wire_wait(&self->wire, timeout_ms) &&
            (!drains || self->wire.ended || self->wire.broken)) {
            return fail_disconnected(device, error);
        }
    }
}

static onda_status write_frames(onda_device *device, const void *audio, size_t frames,
                                onda_error *error)
{
    (void)error;
    client *self = device->state;
    size_t frame_bytes = onda_play_frame_bytes(&device->native);
    int64_t block = device->native.block_frames;
    for (size_t done = 0, count = 0; done < frames; done += count) {
        count = onda_min(frames - done, ONDA_WIRE_MAX_PAYLOAD / frame_bytes);
        count = onda_min_left(count, block - device->native_written % block);
        memcpy(onda_wire_put_data(&self->wire, count * frame_bytes),
               (const uint8_t *)audio + done * frame_bytes, count * frame_bytes);
        device->native_written += (int64_t)count;
    }
    self->credit -= (int64_t)frames;
    onda_wire_send(&self->wire);
    update_space(device);
    return ONDA_OK;
}

static size_t descriptors(onda_device *device, int events, struct pollfd *filled)
{
    (void)events;
    const client *self = device->state;
    filled[0] = onda_wire_pollfd(&self->wire);
    return 1;
}

static void set_volume(onda_device *device)
{
    client *self = device->state;
    int volume = onda_wire_volume(device->info.volume);
    device->info.volume = onda_wire_gain(volume);
    onda_wire_put_number(&self->wire, ONDA_WIRE_SETVOL, volume);
    onda_wire_send(&self->wire);
    update_space(device);
}

static void list(onda_device_found *found, void *user)
{
    const char *name = "snd/default";
    onda_wire wire;
    bool answers = onda_wire_connect(&wire, name, ONDA_WIRE_CONTROL_READ, NULL) == ONDA_OK;
    onda_wire_disconnect(&wire);
    if (answers) {
        found(user, name, "The sndio server", ONDA_DUPLEX);
    }
}

const onda_backend onda_sndio_backend = {
    .state_size = sizeof(client),
    .open = open_server,
    .close = close_server,
    .describe = describe,
    .configure = configure,
    .start = start,
    .stop = stop,
    .update = update,
    .write = write_frames,
    .descriptors = descriptors,
    .set_volume = set_volume,
    .list = list,
};
