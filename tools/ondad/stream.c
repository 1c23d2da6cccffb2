/* The audio side of the protocol.
 *
 * Clients count in whole blocks of their own, but a block of the card is rarely a whole number of
 * their frames. So credit and position are kept exactly, and told a whole block at a time. */
#include "server.h"

#define MAX_QUEUE_BYTES (1 << 20)

/* What the converter may hold back, in both directions together. */
#define HELD_MS 4

static int within(int value, int least, int most)
{
    return value < least ? least : (value > most ? most : value);
}

static size_t play_bytes(const stream *own)
{
    return (size_t)own->parameters.encoding.bytes * (size_t)own->parameters.play_channels;
}

static size_t record_bytes(const stream *own)
{
    return (size_t)own->parameters.encoding.bytes * (size_t)own->parameters.record_channels;
}

/* Without a buffer size it is that of the card. */
static void set_sizes(client *self, int buffer_frames)
{
    const card *host = self->subdevice->card;
    stream *own = &self->stream;
    onda_wire_parameters *parameters = &own->parameters;
    int rate = parameters->rate;
    int card_rate = host->granted.rate;
    int64_t scaled = (int64_t)host->granted.block_frames * rate;
    int block = within((int)((scaled + card_rate / 2) / card_rate), 1, INT32_MAX);
    int blocks = (int)(((int64_t)buffer_frames + block / 2) / block);
    blocks = buffer_frames < 0 ? host->depth : blocks;
    size_t block_bytes = (play_bytes(own) + record_bytes(own)) * (size_t)block;
    blocks = within(blocks, 1, 1 + rate / host->granted.block_frames);
    blocks = (int)smaller((size_t)blocks, 1 + MAX_QUEUE_BYTES / (block_bytes + 1));
    int behind = host->depth;
    if (rate != card_rate) {
        /* Now and then a block of the card takes two of the client's, and the first takes more. */
        int held = rate * HELD_MS / 1000 / block + 1;
        blocks = within(blocks, held + 1, INT32_MAX);
        behind = (int)(host->depth * scaled / card_rate / block) + held + 2;
    }
    parameters->block_frames = block;
    parameters->buffer_frames = blocks * block;
    parameters->total_frames = (blocks + behind) * block;
}

bool stream_open(client *self)
{
    stream *own = &self->stream;
    subdevice *sub = self->subdevice;
    if (!cards_provide(self->server, sub)) {
        return client_drop(self, "its device cannot be opened");
    }
    own->program = program_claim(self);
    if (!own->program) {
        return client_drop(self, "there are too many streams");
    }
    onda_wire_parameters *parameters = &own->parameters;
    parameters->encoding = onda_wire_encoding_of(ONDA_INTEGER(24, 4) | ONDA_LOW_ALIGNED);
    parameters->play_channels = parameters->mode & ONDA_WIRE_PLAY ? sub->play.count : 0;
    parameters->record_channels = parameters->mode & ONDA_WIRE_RECORD ? sub->record.count : 0;
    parameters->rate = within(sub->card->granted.rate, ONDA_WIRE_MIN_RATE, ONDA_WIRE_MAX_RATE);
    parameters->xrun_policy = sub->obeys_transport ? ONDA_XRUN_KEEP_TIME : ONDA_XRUN_PAUSE;
    own->told_volume = -1;
    set_sizes(self, -1);
    return true;
}

void stream_close(client *self)
{
    stream *own = &self->stream;
    mixer_forget(self);
    own->program->client = NULL;
    own->program->left_at = ++self->server->version;
    route_release(own);
    free(own->queue.bytes);
    free(own->recorded.bytes);
}

static void set_channels(int *channels, int given)
{
    if (*channels > 0 && given >= 0) {
        *channels = within(given, 1, MAX_CHANNELS);
    }
}

static bool set_parameters(client *self, const onda_wire_parameters *given)
{
    onda_wire_parameters *parameters = &self->stream.parameters;
    if (given->xrun_policy > ONDA_XRUN_FAIL ||
        !onda_wire_encoding_merge(&parameters->encoding, &given->encoding)) {
        return client_drop(self, "its parameters are impossible");
    }
    if (given->xrun_policy >= 0) {
        bool must_keep_time = self->subdevice->obeys_transport && !given->xrun_policy;
        parameters->xrun_policy = must_keep_time ? ONDA_XRUN_KEEP_TIME : given->xrun_policy;
    }
    set_channels(&parameters->play_channels, given->play_channels);
    set_channels(&parameters->record_channels, given->record_channels);
    if (given->rate >= 0) {
        parameters->rate = within(given->rate, ONDA_WIRE_MIN_RATE, ONDA_WIRE_MAX_RATE);
    }
    bool keeps_buffer = given->rate < 0 && given->buffer_frames < 0;
    set_sizes(self, keeps_buffer ? parameters->buffer_frames : given->buffer_frames);
    self->stream.is_attached = false;
    return true;
}

static void tell_parameters(client *self)
{
    onda_message message = {.command = ONDA_WIRE_GETPAR, .parameters = self->stream.parameters};
    onda_wire_parameters *told = &message.parameters;
    told->play_channels = told->play_channels > 0 ? told->play_channels : -1;
    told->record_channels = told->record_channels > 0 ? told->record_channels : -1;
    onda_wire_put(&self->wire, &message);
}

static bool start(client *self)
{
    stream *own = &self->stream;
    const onda_wire_parameters *parameters = &own->parameters;
    /* One that pauses must have room for all that is under way, which can lag behind playing. */
    size_t behind = (size_t)(parameters->total_frames - parameters->buffer_frames);
    size_t record_frames = (size_t)parameters->total_frames + 6 * (size_t)parameters->block_frames +
                           (parameters->xrun_policy == ONDA_XRUN_PAUSE ? behind : 0);
    if (!onda_ring_make(&own->queue, (size_t)parameters->buffer_frames * play_bytes(own)) ||
        !onda_ring_make(&own->recorded, record_frames * record_bytes(own))) {
        return client_drop(self, "out of memory");
    }
    own->announced = own->consumed = own->granted = own->sent = own->heard = 0;
    own->told_position = own->first_period = -1;
    own->gain = -1;
    own->is_in_xrun = false;
    own->state = STREAM_WAITING;
    return route_attach(self);
}

static void tell_stop(client *self)
{
    if (self->stream.state == STREAM_STOPPED && onda_wire_space(&self->wire) > 0) {
        onda_wire_put_number(&self->wire, ONDA_WIRE_STOP, 0);
        self->stream.state = STREAM_IDLE;
    }
}

void stream_end(client *self)
{
    mixer_forget(self);
    self->stream.state = STREAM_STOPPED;
}

static void stop(client *self, bool drains)
{
    stream *own = &self->stream;
    mixer_forget(self);
    /* One that the transport has not let start would wait for ever. */
    bool is_held = own->state == STREAM_WAITING && self->subdevice->obeys_transport;
    if (drains && own->announced > 0 && !is_held) {
        own->state = STREAM_DRAINING;
    } else {
        stream_end(self);
        tell_stop(self);
    }
}

static bool expect_audio(client *self, int bytes)
{
    stream *own = &self->stream;
    int64_t size = (int64_t)play_bytes(own);
    int64_t block = own->parameters.block_frames;
    if (size == 0 || bytes <= 0 || bytes % size != 0 ||
        bytes / size > own->granted - own->announced ||
        bytes / size > block - own->announced % block) {
        return client_drop(self, "it sent what is not whole frames, within a block and its credit");
    }
    own->announced += bytes / size;
    return true;
}

void stream_take_audio(client *self, const uint8_t *bytes, size_t count)
{
    onda_ring_put(&self->stream.queue, bytes, count);
    if (self->stream.late_card_frames > 0) {
        route_fill(self); /* So that it can catch up faster than the card runs. */
    }
}

bool stream_obey(client *self, const onda_message *message)
{
    stream *own = &self->stream;
    bool is_idle = own->state == STREAM_IDLE;
    bool is_started = own->state == STREAM_WAITING || own->state == STREAM_RUNNING;
    int command = message->command;
    if (command == ONDA_WIRE_DATA && is_started) {
        return expect_audio(self, message->value);
    }
    if (command == ONDA_WIRE_SETPAR && is_idle) {
        return set_parameters(self, &message->parameters);
    }
    if (command == ONDA_WIRE_START && is_idle) {
        return start(self);
    }
    if (command == ONDA_WIRE_GETPAR && is_idle) {
        tell_parameters(self);
    } else if (command == ONDA_WIRE_STOP && is_started) {
        stop(self, message->value != 0);
    } else if (command == ONDA_WIRE_SETVOL && message->value >= 0 &&
               message->value <= ONDA_WIRE_FULL_VOLUME) {
        own->told_volume = message->value;
        program_set_volume(self->server, own->program, message->value);
    } else {
        return client_drop(self, "it sent a message that is unknown, or out of place");
    }
    return true;
}

static void tell_position(client *self)
{
    stream *own = &self->stream;
    const onda_wire_parameters *parameters = &own->parameters;
    int64_t position = own->heard - own->heard % parameters->block_frames;
    /* A client writes no further than its total beyond this, and must not starve. */
    int64_t least = own->consumed - (parameters->total_frames - parameters->buffer_frames);
    position = position > least ? position : least;
    bool has_begun = own->first_period >= 0 && self->subdevice->card->sounded >= own->first_period;
    if (own->told_position < 0 && (has_begun || position > 0)) {
        onda_wire_put_number(&self->wire, ONDA_WIRE_MOVE, 0);
        own->told_position = 0;
    }
    if (own->told_position >= 0 && position > own->told_position) {
        int frames = (int)smaller((size_t)(position - own->told_position), INT32_MAX);
        onda_wire_put_number(&self->wire, ONDA_WIRE_MOVE, frames);
        own->told_position += frames;
    }
}

static int64_t credit_due(const stream *own)
{
    return own->parameters.buffer_frames + own->consumed - own->granted;
}

/* Waking a client costs more than mixing its block. So in a crowd, one that only plays and is well
 * ahead is told of a few blocks at a time. */
static bool can_wait_for_news(const client *self)
{
    const size_t crowd = 16;
    const int max_blocks = 4;
    const stream *own = &self->stream;
    const onda_wire_parameters *parameters = &own->parameters;
    return self->server->client_count > crowd && !(self->mode & ONDA_WIRE_RECORD) &&
           own->told_position > 0 && credit_due(own) < max_blocks * parameters->block_frames &&
           4 * own->queue.used > 3 * own->queue.capacity;
}

static void tell_credit(client *self)
{
    stream *own = &self->stream;
    int64_t credit = credit_due(own);
    if (self->mode & ONDA_WIRE_PLAY && credit > 0) {
        onda_wire_put_number(&self->wire, ONDA_WIRE_FLOWCTL, (int)credit);
        own->granted += credit;
    }
}

/* A duplex client writes its total before it reads, and then a block for each block. sndio's
 * library sees no credit that is behind an unread payload, so the credit has to go first. */
static bool may_send_recording(const client *self)
{
    const stream *own = &self->stream;
    int64_t block_start = own->sent - own->sent % own->parameters.block_frames;
    return !(self->mode & ONDA_WIRE_PLAY) ||
           own->granted >= own->parameters.total_frames + block_start;
}

static void send_recording(client *self)
{
    stream *own = &self->stream;
    size_t size = record_bytes(own);
    size_t block = (size_t)own->parameters.block_frames;
    route_make_up_losses(self);
    while (may_send_recording(self)) {
        size_t rest = block - (size_t)(own->sent % (int64_t)block);
        size_t frames = smaller(rest, onda_wire_space(&self->wire) / size);
        if (frames == 0 || own->recorded.used < rest * size) {
            break;
        }
        onda_ring_get(&own->recorded, onda_wire_put_data(&self->wire, frames * size),
                      frames * size);
        own->sent += (int64_t)frames;
        route_make_up_losses(self);
    }
}

void stream_flush(client *self)
{
    stream *own = &self->stream;
    tell_stop(self);
    if ((own->state != STREAM_WAITING && own->state != STREAM_RUNNING) ||
        onda_wire_space(&self->wire) == 0) {
        return;
    }
    if (!can_wait_for_news(self)) {
        tell_position(self);
        tell_credit(self);
    }
    if (own->told_volume != own->program->volume) {
        own->told_volume = own->program->volume;
        onda_wire_put_number(&self->wire, ONDA_WIRE_SETVOL, own->told_volume);
    }
    if (self->mode & ONDA_WIRE_RECORD) {
        send_recording(self);
    }
}
