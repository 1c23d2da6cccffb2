/* A card's cycle. Each block is a period, which is mixed, later sounds, and is then recorded. It
 * remembers which streams were in it, and only those get its move and its recording: that keeps a
 * duplex stream in step through any pause.
 *
 * The sum is in double, so one stream that needs no change passes bit for bit. Dither is added only
 * to a block that needs it. */
#include "server.h"

/* How long effects run on after the last stream, for their delay and their echoes. */
#define TAIL_SECONDS 3

static size_t block_bytes(const card *own, int channels)
{
    return (size_t)own->granted.block_frames * frame_bytes(own->granted.format, channels);
}

static bool make_packer(onda_converter **packer, const card *own, onda_dither dither)
{
    onda_converter_end end = {own->granted.format, own->granted.play_channels, 0,
                              own->granted.rate};
    onda_converter_options options = {.size = sizeof options, .in = end, .out = end};
    options.in.format = ONDA_F64 | ONDA_PLANAR;
    options.dither = dither;
    return end.channels == 0 || onda_converter_create(packer, &options, NULL) == ONDA_OK;
}

bool workspace_make(card *own)
{
    workspace *work = &own->work;
    const onda_device_parameters *granted = &own->granted;
    /* A device lets recording lag by as much again as it holds. */
    work->period_count = 2 * (size_t)own->depth + 4;
    size_t silence_bytes = block_bytes(own, granted->play_channels + granted->record_channels);
    work->periods = calloc(work->period_count, sizeof *work->periods);
    work->played = malloc(work->period_count * block_bytes(own, granted->play_channels) + 1);
    work->input = malloc(block_bytes(own, granted->record_channels) + 1);
    work->silence = malloc(silence_bytes);
    work->mix = planes_make(granted->play_channels, (size_t)granted->block_frames);
    if (!work->periods || !work->played || !work->input || !work->silence || !work->mix) {
        return false;
    }
    onda_fill_silence(work->silence, granted->format, silence_bytes);
    return make_packer(&work->exact, own, ONDA_DITHER_NONE) &&
           make_packer(&work->dithered, own, ONDA_DITHER_TRIANGULAR);
}

void workspace_release(workspace *work)
{
    onda_converter_free(work->exact);
    onda_converter_free(work->dithered);
    free(work->mix);
    free(work->periods);
    free(work->played);
    free(work->input);
    free(work->silence);
    *work = (workspace){0};
}

static period *period_at(const card *own, int64_t index)
{
    return &own->work.periods[index % (int64_t)own->work.period_count];
}

static uint8_t *played_at(const card *own, int64_t index)
{
    return own->work.played + (size_t)(period_at(own, index) - own->work.periods) *
                                  block_bytes(own, own->granted.play_channels);
}

void mixer_forget(client *self)
{
    const workspace *work = &self->subdevice->card->work;
    for (size_t i = 0; work->periods && i < work->period_count; i++) {
        work->periods[i].has_stream[self->stream.program - self->server->programs] = false;
    }
    self->stream.periods_to_record = 0;
}

static client *active_client(const server *self, size_t index, const card *own)
{
    client *found = self->programs[index].client;
    bool is_active =
        found && !found->is_dead && found->subdevice->card == own &&
        (found->stream.state == STREAM_RUNNING || found->stream.state == STREAM_DRAINING);
    return is_active ? found : NULL;
}

static void note_xrun(client *self, bool is_xrun)
{
    stream *own = &self->stream;
    own->xruns += is_xrun && !own->is_in_xrun;
    own->is_in_xrun = is_xrun;
    if (is_xrun && own->parameters.xrun_policy == ONDA_XRUN_FAIL) {
        client_drop(self, "an xrun, at which it had asked to fail");
    }
}

/* With -w, those that play on the same channels share full scale. */
static double gain_of(const client *self)
{
    const card *own = self->subdevice->card;
    range outputs = self->stream.outputs;
    int sharers = 0;
    for (size_t i = 0; own->shares_volume && i < MAX_STREAMS; i++) {
        const client *other = active_client(self->server, i, own);
        range theirs =
            other && other->mode & ONDA_WIRE_PLAY ? other->stream.outputs : (range){0, 0};
        sharers += theirs.first < outputs.first + outputs.count &&
                   outputs.first < theirs.first + theirs.count;
    }
    double ceiling = onda_wire_gain(self->subdevice->volume);
    ceiling = ceiling * sharers > 1 ? 1.0 / sharers : ceiling;
    return ceiling * onda_wire_gain(self->stream.program->volume) * onda_wire_gain(own->volume);
}

static void add_stream(client *self)
{
    stream *own = &self->stream;
    card *host = self->subdevice->card;
    effects *chain = &self->subdevice->effects;
    size_t frames = smaller(own->ready_frames, (size_t)host->granted.block_frames);
    double gain = gain_of(self);
    double old_gain = own->gain < 0 ? gain : own->gain;
    own->gain = gain;
    if (own->outputs.count > 0 && frames > 0) {
        planes_add(chain->is_started ? chain->bus : host->work.mix + own->outputs.first, own->ready,
                   own->outputs.count, frames, old_gain, gain);
        chain->tail_frames = (int64_t)TAIL_SECONDS * host->granted.rate;
    }
    route_drop_block(self);
    host->needed = host->mixed + 1;
}

/* Returns whether the stream is in the period. */
static bool mix_stream(client *self)
{
    stream *own = &self->stream;
    const card *host = self->subdevice->card;
    bool plays = self->mode & ONDA_WIRE_PLAY;
    bool has_audio = !plays || route_fill(self);
    if (own->state == STREAM_DRAINING) {
        add_stream(self);
        if (!has_audio) {
            stream_end(self);
        }
        return false;
    }
    bool pauses = own->parameters.xrun_policy == ONDA_XRUN_PAUSE;
    bool has_room = !pauses || !(self->mode & ONDA_WIRE_RECORD) || route_can_record(self);
    note_xrun(self, !has_audio || !has_room || own->lost_periods > 0);
    if (pauses && own->is_in_xrun) {
        return false;
    }
    if (plays && has_audio) {
        add_stream(self);
    } else if (plays) {
        own->late_card_frames += host->granted.block_frames;
    }
    own->first_period = own->first_period < 0 ? host->mixed : own->first_period;
    own->periods_to_record += (self->mode & ONDA_WIRE_RECORD) != 0;
    return true;
}

static void add_effects(server *self, card *own)
{
    for (subdevice *sub = self->subdevices; sub < self->subdevices + self->subdevice_count; sub++) {
        if (sub->card == own && sub->effects.is_started && sub->effects.tail_frames > 0) {
            effects_run(&sub->effects, own->work.mix + sub->play.first);
            sub->effects.tail_frames -= own->granted.block_frames;
            own->needed = own->mixed + 1;
        }
    }
}

/* Whether the card can play the mix as it is. That depends on the values, and not on the streams'
 * formats: programs often send 16-bit audio in 24 bits. */
static bool is_exact(const card *own)
{
    const int max_dithered_bits = 23;
    const double rounder = 0x1.8p52; /* Adding it leaves no bits for a fraction. */
    int bits = ONDA_SAMPLE_BITS(own->granted.format);
    bool differs = false;
    for (int c = 0; bits <= max_dithered_bits && !differs && c < own->granted.play_channels; c++) {
        const double *samples = own->work.mix[c];
        double scale = 1 << (bits - 1);
        for (int i = 0; i < own->granted.block_frames; i++) {
            double steps = samples[i] * scale;
            double whole = steps + rounder;
            differs |= whole - rounder != steps;
        }
    }
    return !differs;
}

static void mix_period(server *self, card *own)
{
    workspace *work = &own->work;
    size_t block = (size_t)own->granted.block_frames;
    period *next = period_at(own, own->mixed);
    /* The device is first filled with silence. To take that much from the streams at once would
     * leave those with smaller buffers empty. */
    bool is_filling = work->exact && own->mixed < own->depth;
    planes_clear(work->mix, own->granted.play_channels, block);
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        client *member = is_filling ? NULL : active_client(self, i, own);
        next->has_stream[i] = member && mix_stream(member);
    }
    if (work->exact) {
        add_effects(self, own);
        onda_converter_process(is_exact(own) ? work->exact : work->dithered, work->mix, block, NULL,
                               played_at(own, own->mixed), block);
        work->unwritten_frames = block;
    }
    own->mixed++;
}

static void sound_period(server *self, card *own)
{
    const period *done = period_at(own, own->sounded);
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        if (done->has_stream[i]) {
            stream *member = &self->programs[i].client->stream;
            member->heard_remainder += (int64_t)own->granted.block_frames * member->parameters.rate;
            member->heard += member->heard_remainder / own->granted.rate;
            member->heard_remainder %= own->granted.rate;
        }
    }
    transport_tick(self, own, own->sounded++);
}

static void record_period(server *self, card *own, const uint8_t *input)
{
    if (own->sounded == own->captured) {
        sound_period(self, own);
    }
    const period *done = period_at(own, own->captured);
    const uint8_t *played = own->work.exact ? played_at(own, own->captured) : own->work.silence;
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        client *member = done->has_stream[i] ? self->programs[i].client : NULL;
        if (member && member->mode & ONDA_WIRE_RECORD) {
            member->stream.periods_to_record--;
            if (!route_record(member, member->subdevice->mode & MODE_MONITOR ? played : input)) {
                note_xrun(member, true);
            }
        }
    }
    own->captured++;
}

void mixer_settle(server *self, card *own)
{
    while (own->captured < own->mixed) {
        record_period(self, own, own->work.silence);
    }
}

static onda_status take_input(server *self, card *own, int *ready, onda_error *error)
{
    workspace *work = &own->work;
    size_t block = (size_t)own->granted.block_frames;
    size_t size = frame_bytes(own->granted.format, own->granted.record_channels);
    size_t done = 0;
    onda_status status = onda_device_read(own->device, work->input + work->input_frames * size,
                                          block - work->input_frames, &done, error);
    work->input_frames += done;
    *ready &= done > 0 ? ~0 : ~POLLIN;
    if (work->input_frames == block) {
        work->input_frames = 0;
        if (own->captured == own->mixed) { /* It only records, so the input is its clock. */
            mix_period(self, own);
        }
        record_period(self, own, work->input);
    }
    return status;
}

static onda_status give_output(server *self, card *own, onda_error *error)
{
    workspace *work = &own->work;
    if (work->unwritten_frames == 0) {
        if (own->mixed - own->captured == (int64_t)work->period_count) {
            record_period(self, own, work->silence);
        }
        mix_period(self, own);
    }
    size_t offset = (size_t)own->granted.block_frames - work->unwritten_frames;
    size_t size = frame_bytes(own->granted.format, own->granted.play_channels);
    size_t done = 0;
    onda_status status =
        onda_device_write(own->device, played_at(own, own->mixed - 1) + offset * size,
                          work->unwritten_frames, &done, error);
    work->unwritten_frames -= done;
    return status;
}

static void follow_position(server *self, card *own)
{
    int64_t periods = onda_device_info(own->device)->position / own->granted.block_frames;
    while (own->sounded < periods && own->sounded < own->mixed) {
        sound_period(self, own);
    }
    while (own->granted.record_channels == 0 && own->captured < own->sounded) {
        record_period(self, own, own->work.silence);
    }
}

onda_status mixer_run(server *self, card *own, onda_error *error)
{
    onda_status status = ONDA_OK;
    int ready = POLLIN;
    /* The bound is for a device with no clock, which is always ready. */
    for (size_t step = 0; ready && step < own->work.period_count; step++) {
        status = onda_device_update(own->device, &ready, error);
        if (status == ONDA_OK) {
            follow_position(self, own);
        }
        if (status == ONDA_OK && ready & POLLIN) {
            status = take_input(self, own, &ready, error);
        }
        if (status == ONDA_OK && ready & POLLOUT) {
            status = give_output(self, own, error);
        }
        if (status != ONDA_OK) {
            break;
        }
    }
    return status;
}
