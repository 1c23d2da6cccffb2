#include "device/adapter.h"

#define SCRATCH_BYTES 8192

static int64_t to_granted_frames(const onda_device *device, int64_t native_frames)
{
    return native_frames * device->granted.rate / device->native.rate;
}

/* One direction of the stream, at the program's end or the device's. */
typedef struct stream_end {
    const onda_device_parameters *parameters;
    onda_speaker_map map;
} stream_end;

static bool has_speakers(const onda_speaker_map *map)
{
    int known = 0;
    for (int c = 0; c < map->channels; c++) {
        known += map->speakers[c] != 0;
    }
    return known > 0;
}

/* Channels pass in order unless their numbers differ, or both ends have speakers that differ. */
static bool needs_routing(const onda_speaker_map *in, const onda_speaker_map *out)
{
    return in->channels != out->channels ||
           (in->channels > 1 && has_speakers(in) && has_speakers(out) &&
            memcmp(in->speakers, out->speakers, (size_t)in->channels * sizeof(onda_layout)) != 0);
}

static bool differ(const stream_end *in, const stream_end *out)
{
    return in->parameters->format != out->parameters->format ||
           in->parameters->rate != out->parameters->rate || needs_routing(&in->map, &out->map);
}

static void assume_default_layout(onda_speaker_map *map)
{
    if (!has_speakers(map)) {
        *map = onda_speaker_map_of(onda_layout_default(map->channels), map->channels);
    }
}

static onda_status set_routing(onda_converter *converter, onda_speaker_map in, onda_speaker_map out,
                               onda_error *error)
{
    assume_default_layout(&in);
    if (out.channels < in.channels) { /* More outputs with no known speakers are taken in order. */
        assume_default_layout(&out);
    }
    double *matrix = calloc((size_t)in.channels * (size_t)out.channels, sizeof *matrix);
    onda_status status =
        matrix ? onda_speaker_matrix(&in, &out, matrix, error) : onda_fail_memory(error);
    status = status == ONDA_OK ? onda_converter_set_matrix(converter, matrix, error) : status;
    free(matrix);
    return status;
}

static onda_status make_converter(onda_converter **converter, const stream_end *in,
                                  const stream_end *out, onda_error *error)
{
    onda_converter_options options = {
        .size = sizeof options,
        .in = {in->parameters->format, in->map.channels, 0, in->parameters->rate},
        .out = {out->parameters->format, out->map.channels, 0, out->parameters->rate},
        .quality = ONDA_QUALITY_LOW_LATENCY};
    ONDA_TRY(onda_converter_create(converter, &options, error));
    /* The converter's own matrix copies mono at full level, rather than pan it. */
    return in->map.channels > 1 && needs_routing(&in->map, &out->map)
               ? set_routing(*converter, in->map, out->map, error)
               : ONDA_OK;
}

static size_t weight_count(const onda_device *device)
{
    return (size_t)device->granted.play_channels * (size_t)device->native.play_channels;
}

static onda_status set_up_playback(onda_device *device, onda_error *error)
{
    onda_adapter *adapter = &device->adapter;
    const onda_device_parameters *granted = &device->granted;
    stream_end in = {granted, onda_speaker_map_of(granted->play_layout, granted->play_channels)};
    stream_end out = {&device->native, device->play_map};
    adapter->play_differs = differ(&in, &out);
    adapter->volume = 1;
    if (!adapter->play_differs && device->backend->set_volume) {
        return ONDA_OK;
    }
    ONDA_TRY(make_converter(&adapter->play_converter, &in, &out, error));
    adapter->matrix = calloc(2 * weight_count(device), sizeof *adapter->matrix);
    if (!adapter->matrix) {
        return onda_fail_memory(error);
    }
    onda_converter_get_matrix(adapter->play_converter, adapter->matrix);
    if (granted->rate != device->native.rate) {
        while (onda_converter_next_output(adapter->play_converter, (size_t)adapter->held_frames) ==
               0) {
            adapter->held_frames++;
        }
        adapter->held_frames += (granted->rate - 1) / device->native.rate + 2; /* For rounding. */
    }
    return ONDA_OK;
}

static int asked_or_native(int asked, int native)
{
    return asked != 0 && native != 0 ? asked : native;
}

/* Without conversion, a layout is granted only if the device has it, in the same order. */
static onda_layout granted_layout(const onda_device *device, onda_layout asked,
                                  const onda_speaker_map *native)
{
    bool is_native = asked == onda_speaker_map_layout(native) && onda_speaker_map_is_sorted(native);
    return is_native || !(device->mode & ONDA_NO_CONVERSION) ? asked : 0;
}

onda_status onda_adapter_set_up(onda_device *device, const onda_device_parameters *asked,
                                onda_error *error)
{
    const onda_device_parameters *native = &device->native;
    onda_device_parameters *granted = &device->granted;
    onda_adapter_release(&device->adapter);
    *granted = *native;
    if (!(device->mode & ONDA_NO_CONVERSION)) {
        granted->format = asked->format ? asked->format : native->format;
        granted->rate = asked_or_native(asked->rate, native->rate);
        granted->play_channels = asked_or_native(asked->play_channels, native->play_channels);
        granted->record_channels = asked_or_native(asked->record_channels, native->record_channels);
    }
    granted->play_layout =
        granted->play_channels ? granted_layout(device, asked->play_layout, &device->play_map) : 0;
    granted->record_layout = granted->record_channels
                                 ? granted_layout(device, asked->record_layout, &device->record_map)
                                 : 0;
    if (device->mode & ONDA_PLAY) {
        ONDA_TRY(set_up_playback(device, error));
    }
    stream_end in = {native, device->record_map};
    stream_end out = {granted,
                      onda_speaker_map_of(granted->record_layout, granted->record_channels)};
    if (device->mode & ONDA_RECORD && differ(&in, &out)) {
        ONDA_TRY(make_converter(&device->adapter.record_converter, &in, &out, error));
    }
    if (granted->rate != native->rate) {
        int block = (int)onda_max(1, (size_t)to_granted_frames(device, native->block_frames));
        granted->block_frames = block;
        granted->buffer_frames = (native->buffer_frames - 1) / native->block_frames * block + block;
        granted->total_frames =
            (int)onda_max((size_t)granted->buffer_frames,
                          (size_t)(to_granted_frames(device, native->total_frames) +
                                   device->adapter.held_frames + 1));
    }
    return ONDA_OK;
}

void onda_adapter_release(onda_adapter *adapter)
{
    onda_converter_free(adapter->play_converter);
    onda_converter_free(adapter->record_converter);
    free(adapter->matrix);
    *adapter = (onda_adapter){0};
}

void onda_adapter_reset(onda_adapter *adapter)
{
    if (adapter->play_converter) {
        onda_converter_reset(adapter->play_converter);
    }
    if (adapter->record_converter) {
        onda_converter_reset(adapter->record_converter);
    }
}

int64_t onda_adapter_position(const onda_device *device)
{
    return to_granted_frames(device, device->native_position);
}

size_t onda_adapter_space(const onda_device *device)
{
    if (device->granted.rate == device->native.rate || !(device->mode & ONDA_PLAY)) {
        return device->space;
    }
    /* The extra frame covers rounding, so that a program can write total_frames without blocking,
     * and go on to read. */
    int64_t limit = to_granted_frames(device, device->native_written + (int64_t)device->space) +
                    device->adapter.held_frames + 1;
    return onda_min_left(SIZE_MAX, limit - device->info.written);
}

static void apply_volume(onda_device *device)
{
    onda_adapter *adapter = &device->adapter;
    if (device->backend->set_volume || adapter->volume == device->info.volume) {
        return;
    }
    adapter->volume = device->info.volume;
    double *scaled = adapter->matrix + weight_count(device);
    for (size_t i = 0; i < weight_count(device); i++) {
        scaled[i] = adapter->matrix[i] * adapter->volume;
    }
    onda_converter_set_matrix(adapter->play_converter, scaled, NULL);
}

static size_t scratch_frames(const onda_device *device)
{
    return onda_min(device->space, SCRATCH_BYTES / onda_play_frame_bytes(&device->native));
}

onda_status onda_adapter_write(onda_device *device, const void *audio, size_t frames,
                               onda_error *error)
{
    onda_adapter *adapter = &device->adapter;
    apply_volume(device);
    if (!adapter->play_differs && adapter->volume == 1) {
        device->info.written += (int64_t)frames;
        return frames > 0 ? device->backend->write(device, audio, frames, error) : ONDA_OK;
    }
    _Alignas(double) uint8_t scratch[SCRATCH_BYTES];
    const uint8_t *from = frames > 0 ? audio : scratch;
    for (size_t made = 1, used = 0; made + used > 0; frames -= used) {
        made = onda_converter_process(adapter->play_converter, from, frames, &used, scratch,
                                      scratch_frames(device));
        from += used * onda_play_frame_bytes(&device->granted);
        device->info.written += (int64_t)used;
        if (made > 0) {
            ONDA_TRY(device->backend->write(device, scratch, made, error));
        }
    }
    return ONDA_OK;
}

onda_status onda_adapter_finish(onda_device *device, bool *is_done, onda_error *error)
{
    onda_converter *play_converter = device->adapter.play_converter;
    _Alignas(double) uint8_t scratch[SCRATCH_BYTES];
    while (play_converter && onda_converter_flush_output(play_converter) > 0 && device->space > 0) {
        size_t made = onda_converter_flush(play_converter, scratch, scratch_frames(device));
        ONDA_TRY(device->backend->write(device, scratch, made, error));
    }
    *is_done = !play_converter || onda_converter_flush_output(play_converter) == 0;
    return ONDA_OK;
}

bool onda_adapter_can_read(const onda_device *device)
{
    const onda_converter *record_converter = device->adapter.record_converter;
    size_t frame_bytes = onda_record_frame_bytes(&device->native);
    size_t frames = frame_bytes ? device->recorded.used / frame_bytes : 0;
    return (record_converter ? onda_converter_next_output(record_converter, frames) : frames) > 0;
}

size_t onda_adapter_read(onda_device *device, void *audio, size_t frames)
{
    onda_converter *record_converter = device->adapter.record_converter;
    onda_ring *ring = &device->recorded;
    size_t frame_bytes = onda_record_frame_bytes(&device->native);
    if (!record_converter) {
        frames = onda_min(frames, ring->used / frame_bytes);
        return onda_ring_get(ring, audio, frames * frame_bytes) / frame_bytes;
    }
    size_t done = 0;
    for (size_t made = 1, used = 0; done < frames && made + used > 0; done += made) {
        size_t bytes = 0;
        const uint8_t *from = onda_ring_front(ring, &bytes);
        uint8_t *to = (uint8_t *)audio + done * onda_record_frame_bytes(&device->granted);
        made = onda_converter_process(record_converter, from, bytes / frame_bytes, &used, to,
                                      frames - done);
        onda_ring_drop(ring, used * frame_bytes);
    }
    return done;
}
