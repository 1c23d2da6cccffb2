#include "effect/support/delay_line.h"

#include <string.h>

onda_line *onda_arena_alloc_lines(onda_effect *effect, size_t count, size_t longest, size_t overlap)
{
    const size_t slack = 16; /* Kernels may read one vector past the end. */
    size_t longest_read = ONDA_CHUNK + overlap;
    size_t size = onda_round_up(onda_max(longest, overlap) + ONDA_CHUNK, ONDA_CHUNK);
    size_t stride = onda_round_up(size + longest_read + slack, slack);
    onda_line *lines = onda_arena_alloc(effect, count, sizeof *lines);
    double *rings = lines ? onda_arena_alloc(effect, count, stride * sizeof *rings) : NULL;
    for (size_t i = 0; rings && i < count; i++) {
        lines[i] = (onda_line){rings + i * stride, size, longest_read, 0, 0};
    }
    return rings ? lines : NULL;
}

void onda_line_clear(onda_line *line)
{
    memset(line->ring, 0, (line->size + line->longest_read) * sizeof *line->ring);
}

void onda_line_write(onda_line *line, const double *in, size_t frames)
{
    line->chunk = line->next;
    while (frames > 0) {
        size_t at = line->next;
        size_t count = onda_min(frames, line->size - at);
        memcpy(line->ring + at, in, count * sizeof *in);
        if (at < line->longest_read) {
            memcpy(line->ring + line->size + at, in,
                   onda_min(count, line->longest_read - at) * sizeof *in);
        }
        line->next = at + count < line->size ? at + count : 0;
        in += count;
        frames -= count;
    }
}
