#include "effect/time/onsets.h"

#include "dsp/approximate.h"

#include <string.h>

onda_status onda_onsets_init(onda_onsets *onsets, onda_effect *effect, size_t window,
                             onda_error *error)
{
    /* The envelope falls slowly enough that the pulses of a low voice are not onsets. */
    const double decay_seconds = 0.05;
    double block = ceil(effect->in.rate / 1000 / 16) * 16;
    *onsets = (onda_onsets){.block_frames = (size_t)block,
                            .decay = exp(-block / effect->in.rate / decay_seconds)};
    return onda_fifo_init(&onsets->energies, effect, 1, window / onsets->block_frames + 4, error);
}

void onda_onsets_update(onda_onsets *onsets, const onda_effect *effect, const onda_fifo *window,
                        int64_t position)
{
    const double min_rise = 2; /* An onset's peak is this many times the envelope. */
    onda_fifo *energies = &onsets->energies;
    int64_t block = (int64_t)onsets->block_frames;
    onda_fifo_drop(energies, (size_t)(position / block - onsets->first_block));
    onsets->first_block = position / block;
    onsets->first_middle = (double)(onsets->first_block * block - position) + (double)block / 2;
    int64_t at = (onsets->first_block + (int64_t)energies->count) * block - position;
    for (; at + block <= (int64_t)window->count; at += block) {
        double peak = 0;
        for (int c = 0; c < window->channels; c++) {
            peak = onda_fmax(
                peak, effect->kernels->vector->peak(onda_fifo_at(window, c) + at, (size_t)block));
        }
        double threshold = min_rise * onsets->envelope;
        size_t index = onda_fifo_extend(energies, 1);
        onda_fifo_at(energies, 0)[index] =
            onda_fmax(peak * peak - threshold * threshold, 0) * (double)(block * window->channels);
        onsets->envelope = onda_fmax(peak, onsets->envelope * onsets->decay);
    }
}

/* An onset is heard with the gain `before` in the segment that fades out, and `after` in the one
 * that fades in. The first term below is its change of level, and the second its being heard twice.
 */
bool onda_onsets_weigh_joins(const onda_onsets *onsets, int64_t from, size_t overlap,
                             double *penalties, size_t count)
{
    const double *energies = onda_fifo_at(&onsets->energies, 0);
    double slope = 1 / (double)overlap;
    double end = fmax((double)from, (double)count) + (double)overlap;
    bool found = false;
    for (size_t b = 0; b < onsets->energies.count; b++) {
        double time = onsets->first_middle + (double)(b * onsets->block_frames);
        if (energies[b] == 0 || time >= end) {
            continue;
        }
        if (!found) {
            memset(penalties, 0, count * sizeof *penalties);
            found = true;
        }
        double before = 1 - onda_clamp((time - (double)from) * slope, 0, 1);
        for (int64_t to = 0; to < (int64_t)count; to++) {
            double after = onda_clamp((time - (double)to) * slope, 0, 1);
            double change = before + after - 1;
            penalties[to] += to == from ? 0 : energies[b] * (change * change + 4 * before * after);
        }
    }
    return found;
}
