/* A resampler is a row of stages. Each has a buffer that the one before it fills, and adds no
 * delay: its output frame 0 lies at its input frame 0. A filter also looks at the input before
 * frame 0, so each stage starts its output early by as much as the next one needs. */
#ifndef ONDA_CONVERT_RESAMPLE_STAGE_H
#define ONDA_CONVERT_RESAMPLE_STAGE_H

#include "convert/resample/clock.h"
#include "dsp/impulse.h"
#include "dsp/kernels.h"
#include "dsp/lowpass.h"

typedef struct onda_stage onda_stage;

typedef struct onda_stage_type {
    /* Called when nothing is ready: makes some frames ready if it can, or else makes room for
     * input. A stage that can make any number of frames makes no more than `wanted`. */
    void (*run)(onda_stage *stage, size_t wanted);
    /* How many frames, beyond those that are ready, it could make with `more` input. */
    int64_t (*predict)(const onda_stage *stage, int64_t more);
    /* Optional: the input has ended, and only silence will follow. */
    void (*finish)(onda_stage *stage);
    void (*reset)(onda_stage *stage);
    void (*release)(onda_stage *stage);
} onda_stage_type;

struct onda_stage {
    const onda_stage_type *type;
    const onda_kernels *kernels;
    int channels;
    size_t history; /* The frames before 0 with which its input starts. */
    size_t lead;    /* Those with which its output starts. Any before them are silent. */
    void **input;
    size_t capacity;
    size_t filled;
    void **output;
    size_t output_at;
    size_t ready;
};

/* A ratio of output frames to input frames, in lowest terms. */
typedef struct onda_ratio {
    uint64_t up;
    uint64_t down;
} onda_ratio;

typedef struct onda_fft_stage_plan {
    onda_ratio ratio;
    onda_lowpass lowpass;
    const onda_impulse *next_kaiser; /* If not NULL, undo the droop of this later filter. */
    size_t lead;                     /* The next stage's history. */
} onda_fft_stage_plan;

/* Whether an FFT stage is possible, and of a sensible size. */
bool onda_fft_stage_suits(onda_ratio ratio);

typedef struct onda_polyphase_plan {
    onda_ratio ratio;
    onda_impulse impulse;
    double band;         /* The highest frequency that passes, as a share of the Nyquist. */
    double rejection_db; /* How exact the weights must be. */
    bool variable;
    double max_step; /* If not 0, the impulse stretches with the step, from 1 up to this. */
    bool mirror_ends;
} onda_polyphase_plan;

/* On failure too, *created is set, to be released. `sibling` is NULL or a polyphase stage. */
onda_status onda_fft_stage_create(onda_stage **created, const onda_fft_stage_plan *plan,
                                  const onda_kernels *kernels, int channels, onda_error *error);
onda_status onda_polyphase_stage_create(onda_stage **created, const onda_polyphase_plan *plan,
                                        const onda_kernels *kernels, int channels,
                                        const onda_stage *sibling, onda_error *error);

/* The clock of a polyphase stage, which counts from the start of its buffer, and the position there
 * of its input frame 0. */
onda_clock *onda_polyphase_clock(onda_stage *stage, int64_t *origin);

#endif
