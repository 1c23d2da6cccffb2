/* A delay line for one channel, written and read a chunk at a time. */
#ifndef ONDA_EFFECT_SUPPORT_DELAY_LINE_H
#define ONDA_EFFECT_SUPPORT_DELAY_LINE_H

#include "effect/core/toolkit.h"

/* The most frames at once: a handler that has lines makes this its `max_frames`. */
#define ONDA_CHUNK 256

/* The fastest that a live delay glides, in ms a second: it bends the pitch by a quarter. */
#define ONDA_DELAY_RAMP 250

typedef struct onda_line {
    double *ring; /* Its start is repeated after its end, so that any stretch lies in one piece. */
    size_t size;
    size_t longest_read;
    size_t chunk; /* Where the last chunk begins. */
    size_t next;
} onda_line;

/* Allots `count` silent lines for delays up to `longest`, of which up to `overlap` frames more
 * than a chunk are read at once. NULL if there is no memory. */
onda_line *onda_arena_alloc_lines(onda_effect *effect, size_t count, size_t longest,
                                  size_t overlap);

void onda_line_clear(onda_line *line);
void onda_line_write(onda_line *line, const double *in, size_t frames);

/* The chunk that was last written, delayed. */
static inline const double *onda_line_read(const onda_line *line, size_t delay)
{
    return line->ring + (line->chunk >= delay ? 0 : line->size) + line->chunk - delay;
}

/* Likewise for a live delay, which is rounded down. While its setting glides, a chunk is one frame,
 * and that is interpolated into `frame`; the line needs an overlap of 1 and a frame to spare. */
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
