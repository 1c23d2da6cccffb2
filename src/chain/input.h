/* One input of a chain: a range of a reader's frames, at a volume, and converted if the other
 * inputs have another rate or more channels. */
#ifndef ONDA_CHAIN_INPUT_H
#define ONDA_CHAIN_INPUT_H

#include "convert/block_converter.h"

#include <onda/file.h>

typedef struct onda_input {
    onda_reader *reader;
    double volume;
    int64_t first_frame;
    int64_t max_frames; /* ONDA_ENDLESS if it runs to the reader's end. */
    bool is_range;      /* It keeps its own position, since another input may share the reader. */

    onda_signal signal; /* As the chain gets it, after any conversion. */
    bool converts;
    int64_t frames_read; /* From the reader, since first_frame. */
    bool is_over;
    onda_block_converter conversion; /* It has a converter only while the input is being read. */
    double **copy;                   /* The block of a range that is being converted. */
} onda_input;

/* Sets `signal`: the input is to give this rate and, unless `channels` is 0, so many channels in
 * this layout. */
void onda_input_set_target(onda_input *input, double rate, int channels, onda_layout layout);

/* Whether the reader's samples are the input's as they are. */
static inline bool onda_input_is_plain(const onda_input *input)
{
    return !input->converts && input->volume == 1;
}

/* Gives the reader's next block within the range, before the volume and any conversion. */
onda_status onda_input_next_block(onda_input *input, size_t max_frames, onda_block *block,
                                  onda_error *error);

/* Gives planar doubles, and fewer than `frames` only at the end. */
onda_status onda_input_read(onda_input *input, const onda_kernels *kernels, double *const *planes,
                            size_t frames, size_t *got, onda_error *error);

/* Whether onda_input_skip may be used: a resampler would lose its place. */
bool onda_input_can_skip(const onda_input *input);
/* Moves on by `frames` without converting them, or by fewer if the input ends. */
onda_status onda_input_skip(onda_input *input, int64_t frames, int64_t *skipped, onda_error *error);

onda_status onda_input_rewind(onda_input *input, onda_error *error);
void onda_input_release(onda_input *input);

#endif
