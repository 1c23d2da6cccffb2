/* Adds dither to planar reals and rounds them to a number of bits. Dither alone never causes
 * clipping. A sample that is already beyond full scale passes unchanged, so that the packer counts
 * it as clipped. */
#ifndef ONDA_CONVERT_DITHERER_H
#define ONDA_CONVERT_DITHERER_H

#include "convert/shaping.h"
#include "dsp/kernels.h"

#include <onda/samples.h>

typedef struct onda_dither_plan {
    int bits; /* Up to 22 with float kernels, and 32 with double. */
    onda_noise noise;
    onda_shaping shaping; /* Needs `rate`; below ONDA_MIN_SHAPING_RATE, high-pass noise is used. */
    double rate;
    bool when_needed; /* Do not dither passages that already fit the bits. */
    uint64_t seed;
} onda_dither_plan;

typedef struct onda_ditherer {
    const onda_kernels *kernels;
    int channels;
    onda_dither_plan plan;
    double feedback[ONDA_MAX_SHAPING_ORDER];
    struct onda_dither_pair *states; /* NULL when a vector kernel does the work. */
    uint64_t frame;
} onda_ditherer;

/* The ditherer must be released even if this fails. Releasing a zeroed one is safe. */
onda_status onda_ditherer_init(onda_ditherer *ditherer, const onda_dither_plan *plan,
                               const onda_kernels *kernels, int channels, onda_error *error);
void onda_ditherer_release(onda_ditherer *ditherer);
void onda_ditherer_reset(onda_ditherer *ditherer);

/* The output starts at frame 0 of its planes, and may be the input. */
void onda_ditherer_run(onda_ditherer *ditherer, void *const *out, const void *const *in,
                       size_t in_offset, size_t frames);

/* White dither has no state, so it can be applied to interleaved samples as if they were one
 * channel. */
bool onda_ditherer_is_white(const onda_ditherer *ditherer);
void onda_ditherer_run_white(onda_ditherer *ditherer, void *out, const void *in, size_t samples);

/* Applies white dither and packs the samples in one step, if there is a kernel for that. Returns
 * false if the caller must do the two steps itself. */
bool onda_ditherer_pack_white(onda_ditherer *ditherer, onda_sample_format format, void *out,
                              const void *in, size_t samples);

/* The same from ONDA_S32 to ONDA_S16. Returns how many samples it did, which may be none. */
size_t onda_ditherer_narrow_white(onda_ditherer *ditherer, void *out, const void *in,
                                  size_t samples);

#endif
