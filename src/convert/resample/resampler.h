/* Runs a plan's stages on planar reals. The caller writes into the first stage's buffer and reads
 * from the last one's, so that nothing is copied on the way in or out. */
#ifndef ONDA_CONVERT_RESAMPLE_RESAMPLER_H
#define ONDA_CONVERT_RESAMPLE_RESAMPLER_H

#include "convert/resample/plan.h"

typedef struct onda_resampler onda_resampler;

/* Some frames of a planar buffer. */
typedef struct onda_span {
    void *const *planes;
    size_t offset;
    size_t frames;
} onda_span;

/* The plan must have at least one stage. `sibling` may be NULL. The caller must free *created even
 * if this fails. */
onda_status onda_resampler_create(onda_resampler **created, const onda_resample_plan *plan,
                                  const onda_kernels *kernels, int channels,
                                  const onda_resampler *sibling, onda_error *error);
void onda_resampler_free(onda_resampler *resampler);
void onda_resampler_reset(onda_resampler *resampler);

/* To supply input, write it into the span that `space` returns, and then `push` the number of
 * frames written. */
onda_span onda_resampler_space(const onda_resampler *resampler);
void onda_resampler_push(onda_resampler *resampler, size_t frames);

/* Returns up to `wanted` frames of output, which stay valid until the next pull. The span is empty
 * if the resampler needs input or has ended. Even if `wanted` is 0, the call frees what input space
 * it can. */
onda_span onda_resampler_pull(onda_resampler *resampler, size_t wanted);

/* Ends the input. */
void onda_resampler_finish(onda_resampler *resampler);

/* These implement the converter's functions of the same names; `ramp` implements
 * onda_converter_glide. */
int64_t onda_resampler_next_output(const onda_resampler *resampler, int64_t in_frames);
int64_t onda_resampler_flush_output(const onda_resampler *resampler);
int64_t onda_resampler_history_frames(const onda_resampler *resampler);
double onda_resampler_delay(const onda_resampler *resampler);
onda_status onda_resampler_compensate(onda_resampler *resampler, int64_t extra_frames,
                                      int64_t over_frames, onda_error *error);
onda_status onda_resampler_ramp(onda_resampler *resampler, double ratio, int64_t over_frames,
                                onda_error *error);

/* The length of the output at a fixed ratio. An unknown or endless length stays so. */
int64_t onda_resampled_length(int64_t frames, double in_rate, double out_rate);

#endif
