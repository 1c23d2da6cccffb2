#include "effect/spill.h"

#include "base/replacement.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum {
    BLOCK_SAMPLES = 32768,
};

/* The file is a row of slots, each with one channel after another. Samples that floats hold exactly
 * are stored as floats, and the rest of their slot is a hole. */
typedef struct slot {
    uint64_t is_wide;
    float narrow[BLOCK_SAMPLES];
} slot;

#define SLOT_BYTES (sizeof(slot) + BLOCK_SAMPLES * sizeof(float) + 4088) /* Whole pages. */

struct onda_spill {
    double block[BLOCK_SAMPLES];
    slot slot;
    const double *view[ONDA_MAX_CHANNELS];
    const onda_kernels *kernels;
    size_t channels;
    size_t block_frames;
    char *directory;
    int descriptor;
    int64_t written;
    int64_t block_held; /* The number of the block that is in memory. */
    bool is_saved;      /* That block is also in the file. */
};

onda_status onda_spill_create(onda_spill **created, onda_effect *effect, onda_error *error)
{
    if (effect->in.frames == ONDA_ENDLESS) {
        return onda_refuse(error, effect,
                           "it needs the end of the audio, which never comes: trim it first");
    }
    const char *directory = onda_scratch_directory(effect->options.temp_directory);
    char *copy = onda_allot(effect, strlen(directory) + 1, 1);
    onda_spill *spill = *created = copy ? onda_allot(effect, 1, sizeof *spill) : NULL;
    if (!spill) {
        return onda_fail_memory(error);
    }
    spill->descriptor = -1;
    spill->kernels = effect->kernels;
    spill->channels = (size_t)effect->in.channels;
    spill->block_frames = BLOCK_SAMPLES / spill->channels;
    spill->directory = memcpy(copy, directory, strlen(directory) + 1);
    return ONDA_OK;
}

void onda_spill_close(onda_spill *spill)
{
    if (spill && spill->descriptor >= 0) {
        close(spill->descriptor);
    }
}

/* Moves bytes to or from an offset in the slot of the block that is held. */
static onda_status move(onda_spill *spill, bool writing, size_t offset, void *bytes, size_t size,
                        onda_error *error)
{
    for (size_t done = 0; done < size;) {
        char *rest = (char *)bytes + done;
        off_t at = spill->block_held * (off_t)SLOT_BYTES + (off_t)(offset + done);
        ssize_t moved = writing ? pwrite(spill->descriptor, rest, size - done, at)
                                : pread(spill->descriptor, rest, size - done, at);
        if (moved == 0 || (moved < 0 && errno != EINTR)) {
            return onda_fail_io(error, moved == 0 ? EIO : errno,
                                "cannot %s a temporary file in '%.400s'",
                                writing ? "write" : "read", spill->directory);
        }
        done += moved > 0 ? (size_t)moved : 0;
    }
    return ONDA_OK;
}

static onda_status save(onda_spill *spill, onda_error *error)
{
    if (spill->descriptor < 0) {
        ONDA_TRY(onda_open_scratch_file(&spill->descriptor, spill->directory, error));
    }
    slot *head = &spill->slot;
    spill->kernels->samples->to_other(head->narrow, spill->block, BLOCK_SAMPLES);
    double misses = 0;
    for (size_t i = 0; i < BLOCK_SAMPLES; i++) {
        misses = (double)head->narrow[i] != spill->block[i] ? 1 : misses;
    }
    head->is_wide = misses != 0;
    if (!head->is_wide) {
        return move(spill, true, 0, head, sizeof *head, error);
    }
    ONDA_TRY(move(spill, true, 0, head, sizeof head->is_wide, error));
    return move(spill, true, sizeof head->is_wide, spill->block, sizeof spill->block, error);
}

static onda_status load(onda_spill *spill, int64_t number, onda_error *error)
{
    if (number == spill->block_held) {
        return ONDA_OK;
    }
    if (!spill->is_saved) {
        ONDA_TRY(save(spill, error));
    }
    spill->is_saved = true;
    spill->block_held = number;
    slot *head = &spill->slot;
    ONDA_TRY(move(spill, false, 0, head, sizeof head->is_wide, error));
    if (head->is_wide) {
        return move(spill, false, sizeof head->is_wide, spill->block, sizeof spill->block, error);
    }
    ONDA_TRY(move(spill, false, sizeof head->is_wide, head->narrow, sizeof head->narrow, error));
    spill->kernels->samples->from_other(spill->block, head->narrow, BLOCK_SAMPLES);
    return ONDA_OK;
}

onda_status onda_spill_write(onda_spill *spill, const double *const *in, size_t frames,
                             onda_error *error)
{
    for (size_t done = 0; done < frames;) {
        size_t at = (size_t)(spill->written % (int64_t)spill->block_frames);
        if (at == 0 && spill->written > 0) {
            ONDA_TRY(save(spill, error));
            spill->block_held++;
        }
        size_t count = onda_min(frames - done, spill->block_frames - at);
        for (size_t c = 0; c < spill->channels; c++) {
            memcpy(spill->block + c * spill->block_frames + at, in[c] + done,
                   count * sizeof(double));
        }
        done += count;
        spill->written += (int64_t)count;
    }
    return ONDA_OK;
}

int64_t onda_spill_length(const onda_spill *spill)
{
    return spill->written;
}

onda_status onda_spill_from(onda_spill *spill, int64_t frame, onda_spill_view *view,
                            onda_error *error)
{
    size_t at = (size_t)(frame % (int64_t)spill->block_frames);
    view->planes = spill->view;
    view->frames = onda_min_left(spill->block_frames - at, spill->written - frame);
    for (size_t c = 0; c < spill->channels; c++) {
        spill->view[c] = spill->block + c * spill->block_frames + at;
    }
    return view->frames > 0 ? load(spill, frame / (int64_t)spill->block_frames, error) : ONDA_OK;
}

onda_status onda_spill_before(onda_spill *spill, int64_t frame, onda_spill_view *view,
                              onda_error *error)
{
    int64_t first = frame > 0 ? frame - 1 - (frame - 1) % (int64_t)spill->block_frames : 0;
    ONDA_TRY(onda_spill_from(spill, first, view, error));
    view->frames = (size_t)(frame - first);
    return ONDA_OK;
}
