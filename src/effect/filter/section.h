/* A biquad (second-order section), y[n] = b0 x[n] + b1 x[n-1] + b2 x[n-2] - a1 y[n-1] - a2 y[n-2],
 * over any number of channels.
 *
 * The recursion is unrolled into a matrix (block state-space form), which gives a vector of outputs
 * from as many inputs and the two previous inputs and outputs. Vectors are aligned to the stream
 * and not to the caller's blocks, so the rounding does not depend on the block size. */
#ifndef ONDA_EFFECT_FILTER_SECTION_H
#define ONDA_EFFECT_FILTER_SECTION_H

#include "dsp/own_kernel.h"
#include "effect/core/toolkit.h"

#define ONDA_SECTION_LANES 8

typedef struct onda_biquad {
    double b0, b1, b2, a0, a1, a2;
} onda_biquad;

/* The two samples before the current vector, followed by the pending part of that vector. */
typedef struct onda_section_memory {
    double x[2 + ONDA_SECTION_LANES];
    double y[2 + ONDA_SECTION_LANES];
} onda_section_memory;

typedef struct onda_section {
    double by_input[2 + ONDA_SECTION_LANES][ONDA_SECTION_LANES]; /* The response to each x. */
    double by_output[2][ONDA_SECTION_LANES];
    onda_section_memory *memories;
    int channels;
    size_t pending; /* The frames of the current vector that have arrived. */
    void (*run)(struct onda_section *section, const double *const *in, double *const *out,
                size_t frames); /* out[c] may be in[c]. */
} onda_section;

typedef struct onda_section_kernel {
    void (*run)(onda_section *section, const double *const *in, double *const *out, size_t frames);
} onda_section_kernel;

ONDA_DECLARE_KERNEL(section)

/* Prepares a section for the effect's input, with memory from the effect's arena. */
onda_status onda_section_init(onda_section *section, onda_effect *effect, onda_error *error);

/* Sets the coefficients. They may be changed between any two frames. */
void onda_section_tune(onda_section *section, onda_biquad biquad);

/* The shapes of Robert Bristow-Johnson's "Audio EQ Cookbook". */
typedef enum onda_biquad_shape {
    ONDA_LOW_PASS,
    ONDA_HIGH_PASS,
    ONDA_BAND_PASS,
    ONDA_BAND_PASS_SKIRT, /* Its peak gain is its Q. */
    ONDA_NOTCH,
    ONDA_ALL_PASS,
    ONDA_PEAK,
    ONDA_LOW_SHELF,
    ONDA_HIGH_SHELF,
} onda_biquad_shape;

/* `radians` is the frequency, up to pi. The last three shapes take a gain. */
onda_biquad onda_biquad_design(onda_biquad_shape shape, double radians, double q, double gain_db);

#endif
