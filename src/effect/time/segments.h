/* Changes the length without the pitch, by WSOLA (waveform-similarity overlap-add). Segments of the
 * input are cross-faded, and each is taken from the offset near its nominal position that best
 * continues the previous one, and does not repeat or skip an onset. These are the callbacks of an
 * effect whose state is an onda_segments. */
#ifndef ONDA_EFFECT_TIME_SEGMENTS_H
#define ONDA_EFFECT_TIME_SEGMENTS_H

#include "effect/support/blocks.h"
#include "effect/time/matcher.h"
#include "effect/time/onsets.h"

typedef struct onda_segment_plan {
    double ratio;  /* The output's length divided by the input's. */
    double hop_ms; /* From the start of one segment to the next, in the output. */
    double overlap_ms;
    double search_ms;
    bool is_quick;
    bool is_linear; /* The cross-fade is straight, and not half a cosine. */
} onda_segment_plan;

typedef struct onda_segments {
    onda_blocks blocks;
    onda_matcher matcher;
    onda_fifo continuation; /* What followed the last segment in the input. */
    int64_t continuation_position;
    onda_onsets onsets;
    double *penalties;
    double *fade;
    size_t hop;
    size_t overlap;
    size_t search;
    int64_t count;
} onda_segments;

onda_status onda_segments_start(onda_effect *effect, onda_segment_plan plan, onda_error *error);
void onda_segments_stop(onda_effect *effect);

#define ONDA_SEGMENT_ROUTINES                                                                      \
    .needs_finite = true, .state_size = sizeof(onda_segments), .stop = onda_segments_stop,         \
    ONDA_BLOCK_ROUTINES

#endif
