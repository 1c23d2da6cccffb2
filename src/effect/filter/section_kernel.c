#include "effect/filter/section.h"

#include "effect/support/lanes.h"

#define LANE_BEFORE(i) (LANES - 2)

typedef struct matrix {
    vec by_input[2 + LANES];
    vec by_output[2];
} matrix;

/* The last two inputs and outputs, each in every lane. */
typedef struct history {
    vec x[2];
    vec y[2];
} history;

TEMPLATE history load_history(const onda_section_memory *memory)
{
    return (history){{splat(memory->x[0]), splat(memory->x[1])},
                     {splat(memory->y[0]), splat(memory->y[1])}};
}

/* The feedback terms are added last, because only they wait for the previous vector. */
TEMPLATE vec step(const matrix *m, history *before, const double *x)
{
    vec y = m->by_input[0] * before->x[0];
    y += m->by_input[1] * before->x[1];
    UNROLLED_FOR (int k = 0; k < LANES; k++) {
        y += m->by_input[2 + k] * splat(x[k]);
    }
    y += m->by_output[0] * before->y[0];
    y += m->by_output[1] * before->y[1];
    *before = (history){{splat(x[LANES - 2]), splat(x[LANES - 1])},
                        {SHUFFLE(y, y, LANE_BEFORE), SHUFFLE(y, y, LAST_LANE)}};
    return y;
}

TEMPLATE void store_history(onda_section_memory *memory, const history *before)
{
    for (int k = 0; k < 2; k++) {
        memory->x[k] = before->x[k][0];
        memory->y[k] = before->y[k][0];
    }
}

/* Processes part of a vector. No output depends on a later lane, so stale lanes do no harm. */
static void run_part(const matrix *m, onda_section *section, const double *const *in,
                     double *const *out, size_t at, size_t count)
{
    for (int c = 0; c < section->channels && count > 0; c++) {
        onda_section_memory *memory = &section->memories[c];
        history before = load_history(memory);
        memcpy(memory->x + 2 + section->pending, in[c] + at, count * sizeof(double));
        store(memory->y + 2, step(m, &before, memory->x + 2));
        memcpy(out[c] + at, memory->y + 2 + section->pending, count * sizeof(double));
        if (section->pending + count == LANES) {
            store_history(memory, &before);
        }
    }
    section->pending = (section->pending + count) % LANES;
}

/* Interleaving two channels hides the latency of each one's feedback. */
TEMPLATE void run_whole(const matrix *m, onda_section_memory *memories, const double *const *in,
                        double *const *out, size_t at, size_t end, int channels)
{
    history before[2];
    const double *from[2];
    double *to[2];
    UNROLLED_FOR (int c = 0; c < channels; c++) {
        before[c] = load_history(&memories[c]);
        from[c] = in[c];
        to[c] = out[c];
    }
    for (; at < end; at += LANES) {
        UNROLLED_FOR (int c = 0; c < channels; c++) {
            store(to[c] + at, step(m, &before[c], from[c] + at));
        }
    }
    UNROLLED_FOR (int c = 0; c < channels; c++) {
        store_history(&memories[c], &before[c]);
    }
}

static void run(onda_section *section, const double *const *in, double *const *out, size_t frames)
{
    matrix m;
    for (int k = 0; k < 2 + LANES; k++) {
        m.by_input[k] = load(section->by_input[k]);
    }
    m.by_output[0] = load(section->by_output[0]);
    m.by_output[1] = load(section->by_output[1]);
    const matrix kept = m; /* This copy's address never escapes, so it can stay in registers. */
    size_t head = onda_min(frames, (LANES - section->pending) % LANES);
    size_t end = frames - (frames - head) % LANES;
    run_part(&m, section, in, out, 0, head);
    int c = 0;
    for (; c + 2 <= section->channels; c += 2) {
        run_whole(&kept, section->memories + c, in + c, out + c, head, end, 2);
    }
    if (c < section->channels) {
        run_whole(&kept, section->memories + c, in + c, out + c, head, end, 1);
    }
    run_part(&m, section, in, out, end, frames - end);
}

const onda_section_kernel OWN_KERNEL(section) = {run};
