/* Converts between a stream's audio and its card's, at the true ratio of their rates. */
#include "server.h"

range range_within(range wanted, int channels)
{
    int count = channels - wanted.first;
    return count > 0 ? (range){wanted.first, count < wanted.count ? count : wanted.count}
                     : (range){0, 0};
}

/* Routes some of the inputs to all the outputs. Joining deals them out in turn: copied to make
 * more, and averaged to make fewer. */
static void fill_matrix(double *matrix, range inputs, int width, int outputs, bool joins)
{
    memset(matrix, 0, (size_t)width * (size_t)outputs * sizeof *matrix);
    for (int out = 0; out < outputs && inputs.count > 0; out++) {
        double *row = matrix + out * width + inputs.first;
        int first = joins ? out % inputs.count : out;
        int shares = joins ? (inputs.count - 1 - first) / outputs + 1 : first < inputs.count;
        for (int i = 0; i < shares; i++) {
            row[first + i * outputs] = 1.0 / shares;
        }
    }
}

static onda_converter_options conversion(onda_converter_end in, onda_converter_end out,
                                         const double *matrix)
{
    return (onda_converter_options){.size = sizeof(onda_converter_options),
                                    .in = in,
                                    .out = out,
                                    .matrix = matrix,
                                    .quality = ONDA_QUALITY_LOW_LATENCY};
}

static onda_converter_end client_end(const stream *own, int channels)
{
    return (onda_converter_end){onda_wire_format(&own->parameters.encoding), channels, 0,
                                own->parameters.rate};
}

/* A converter of another stream at the same rate, if there is one. */
static const onda_converter *sibling_of(const client *self, bool plays)
{
    for (size_t i = 0; i < self->server->client_count; i++) {
        const client *other = self->server->clients[i];
        const onda_converter *found = plays ? other->stream.player : other->stream.recorder;
        if (found && other->stream.parameters.rate == self->stream.parameters.rate &&
            other->subdevice->card == self->subdevice->card) {
            return found;
        }
    }
    return NULL;
}

static bool attach_player(client *self)
{
    stream *own = &self->stream;
    const subdevice *sub = self->subdevice;
    const onda_device_parameters *granted = &sub->card->granted;
    int channels = own->parameters.play_channels;
    own->outputs = range_within(sub->play, sub->mode & ONDA_PLAY ? granted->play_channels : 0);
    int outputs = own->outputs.count > 0 ? own->outputs.count : 1; /* It must still keep time. */
    double matrix[MAX_CHANNELS * MAX_CHANNELS];
    fill_matrix(matrix, (range){0, channels}, channels, outputs, sub->joins);
    onda_converter_options options =
        conversion(client_end(own, channels),
                   (onda_converter_end){ONDA_F64 | ONDA_PLANAR, outputs, 0, granted->rate}, matrix);
    options.sibling = sibling_of(self, true);
    int64_t one_block =
        (int64_t)own->parameters.block_frames * granted->rate / own->parameters.rate;
    own->ready_capacity = (size_t)(granted->block_frames + one_block + 2);
    own->ready = planes_make(outputs, own->ready_capacity);
    return own->ready && onda_converter_create(&own->player, &options, NULL) == ONDA_OK;
}

static bool attach_recorder(client *self)
{
    stream *own = &self->stream;
    const subdevice *sub = self->subdevice;
    const onda_device_parameters *granted = &sub->card->granted;
    int width = sub->mode & MODE_MONITOR ? granted->play_channels : granted->record_channels;
    range inputs = range_within(sub->record, sub->mode & (ONDA_RECORD | MODE_MONITOR) ? width : 0);
    width = width > 0 ? width : 1;
    int channels = own->parameters.record_channels;
    double matrix[MAX_CHANNELS * MAX_CHANNELS];
    fill_matrix(matrix, inputs, width, channels, sub->joins);
    onda_converter_options options =
        conversion((onda_converter_end){granted->format, width, 0, granted->rate},
                   client_end(own, channels), matrix);
    options.sibling = sibling_of(self, false);
    options.dither = inputs.count > 0 ? ONDA_DITHER_TRIANGULAR : ONDA_DITHER_NONE;
    return onda_converter_create(&own->recorder, &options, NULL) == ONDA_OK;
}

void route_release(stream *own)
{
    onda_converter_free(own->player);
    onda_converter_free(own->recorder);
    free(own->ready);
    own->player = own->recorder = NULL;
    own->ready = NULL;
    own->is_attached = false;
}

bool route_attach(client *self)
{
    stream *own = &self->stream;
    own->ready_frames = 0;
    own->late_card_frames = own->lost_periods = own->heard_remainder = 0;
    if (!own->is_attached) {
        route_release(own);
        own->is_attached = (!(self->mode & ONDA_WIRE_PLAY) || attach_player(self)) &&
                           (!(self->mode & ONDA_WIRE_RECORD) || attach_recorder(self));
    }
    if (own->player) {
        onda_converter_reset(own->player);
    }
    if (own->recorder) {
        onda_converter_reset(own->recorder);
    }
    return own->is_attached || client_drop(self, "out of memory");
}

static int ready_channels(const stream *own)
{
    return own->outputs.count > 0 ? own->outputs.count : 1;
}

static void drop_ready(stream *own, size_t frames)
{
    own->ready_frames -= frames;
    planes_shift(own->ready, ready_channels(own), frames, own->ready_frames);
}

/* One block of the client's or, when draining, what there is. False if there was nothing. */
static bool convert_block(stream *own)
{
    const onda_wire_parameters *parameters = &own->parameters;
    size_t size = (size_t)parameters->encoding.bytes * (size_t)parameters->play_channels;
    size_t block = (size_t)parameters->block_frames;
    size_t bytes = 0;
    const uint8_t *from = onda_ring_front(&own->queue, &bytes);
    size_t frames = smaller(bytes / size, block);
    if (frames < block && own->state != STREAM_DRAINING) {
        return false;
    }
    double *to[MAX_CHANNELS];
    planes_point(to, own->ready, ready_channels(own), own->ready_frames);
    size_t room = own->ready_capacity - own->ready_frames;
    size_t made = frames > 0 ? onda_converter_process(own->player, from, frames, NULL, to, room)
                             : onda_converter_flush(own->player, to, room);
    onda_ring_drop(&own->queue, frames * size);
    own->consumed += (int64_t)frames;
    own->ready_frames += made;
    return frames + made > 0;
}

bool route_fill(client *self)
{
    stream *own = &self->stream;
    size_t block = (size_t)self->subdevice->card->granted.block_frames;
    do {
        size_t late = smaller(own->ready_frames, (size_t)own->late_card_frames);
        drop_ready(own, late);
        own->late_card_frames -= (int64_t)late;
    } while (own->ready_frames < block && convert_block(own));
    return own->ready_frames >= block;
}

void route_drop_block(client *self)
{
    stream *own = &self->stream;
    drop_ready(own,
               smaller(own->ready_frames, (size_t)self->subdevice->card->granted.block_frames));
}

static size_t record_size(const stream *own)
{
    return (size_t)own->parameters.encoding.bytes * (size_t)own->parameters.record_channels;
}

static bool has_room_for(const client *self, int64_t periods)
{
    const stream *own = &self->stream;
    size_t card_frames = (size_t)periods * (size_t)self->subdevice->card->granted.block_frames;
    return onda_converter_next_output(own->recorder, card_frames) <=
           onda_ring_space(&own->recorded) / record_size(own);
}

bool route_can_record(const client *self)
{
    return has_room_for(self, self->stream.periods_to_record + 1);
}

static void store(client *self, const uint8_t *block)
{
    stream *own = &self->stream;
    const subdevice *sub = self->subdevice;
    const onda_device_parameters *granted = &sub->card->granted;
    int width = sub->mode & MODE_MONITOR ? granted->play_channels : granted->record_channels;
    size_t left = (size_t)granted->block_frames;
    for (size_t used = 1, made = 0; used + made > 0; left -= used) {
        size_t room = 0;
        uint8_t *to = onda_ring_back(&own->recorded, &room);
        made =
            onda_converter_process(own->recorder, block, left, &used, to, room / record_size(own));
        own->recorded.used += made * record_size(own);
        block += used * frame_bytes(granted->format, width > 0 ? width : 1);
    }
}

void route_make_up_losses(client *self)
{
    const uint8_t *silence = self->subdevice->card->work.silence;
    while (self->stream.lost_periods > 0 && silence && has_room_for(self, 1)) {
        store(self, silence);
        self->stream.lost_periods--;
    }
}

bool route_record(client *self, const uint8_t *block)
{
    route_make_up_losses(self);
    bool fits = self->stream.lost_periods == 0 && has_room_for(self, 1);
    if (fits) {
        store(self, block);
    }
    self->stream.lost_periods += !fits;
    return fits;
}
