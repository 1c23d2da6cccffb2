/* From the converter's options to the stages that meet them. */
#ifndef ONDA_CONVERT_RESAMPLE_PLAN_H
#define ONDA_CONVERT_RESAMPLE_PLAN_H

#include "convert/resample/stage.h"

#include <onda/converter.h>

/* Enough to come down by ONDA_MAX_RATIO in eighths. */
#define ONDA_MAX_FFT_STAGES 10

/* Some FFT stages and then, if need be, one polyphase stage. With neither, the rate stays. */
typedef struct onda_resample_plan {
    double in_rate;
    double out_rate;
    int fft_count;
    onda_fft_stage_plan fft[ONDA_MAX_FFT_STAGES];
    bool has_polyphase;
    onda_polyphase_plan polyphase;
    double polyphase_scale; /* Its input frames for each of the resampler's. */
    bool needs_double;
} onda_resample_plan;

onda_status onda_resample_plan_make(onda_resample_plan *plan, const onda_converter_options *options,
                                    onda_error *error);

#endif
