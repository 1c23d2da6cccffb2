/* After an xrun the card restarts at once, on a buffer of silence. The policy only chooses which
 * frame of the program's stream follows that silence: the next one written, or the one that is due
 * by the clock. Recorded frames are indexed from the same origin, so the two directions stay in
 * step: a frame whose index was already delivered is dropped, and a gap is filled with silence. */
#include "device/card.h"

#include "os/system.h"
#include "wire/message.h"

#define SCRATCH_BYTES 4096

static int64_t max_index(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static int clamp(int value, int min, int max)
{
    return value < min ? min : (value > max ? max : value);
}

void onda_card_set_defaults(onda_device *device)
{
    const int default_blocks = 8;
    const int blocks_per_second = 100;
    const int max_seconds = 4;
    onda_device_parameters *native = &device->native;
    native->format = native->format ? native->format : ONDA_S16;
    native->rate = native->rate ? native->rate : 48000;
    native->play_channels = native->play_channels ? native->play_channels : 2;
    native->record_channels = native->record_channels ? native->record_channels : 2;
    int max = max_seconds * native->rate;
    int block = native->block_frames;
    if (block == 0) {
        block = native->buffer_frames ? (native->buffer_frames - 1) / 4 + 1
                                      : native->rate / blocks_per_second;
    } else if (native->buffer_frames) {
        block = clamp(block, 1, native->buffer_frames / 2 + 1);
    }
    block = clamp(block, 1, max / 2);
    int blocks = native->buffer_frames ? (native->buffer_frames - 1) / block + 1 : default_blocks;
    native->block_frames = block;
    native->total_frames = native->buffer_frames = clamp(blocks, 2, max / block) * block;
}

int64_t onda_card_clock(const onda_device *device)
{
    const int64_t second = 1000000000;
    int64_t now = onda_os_monotonic_ns();
    int64_t rate = device->native.rate;
    return now / second * rate + now % second * rate / second;
}

static bool is_pausing_duplex(const onda_device *device)
{
    return (device->mode & ONDA_DUPLEX) == ONDA_DUPLEX &&
           device->native.xrun_policy == ONDA_XRUN_PAUSE;
}

static int64_t frames_read(const onda_device *device)
{
    size_t bytes = onda_record_frame_bytes(&device->native);
    return bytes ? device->card.stored - (int64_t)(device->recorded.used / bytes) : 0;
}

/* Reads, discards or fills with silence one span of the recording. Sets *frames to its length. */
static onda_status capture_span(onda_device *device, size_t *frames, onda_error *error)
{
    onda_card_state *card = &device->card;
    size_t frame_bytes = onda_record_frame_bytes(&device->native);
    if (card->captured < card->stored) {
        uint8_t scratch[SCRATCH_BYTES];
        *frames = onda_min_left(sizeof scratch / frame_bytes, card->stored - card->captured);
        ONDA_TRY(device->backend->card->read(device, scratch, frames, error));
        card->captured += (int64_t)*frames;
        return ONDA_OK;
    }
    uint8_t *to = onda_ring_back(&device->recorded, frames);
    *frames /= frame_bytes;
    if (is_pausing_duplex(device)) {
        *frames = onda_min_left(*frames, device->native_written - card->stored);
    }
    if (card->captured > card->stored) {
        *frames = onda_min_left(*frames, card->captured - card->stored);
        onda_fill_silence(to, device->native.format, *frames * frame_bytes);
    } else if (*frames > 0) {
        ONDA_TRY(device->backend->card->read(device, to, frames, error));
        card->captured += (int64_t)*frames;
    }
    card->stored += (int64_t)*frames;
    device->recorded.used += *frames * frame_bytes;
    return ONDA_OK;
}

static onda_status capture(onda_device *device, onda_error *error)
{
    for (size_t frames = device->mode & ONDA_RECORD; frames > 0;) {
        ONDA_TRY(capture_span(device, &frames, error));
    }
    return ONDA_OK;
}

static onda_status trigger(onda_device *device, int64_t origin, onda_error *error)
{
    onda_card_state *card = &device->card;
    onda_card_status status = {0};
    ONDA_TRY(device->backend->card->get_status(device, &status, error));
    card->origin = card->captured = origin;
    card->clock_offset = origin - status.clock;
    card->last_clock = card->settled_clock = status.clock;
    card->is_triggered = true;
    device->native_position = max_index(device->native_position, max_index(origin, 0));
    return device->backend->card->trigger(device, error);
}

static onda_status write_silence(onda_device *device, size_t frames, onda_error *error)
{
    uint8_t silence[SCRATCH_BYTES];
    size_t frame_bytes = onda_play_frame_bytes(&device->native);
    onda_fill_silence(silence, device->native.format, sizeof silence);
    for (size_t count = 0; frames > 0; frames -= count) {
        count = onda_min(frames, sizeof silence / frame_bytes);
        ONDA_TRY(device->backend->card->write(device, silence, count, error));
    }
    return ONDA_OK;
}

static onda_status recover_from_xrun(onda_device *device, onda_card_status *status,
                                     onda_error *error)
{
    onda_card_state *card = &device->card;
    bool plays = device->mode & ONDA_PLAY;
    int64_t progress = device->native_written + frames_read(device);
    /* Count one xrun for each stall of the program, however long. */
    device->info.xruns += progress != card->progress;
    card->progress = progress;
    if (device->native.xrun_policy == ONDA_XRUN_FAIL) {
        return onda_fail_device(error, device, "an xrun: the program did not %s in time",
                                plays ? "keep up" : "read");
    }
    ONDA_TRY(device->backend->card->prepare(device, true, error));
    ONDA_TRY(device->backend->card->get_status(device, status, error));
    size_t silence = plays ? onda_min(status->space, (size_t)device->native.buffer_frames) : 0;
    ONDA_TRY(write_silence(device, silence, error));
    status->space -= silence;
    int64_t lead = (int64_t)(status->queued + silence);
    card->resume_index = plays ? device->native_written : card->stored;
    if (device->native.xrun_policy == ONDA_XRUN_KEEP_TIME) {
        card->resume_index =
            max_index(card->resume_index, status->clock + card->clock_offset + lead);
    } else {
        device->native_position = max_index(device->native_position, card->resume_index);
    }
    return trigger(device, card->resume_index - lead, error);
}

static void update_space(onda_device *device, size_t space)
{
    onda_card_state *card = &device->card;
    if (!card->is_triggered) {
        space = onda_min_left(space, device->native.buffer_frames - device->native_written);
    }
    space += onda_min_left(SIZE_MAX / 2, card->resume_index - device->native_written);
    if (is_pausing_duplex(device)) {
        int64_t limit = frames_read(device) + (int64_t)onda_record_capacity(&device->native);
        card->waits_for_read = limit - device->native_written < device->native.block_frames;
        space = onda_min_left(space, limit - device->native_written);
    }
    device->space = device->mode & ONDA_PLAY ? space : 0;
}

/* Relates the position to the clock. After a stall of the program, a server's reports take a moment
 * to catch up, so for the length of a buffer a position that lags the clock is not believed. */
static void track_clock(onda_device *device, int64_t index, int64_t clock)
{
    onda_card_state *card = &device->card;
    if (clock - card->last_clock > device->native.buffer_frames / 2) {
        card->settled_clock = clock + device->native.buffer_frames;
    }
    card->last_clock = clock;
    if (clock >= card->settled_clock || index - clock > card->clock_offset) {
        card->clock_offset = index - clock;
    }
}

onda_status onda_card_update(onda_device *device, onda_error *error)
{
    onda_card_state *card = &device->card;
    onda_card_status status = {0};
    ONDA_TRY(device->backend->card->get_status(device, &status, error));
    if (card->is_triggered) {
        ONDA_TRY(capture(device, error));
        if (status.has_xrun) {
            ONDA_TRY(recover_from_xrun(device, &status, error));
            ONDA_TRY(capture(device, error));
        } else {
            int64_t index = card->origin + status.position;
            track_clock(device, index, status.clock);
            device->native_position = max_index(device->native_position, index);
        }
    }
    update_space(device, status.space);
    return ONDA_OK;
}

onda_status onda_card_start(onda_device *device, onda_error *error)
{
    device->card = (onda_card_state){.progress = -1};
    ONDA_TRY(device->backend->card->prepare(device, false, error));
    if (!(device->mode & ONDA_PLAY)) {
        ONDA_TRY(trigger(device, 0, error));
    }
    return onda_card_update(device, error);
}

onda_status onda_card_write(onda_device *device, const void *audio, size_t frames,
                            onda_error *error)
{
    size_t late = onda_min_left(frames, device->card.resume_index - device->native_written);
    if (late < frames) {
        const uint8_t *rest =
            (const uint8_t *)audio + late * onda_play_frame_bytes(&device->native);
        ONDA_TRY(device->backend->card->write(device, rest, frames - late, error));
    }
    device->native_written += (int64_t)frames;
    device->space -= frames;
    if (device->card.is_triggered) {
        /* Keep the latency within total_frames, even if the card has undeclared delays. */
        device->native_position = max_index(device->native_position,
                                            device->native_written - device->native.total_frames);
        return ONDA_OK;
    }
    return device->space == 0 ? trigger(device, 0, error) : ONDA_OK;
}

onda_status onda_card_stop(onda_device *device, bool drains, onda_error *error)
{
    if (drains && device->native_written > device->card.resume_index) {
        if (!device->card.is_triggered) {
            ONDA_TRY(trigger(device, 0, error));
        }
        ONDA_TRY(device->backend->card->drain(device, error));
    }
    device->card.is_triggered = false;
    return device->backend->card->prepare(device, false, error);
}
