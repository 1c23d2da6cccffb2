/* Chooses the resampling stages that meet the converter's options. */
#ifndef ONDA_CONVERT_RESAMPLE_PLAN_H
#define ONDA_CONVERT_RESAMPLE_PLAN_H

#include "convert/resample/stage.h"

#include <onda/converter.h>

/* Enough stages to downsample by ONDA_MAX_RATIO, by a factor of 8 each. */
#define ONDA_MAX_FFT_STAGES 10

/* Zero or more FFT stages, followed by at most one polyphase stage. With no stage, the rate does
 * not change. */
typedef struct onda_resample_plan {
    double in_rate;
    double out_rate;
    int fft_count;
    onda_fft_stage_plan fft[ONDA_MAX_FFT_STAGES];
    bool has_polyphase;
    onda_polyphase_plan polyphase;
    double polyphase_scale; /* Polyphase input frames per input frame of the resampler. */
    double min_delay; /* The shortest delay that these stages allow. It is set only if the delay is
                         limited. */
    bool needs_double;
} onda_resample_plan;

onda_status onda_resample_plan_make(onda_resample_plan *plan, const onda_converter_options *options,
                                    onda_error *error);

#endif
