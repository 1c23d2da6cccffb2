#include "transport.h"

#include "cards.h"
#include "time_code.h"

enum {
    STOP = 1,
    PLAY = 2,
    DEFERRED_PLAY = 3,
    LOCATE = 0x44,
    LOCATE_BYTES = 8, /* The command, a count, a sub-command, and five bytes of time. */
};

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
                                    (time[3] + time[4] / 100.0) / time_code_frame_rate(time[0]);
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
    if (starts) {
        open_result result = cards_ensure_open(server, transport->subdevice,
                                               transport->subdevice->card, transport->open_since);
        transport->state = result == OPEN_FAILED ? TRANSPORT_STOPPED : transport->state;
        starts = result == OPEN_DONE;
    } else {
        transport->open_since = server->open_failures;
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
