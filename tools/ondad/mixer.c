#include "mixer.h"

#include "drop.h"
#include "effects.h"
#include "planes.h"
#include "route.h"
#include "time_code.h"

/* How long effects run on after the last stream, for their delay and their echoes. */
#define TAIL_SECONDS 3

static size_t block_bytes(const ondad_card *card, int channels)
{
    return (size_t)card->granted.block_frames * frame_bytes(card->granted.format, channels);
}

static bool make_packer(onda_converter **packer, const ondad_card *card, onda_dither dither)
{
    onda_converter_end end = {card->granted.format, card->granted.play_channels, 0,
                              card->granted.rate};
    onda_converter_options options = {.size = sizeof options, .in = end, .out = end};
    options.in.format = ONDA_F64 | ONDA_PLANAR;
    options.dither = dither;
    return end.channels == 0 || onda_converter_create(packer, &options, NULL) == ONDA_OK;
}

bool mixer_allocate_buffers(ondad_card *card)
{
    ondad_buffers *buffers = &card->buffers;
    const onda_device_parameters *granted = &card->granted;
    /* Recording can lag behind playback by a further device buffer. */
    buffers->period_count = 2 * (size_t)card->buffer_blocks + 4;
    size_t silence_bytes = block_bytes(card, granted->play_channels + granted->record_channels);
    buffers->periods = calloc(buffers->period_count, sizeof *buffers->periods);
    buffers->played = malloc(buffers->period_count * block_bytes(card, granted->play_channels) + 1);
    buffers->input = malloc(block_bytes(card, granted->record_channels) + 1);
    buffers->silence = malloc(silence_bytes);
    buffers->mix = planes_allocate(granted->play_channels, (size_t)granted->block_frames);
    if (!buffers->periods || !buffers->played || !buffers->input || !buffers->silence ||
        !buffers->mix) {
        return false;
    }
    onda_fill_silence(buffers->silence, granted->format, silence_bytes);
    return make_packer(&buffers->exact, card, ONDA_DITHER_NONE) &&
           make_packer(&buffers->dithered, card, ONDA_DITHER_TRIANGULAR);
}

void mixer_free_buffers(ondad_buffers *buffers)
{
    onda_converter_free(buffers->exact);
    onda_converter_free(buffers->dithered);
    free(buffers->mix);
    free(buffers->periods);
    free(buffers->played);
    free(buffers->input);
    free(buffers->silence);
    *buffers = (ondad_buffers){0};
}

static ondad_period *period_at(const ondad_card *card, int64_t index)
{
    return &card->buffers.periods[index % (int64_t)card->buffers.period_count];
}

static uint8_t *played_at(const ondad_card *card, int64_t index)
{
    return card->buffers.played + (size_t)(period_at(card, index) - card->buffers.periods) *
                                      block_bytes(card, card->granted.play_channels);
}

void mixer_remove_stream(ondad_client *client)
{
    const ondad_buffers *buffers = &card_of(client)->buffers;
    for (size_t i = 0; buffers->periods && i < buffers->period_count; i++) {
        buffers->periods[i].has_stream[client->stream.program - client->server->programs] = false;
    }
    client->stream.periods_to_record = 0;
}

void mixer_end_stream(ondad_client *client)
{
    mixer_remove_stream(client);
    client->stream.state = STREAM_STOPPED;
}

static ondad_client *active_client(const ondad_server *server, size_t index, const ondad_card *card)
{
    ondad_client *found = server->programs[index].client;
    bool is_active =
        found && !found->is_dead && card_of(found) == card &&
        (found->stream.state == STREAM_RUNNING || found->stream.state == STREAM_DRAINING);
    return is_active ? found : NULL;
}

static void set_xrun(ondad_client *client, bool is_xrun)
{
    ondad_stream *stream = &client->stream;
    stream->xruns += is_xrun && !stream->is_in_xrun;
    stream->is_in_xrun = is_xrun;
    if (is_xrun && stream->parameters.xrun_policy == ONDA_XRUN_FAIL) {
        client_drop(client, "it had an xrun, and its xrun policy is to fail");
    }
}

/* The stream's total gain. With -w, streams that play on the same channels share full scale. */
static double gain_of(const ondad_client *client)
{
    const ondad_card *card = card_of(client);
    ondad_range outputs = client->stream.outputs;
    int overlapping = 0;
    for (size_t i = 0; card->shares_volume && i < MAX_STREAMS; i++) {
        const ondad_client *other = active_client(client->server, i, card);
        ondad_range other_outputs =
            other && other->mode & ONDA_WIRE_PLAY ? other->stream.outputs : (ondad_range){0, 0};
        overlapping += other_outputs.first < outputs.first + outputs.count &&
                       outputs.first < other_outputs.first + other_outputs.count;
    }
    double ceiling = onda_wire_gain(client->subdevice->volume);
    ceiling = ceiling * overlapping > 1 ? 1.0 / overlapping : ceiling;
    return ceiling * onda_wire_gain(client->stream.program->volume) * onda_wire_gain(card->volume);
}

static void add_stream(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    ondad_card *card = card_of(client);
    ondad_effects *chain = &client->subdevice->effects;
    size_t frames = min_size(stream->ready_frames, (size_t)card->granted.block_frames);
    double gain = gain_of(client);
    double old_gain = stream->gain < 0 ? gain : stream->gain;
    stream->gain = gain;
    if (stream->outputs.count > 0 && frames > 0) {
        planes_add(chain->is_started ? chain->bus : card->buffers.mix + stream->outputs.first,
                   stream->ready, stream->outputs.count, frames, old_gain, gain);
        chain->tail_frames = (int64_t)TAIL_SECONDS * card->granted.rate;
    }
    route_drop_block(client);
    card->periods_needed = card->periods_mixed + 1;
}

/* Returns whether the stream is in the period. */
static bool mix_stream(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    const ondad_card *card = card_of(client);
    bool plays = client->mode & ONDA_WIRE_PLAY;
    bool has_audio = !plays || route_fill(client);
    if (stream->state == STREAM_DRAINING) {
        add_stream(client);
        if (!has_audio) {
            mixer_end_stream(client);
        }
        return false;
    }
    bool pauses = stream->parameters.xrun_policy == ONDA_XRUN_PAUSE;
    bool has_space = !pauses || !(client->mode & ONDA_WIRE_RECORD) || route_can_record(client);
    set_xrun(client, !has_audio || !has_space || stream->lost_periods > 0);
    if (pauses && stream->is_in_xrun) {
        return false;
    }
    if (plays && has_audio) {
        add_stream(client);
    } else if (plays) {
        stream->late_card_frames += card->granted.block_frames;
    }
    stream->first_period = stream->first_period < 0 ? card->periods_mixed : stream->first_period;
    stream->periods_to_record += (client->mode & ONDA_WIRE_RECORD) != 0;
    return true;
}

static void add_effects(ondad_server *server, ondad_card *card)
{
    for (ondad_subdevice *subdevice = server->subdevices;
         subdevice < server->subdevices + server->subdevice_count; subdevice++) {
        if (subdevice->card == card && subdevice->effects.is_started &&
            subdevice->effects.tail_frames > 0) {
            effects_run(&subdevice->effects, card->buffers.mix + subdevice->play.first);
            subdevice->effects.tail_frames -= card->granted.block_frames;
            card->periods_needed = card->periods_mixed + 1;
        }
    }
}

/* Whether every sample of the mix fits the card's format without rounding. This tests the values
 * and not the streams' formats, because programs often send 16-bit audio in 24 bits. */
static bool is_exact(const ondad_card *card)
{
    const int max_dithered_bits = 23;
    const double rounder = 0x1.8p52; /* Adding this rounds a double to an integer. */
    int bits = ONDA_SAMPLE_BITS(card->granted.format);
    bool differs = false;
    for (int c = 0; bits <= max_dithered_bits && !differs && c < card->granted.play_channels; c++) {
        const double *samples = card->buffers.mix[c];
        double scale = 1 << (bits - 1);
        for (int i = 0; i < card->granted.block_frames; i++) {
            double steps = samples[i] * scale;
            double whole = steps + rounder;
            differs |= whole - rounder != steps;
        }
    }
    return !differs;
}

static void mix_period(ondad_server *server, ondad_card *card)
{
    ondad_buffers *buffers = &card->buffers;
    size_t block = (size_t)card->granted.block_frames;
    ondad_period *next = period_at(card, card->periods_mixed);
    /* The device's buffer is first filled with silence. Taking that much from the streams at once
     * would cause an underrun in those with smaller buffers. */
    bool is_filling = buffers->exact && card->periods_mixed < card->buffer_blocks;
    planes_clear(buffers->mix, card->granted.play_channels, block);
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        ondad_client *client = is_filling ? NULL : active_client(server, i, card);
        next->has_stream[i] = client && mix_stream(client);
    }
    if (buffers->exact) {
        add_effects(server, card);
        onda_converter_process(is_exact(card) ? buffers->exact : buffers->dithered, buffers->mix,
                               block, NULL, played_at(card, card->periods_mixed), block);
        buffers->unwritten_frames = block;
    }
    card->periods_mixed++;
}

static void mark_period_played(ondad_server *server, ondad_card *card)
{
    const ondad_period *done = period_at(card, card->periods_played);
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        if (done->has_stream[i]) {
            ondad_stream *stream = &server->programs[i].client->stream;
            stream->played_remainder +=
                (int64_t)card->granted.block_frames * stream->parameters.rate;
            stream->frames_played += stream->played_remainder / card->granted.rate;
            stream->played_remainder %= card->granted.rate;
        }
    }
    time_code_tick(server, card, card->periods_played++);
}

static void record_block(ondad_client *client, const uint8_t *block)
{
    client->stream.periods_to_record--;
    if (!route_record(client, block)) {
        set_xrun(client, true);
    }
}

static void record_from_bridge(ondad_client *client, bool may_wait)
{
    const uint8_t *block = NULL;
    while ((block = bridge_take(client->stream.bridge, may_wait))) {
        record_block(client, block);
    }
}

static bool has_running_bridge(const ondad_client *client)
{
    return client && client->stream.bridge && client->stream.state == STREAM_RUNNING;
}

void mixer_empty_bridge(ondad_client *client)
{
    if (has_running_bridge(client)) {
        record_from_bridge(client, false);
    }
}

void mixer_leave_card(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    mixer_empty_bridge(client);
    while (stream->periods_to_record-- > 0) {
        route_record(client, route_silence(client));
    }
    stream->frames_played =
        stream->frames_played > stream->consumed ? stream->frames_played : stream->consumed;
    mixer_remove_stream(client);
}

static void feed_bridges(ondad_server *server, const ondad_card *card)
{
    for (size_t i = 0; card->has_bridges && i < MAX_STREAMS; i++) {
        ondad_client *client = server->programs[i].client;
        if (has_running_bridge(client) && input_of(client) == card) {
            bridge_put(client->stream.bridge, card->buffers.input);
            record_from_bridge(client, true);
        }
    }
}

static void record_period(ondad_server *server, ondad_card *card, const uint8_t *input)
{
    if (card->periods_played == card->periods_captured) {
        mark_period_played(server, card);
    }
    const ondad_period *done = period_at(card, card->periods_captured);
    const uint8_t *played =
        card->buffers.exact ? played_at(card, card->periods_captured) : card->buffers.silence;
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        ondad_client *client =
            done->has_stream[i] || card->has_bridges ? server->programs[i].client : NULL;
        if (has_running_bridge(client) && card_of(client) == card) {
            bridge_add_period(client->stream.bridge, done->has_stream[i]);
            record_from_bridge(client, true);
        } else if (client && done->has_stream[i] && client->mode & ONDA_WIRE_RECORD) {
            record_block(client, client->subdevice->mode & MODE_MONITOR ? played : input);
        }
    }
    card->periods_captured++;
}

void mixer_finalize_periods(ondad_server *server, ondad_card *card)
{
    while (card->periods_captured < card->periods_mixed) {
        record_period(server, card, card->buffers.silence);
    }
}

static onda_status read_input(ondad_server *server, ondad_card *card, int *ready, onda_error *error)
{
    ondad_buffers *buffers = &card->buffers;
    size_t block = (size_t)card->granted.block_frames;
    size_t size = frame_bytes(card->granted.format, card->granted.record_channels);
    size_t done = 0;
    onda_status status =
        onda_device_read(card->device, buffers->input + buffers->input_frames * size,
                         block - buffers->input_frames, &done, error);
    buffers->input_frames += done;
    *ready &= done > 0 ? ~0 : ~POLLIN;
    if (buffers->input_frames == block) {
        buffers->input_frames = 0;
        if (card->periods_captured ==
            card->periods_mixed) { /* A card that only records is clocked by its input. */
            mix_period(server, card);
        }
        record_period(server, card, buffers->input);
        feed_bridges(server, card);
    }
    return status;
}

static onda_status write_output(ondad_server *server, ondad_card *card, onda_error *error)
{
    ondad_buffers *buffers = &card->buffers;
    if (buffers->unwritten_frames == 0) {
        if (card->periods_mixed - card->periods_captured == (int64_t)buffers->period_count) {
            record_period(server, card, buffers->silence);
        }
        mix_period(server, card);
    }
    size_t offset = (size_t)card->granted.block_frames - buffers->unwritten_frames;
    size_t size = frame_bytes(card->granted.format, card->granted.play_channels);
    size_t done = 0;
    onda_status status =
        onda_device_write(card->device, played_at(card, card->periods_mixed - 1) + offset * size,
                          buffers->unwritten_frames, &done, error);
    buffers->unwritten_frames -= done;
    return status;
}

static void update_position(ondad_server *server, ondad_card *card)
{
    int64_t periods = onda_device_info(card->device)->position / card->granted.block_frames;
    while (card->periods_played < periods && card->periods_played < card->periods_mixed) {
        mark_period_played(server, card);
    }
    while (card->granted.record_channels == 0 && card->periods_captured < card->periods_played) {
        record_period(server, card, card->buffers.silence);
    }
}

onda_status mixer_run(ondad_server *server, ondad_card *card, onda_error *error)
{
    onda_status status = ONDA_OK;
    int ready = POLLIN;
    /* The limit ends the loop for a device without a clock, which is always ready. */
    for (size_t step = 0; ready && step < card->buffers.period_count; step++) {
        status = onda_device_update(card->device, &ready, error);
        if (status == ONDA_OK) {
            update_position(server, card);
        }
        if (status == ONDA_OK && ready & POLLIN) {
            status = read_input(server, card, &ready, error);
        }
        if (status == ONDA_OK && ready & POLLOUT) {
            status = write_output(server, card, error);
        }
        if (status != ONDA_OK) {
            break;
        }
    }
    return status;
}
