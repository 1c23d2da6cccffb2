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
    USUAL_FRAME_RATE = 25,
};

/* By the two bits above the hour. Drop-frame code is taken for 30. */
static const int frame_rates[] = {24, 25, 30, 30};

/* Frames, seconds, minutes, and hours with the code of the rate. */
static void spell_time(const transport *own, int64_t frames_on, uint8_t *parts)
{
    int64_t frames = llround(floor(own->origin_seconds * own->frame_rate + 1e-6)) + frames_on;
    int64_t seconds = frames / own->frame_rate;
    int code = own->frame_rate == 30 ? 3 : own->frame_rate - 24;
    parts[0] = (uint8_t)(frames % own->frame_rate);
    parts[1] = (uint8_t)(seconds % 60);
    parts[2] = (uint8_t)(seconds / 60 % 60);
    parts[3] = (uint8_t)(seconds / 3600 % 24 | code << 5);
}

/* Picks the rate whose quarter frames fall on the card's blocks, and sends the whole time. */
static void announce(server *self)
{
    transport *own = &self->transport;
    const card *clock = own->subdevice->card;
    const onda_device_parameters *sizes = clock->device ? &clock->granted : &clock->asked;
    own->frame_rate = USUAL_FRAME_RATE;
    for (size_t i = 0; i < COUNT(frame_rates); i++) {
        if (sizes->rate == 4 * frame_rates[i] * sizes->block_frames) {
            own->frame_rate = frame_rates[i];
        }
    }
    uint8_t parts[4];
    spell_time(own, 0, parts);
    const uint8_t message[] = {0xf0,     0x7f,     0x7f,     1,        1,
                               parts[3], parts[2], parts[1], parts[0], 0xf7};
    remote_tell_time(self, message, sizeof message);
}

void transport_obey(server *self, const uint8_t *command, size_t length)
{
    transport *own = &self->transport;
    if (command[0] == STOP) {
        own->state = TRANSPORT_STOPPED;
    } else if (command[0] == PLAY || command[0] == DEFERRED_PLAY) {
        own->state = own->state == TRANSPORT_STOPPED ? TRANSPORT_STARTING : own->state;
    } else if (command[0] == LOCATE && length == LOCATE_BYTES && command[2] == 1) {
        const uint8_t *time = command + 3;
        own->origin_seconds = (time[0] & 0x1f) * 3600 + time[1] * 60 + time[2] +
                              (time[3] + time[4] / 100.0) / frame_rates[time[0] >> 5 & 3];
        own->state = own->state == TRANSPORT_RUNNING ? TRANSPORT_STARTING : own->state;
        announce(self);
    }
}

static bool can_start(const stream *own)
{
    return own->state == STREAM_WAITING && onda_ring_space(&own->queue) == 0;
}

static bool is_everyone_ready(const server *self)
{
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        const client *member = self->programs[i].client;
        if (member && member->subdevice->obeys_transport && !can_start(&member->stream) &&
            member->stream.state != STREAM_RUNNING) {
            return false;
        }
    }
    return true;
}

void transport_tend(server *self)
{
    transport *own = &self->transport;
    bool starts = own->state == TRANSPORT_STARTING && is_everyone_ready(self);
    if (starts && !cards_provide(self, own->subdevice)) {
        own->state = TRANSPORT_STOPPED;
        starts = false;
    }
    if (starts) {
        const card *clock = own->subdevice->card;
        int64_t filling = clock->granted.play_channels > 0 ? clock->depth : 0;
        own->state = TRANSPORT_RUNNING;
        own->first_period = clock->mixed > filling ? clock->mixed : filling;
        own->card_frames = own->quarters = 0;
        announce(self);
    }
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        client *member = self->programs[i].client;
        if (member && can_start(&member->stream) &&
            (starts || !member->subdevice->obeys_transport)) {
            member->stream.state = STREAM_RUNNING;
        }
    }
}

void transport_tick(server *self, const card *clock, int64_t index)
{
    transport *own = &self->transport;
    if (own->state != TRANSPORT_RUNNING || own->subdevice->card != clock ||
        index + 1 < own->first_period) {
        return;
    }
    while (own->quarters * clock->granted.rate <= own->card_frames * 4 * own->frame_rate) {
        uint8_t parts[4];
        int piece = (int)(own->quarters % PIECES);
        spell_time(own, (own->quarters - piece) / 4, parts);
        int half = parts[piece / 2] >> (piece % 2 * 4) & 0xf;
        const uint8_t message[] = {QUARTER_FRAME, (uint8_t)(piece << 4 | half)};
        remote_tell_time(self, message, sizeof message);
        own->quarters++;
    }
    own->card_frames += clock->granted.block_frames;
}
