/* Finds where a piece of audio best matches a longer one, by least squares over all the channels.
 * The squared difference is the longer one's energy there, less twice the correlation, and the
 * correlation at every offset comes from one FFT, with two channels in each complex number. */
#ifndef ONDA_EFFECT_TIME_MATCHER_H
#define ONDA_EFFECT_TIME_MATCHER_H

#include "dsp/fft_scratch.h"
#include "effect/support/fifo.h"

typedef struct onda_matcher {
    onda_fft_scratch scratch;
    double **arrays;
    int channels;
    size_t length;
    size_t offsets;
    size_t stride;
    /* The caller may set these two. The squared difference at an offset counts for more the further
     * that is from the default one: for 1 + `bias` times as much at half the range away. */
    double bias;
    const double *penalties; /* An energy to add at each offset, or NULL. */
} onda_matcher;

/* Prepares to match a piece of `length` frames at offsets from 0 to `offsets` - 1. The `stride` is
 * 1, or 2 to compare only every other frame, which is faster. Release the matcher even after a
 * failure. Releasing a zeroed one is safe. */
onda_status onda_matcher_init(onda_matcher *matcher, onda_effect *effect, size_t length,
                              size_t offsets, size_t stride, onda_error *error);
void onda_matcher_release(onda_matcher *matcher);

/* Returns the offset, from `first` in `audio`, at which the start of `piece` matches best. A tie
 * goes to `default_offset`. */
size_t onda_matcher_find(const onda_matcher *matcher, const onda_fifo *piece,
                         const onda_fifo *audio, size_t first, size_t default_offset);

#endif
