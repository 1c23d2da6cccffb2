/* Where the frames of a chain's first input come out. */
#ifndef ONDA_CHAIN_TIME_MAP_H
#define ONDA_CHAIN_TIME_MAP_H

#include "chain/state.h"

typedef struct onda_time_map {
    const onda_chain *chain;
    const onda_effect *obstacle; /* The first effect that moves frames by no known rule, or NULL. */
    double source_scale;         /* Frames of the source for each frame of the input. */
    double scale;                /* Frames of the output for each frame of the input. */
    double start;                /* The input's frame at the output's start. It may be negative. */
    bool is_whole;               /* No frame is cut, and none is inserted before the end. */
} onda_time_map;

/* The chain's effects must be started, and must not have run in this part. */
onda_time_map onda_time_map_of(const onda_chain *chain);

typedef enum onda_span_fate {
    ONDA_SPAN_LOST,
    ONDA_SPAN_ALTERED, /* A part of it is cut, or something is inserted into it. */
    ONDA_SPAN_INTACT,
} onda_span_fate;

/* Moves a span of the input, or a point if *frames is 0, to its place in the output. */
onda_span_fate onda_time_map_move(const onda_time_map *map, int64_t *frame, int64_t *frames);

#endif
