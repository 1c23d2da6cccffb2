#include "stream.h"

#include "cards.h"
#include "drop.h"
#include "log.h"
#include "mixer.h"
#include "programs.h"
#include "route.h"

#define MAX_QUEUE_BYTES (1 << 20)

/* The maximum delay of the converters, in both directions together. */
#define CONVERTER_DELAY_MS 4

/* How long a full-duplex client waits for a microphone that is slow to open. */
#define MICROPHONE_WAIT_MS 1000

static int clamp(int value, int min, int max)
{
    return value < min ? min : (value > max ? max : value);
}

static size_t play_frame_bytes(const ondad_stream *stream)
{
    return (size_t)stream->parameters.encoding.bytes * (size_t)stream->parameters.play_channels;
}

static size_t record_frame_bytes(const ondad_stream *stream)
{
    return (size_t)stream->parameters.encoding.bytes * (size_t)stream->parameters.record_channels;
}

/* Sets the block, buffer and total sizes. A negative buffer_frames selects the card's size. */
static void set_sizes(ondad_client *client, int buffer_frames)
{
    const ondad_card *card = card_of(client);
    ondad_stream *stream = &client->stream;
    onda_wire_parameters *parameters = &stream->parameters;
    int rate = parameters->rate;
    int card_rate = card->granted.rate;
    int64_t scaled = (int64_t)card->granted.block_frames * rate;
    int block = clamp((int)((scaled + card_rate / 2) / card_rate), 1, INT32_MAX);
    int blocks = (int)(((int64_t)buffer_frames + block / 2) / block);
    blocks = buffer_frames < 0 ? card->buffer_blocks : blocks;
    size_t block_bytes = (play_frame_bytes(stream) + record_frame_bytes(stream)) * (size_t)block;
    blocks = clamp(blocks, 1, 1 + rate / card->granted.block_frames);
    blocks = (int)min_size((size_t)blocks, 1 + MAX_QUEUE_BYTES / (block_bytes + 1));
    int downstream = card->buffer_blocks;
    if (rate != card_rate) {
        /* With resampling, a card block sometimes needs two client blocks, and the first needs more
         * to cover the converter's delay. */
        int delay_blocks = rate * CONVERTER_DELAY_MS / 1000 / block + 1;
        blocks = clamp(blocks, delay_blocks + 1, INT32_MAX);
        downstream = (int)(card->buffer_blocks * scaled / card_rate / block) + delay_blocks + 2;
    }
    parameters->block_frames = block;
    parameters->buffer_frames = blocks * block;
    parameters->total_frames = (blocks + downstream) * block;
}

/* Returns false if the client has been dropped, or has to wait. A stream that plays does so even
 * without its microphone. */
static bool open_cards(ondad_client *client)
{
    ondad_server *server = client->server;
    ondad_card *input = input_of(client);
    int64_t since = client->request_since;
    open_result clock = cards_ensure_open(server, client->subdevice, card_of(client), since);
    open_result source = clock;
    if (input && input_of(client) != card_of(client) && clock != OPEN_FAILED) {
        source = cards_ensure_open(server, client->subdevice, input_of(client), since);
    }
    bool plays = client->stream.parameters.mode & ONDA_WIRE_PLAY;
    bool has_waited = plays && server->now_ms - client->connected_at_ms > MICROPHONE_WAIT_MS;
    client->is_waiting = clock == OPEN_PENDING || (source == OPEN_PENDING && !has_waited);
    if (client->is_waiting) {
        return false;
    }
    bool lacks_input =
        input && (source != OPEN_DONE || input_of(client)->granted.record_channels == 0);
    if (lacks_input && !plays) {
        return client_drop(client, "its device cannot be opened for recording");
    }
    if (clock == OPEN_FAILED) {
        return client_drop(client, "its device cannot be opened");
    }
    if (lacks_input) {
        log_message(server, 0, "'%s' records silence until there is a microphone", client->name);
    }
    return true;
}

bool stream_open(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    ondad_subdevice *subdevice = client->subdevice;
    if (!open_cards(client)) {
        return false;
    }
    stream->program = program_claim(client);
    if (!stream->program) {
        return client_drop(client, "there are too many streams");
    }
    onda_wire_parameters *parameters = &stream->parameters;
    parameters->encoding = onda_wire_encoding_of(ONDA_INTEGER(24, 4) | ONDA_LOW_ALIGNED);
    parameters->play_channels = parameters->mode & ONDA_WIRE_PLAY ? subdevice->play.count : 0;
    parameters->record_channels = parameters->mode & ONDA_WIRE_RECORD ? subdevice->record.count : 0;
    parameters->rate = clamp(card_of(client)->granted.rate, ONDA_WIRE_MIN_RATE, ONDA_WIRE_MAX_RATE);
    parameters->xrun_policy = subdevice->follows_transport ? ONDA_XRUN_KEEP_TIME : ONDA_XRUN_PAUSE;
    stream->reported_volume = -1;
    set_sizes(client, -1);
    return true;
}

void stream_close(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    mixer_remove_stream(client);
    stream->program->client = NULL;
    stream->program->left_at = ++client->server->version;
    route_release(stream);
    free(stream->queue.bytes);
    free(stream->recorded.bytes);
}

static void set_channels(int *channels, int given)
{
    if (*channels > 0 && given >= 0) {
        *channels = clamp(given, 1, MAX_CHANNELS);
    }
}

static bool set_parameters(ondad_client *client, const onda_wire_parameters *given)
{
    onda_wire_parameters *parameters = &client->stream.parameters;
    if (given->xrun_policy > ONDA_XRUN_FAIL ||
        !onda_wire_encoding_merge(&parameters->encoding, &given->encoding)) {
        return client_drop(client, "its parameters are invalid");
    }
    if (given->xrun_policy >= 0) {
        bool must_keep_time = client->subdevice->follows_transport && !given->xrun_policy;
        parameters->xrun_policy = must_keep_time ? ONDA_XRUN_KEEP_TIME : given->xrun_policy;
    }
    set_channels(&parameters->play_channels, given->play_channels);
    set_channels(&parameters->record_channels, given->record_channels);
    if (given->rate >= 0) {
        parameters->rate = clamp(given->rate, ONDA_WIRE_MIN_RATE, ONDA_WIRE_MAX_RATE);
    }
    bool keeps_buffer = given->rate < 0 && given->buffer_frames < 0;
    set_sizes(client, keeps_buffer ? parameters->buffer_frames : given->buffer_frames);
    client->stream.is_attached = false;
    return true;
}

static void send_parameters(ondad_client *client)
{
    onda_message message = {.command = ONDA_WIRE_GETPAR, .parameters = client->stream.parameters};
    onda_wire_parameters *reply = &message.parameters;
    reply->play_channels = reply->play_channels > 0 ? reply->play_channels : -1;
    reply->record_channels = reply->record_channels > 0 ? reply->record_channels : -1;
    onda_wire_put(&client->wire, &message);
}

static bool start(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    const onda_wire_parameters *parameters = &stream->parameters;
    /* A stream that pauses at an xrun needs space to record all the periods in progress, since
     * recording can lag behind playback. */
    size_t downstream = (size_t)(parameters->total_frames - parameters->buffer_frames);
    size_t record_frames = (size_t)parameters->total_frames + 6 * (size_t)parameters->block_frames +
                           (parameters->xrun_policy == ONDA_XRUN_PAUSE ? downstream : 0);
    if (!onda_ring_allocate(&stream->queue,
                            (size_t)parameters->buffer_frames * play_frame_bytes(stream)) ||
        !onda_ring_allocate(&stream->recorded, record_frames * record_frame_bytes(stream))) {
        return client_drop(client, "out of memory");
    }
    stream->announced = stream->consumed = stream->credited = stream->sent = stream->frames_played =
        0;
    stream->reported_position = stream->first_period = -1;
    stream->gain = -1;
    stream->is_in_xrun = false;
    stream->reported_xruns = stream->xruns;
    stream->state = STREAM_WAITING;
    return route_attach(client);
}

static void send_stop(ondad_client *client)
{
    if (client->stream.state == STREAM_STOPPED && onda_wire_space(&client->wire) > 0) {
        onda_wire_put_number(&client->wire, ONDA_WIRE_STOP, 0);
        client->stream.state = STREAM_IDLE;
    }
}

static void stop(ondad_client *client, bool drains)
{
    ondad_stream *stream = &client->stream;
    mixer_remove_stream(client);
    /* A stream that the transport has not started would never finish draining. */
    bool waits_for_transport =
        stream->state == STREAM_WAITING && client->subdevice->follows_transport;
    if (drains && stream->announced > 0 && !waits_for_transport) {
        stream->state = STREAM_DRAINING;
    } else {
        mixer_end_stream(client);
        send_stop(client);
    }
}

static bool accept_audio_header(ondad_client *client, int bytes)
{
    ondad_stream *stream = &client->stream;
    int64_t size = (int64_t)play_frame_bytes(stream);
    int64_t block = stream->parameters.block_frames;
    if (size == 0 || bytes <= 0 || bytes % size != 0 ||
        bytes / size > stream->credited - stream->announced ||
        bytes / size > block - stream->announced % block) {
        return client_drop(
            client,
            "it sent audio that is not whole frames, crosses a block or exceeds its credit");
    }
    stream->announced += bytes / size;
    return true;
}

void stream_receive_audio(ondad_client *client, const uint8_t *bytes, size_t count)
{
    onda_ring_put(&client->stream.queue, bytes, count);
    if (client->stream.late_card_frames > 0) {
        route_fill(client); /* Skip late frames now, to catch up faster than the card runs. */
    }
}

bool stream_handle_message(ondad_client *client, const onda_message *message)
{
    ondad_stream *stream = &client->stream;
    bool is_idle = stream->state == STREAM_IDLE;
    bool is_running = stream->state == STREAM_WAITING || stream->state == STREAM_RUNNING;
    int command = message->command;
    if (command == ONDA_WIRE_DATA && is_running) {
        return accept_audio_header(client, message->value);
    }
    if (command == ONDA_WIRE_SETPAR && is_idle) {
        return set_parameters(client, &message->parameters);
    }
    if (command == ONDA_WIRE_START && is_idle) {
        stream->wants_xruns = message->value == 1;
        return start(client);
    }
    if (command == ONDA_WIRE_GETPAR && is_idle) {
        send_parameters(client);
    } else if (command == ONDA_WIRE_STOP && is_running) {
        stop(client, message->value != 0);
    } else if (command == ONDA_WIRE_SETVOL && message->value >= 0 &&
               message->value <= ONDA_WIRE_FULL_VOLUME) {
        stream->reported_volume = message->value;
        program_set_volume(client->server, stream->program, message->value);
    } else {
        return client_drop(client, "it sent a message that is unknown, or out of place");
    }
    return true;
}

static void send_position(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    const onda_wire_parameters *parameters = &stream->parameters;
    int64_t position = stream->frames_played - stream->frames_played % parameters->block_frames;
    /* A client writes at most total_frames beyond its position. Report enough progress for it to
     * keep the queue full. */
    int64_t min = stream->consumed - (parameters->total_frames - parameters->buffer_frames);
    position = position > min ? position : min;
    bool has_begun =
        stream->first_period >= 0 && card_of(client)->periods_played >= stream->first_period;
    if (stream->reported_position < 0 && (has_begun || position > 0)) {
        onda_wire_put_number(&client->wire, ONDA_WIRE_MOVE, 0);
        stream->reported_position = 0;
    }
    if (stream->reported_position >= 0 && position > stream->reported_position) {
        int frames = (int)min_size((size_t)(position - stream->reported_position), INT32_MAX);
        onda_wire_put_number(&client->wire, ONDA_WIRE_MOVE, frames);
        stream->reported_position += frames;
    }
}

static int64_t credit_due(const ondad_stream *stream)
{
    return stream->parameters.buffer_frames + stream->consumed - stream->credited;
}

/* Waking a client costs more than mixing its block. So when there are many clients, one that only
 * plays and has a nearly full queue gets its updates a few blocks at a time. */
static bool can_defer_updates(const ondad_client *client)
{
    const size_t many_clients = 16;
    const int max_blocks = 4;
    const ondad_stream *stream = &client->stream;
    const onda_wire_parameters *parameters = &stream->parameters;
    return client->server->client_count > many_clients && !(client->mode & ONDA_WIRE_RECORD) &&
           stream->reported_position > 0 &&
           credit_due(stream) < max_blocks * parameters->block_frames &&
           4 * stream->queue.used > 3 * stream->queue.capacity;
}

static void send_credit(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    int64_t credit = credit_due(stream);
    if (client->mode & ONDA_WIRE_PLAY && credit > 0) {
        onda_wire_put_number(&client->wire, ONDA_WIRE_FLOWCTL, (int)credit);
        stream->credited += credit;
    }
}

/* A full-duplex client writes total_frames before it reads, and then a block for each block read.
 * libsndio cannot see credit that is behind an unread payload, so the credit has to go first. */
static bool may_send_recording(const ondad_client *client)
{
    const ondad_stream *stream = &client->stream;
    int64_t block_start = stream->sent - stream->sent % stream->parameters.block_frames;
    return !(client->mode & ONDA_WIRE_PLAY) ||
           stream->credited >= stream->parameters.total_frames + block_start;
}

static void send_recording(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    size_t size = record_frame_bytes(stream);
    size_t block = (size_t)stream->parameters.block_frames;
    route_fill_lost_periods(client);
    while (may_send_recording(client)) {
        size_t rest = block - (size_t)(stream->sent % (int64_t)block);
        size_t frames = min_size(rest, onda_wire_space(&client->wire) / size);
        if (frames == 0 || stream->recorded.used < rest * size) {
            break;
        }
        onda_ring_get(&stream->recorded, onda_wire_put_data(&client->wire, frames * size),
                      frames * size);
        stream->sent += (int64_t)frames;
        route_fill_lost_periods(client);
    }
}

static void send_xruns(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    while (stream->wants_xruns && stream->reported_xruns < stream->xruns &&
           onda_wire_space(&client->wire) > 0) {
        onda_wire_put_number(&client->wire, ONDA_WIRE_XRUN, 0);
        stream->reported_xruns++;
    }
}

void stream_flush(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    send_stop(client);
    if ((stream->state != STREAM_WAITING && stream->state != STREAM_RUNNING) ||
        onda_wire_space(&client->wire) == 0) {
        return;
    }
    if (!can_defer_updates(client)) {
        send_position(client);
        send_credit(client);
    }
    send_xruns(client);
    if (stream->reported_volume != stream->program->volume) {
        stream->reported_volume = stream->program->volume;
        onda_wire_put_number(&client->wire, ONDA_WIRE_SETVOL, stream->reported_volume);
    }
    if (client->mode & ONDA_WIRE_RECORD) {
        send_recording(client);
    }
}
