/* A second-order section, y[n] = b0 x[n] + b1 x[n-1] + b2 x[n-2] - a1 y[n-1] - a2 y[n-2], over any
 * number of channels.
 *
 * The recursion is unrolled into a matrix, which gives a whole vector of outputs from as many
 * inputs and the two inputs and outputs before them. The vectors keep their places in the stream,
 * wherever the caller's blocks end, so the rounding is always the same. */
#ifndef ONDA_EFFECT_FILTER_SECTION_H
#define ONDA_EFFECT_FILTER_SECTION_H

#include "dsp/own_kernel.h"
#include "effect/core/toolkit.h"

#define ONDA_SECTION_LANES 8

typedef struct onda_biquad {
    double b0, b1, b2, a0, a1, a2;
} onda_biquad;

/* Two samples from before the present vector, and then as much of it as has come. */
typedef struct onda_section_memory {
    double x[2 + ONDA_SECTION_LANES];
    double y[2 + ONDA_SECTION_LANES];
} onda_section_memory;

typedef struct onda_section {
    double by_input[2 + ONDA_SECTION_LANES][ONDA_SECTION_LANES]; /* The response to each x. */
    double by_output[2][ONDA_SECTION_LANES];
    onda_section_memory *memories;
    int channels;
    size_t pending; /* Frames of the present vector. */
    void (*run)(struct onda_section *section, const double *const *in, double *const *out,
                size_t frames); /* out[c] may be in[c]. */
} onda_section;

typedef struct onda_section_kernel {
    void (*run)(onda_section *section, const double *const *in, double *const *out, size_t frames);
} onda_section_kernel;

ONDA_DECLARE_KERNEL(section)

/* For the effect's input. The memory is allotted to the effect. */
onda_status onda_section_init(onda_section *section, onda_effect *effect, onda_error *error);

/* It may be tuned again between any two frames. */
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
