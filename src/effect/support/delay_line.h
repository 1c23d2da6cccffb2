/* A delay line for one channel, written and read a chunk at a time. */
#ifndef ONDA_EFFECT_SUPPORT_DELAY_LINE_H
#define ONDA_EFFECT_SUPPORT_DELAY_LINE_H

#include "effect/core/toolkit.h"

/* The maximum frames in a chunk. A handler that uses delay lines sets `max_frames` to this. */
#define ONDA_CHUNK 256

/* The maximum rate of change of a live delay, in ms per second. It shifts the pitch by 25 %. */
#define ONDA_DELAY_RAMP 250

typedef struct onda_line {
    /* A ring buffer whose start is repeated after its end, so every read is contiguous. */
    double *ring;
    size_t size;
    size_t longest_read;
    size_t chunk; /* Where the last chunk begins. */
    size_t next;
} onda_line;

/* Allocates `count` silent lines for delays of up to `longest` frames. A read may be up to
 * `overlap` frames longer than a chunk. Returns NULL if there is no memory. */
onda_line *onda_arena_alloc_lines(onda_effect *effect, size_t count, size_t longest,
                                  size_t overlap);

void onda_line_clear(onda_line *line);
void onda_line_write(onda_line *line, const double *in, size_t frames);

/* Returns the chunk that was last written, delayed by `delay` frames. */
static inline const double *onda_line_read(const onda_line *line, size_t delay)
{
    return line->ring + (line->chunk >= delay ? 0 : line->size) + line->chunk - delay;
}

/* The same for a live delay, which is rounded down. While the delay ramps, a chunk is one frame,
 * which is interpolated linearly into `frame`. The line needs an overlap of 1 and one spare
 * frame. */
static inline const double *onda_line_read_live(const onda_line *line, double delay,
                                                const onda_setting *setting, double *frame)
{
    const double *earlier = onda_line_read(line, (size_t)delay + 1);
    if (setting->frames_left == 0) {
        return earlier + 1;
    }
    *frame = earlier[1] + (delay - floor(delay)) * (earlier[0] - earlier[1]);
    return frame;
}

#endif
