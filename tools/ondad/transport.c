/* When streams start: as soon as they can or, under MIDI machine control, together on its word. The
 * card's clock then goes out as MIDI time code. */
#include "server.h"

#include <math.h>

enum {
    STOP = 1,
    PLAY = 2,
    DEFERRED_PLAY = 3,
    LOCATE = 0x44,
    LOCATE_BYTES = 8, /* The command, a count, a sub-command, and five of time. */
    QUARTER_FRAME = 0xf1,
    PIECES = 8, /* Quarter frames that spell one time. */
    DEFAULT_FRAME_RATE = 25,
};

/* By the two bits above the hour. Drop-frame code is taken for 30. */
static const int frame_rates[] = {24, 25, 30, 30};

/* Frames, seconds, minutes, and hours with the code of the rate. */
static void encode_time(const ondad_transport *transport, int64_t frames_since_origin,
                        uint8_t *parts)
{
    int64_t frames = llround(floor(transport->origin_seconds * transport->frame_rate + 1e-6)) +
                     frames_since_origin;
    int64_t seconds = frames / transport->frame_rate;
    int code = transport->frame_rate == 30 ? 3 : transport->frame_rate - 24;
    parts[0] = (uint8_t)(frames % transport->frame_rate);
    parts[1] = (uint8_t)(seconds % 60);
    parts[2] = (uint8_t)(seconds / 60 % 60);
    parts[3] = (uint8_t)(seconds / 3600 % 24 | code << 5);
}

/* Picks the rate whose quarter frames fall on the card's blocks, and sends the whole time. */
static void time_code_send_full(ondad_server *server)
{
    ondad_transport *transport = &server->transport;
    const ondad_card *clock = transport->subdevice->card;
    const onda_device_parameters *sizes = clock->device ? &clock->granted : &clock->asked;
    transport->frame_rate = DEFAULT_FRAME_RATE;
    for (size_t i = 0; i < COUNT(frame_rates); i++) {
        if (sizes->rate == 4 * frame_rates[i] * sizes->block_frames) {
            transport->frame_rate = frame_rates[i];
        }
    }
    uint8_t parts[4];
    encode_time(transport, 0, parts);
    const uint8_t message[] = {0xf0,     0x7f,     0x7f,     1,        1,
                               parts[3], parts[2], parts[1], parts[0], 0xf7};
    notify_time_code(server, message, sizeof message);
}

void transport_handle_command(ondad_server *server, const uint8_t *command, size_t length)
{
    ondad_transport *transport = &server->transport;
    if (command[0] == STOP) {
        transport->state = TRANSPORT_STOPPED;
    } else if (command[0] == PLAY || command[0] == DEFERRED_PLAY) {
        transport->state =
            transport->state == TRANSPORT_STOPPED ? TRANSPORT_STARTING : transport->state;
    } else if (command[0] == LOCATE && length == LOCATE_BYTES && command[2] == 1) {
        const uint8_t *time = command + 3;
        transport->origin_seconds = (time[0] & 0x1f) * 3600 + time[1] * 60 + time[2] +
                                    (time[3] + time[4] / 100.0) / frame_rates[time[0] >> 5 & 3];
        transport->state =
            transport->state == TRANSPORT_RUNNING ? TRANSPORT_STARTING : transport->state;
        time_code_send_full(server);
    }
}

static bool can_start(const ondad_stream *stream)
{
    return stream->state == STREAM_WAITING && onda_ring_space(&stream->queue) == 0;
}

static bool are_all_ready(const ondad_server *server)
{
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        const ondad_client *client = server->programs[i].client;
        if (client && client->subdevice->follows_transport && !can_start(&client->stream) &&
            client->stream.state != STREAM_RUNNING) {
            return false;
        }
    }
    return true;
}

void transport_poll(ondad_server *server)
{
    ondad_transport *transport = &server->transport;
    bool starts = transport->state == TRANSPORT_STARTING && are_all_ready(server);
    if (starts && !cards_ensure_open(server, transport->subdevice)) {
        transport->state = TRANSPORT_STOPPED;
        starts = false;
    }
    if (starts) {
        const ondad_card *clock = transport->subdevice->card;
        int64_t filling = clock->granted.play_channels > 0 ? clock->buffer_blocks : 0;
        transport->state = TRANSPORT_RUNNING;
        transport->first_period = clock->periods_mixed > filling ? clock->periods_mixed : filling;
        transport->card_frames = transport->quarter_frames = 0;
        time_code_send_full(server);
    }
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        ondad_client *client = server->programs[i].client;
        if (client && can_start(&client->stream) &&
            (starts || !client->subdevice->follows_transport)) {
            client->stream.state = STREAM_RUNNING;
        }
    }
}

void time_code_tick(ondad_server *server, const ondad_card *clock, int64_t index)
{
    ondad_transport *transport = &server->transport;
    if (transport->state != TRANSPORT_RUNNING || transport->subdevice->card != clock ||
        index + 1 < transport->first_period) {
        return;
    }
    while (transport->quarter_frames * clock->granted.rate <=
           transport->card_frames * 4 * transport->frame_rate) {
        uint8_t parts[4];
        int piece = (int)(transport->quarter_frames % PIECES);
        encode_time(transport, (transport->quarter_frames - piece) / 4, parts);
        int nibble = parts[piece / 2] >> (piece % 2 * 4) & 0xf;
        const uint8_t message[] = {QUARTER_FRAME, (uint8_t)(piece << 4 | nibble)};
        notify_time_code(server, message, sizeof message);
        transport->quarter_frames++;
    }
    transport->card_frames += clock->granted.block_frames;
}
