/* A resampler is a cascade of stages. Each stage has an input buffer that the previous one fills.
 * No stage shifts the audio in time: its output frame 0 lies at its input frame 0. A filter also
 * reads input before frame 0, so each stage starts its output with as much pre-roll as the next one
 * needs. */
#ifndef ONDA_CONVERT_RESAMPLE_STAGE_H
#define ONDA_CONVERT_RESAMPLE_STAGE_H

#include "convert/resample/clock.h"
#include "dsp/impulse.h"
#include "dsp/kernels.h"
#include "dsp/lowpass.h"

typedef struct onda_stage onda_stage;

typedef struct onda_stage_type {
    /* Called when no output is ready. It computes some output if it can, and otherwise frees space
     * for input. A stage that can compute any number of frames stops at `wanted`. */
    void (*run)(onda_stage *stage, size_t wanted);
    /* Returns how many frames it could compute with `more` input frames, not counting those that
     * are ready. */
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
    size_t history; /* The number of input frames before frame 0. */
    size_t preroll; /* The number of output frames before frame 0. Earlier ones are silent. */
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
    size_t preroll;                  /* The next stage's history. */
    size_t max_delay; /* In its input frames: 0 for no limit, or at least onda_fft_min_delay. */
} onda_fft_stage_plan;

typedef struct onda_polyphase_plan {
    onda_ratio ratio;
    onda_impulse impulse;
    double band;         /* The highest frequency that passes, as a fraction of Nyquist. */
    double rejection_db; /* How exact the weights must be. */
    bool variable;
    double max_step; /* If not 0, the impulse stretches with the step, from 1 up to this. */
    bool mirror_ends;
} onda_polyphase_plan;

/* The caller must release *created even if these fail. `sibling` is NULL or a polyphase stage. */
onda_status onda_fft_stage_create(onda_stage **created, const onda_fft_stage_plan *plan,
                                  const onda_kernels *kernels, int channels, onda_error *error);
onda_status onda_polyphase_stage_create(onda_stage **created, const onda_polyphase_plan *plan,
                                        const onda_kernels *kernels, int channels,
                                        const onda_stage *sibling, onda_error *error);

/* Returns the clock of a polyphase stage, whose positions count from the start of the stage's input
 * buffer. *origin receives the position of input frame 0 on that scale. */
onda_clock *onda_polyphase_clock(onda_stage *stage, int64_t *origin);

#endif
