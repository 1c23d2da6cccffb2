#include "effect/filter/response.h"

#include "base/bytes.h"
#include "effect/support/side_file.h"

#include <stdlib.h>

/* How far the resampler rings to either side, in frames of the lower rate. */
#define RINGING_FRAMES 128

/* Returns a number of the file's frames, from `min` up, that is as nearly as possible a whole
 * number of frames after resampling. Silence of that length can be removed without shifting the
 * rest. */
static int64_t whole_at_both_rates(int64_t min, double ratio)
{
    const int64_t max_tries = 200000;
    int64_t best = min;
    double min_error = 1;
    for (int64_t frames = min; frames < min + max_tries && min_error > 1e-9; frames++) {
        double error = fabs(remainder((double)frames * ratio, 1));
        if (error < min_error) {
            min_error = error;
            best = frames;
        }
    }
    return best;
}

/* Appends all but the first `skipped` frames to `frames`, interleaved. */
static onda_status read_frames(onda_side_file *file, const onda_effect *effect, int64_t skipped,
                               onda_builder *frames, onda_error *error)
{
    const double copies = 6; /* The taps, their spectra and the input's, and the buffers. */
    for (size_t count = 1; count > 0;) {
        ONDA_TRY(onda_side_file_read(file, &count, error));
        size_t first = onda_min_left(count, skipped);
        skipped -= (int64_t)first;
        for (size_t i = first; i < count; i++) {
            for (int c = 0; c < file->signal.channels; c++) {
                onda_put_bytes(frames, &file->planes[c][i], sizeof(double));
            }
        }
        if (frames->failed) {
            return onda_fail_memory(error);
        }
        double samples = (double)frames->size / sizeof(double);
        ONDA_TRY(
            onda_check_memory(effect, copies * samples / file->signal.channels, "response", error));
    }
    return ONDA_OK;
}

static onda_status read_taps(onda_response *response, onda_effect *effect, onda_side_file *file,
                             onda_builder *frames, onda_error *error)
{
    double ratio = effect->in.rate / file->signal.rate;
    int64_t skipped = 0;
    *response = (onda_response){.channels = file->signal.channels, .layout = file->signal.layout};
    if (ratio != 1) {
        file->silence_after = (int64_t)ceil(RINGING_FRAMES / fmin(ratio, 1));
        file->silence_before = whole_at_both_rates(file->silence_after, ratio);
        response->early_taps = (size_t)(RINGING_FRAMES * fmax(ratio, 1));
        skipped = llround((double)file->silence_before * ratio) - (int64_t)response->early_taps;
    }
    ONDA_TRY(read_frames(file, effect, skipped, frames, error));
    size_t channels = (size_t)response->channels;
    const double *samples = (const void *)frames->bytes;
    response->frames = onda_max((size_t)llround((double)file->frames_read * ratio), 1);
    response->tap_count = frames->size / sizeof(double) / channels;
    if (effect->kernels->vector->peak(samples, response->tap_count * channels) == 0) {
        return onda_side_file_fail(file, "is silent, so the output would be too", error);
    }
    response->taps = onda_arena_alloc_planes(effect, response->channels, response->tap_count);
    if (!response->taps) {
        return onda_fail_memory(error);
    }
    /* At a higher rate there are more taps to add up, so each must be smaller. */
    for (size_t c = 0; c < channels; c++) {
        for (size_t i = 0; i < response->tap_count; i++) {
            response->taps[c][i] = samples[i * channels + c] / ratio;
        }
    }
    return ONDA_OK;
}

onda_status onda_response_load(onda_response *response, onda_effect *effect, const char *path,
                               onda_error *error)
{
    onda_side_file file;
    onda_builder frames = {0};
    onda_status status = onda_side_file_open(&file, effect, path, 0, error);
    if (status == ONDA_OK) {
        status = read_taps(response, effect, &file, &frames, error);
    }
    free(frames.bytes);
    onda_side_file_close(&file);
    return status;
}
