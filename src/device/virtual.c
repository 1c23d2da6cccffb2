/* Cards with no hardware. "null" and "loop" follow the system clock, and record silence and their
 * own output respectively. "socket/PATH" is clocked by the program that listens at PATH: each frame
 * that the program sends is recorded, and is answered with the frame that is played. */
#include "device/capabilities.h"
#include "device/card.h"
#include "device/wait.h"
#include "wire/connect.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

#define SOCKET_RATE 48000
#define SOCKET_CHANNELS 2
#define SOCKET_FRAME_BYTES (SOCKET_CHANNELS * sizeof(int16_t))
#define STEP_BYTES 16384

typedef struct card {
    int descriptor; /* The socket, or the timer's. */
    onda_os_timer *timer;
    bool is_socket;
    bool loops;
    onda_ring to_play;
    onda_ring captured;
    onda_card_status status;
    bool is_running;
    size_t in_bytes; /* Bytes in `in`. Between calls, this is less than a frame. */
    uint8_t in[STEP_BYTES];
    uint8_t out[STEP_BYTES];
} card;

static onda_status open_card(onda_device *device, const char *rest, onda_error *error)
{
    card *self = device->state;
    self->is_socket = onda_name_after_type(device->name, "socket") != NULL;
    self->loops = onda_name_after_type(device->name, "loop") != NULL;
    self->timer = self->is_socket ? NULL : onda_os_timer_create();
    self->descriptor = self->is_socket ? onda_os_socket(AF_UNIX, false)
                                       : (self->timer ? onda_os_timer_descriptor(self->timer) : -1);
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (self->is_socket != (*rest != '\0') || strlen(rest) >= sizeof address.sun_path) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "'%s': %s", device->name,
                         self->is_socket ? "socket/ must be followed by a path of under 108 bytes"
                                         : "nothing may follow the type");
    }
    memcpy(address.sun_path, rest, strlen(rest));
    if (self->descriptor < 0 ||
        (self->is_socket &&
         connect(self->descriptor, (struct sockaddr *)&address, sizeof address) != 0)) {
        return onda_fail_to_open(device, error);
    }
    return ONDA_OK;
}

static void close_card(onda_device *device)
{
    card *self = device->state;
    onda_os_timer_free(self->timer);
    if (self->is_socket && self->descriptor >= 0) {
        close(self->descriptor);
    }
    free(self->to_play.bytes);
    free(self->captured.bytes);
}

static void describe(onda_device *device, onda_device_capabilities *capabilities)
{
    const card *self = device->state;
    if (!self->is_socket) {
        onda_describe_any_rate(device, capabilities, NULL);
        return;
    }
    capabilities->formats[0] = ONDA_S16;
    capabilities->rates[0] = SOCKET_RATE;
    for (int i = 0; i < 2; i++) {
        capabilities->play_channels[i] = device->mode & ONDA_PLAY ? SOCKET_CHANNELS : 0;
        capabilities->record_channels[i] = device->mode & ONDA_RECORD ? SOCKET_CHANNELS : 0;
    }
}

static onda_status configure(onda_device *device, onda_error *error)
{
    card *self = device->state;
    onda_device_parameters *native = &device->native;
    if (self->is_socket) {
        native->format = ONDA_S16;
        native->rate = SOCKET_RATE;
        native->play_channels = native->record_channels = SOCKET_CHANNELS;
    }
    onda_card_set_defaults(device);
    if (self->loops && device->mode & ONDA_PLAY) {
        native->record_channels = native->play_channels;
    }
    bool has_memory = onda_ring_allocate(&self->to_play, (size_t)native->buffer_frames *
                                                             onda_play_frame_bytes(native)) &&
                      onda_ring_allocate(&self->captured, onda_record_capacity(native) *
                                                              onda_record_frame_bytes(native));
    return has_memory ? ONDA_OK : onda_fail_memory(error);
}

/* Advances the clock by `frames`: plays into `out`, and records from `in`. */
static void advance(onda_device *device, size_t frames)
{
    card *self = device->state;
    size_t play_bytes = onda_play_frame_bytes(&device->native);
    size_t record_bytes = onda_record_frame_bytes(&device->native);
    size_t handled = self->is_running ? frames : 0;
    handled = play_bytes ? onda_min(handled, self->to_play.used / play_bytes) : handled;
    handled =
        record_bytes ? onda_min(handled, onda_ring_space(&self->captured) / record_bytes) : handled;
    onda_fill_silence(self->out, device->native.format,
                      frames * onda_max(play_bytes, record_bytes));
    onda_ring_get(&self->to_play, self->out, handled * play_bytes);
    if (!self->is_socket && !self->loops) {
        onda_fill_silence(self->in, device->native.format, handled * record_bytes);
    }
    onda_ring_put(&self->captured, self->loops ? self->out : self->in, handled * record_bytes);
    self->status.position += (int64_t)handled;
    self->status.clock += (int64_t)frames;
    if (self->is_running && handled < frames) {
        self->is_running = false;
        self->status.has_xrun = true;
    }
}

static void poll_timer(onda_device *device)
{
    card *self = device->state;
    const onda_device_parameters *native = &device->native;
    if (!onda_os_timer_take_ticks(self->timer)) {
        return;
    }
    /* The timer's period is rounded, so it only says when to look at the clock. */
    int64_t due = onda_card_clock(device) - self->status.clock + native->block_frames / 2;
    due -= due % native->block_frames;
    size_t step =
        STEP_BYTES / onda_max(onda_play_frame_bytes(native), onda_record_frame_bytes(native));
    for (size_t count = 0; due > 0 && self->is_running; due -= (int64_t)count) {
        count = onda_min_left(step, due);
        advance(device, count);
    }
    self->status.clock += due;
}

static onda_status poll_socket(onda_device *device, onda_error *error)
{
    card *self = device->state;
    for (bool has_more = true; has_more;) {
        size_t space = sizeof self->in - self->in_bytes;
        ssize_t count = recv(self->descriptor, self->in + self->in_bytes, space, 0);
        if (count < 0 && (errno == EAGAIN || errno == EINTR)) {
            break;
        }
        has_more = count == (ssize_t)space;
        self->in_bytes += count > 0 ? (size_t)count : 0;
        size_t bytes = self->in_bytes - self->in_bytes % SOCKET_FRAME_BYTES;
        advance(device, bytes / SOCKET_FRAME_BYTES);
        self->in_bytes -= bytes;
        memmove(self->in, self->in + bytes, self->in_bytes);
        if (count <= 0 ||
            send(self->descriptor, self->out, bytes, MSG_NOSIGNAL) != (ssize_t)bytes) {
            return onda_fail_device(error, device, "%s",
                                    "the other end has gone, or does not read");
        }
    }
    return ONDA_OK;
}

static onda_status poll_clock(onda_device *device, onda_error *error)
{
    card *self = device->state;
    if (!self->is_socket) {
        poll_timer(device);
        return ONDA_OK;
    }
    /* The socket is not read until the card runs, so that no frame is lost during the fill. */
    return self->is_running ? poll_socket(device, error) : ONDA_OK;
}

static onda_status prepare(onda_device *device, bool after_xrun, onda_error *error)
{
    (void)after_xrun;
    (void)error;
    card *self = device->state;
    onda_ring_clear(&self->to_play);
    onda_ring_clear(&self->captured);
    self->status = (onda_card_status){.clock = self->status.clock};
    self->is_running = false;
    if (!self->is_socket) {
        onda_os_timer_set(self->timer, 0);
    }
    return ONDA_OK;
}

static onda_status trigger(onda_device *device, onda_error *error)
{
    card *self = device->state;
    const int64_t second = 1000000000;
    int64_t period = device->native.block_frames * second / device->native.rate;
    self->is_running = true;
    if (!self->is_socket && !onda_os_timer_set(self->timer, period)) {
        return onda_fail_io(error, errno, "cannot start '%s'", device->name);
    }
    return ONDA_OK;
}

static onda_status get_status(onda_device *device, onda_card_status *result, onda_error *error)
{
    card *self = device->state;
    ONDA_TRY(poll_clock(device, error));
    if (!self->is_socket && !self->is_running) {
        self->status.clock = onda_card_clock(device);
    }
    *result = self->status;
    result->space =
        onda_ring_space(&self->to_play) / onda_max(1, onda_play_frame_bytes(&device->native));
    return ONDA_OK;
}

static onda_status write_frames(onda_device *device, const void *audio, size_t frames,
                                onda_error *error)
{
    (void)error;
    card *self = device->state;
    onda_ring_put(&self->to_play, audio, frames * onda_play_frame_bytes(&device->native));
    return ONDA_OK;
}

static onda_status read_frames(onda_device *device, void *audio, size_t *frames, onda_error *error)
{
    (void)error;
    card *self = device->state;
    size_t frame_bytes = onda_record_frame_bytes(&device->native);
    *frames = onda_ring_get(&self->captured, audio, *frames * frame_bytes) / frame_bytes;
    return ONDA_OK;
}

static size_t descriptors(onda_device *device, int events, struct pollfd *requests)
{
    (void)events;
    const card *self = device->state;
    requests[0] = (struct pollfd){self->is_running ? self->descriptor : -1, POLLIN, 0};
    return 1;
}

static onda_status drain(onda_device *device, onda_error *error)
{
    card *self = device->state;
    while (self->is_running && self->to_play.used > 0) {
        onda_ring_clear(&self->captured);
        ONDA_TRY(onda_check_stop(device, error));
        poll(&(struct pollfd){self->descriptor, POLLIN, 0}, 1, onda_wait_timeout_ms(device));
        ONDA_TRY(poll_clock(device, error));
    }
    return ONDA_OK;
}

static void list(onda_device_found *found, void *user)
{
    found(user, "null", "Discards what is played, and records silence", ONDA_DUPLEX);
    found(user, "loop", "Records what is played", ONDA_DUPLEX);
}

static const onda_card_ops card_ops = {prepare,      trigger,     get_status,
                                       write_frames, read_frames, drain};

const onda_backend onda_virtual_backend = {
    .state_size = sizeof(card),
    .open = open_card,
    .close = close_card,
    .describe = describe,
    .configure = configure,
    .descriptors = descriptors,
    .list = list,
    .card = &card_ops,
    ONDA_CARD_BACKEND_OPS,
};
