#include "device/backend.h"

#include <math.h>

#define STAGE_BYTES 8192

static int64_t to_program(const onda_device *device, int64_t native_frames)
{
    return native_frames * device->granted.rate / device->native.rate;
}

static onda_converter_end end_of(const onda_device_parameters *parameters, int channels)
{
    return (onda_converter_end){parameters->format, channels, onda_layout_default(channels),
                                parameters->rate};
}

static bool differ(onda_converter_end a, onda_converter_end b)
{
    return a.format != b.format || a.channels != b.channels || a.rate != b.rate;
}

static onda_status make_converter(onda_converter **converter, onda_converter_end in,
                                  onda_converter_end out, onda_error *error)
{
    if (in.channels == 1) { /* Copied at its own level, rather than placed between two speakers. */
        in.layout = 0;
    }
    onda_converter_options options = {
        .size = sizeof options, .in = in, .out = out, .quality = ONDA_QUALITY_LOW_LATENCY};
    return onda_converter_create(converter, &options, error);
}

static size_t weight_count(const onda_device *device)
{
    return (size_t)device->granted.play_channels * (size_t)device->native.play_channels;
}

static onda_status set_up_player(onda_device *device, onda_error *error)
{
    onda_adapter *adapter = &device->adapter;
    onda_converter_end in = end_of(&device->granted, device->granted.play_channels);
    onda_converter_end out = end_of(&device->native, device->native.play_channels);
    adapter->play_differs = differ(in, out);
    adapter->volume = 1;
    if (!adapter->play_differs && device->backend->set_volume) {
        return ONDA_OK;
    }
    ONDA_TRY(make_converter(&adapter->player, in, out, error));
    adapter->matrix = calloc(2 * weight_count(device), sizeof *adapter->matrix);
    if (!adapter->matrix) {
        return onda_fail_memory(error);
    }
    onda_converter_get_matrix(adapter->player, adapter->matrix);
    if (in.rate != out.rate) {
        while (onda_converter_next_output(adapter->player, (size_t)adapter->held_frames) == 0) {
            adapter->held_frames++;
        }
        adapter->held_frames += (int64_t)ceil(in.rate / out.rate) + 1; /* For the rounding. */
    }
    return ONDA_OK;
}

static int either(int asked, int native)
{
    return asked != 0 && native != 0 ? asked : native;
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
        granted->rate = either(asked->rate, native->rate);
        granted->play_channels = either(asked->play_channels, native->play_channels);
        granted->record_channels = either(asked->record_channels, native->record_channels);
    }
    if (device->mode & ONDA_PLAY) {
        ONDA_TRY(set_up_player(device, error));
    }
    onda_converter_end in = end_of(native, native->record_channels);
    onda_converter_end out = end_of(granted, granted->record_channels);
    if (device->mode & ONDA_RECORD && differ(in, out)) {
        ONDA_TRY(make_converter(&device->adapter.recorder, in, out, error));
    }
    if (granted->rate != native->rate) {
        int block = (int)onda_max(1, (size_t)to_program(device, native->block_frames));
        granted->block_frames = block;
        granted->buffer_frames = (native->buffer_frames - 1) / native->block_frames * block + block;
        granted->total_frames = (int)onda_max(
            (size_t)granted->buffer_frames,
            (size_t)(to_program(device, native->total_frames) + device->adapter.held_frames + 1));
    }
    return ONDA_OK;
}

void onda_adapter_release(onda_adapter *adapter)
{
    onda_converter_free(adapter->player);
    onda_converter_free(adapter->recorder);
    free(adapter->matrix);
    *adapter = (onda_adapter){0};
}

void onda_adapter_reset(onda_adapter *adapter)
{
    if (adapter->player) {
        onda_converter_reset(adapter->player);
    }
    if (adapter->recorder) {
        onda_converter_reset(adapter->recorder);
    }
}

int64_t onda_adapter_position(const onda_device *device)
{
    return to_program(device, device->moved);
}

size_t onda_adapter_space(const onda_device *device)
{
    if (device->granted.rate == device->native.rate || !(device->mode & ONDA_PLAY)) {
        return device->room;
    }
    /* One frame beyond the rounding lets a program that writes total_frames go on to read. */
    int64_t limit =
        to_program(device, device->sent + (int64_t)device->room) + device->adapter.held_frames + 1;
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
    onda_converter_set_matrix(adapter->player, scaled, NULL);
}

static size_t stage_frames(const onda_device *device)
{
    return onda_min(device->room, STAGE_BYTES / onda_play_bytes(&device->native));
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
    _Alignas(double) uint8_t stage[STAGE_BYTES];
    const uint8_t *from = frames > 0 ? audio : stage;
    for (size_t made = 1, used = 0; made + used > 0; frames -= used) {
        made = onda_converter_process(adapter->player, from, frames, &used, stage,
                                      stage_frames(device));
        from += used * onda_play_bytes(&device->granted);
        device->info.written += (int64_t)used;
        if (made > 0) {
            ONDA_TRY(device->backend->write(device, stage, made, error));
        }
    }
    return ONDA_OK;
}

onda_status onda_adapter_finish(onda_device *device, bool *is_done, onda_error *error)
{
    onda_converter *player = device->adapter.player;
    _Alignas(double) uint8_t stage[STAGE_BYTES];
    while (player && onda_converter_flush_output(player) > 0 && device->room > 0) {
        size_t made = onda_converter_flush(player, stage, stage_frames(device));
        ONDA_TRY(device->backend->write(device, stage, made, error));
    }
    *is_done = !player || onda_converter_flush_output(player) == 0;
    return ONDA_OK;
}

bool onda_adapter_can_read(const onda_device *device)
{
    const onda_converter *recorder = device->adapter.recorder;
    size_t frame_bytes = onda_record_bytes(&device->native);
    size_t frames = frame_bytes ? device->recorded.used / frame_bytes : 0;
    return (recorder ? onda_converter_next_output(recorder, frames) : frames) > 0;
}

size_t onda_adapter_read(onda_device *device, void *audio, size_t frames)
{
    onda_converter *recorder = device->adapter.recorder;
    onda_ring *ring = &device->recorded;
    size_t frame_bytes = onda_record_bytes(&device->native);
    if (!recorder) {
        frames = onda_min(frames, ring->used / frame_bytes);
        return onda_ring_get(ring, audio, frames * frame_bytes) / frame_bytes;
    }
    size_t done = 0;
    for (size_t made = 1, used = 0; done < frames && made + used > 0; done += made) {
        size_t bytes = 0;
        const uint8_t *from = onda_ring_front(ring, &bytes);
        uint8_t *to = (uint8_t *)audio + done * onda_record_bytes(&device->granted);
        made =
            onda_converter_process(recorder, from, bytes / frame_bytes, &used, to, frames - done);
        onda_ring_drop(ring, used * frame_bytes);
    }
    return done;
}
