/* Position, full duplex and the xrun policies, for any card.
 *
 * After an xrun the card starts again at once, on a buffer of silence. All that a policy chooses is
 * which frame of the program's stream follows that silence: the next one written, or the one that
 * the clock says. What is recorded has its index from the same origin, so the directions stay in
 * step: a frame whose index was already given is dropped, and a gap is filled with silence. */
#include "device/backend.h"
#include "wire/message.h"

#include <time.h>

#define SCRATCH_BYTES 4096

static int64_t later(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static int within(int value, int least, int most)
{
    return value < least ? least : (value > most ? most : value);
}

void onda_card_fill_in(onda_device *device)
{
    const int usual_blocks = 8;
    const int blocks_per_second = 100;
    const int max_seconds = 4;
    onda_device_parameters *native = &device->native;
    native->format = native->format ? native->format : ONDA_S16;
    native->rate = native->rate ? native->rate : 48000;
    native->play_channels = native->play_channels ? native->play_channels : 2;
    native->record_channels = native->record_channels ? native->record_channels : 2;
    int most = max_seconds * native->rate;
    int block = native->block_frames;
    if (block == 0) {
        block = native->buffer_frames ? (native->buffer_frames - 1) / 4 + 1
                                      : native->rate / blocks_per_second;
    } else if (native->buffer_frames) {
        block = within(block, 1, native->buffer_frames / 2 + 1);
    }
    block = within(block, 1, most / 2);
    int blocks = native->buffer_frames ? (native->buffer_frames - 1) / block + 1 : usual_blocks;
    native->block_frames = block;
    native->total_frames = native->buffer_frames = within(blocks, 2, most / block) * block;
}

int64_t onda_card_clock(const onda_device *device)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    int64_t rate = device->native.rate;
    return now.tv_sec * rate + now.tv_nsec * rate / 1000000000;
}

static bool pauses_together(const onda_device *device)
{
    return (device->mode & ONDA_DUPLEX) == ONDA_DUPLEX &&
           device->native.xrun_policy == ONDA_XRUN_PAUSE;
}

static int64_t frames_taken(const onda_device *device)
{
    size_t bytes = onda_record_bytes(&device->native);
    return bytes ? device->card.stored - (int64_t)(device->recorded.used / bytes) : 0;
}

/* Moves one span from the card towards `recorded`, and sets *frames to its length. */
static onda_status capture_span(onda_device *device, size_t *frames, onda_error *error)
{
    onda_card_state *card = &device->card;
    size_t frame_bytes = onda_record_bytes(&device->native);
    if (card->captured < card->stored) {
        uint8_t scratch[SCRATCH_BYTES];
        *frames = onda_min_left(sizeof scratch / frame_bytes, card->stored - card->captured);
        ONDA_TRY(device->backend->card->get(device, scratch, frames, error));
        card->captured += (int64_t)*frames;
        return ONDA_OK;
    }
    uint8_t *to = onda_ring_back(&device->recorded, frames);
    *frames /= frame_bytes;
    if (pauses_together(device)) {
        *frames = onda_min_left(*frames, device->sent - card->stored);
    }
    if (card->captured > card->stored) {
        *frames = onda_min_left(*frames, card->captured - card->stored);
        onda_fill_silence(to, device->native.format, *frames * frame_bytes);
    } else if (*frames > 0) {
        ONDA_TRY(device->backend->card->get(device, to, frames, error));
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
    onda_card_report report = {0};
    ONDA_TRY(device->backend->card->report(device, &report, error));
    card->origin = card->captured = origin;
    card->lead = origin - report.clock;
    card->is_triggered = true;
    device->moved = later(device->moved, later(origin, 0));
    return device->backend->card->trigger(device, error);
}

static onda_status put_silence(onda_device *device, size_t frames, onda_error *error)
{
    uint8_t silence[SCRATCH_BYTES];
    size_t frame_bytes = onda_play_bytes(&device->native);
    onda_fill_silence(silence, device->native.format, sizeof silence);
    for (size_t count = 0; frames > 0; frames -= count) {
        count = onda_min(frames, sizeof silence / frame_bytes);
        ONDA_TRY(device->backend->card->put(device, silence, count, error));
    }
    return ONDA_OK;
}

static onda_status recover(onda_device *device, onda_card_report *report, onda_error *error)
{
    onda_card_state *card = &device->card;
    bool plays = device->mode & ONDA_PLAY;
    int64_t progress = device->sent + frames_taken(device);
    device->info.xruns += progress != card->progress; /* One stall is one xrun. */
    card->progress = progress;
    if (device->native.xrun_policy == ONDA_XRUN_FAIL) {
        return onda_fail_device(error, device, "an xrun: the program did not %s in time",
                                plays ? "keep up" : "read");
    }
    ONDA_TRY(device->backend->card->prepare(device, true, error));
    ONDA_TRY(device->backend->card->report(device, report, error));
    size_t silence = plays ? onda_min(report->room, (size_t)device->native.buffer_frames) : 0;
    ONDA_TRY(put_silence(device, silence, error));
    report->room -= silence;
    card->resume = plays ? device->sent : card->stored;
    if (device->native.xrun_policy == ONDA_XRUN_KEEP_TIME) {
        card->resume = later(card->resume, report->clock + card->lead + (int64_t)silence);
    } else {
        device->moved = later(device->moved, card->resume);
    }
    return trigger(device, card->resume - (int64_t)silence, error);
}

static void set_room(onda_device *device, size_t room)
{
    onda_card_state *card = &device->card;
    if (!card->is_triggered) {
        room = onda_min_left(room, device->native.buffer_frames - device->sent);
    }
    room += onda_min_left(SIZE_MAX / 2, card->resume - device->sent);
    if (pauses_together(device)) {
        int64_t limit = frames_taken(device) + (int64_t)onda_record_frames(&device->native);
        card->is_held_back = limit - device->sent < device->native.block_frames;
        room = onda_min_left(room, limit - device->sent);
    }
    device->room = device->mode & ONDA_PLAY ? room : 0;
}

onda_status onda_card_update(onda_device *device, onda_error *error)
{
    onda_card_state *card = &device->card;
    onda_card_report report = {0};
    ONDA_TRY(device->backend->card->report(device, &report, error));
    if (card->is_triggered) {
        ONDA_TRY(capture(device, error));
        if (report.has_xrun) {
            ONDA_TRY(recover(device, &report, error));
            ONDA_TRY(capture(device, error));
        } else {
            int64_t index = card->origin + report.position;
            card->lead = index - report.clock;
            device->moved = later(device->moved, index);
        }
    }
    set_room(device, report.room);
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
    size_t late = onda_min_left(frames, device->card.resume - device->sent);
    if (late < frames) {
        const uint8_t *rest = (const uint8_t *)audio + late * onda_play_bytes(&device->native);
        ONDA_TRY(device->backend->card->put(device, rest, frames - late, error));
    }
    device->sent += (int64_t)frames;
    device->room -= frames;
    if (device->card.is_triggered) {
        /* A card may have delays that it did not declare. */
        device->moved = later(device->moved, device->sent - device->native.total_frames);
        return ONDA_OK;
    }
    return device->room == 0 ? trigger(device, 0, error) : ONDA_OK;
}

onda_status onda_card_stop(onda_device *device, bool drains, onda_error *error)
{
    if (drains && device->sent > device->card.resume) {
        if (!device->card.is_triggered) {
            ONDA_TRY(trigger(device, 0, error));
        }
        ONDA_TRY(device->backend->card->drain(device, error));
    }
    device->card.is_triggered = false;
    return device->backend->card->prepare(device, false, error);
}
