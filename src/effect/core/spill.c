#include "effect/core/spill.h"

#include "base/replacement.h"

#include <errno.h>
#include <string.h>

enum {
    BLOCK_SAMPLES = 32768,
    PIECE_SAMPLES = 1024, /* The samples checked at a time, few enough for the first-level cache. */
};

/* The file is a sequence of fixed-size slots, one per block. Each holds the sample size and then
 * each channel in turn, as 16-bit integers or floats if those are exact, and otherwise as doubles.
 * The rest of the slot is a sparse hole. */
typedef struct slot {
    uint64_t sample_bytes;
    float samples[BLOCK_SAMPLES];
} slot;

#define HEADER_BYTES offsetof(slot, samples)
#define SLOT_BYTES (4096 + BLOCK_SAMPLES * sizeof(double)) /* Whole pages. */

struct onda_spill {
    double block[BLOCK_SAMPLES];
    slot packed;
    const double *view[ONDA_MAX_CHANNELS];
    const onda_kernels *kernels;
    size_t channels;
    size_t block_frames;
    size_t min_bytes; /* The smallest sample size that is worth trying. */
    char *directory;
    int descriptor;
    int64_t written;
    int64_t loaded_block; /* The number of the block that is in memory. */
    bool is_saved;        /* That block is also in the file. */
};

onda_status onda_spill_create(onda_spill **created, onda_effect *effect, onda_error *error)
{
    if (effect->in.frames == ONDA_ENDLESS) {
        return onda_fail_argument(
            error, effect, "it needs the end of the audio, which never comes: trim it first");
    }
    return onda_spill_create_bounded(created, effect, effect->in.channels, error);
}

onda_status onda_spill_create_bounded(onda_spill **created, onda_effect *effect, int channels,
                                      onda_error *error)
{
    const char *directory = onda_scratch_directory(effect->options.temp_directory);
    char *copy = onda_arena_alloc(effect, strlen(directory) + 1, 1);
    onda_spill *spill = *created = copy ? onda_arena_alloc(effect, 1, sizeof *spill) : NULL;
    if (!spill) {
        return onda_fail_memory(error);
    }
    spill->descriptor = -1;
    spill->kernels = effect->kernels;
    spill->channels = (size_t)channels;
    spill->min_bytes = effect->in.precision <= 16 ? sizeof(int16_t) : sizeof(float);
    spill->block_frames = BLOCK_SAMPLES / spill->channels;
    spill->directory = memcpy(copy, directory, strlen(directory) + 1);
    return ONDA_OK;
}

void onda_spill_close(onda_spill *spill)
{
    if (spill && spill->descriptor >= 0) {
        onda_os_close(spill->descriptor);
    }
}

void onda_spill_clear(onda_spill *spill)
{
    spill->written = spill->loaded_block = 0;
    spill->is_saved = false;
}

/* Reads or writes bytes at an offset in the loaded block's slot. */
static onda_status transfer(onda_spill *spill, bool writing, size_t offset, void *bytes,
                            size_t size, onda_error *error)
{
    int64_t at = spill->loaded_block * (int64_t)SLOT_BYTES + (int64_t)offset;
    bool ok = writing ? onda_os_write_at(spill->descriptor, bytes, size, at)
                      : onda_os_read_at(spill->descriptor, bytes, size, at);
    return ok ? ONDA_OK
              : onda_fail_io(error, errno, "cannot %s a temporary file in '%.400s'",
                             writing ? "write" : "read", spill->directory);
}

static const onda_integer_type sixteen_bits = {.bytes = 2, .bits = 16};

static void unpack(const onda_spill *spill, double *out, size_t first, size_t count)
{
    size_t bytes = (size_t)spill->packed.sample_bytes;
    const void *packed = onda_at(spill->packed.samples, first, bytes);
    if (bytes == sizeof(int16_t)) {
        spill->kernels->samples->from_integer(out, packed, count, &sixteen_bits);
    } else {
        spill->kernels->samples->from_other(out, packed, count);
    }
}

/* Packs the block into samples of that size, and returns whether that was lossless. */
static bool pack(onda_spill *spill, size_t bytes)
{
    spill->packed.sample_bytes = bytes;
    for (size_t first = 0; first < BLOCK_SAMPLES; first += PIECE_SAMPLES) {
        const double *piece = spill->block + first;
        void *packed = onda_at(spill->packed.samples, first, bytes);
        if (bytes == sizeof(int16_t)) {
            spill->kernels->samples->to_integer(packed, piece, PIECE_SAMPLES, &sixteen_bits);
        } else {
            spill->kernels->samples->to_other(packed, piece, PIECE_SAMPLES);
        }
        double again[PIECE_SAMPLES];
        unpack(spill, again, first, PIECE_SAMPLES);
        if (memcmp((const void *)again, (const void *)piece, sizeof again) != 0) {
            return false;
        }
    }
    return true;
}

static onda_status save(onda_spill *spill, onda_error *error)
{
    if (spill->descriptor < 0) {
        ONDA_TRY(onda_open_scratch_file(&spill->descriptor, spill->directory, error));
    }
    slot *packed = &spill->packed;
    for (size_t bytes = spill->min_bytes; bytes < sizeof(double); bytes *= 2) {
        if (pack(spill, bytes)) {
            return transfer(spill, true, 0, packed, HEADER_BYTES + BLOCK_SAMPLES * bytes, error);
        }
    }
    packed->sample_bytes = sizeof(double);
    ONDA_TRY(transfer(spill, true, 0, packed, HEADER_BYTES, error));
    return transfer(spill, true, HEADER_BYTES, spill->block, sizeof spill->block, error);
}

static onda_status load(onda_spill *spill, int64_t number, onda_error *error)
{
    if (number == spill->loaded_block) {
        return ONDA_OK;
    }
    if (!spill->is_saved) {
        ONDA_TRY(save(spill, error));
    }
    spill->is_saved = true;
    spill->loaded_block = number;
    slot *packed = &spill->packed;
    ONDA_TRY(transfer(spill, false, 0, packed, HEADER_BYTES, error));
    if (packed->sample_bytes > sizeof(float)) {
        return transfer(spill, false, HEADER_BYTES, spill->block, sizeof spill->block, error);
    }
    size_t size = BLOCK_SAMPLES * (size_t)packed->sample_bytes;
    ONDA_TRY(transfer(spill, false, HEADER_BYTES, packed->samples, size, error));
    unpack(spill, spill->block, 0, BLOCK_SAMPLES);
    return ONDA_OK;
}

onda_status onda_spill_write(onda_spill *spill, const double *const *in, size_t offset,
                             size_t frames, onda_error *error)
{
    for (size_t done = 0; done < frames;) {
        size_t at = (size_t)(spill->written % (int64_t)spill->block_frames);
        if (at == 0 && spill->written > 0) {
            ONDA_TRY(save(spill, error));
            spill->loaded_block++;
        }
        size_t count = onda_min(frames - done, spill->block_frames - at);
        for (size_t c = 0; c < spill->channels; c++) {
            memcpy(spill->block + c * spill->block_frames + at, in[c] + offset + done,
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

onda_status onda_spill_read(onda_spill *spill, int64_t frame, double *const *out, size_t offset,
                            size_t frames, onda_error *error)
{
    size_t done = 0;
    while (done < frames && frame + (int64_t)done < spill->written) {
        onda_spill_view view;
        ONDA_TRY(onda_spill_from(spill, frame + (int64_t)done, &view, error));
        size_t count = onda_min(view.frames, frames - done);
        onda_copy_frames(out, offset + done, view.planes, 0, (int)spill->channels, count);
        done += count;
    }
    onda_clear_frames(out, offset + done, (int)spill->channels, frames - done);
    return ONDA_OK;
}

onda_status onda_spill_before(onda_spill *spill, int64_t frame, onda_spill_view *view,
                              onda_error *error)
{
    int64_t first = frame > 0 ? frame - 1 - (frame - 1) % (int64_t)spill->block_frames : 0;
    ONDA_TRY(onda_spill_from(spill, first, view, error));
    view->frames = (size_t)(frame - first);
    return ONDA_OK;
}
