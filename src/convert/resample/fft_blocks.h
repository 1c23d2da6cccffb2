/* Chooses the size and the overlap of an FFT stage's blocks. Lengths are counted in periods: a
 * period is `down` input frames, or `up` output frames. */
#ifndef ONDA_CONVERT_RESAMPLE_FFT_BLOCKS_H
#define ONDA_CONVERT_RESAMPLE_FFT_BLOCKS_H

#include "convert/resample/stage.h"

typedef struct onda_fft_blocks {
    const onda_kernels *kernels; /* Short blocks may need a narrower instruction set. */
    size_t periods;              /* The length of a block. */
    size_t hop_periods;          /* From the start of one block to the next. */
    size_t filter_periods;       /* The length of the filter, which the overlap must cover. */
} onda_fft_blocks;

/* Whether an FFT stage can do this ratio with blocks of a reasonable size. */
bool onda_fft_supports_ratio(onda_ratio ratio);

/* Returns the smallest max_delay that the stage can meet, in its input frames. */
size_t onda_fft_min_delay(const onda_fft_stage_plan *plan);

/* Returns the fastest blocks that meet the plan's max_delay. */
onda_fft_blocks onda_fft_blocks_choose(const onda_fft_stage_plan *plan,
                                       const onda_kernels *kernels);

#endif
