#include "effect/spill.h"

#include "base/replacement.h"
#include "base/size.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The file is a row of whole blocks, each with one channel after another. */
struct onda_spill {
    size_t channels;
    size_t block_frames;
    double *block;
    const double **view;
    char *directory;
    int descriptor;
    int64_t written;
    int64_t taken;
    int64_t block_held; /* The number of the block that is in memory. */
};

onda_status onda_spill_create(onda_spill **created, int channels, const char *directory,
                              onda_error *error)
{
    const size_t block_samples = 65536;
    onda_spill *spill = calloc(1, sizeof *spill);
    *created = spill;
    if (!spill) {
        return onda_fail_memory(error);
    }
    spill->descriptor = -1;
    spill->channels = (size_t)channels;
    spill->block_frames = block_samples / spill->channels;
    spill->block = calloc(block_samples, sizeof *spill->block);
    spill->view = calloc(spill->channels, sizeof *spill->view);
    spill->directory = strdup(onda_scratch_directory(directory));
    return spill->block && spill->view && spill->directory ? ONDA_OK : onda_fail_memory(error);
}

void onda_spill_free(onda_spill *spill)
{
    if (!spill) {
        return;
    }
    if (spill->descriptor >= 0) {
        close(spill->descriptor);
    }
    free(spill->block);
    free(spill->view);
    free(spill->directory);
    free(spill);
}

static onda_status move_block(onda_spill *spill, bool writing, onda_error *error)
{
    if (spill->descriptor < 0) {
        ONDA_TRY(onda_open_scratch_file(&spill->descriptor, spill->directory, error));
    }
    size_t size = spill->block_frames * spill->channels * sizeof(double);
    for (size_t done = 0; done < size;) {
        char *bytes = (char *)spill->block + done;
        off_t at = spill->block_held * (off_t)size + (off_t)done;
        ssize_t moved = writing ? pwrite(spill->descriptor, bytes, size - done, at)
                                : pread(spill->descriptor, bytes, size - done, at);
        if (moved == 0 || (moved < 0 && errno != EINTR)) {
            return onda_fail_io(error, moved == 0 ? EIO : errno,
                                "cannot %s a temporary file in '%.400s'",
                                writing ? "write" : "read", spill->directory);
        }
        done += moved > 0 ? (size_t)moved : 0;
    }
    return ONDA_OK;
}

onda_status onda_spill_write(onda_spill *spill, const double *const *in, size_t frames,
                             onda_error *error)
{
    for (size_t done = 0; done < frames;) {
        size_t at = (size_t)(spill->written % (int64_t)spill->block_frames);
        if (at == 0 && spill->written > 0) {
            ONDA_TRY(move_block(spill, true, error));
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

onda_status onda_spill_peek(onda_spill *spill, const double *const **planes, size_t *frames,
                            onda_error *error)
{
    int64_t wanted = spill->taken / (int64_t)spill->block_frames;
    size_t at = (size_t)(spill->taken % (int64_t)spill->block_frames);
    *frames = onda_min_left(spill->block_frames - at, spill->written - spill->taken);
    if (*frames > 0 && wanted != spill->block_held) {
        if (wanted == 0) {
            ONDA_TRY(move_block(spill, true, error)); /* The last one written. */
        }
        spill->block_held = wanted;
        ONDA_TRY(move_block(spill, false, error));
    }
    for (size_t c = 0; c < spill->channels; c++) {
        spill->view[c] = spill->block + c * spill->block_frames + at;
    }
    *planes = spill->view;
    return ONDA_OK;
}

void onda_spill_take(onda_spill *spill, size_t frames)
{
    spill->taken += (int64_t)frames;
}
