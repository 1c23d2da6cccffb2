#include "time_code.h"

#include "notify.h"

#include <math.h>

enum {
    QUARTER_FRAME = 0xf1,
    PIECES = 8, /* The quarter-frame messages that carry one time. */
    DEFAULT_FRAME_RATE = 25,
};

/* Indexed by the two bits above the hour. Drop-frame code is treated as 30 frames a second. */
static const int frame_rates[] = {24, 25, 30, 30};

int time_code_frame_rate(uint8_t hour_byte)
{
    return frame_rates[hour_byte >> 5 & 3];
}

/* Fills `parts` with the frames, seconds, minutes, and hours with the rate's code above them. */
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

/* Prefers a frame rate whose quarter frame lasts exactly one of the card's blocks. */
void time_code_send_full(ondad_server *server)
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
