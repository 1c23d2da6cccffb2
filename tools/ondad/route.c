#include "route.h"

#include "drop.h"
#include "planes.h"

ondad_range range_clip(ondad_range wanted, int channels)
{
    int count = channels - wanted.first;
    return count > 0 ? (ondad_range){wanted.first, count < wanted.count ? count : wanted.count}
                     : (ondad_range){0, 0};
}

/* Builds the matrix from a range of `width` input channels to all the outputs. With joins_channels,
 * inputs are repeated in turn to fill more outputs, or averaged in turn to fill fewer. */
static void fill_matrix(double *matrix, ondad_range inputs, int width, int outputs,
                        bool joins_channels)
{
    memset(matrix, 0, (size_t)width * (size_t)outputs * sizeof *matrix);
    for (int out = 0; out < outputs && inputs.count > 0; out++) {
        double *row = matrix + out * width + inputs.first;
        int first = joins_channels ? out % inputs.count : out;
        int sources =
            joins_channels ? (inputs.count - 1 - first) / outputs + 1 : first < inputs.count;
        for (int i = 0; i < sources; i++) {
            row[first + i * outputs] = 1.0 / sources;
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

static onda_converter_end client_end(const ondad_stream *stream, int channels)
{
    return (onda_converter_end){onda_wire_format(&stream->parameters.encoding), channels, 0,
                                stream->parameters.rate};
}

/* Finds another stream's converter between the same rates, to share its filter; NULL if none. */
static const onda_converter *sibling_of(const ondad_client *client, bool plays)
{
    for (size_t i = 0; i < client->server->client_count; i++) {
        const ondad_client *other = client->server->clients[i];
        const onda_converter *found =
            plays ? other->stream.play_converter : other->stream.record_converter;
        if (found && other->stream.parameters.rate == client->stream.parameters.rate &&
            card_of(other) == card_of(client)) {
            return found;
        }
    }
    return NULL;
}

static bool create_play_converter(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    const ondad_subdevice *subdevice = client->subdevice;
    const onda_device_parameters *granted = &card_of(client)->granted;
    int channels = stream->parameters.play_channels;
    stream->outputs =
        range_clip(subdevice->play, subdevice->mode & ONDA_PLAY ? granted->play_channels : 0);
    int outputs =
        /* A stream with no output channels still converts one, so that it keeps time. */
        stream->outputs.count > 0 ? stream->outputs.count : 1;
    double matrix[MAX_CHANNELS * MAX_CHANNELS];
    fill_matrix(matrix, (ondad_range){0, channels}, channels, outputs, subdevice->joins_channels);
    onda_converter_options options =
        conversion(client_end(stream, channels),
                   (onda_converter_end){ONDA_F64 | ONDA_PLANAR, outputs, 0, granted->rate}, matrix);
    options.sibling = sibling_of(client, true);
    int64_t one_block =
        (int64_t)stream->parameters.block_frames * granted->rate / stream->parameters.rate;
    stream->ready_capacity = (size_t)(granted->block_frames + one_block + 2);
    stream->ready = planes_allocate(outputs, stream->ready_capacity);
    return stream->ready &&
           onda_converter_create(&stream->play_converter, &options, NULL) == ONDA_OK;
}

/* Describes the blocks that the stream records from. They may have no channels. */
static onda_converter_end source_end(const ondad_client *client)
{
    const onda_device_parameters *clock = &card_of(client)->granted;
    const ondad_bridge *bridge = client->stream.bridge;
    const onda_device_parameters *source = bridge ? bridge_input(bridge) : clock;
    bool is_monitor = client->subdevice->mode & MODE_MONITOR;
    return (onda_converter_end){source->format,
                                is_monitor ? source->play_channels : source->record_channels, 0,
                                clock->rate};
}

static bool needs_bridge(const ondad_client *client)
{
    const ondad_card *input = input_of(client);
    return input && input != card_of(client) && input->granted.record_channels > 0;
}

static bool create_bridge(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    bridge_free(stream->bridge);
    stream->bridge = NULL;
    if (!needs_bridge(client)) {
        return true;
    }
    /* A client may wait for each recorded block before it writes the next. So the recording may lag
     * by only half of its buffer. */
    int max_lag = stream->parameters.buffer_frames / stream->parameters.block_frames / 2;
    stream->bridge =
        bridge_create(&client->subdevice->input->granted, &card_of(client)->granted, max_lag);
    return stream->bridge != NULL;
}

static bool create_record_converter(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    const ondad_subdevice *subdevice = client->subdevice;
    onda_converter_end source = source_end(client);
    int width = source.channels;
    ondad_range inputs =
        range_clip(subdevice->record, subdevice->mode & (ONDA_RECORD | MODE_MONITOR) ? width : 0);
    source.channels = width = width > 0 ? width : 1;
    int channels = stream->parameters.record_channels;
    double matrix[MAX_CHANNELS * MAX_CHANNELS];
    fill_matrix(matrix, inputs, width, channels, subdevice->joins_channels);
    onda_converter_options options = conversion(source, client_end(stream, channels), matrix);
    options.sibling = sibling_of(client, false);
    options.dither = inputs.count > 0 ? ONDA_DITHER_TRIANGULAR : ONDA_DITHER_NONE;
    return onda_converter_create(&stream->record_converter, &options, NULL) == ONDA_OK;
}

void route_release(ondad_stream *stream)
{
    onda_converter_free(stream->play_converter);
    onda_converter_free(stream->record_converter);
    free(stream->ready);
    bridge_free(stream->bridge);
    stream->bridge = NULL;
    stream->play_converter = stream->record_converter = NULL;
    stream->ready = NULL;
    stream->is_attached = false;
}

bool route_attach(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    stream->ready_frames = 0;
    stream->late_card_frames = stream->lost_periods = stream->played_remainder = 0;
    if (!stream->is_attached || stream->bridge || needs_bridge(client)) {
        route_release(stream);
        stream->is_attached = (!(client->mode & ONDA_WIRE_PLAY) || create_play_converter(client)) &&
                              (!(client->mode & ONDA_WIRE_RECORD) ||
                               (create_bridge(client) && create_record_converter(client)));
    }
    if (stream->play_converter) {
        onda_converter_reset(stream->play_converter);
    }
    if (stream->record_converter) {
        onda_converter_reset(stream->record_converter);
    }
    return stream->is_attached || client_drop(client, "out of memory");
}

void route_attach_input(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    onda_converter_end before = source_end(client);
    bool has_memory = create_bridge(client);
    onda_converter_end after = source_end(client);
    onda_converter *old = stream->record_converter;
    if (has_memory && (after.format != before.format || after.channels != before.channels)) {
        has_memory = create_record_converter(client);
        onda_converter_free(old);
    }
    if (!has_memory) {
        client_drop(client, "out of memory");
    }
}

static int ready_channels(const ondad_stream *stream)
{
    return stream->outputs.count > 0 ? stream->outputs.count : 1;
}

static void drop_ready(ondad_stream *stream, size_t frames)
{
    stream->ready_frames -= frames;
    planes_shift(stream->ready, ready_channels(stream), frames, stream->ready_frames);
}

/* Converts one of the client's blocks or, when draining, whatever is left. Returns false if there
 * was nothing to convert. */
static bool convert_block(ondad_stream *stream)
{
    const onda_wire_parameters *parameters = &stream->parameters;
    size_t size = (size_t)parameters->encoding.bytes * (size_t)parameters->play_channels;
    size_t block = (size_t)parameters->block_frames;
    size_t bytes = 0;
    const uint8_t *from = onda_ring_front(&stream->queue, &bytes);
    size_t frames = min_size(bytes / size, block);
    if (frames < block && stream->state != STREAM_DRAINING) {
        return false;
    }
    double *to[MAX_CHANNELS];
    planes_offset(to, stream->ready, ready_channels(stream), stream->ready_frames);
    size_t space = stream->ready_capacity - stream->ready_frames;
    size_t made =
        frames > 0 ? onda_converter_process(stream->play_converter, from, frames, NULL, to, space)
                   : onda_converter_flush(stream->play_converter, to, space);
    onda_ring_drop(&stream->queue, frames * size);
    stream->consumed += (int64_t)frames;
    stream->ready_frames += made;
    return frames + made > 0;
}

bool route_fill(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    size_t block = (size_t)card_of(client)->granted.block_frames;
    do {
        size_t late = min_size(stream->ready_frames, (size_t)stream->late_card_frames);
        drop_ready(stream, late);
        stream->late_card_frames -= (int64_t)late;
    } while (stream->ready_frames < block && convert_block(stream));
    return stream->ready_frames >= block;
}

void route_drop_block(ondad_client *client)
{
    ondad_stream *stream = &client->stream;
    drop_ready(stream,
               min_size(stream->ready_frames, (size_t)card_of(client)->granted.block_frames));
}

static size_t record_frame_bytes(const ondad_stream *stream)
{
    return (size_t)stream->parameters.encoding.bytes * (size_t)stream->parameters.record_channels;
}

static bool has_space_for(const ondad_client *client, int64_t periods)
{
    const ondad_stream *stream = &client->stream;
    size_t card_frames = (size_t)periods * (size_t)card_of(client)->granted.block_frames;
    return onda_converter_next_output(stream->record_converter, card_frames) <=
           onda_ring_space(&stream->recorded) / record_frame_bytes(stream);
}

bool route_can_record(const ondad_client *client)
{
    return has_space_for(client, client->stream.periods_to_record + 1);
}

static void store(ondad_client *client, const uint8_t *block)
{
    ondad_stream *stream = &client->stream;
    onda_converter_end source = source_end(client);
    size_t left = (size_t)card_of(client)->granted.block_frames;
    for (size_t used = 1, made = 0; used + made > 0; left -= used) {
        size_t space = 0;
        uint8_t *to = onda_ring_back(&stream->recorded, &space);
        made = onda_converter_process(stream->record_converter, block, left, &used, to,
                                      space / record_frame_bytes(stream));
        stream->recorded.used += made * record_frame_bytes(stream);
        block += used * frame_bytes(source.format, source.channels > 0 ? source.channels : 1);
    }
}

const uint8_t *route_silence(const ondad_client *client)
{
    const ondad_bridge *bridge = client->stream.bridge;
    return bridge ? bridge_silence(bridge) : card_of(client)->buffers.silence;
}

void route_fill_lost_periods(ondad_client *client)
{
    const uint8_t *silence = route_silence(client);
    while (client->stream.lost_periods > 0 && silence && has_space_for(client, 1)) {
        store(client, silence);
        client->stream.lost_periods--;
    }
}

bool route_record(ondad_client *client, const uint8_t *block)
{
    if (client->is_dead) { /* It may have been dropped for lack of a converter. */
        return true;
    }
    route_fill_lost_periods(client);
    bool fits = client->stream.lost_periods == 0 && has_space_for(client, 1);
    if (fits) {
        store(client, block);
    }
    client->stream.lost_periods += !fits;
    return fits;
}
