/* One input of a chain, at its volume, and converted if it must be. */
#ifndef ONDA_CHAIN_INPUT_H
#define ONDA_CHAIN_INPUT_H

#include "dsp/kernels.h"

#include <onda/converter.h>
#include <onda/file.h>

typedef struct onda_input {
    onda_reader *reader;
    double volume;
    int64_t first_frame;
    onda_signal signal; /* As it is given. */
    bool converts;

    /* Only while it is being converted. */
    onda_converter *converter;
    double **block;
    size_t at;
    size_t count;
    bool is_flushing;
    bool is_over;
} onda_input;

/* Has it give this rate and, unless that is 0, so many channels in this layout. */
void onda_input_set_target(onda_input *input, double rate, int channels, onda_layout layout);

/* Gives fewer frames only at the end. */
onda_status onda_input_read(onda_input *input, const onda_kernels *kernels, double *const *planes,
                            size_t frames, size_t *got, onda_error *error);
onda_status onda_input_rewind(onda_input *input, onda_error *error);
void onda_input_release(onda_input *input);

#endif
