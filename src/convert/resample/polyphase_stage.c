/* Resampling by a direct filter at any position: for ratios that suit no FFT, for ratios that
 * change, and for low latency. */
#include "base/planes.h"
#include "base/size.h"
#include "convert/resample/weights.h"

#include <math.h>
#include <stdlib.h>

typedef struct polyphase_stage {
    onda_stage base;
    onda_weights weights;
    size_t lookahead; /* Input frames needed after a position's integer part. */
    onda_clock clock;
    int64_t origin;
    bool needs_start_mirror; /* The history has yet to be filled by reflection. */
    double stretch;
    int frames_steady; /* Output frames since the stretch last changed. */
} polyphase_stage;

static uint64_t kernel_position(onda_fixed at, size_t frames_back)
{
    return ((uint64_t)at.whole - frames_back) << 32 | at.fraction >> 32;
}

static size_t frames_back(const onda_weights *weights, double stretch)
{
    return onda_weights_taps(weights, stretch) - 1 - onda_weights_lookahead(weights, stretch);
}

static void interpolate(polyphase_stage *stage, const uint64_t *positions, size_t count)
{
    onda_stage *base = &stage->base;
    if (count > 0) {
        stage->weights.kernels->fir->interpolate(&stage->weights.table, positions, count,
                                                 (const void *const *)base->input, base->output,
                                                 base->ready, base->channels);
        base->ready += count;
    }
}

/* Lists positions that are certain to lie before `limit`, and advances the clock past them. */
static size_t list_steady_positions(polyphase_stage *stage, uint64_t *positions, size_t wanted,
                                    size_t back, int64_t limit)
{
    onda_clock *clock = &stage->clock;
    double safe_count = (double)(limit - 1 - clock->at.whole) / onda_fixed_value(clock->step);
    if (safe_count < 1 || wanted == 0) {
        return 0;
    }
    size_t count = safe_count < (double)wanted ? (size_t)safe_count : wanted;
    uint64_t high = kernel_position(clock->at, back);
    uint64_t high_step = kernel_position(clock->step, 0);
    uint32_t low_step = (uint32_t)clock->step.fraction;
    stage->base.kernels->fir->list_positions(positions, count, high, high_step,
                                             (uint32_t)clock->at.fraction, low_step);
    uint64_t low = (uint32_t)clock->at.fraction + (uint64_t)count * low_step;
    high += count * high_step + (low >> 32);
    clock->at = (onda_fixed){(int64_t)((high >> 32) + back), high << 32 | (uint32_t)low};
    return count;
}

static void run_fixed_filter(polyphase_stage *stage, size_t wanted, int64_t limit)
{
    uint64_t positions[ONDA_FIR_BATCH];
    size_t back = frames_back(&stage->weights, 1);
    size_t count = 0;
    onda_clock *clock = &stage->clock;
    for (; clock->frames_left > 0 && count < wanted && clock->at.whole < limit; count++) {
        positions[count] = kernel_position(clock->at, back);
        onda_clock_tick(clock);
    }
    count += list_steady_positions(stage, positions + count, wanted - count, back, limit);
    onda_fixed at = clock->at;
    onda_fixed step = clock->step;
    for (; count < wanted && at.whole < limit; count++) {
        positions[count] = kernel_position(at, back);
        at = onda_fixed_add(at, step);
    }
    clock->at = at;
    interpolate(stage, positions, count);
}

/* Keeps the stretch between the step and 1 % above it. This hysteresis holds the stretch constant
 * while the step jitters, and avoids jumps, which would click. */
static void track_step(polyphase_stage *stage)
{
    double min_stretch = onda_clock_step(&stage->clock);
    min_stretch = min_stretch > 1 ? min_stretch : 1;
    double stretch = stage->stretch < min_stretch ? min_stretch : stage->stretch;
    stretch = stretch > min_stretch * 1.01 ? min_stretch * 1.01 : stretch;
    stretch = stretch > stage->weights.plan.max_step ? stage->weights.plan.max_step : stretch;
    stage->frames_steady = stretch == stage->stretch ? stage->frames_steady : 0;
    stage->stretch = stretch;
}

static void make_frame_directly(polyphase_stage *stage)
{
    onda_stage *base = &stage->base;
    const onda_weights *weights = &stage->weights;
    onda_fixed at = stage->clock.at;
    onda_weights_fill_row(weights, stage->stretch, onda_fixed_value((onda_fixed){0, at.fraction}));
    weights->kernels->fir->dot(weights->row, onda_weights_taps(weights, stage->stretch),
                               (const void *const *)base->input,
                               (size_t)at.whole - frames_back(weights, stage->stretch),
                               base->output, base->ready++, base->channels);
}

/* While the stretch changes, the weights are computed for each frame. Once it has been constant for
 * as many frames as a table costs to compute, the table is rebuilt. */
static void run_tracking_filter(polyphase_stage *stage, size_t wanted, int64_t limit)
{
    enum {
        TABLE_COST_FRAMES = 256
    };
    uint64_t positions[ONDA_FIR_BATCH];
    size_t count = 0;
    size_t back = frames_back(&stage->weights, stage->weights.table_stretch);
    for (size_t made = 0; made < wanted && stage->clock.at.whole < limit; made++) {
        track_step(stage);
        if (stage->stretch == stage->weights.table_stretch) {
            positions[count++] = kernel_position(stage->clock.at, back);
        } else {
            interpolate(stage, positions, count);
            count = 0;
            make_frame_directly(stage);
            if (++stage->frames_steady == TABLE_COST_FRAMES) {
                onda_weights_fill_table(&stage->weights, stage->stretch);
                back = frames_back(&stage->weights, stage->stretch);
            }
        }
        onda_clock_tick(&stage->clock);
    }
    interpolate(stage, positions, count);
}

/* Mirrors `count` frames around the frame `edge`: to later frames if `direction` is positive, and
 * otherwise to earlier ones. */
static void reflect(const onda_stage *base, size_t edge, size_t count, int direction)
{
    for (size_t distance = 1; distance <= count; distance++) {
        size_t to = direction > 0 ? edge + distance : edge - distance;
        onda_planes_copy(base->input, to, (const void *const *)base->input, 2 * edge - to,
                         base->channels, 1, base->kernels->real_bytes);
    }
}

static void mirror_start(polyphase_stage *stage)
{
    const onda_stage *base = &stage->base;
    if (stage->needs_start_mirror && base->filled > base->history) {
        reflect(base, base->history, onda_min(stage->lookahead, base->filled - base->history - 1),
                -1);
        stage->needs_start_mirror = false;
    }
}

static void drop_old_input(polyphase_stage *stage)
{
    onda_stage *base = &stage->base;
    size_t needed_from = onda_min_left(base->filled, stage->clock.at.whole);
    size_t old = needed_from - onda_min(needed_from, base->history);
    onda_planes_copy(base->input, 0, (const void *const *)base->input, old, base->channels,
                     base->filled - old, base->kernels->real_bytes);
    base->filled -= old;
    stage->clock.at.whole -= (int64_t)old;
    stage->origin -= (int64_t)old;
}

static void run(onda_stage *base, size_t wanted)
{
    polyphase_stage *stage = (polyphase_stage *)base;
    int64_t limit = (int64_t)base->filled - (int64_t)stage->lookahead;
    if (stage->clock.at.whole >= limit) {
        if (base->filled > base->capacity / 2) {
            drop_old_input(stage);
        }
        return;
    }
    mirror_start(stage);
    base->output_at = 0;
    if (stage->weights.cubics) {
        run_tracking_filter(stage, onda_min(wanted, ONDA_FIR_BATCH), limit);
    } else {
        run_fixed_filter(stage, onda_min(wanted, ONDA_FIR_BATCH), limit);
    }
}

static int64_t predict(const onda_stage *base, int64_t more)
{
    const polyphase_stage *stage = (const polyphase_stage *)base;
    int64_t limit = (int64_t)base->filled + more - (int64_t)stage->lookahead;
    return onda_clock_count(&stage->clock, (onda_fixed){limit, 0});
}

static void finish(onda_stage *base)
{
    polyphase_stage *stage = (polyphase_stage *)base;
    if (stage->weights.plan.mirror_ends) {
        mirror_start(stage);
        size_t count = onda_min(stage->lookahead, base->filled - 1);
        reflect(base, base->filled - 1, count, 1);
        base->filled += count;
    }
}

static double first_stretch(const onda_polyphase_plan *plan)
{
    return fmax(1, fmin(plan->max_step, (double)plan->ratio.down / (double)plan->ratio.up));
}

static void reset(onda_stage *base)
{
    polyphase_stage *stage = (polyphase_stage *)base;
    const onda_polyphase_plan *plan = &stage->weights.plan;
    stage->origin = (int64_t)base->history;
    /* The kernels see only 32 bits of the fraction. Starting one unit of those higher keeps a
     * position on the border of two phases from being truncated into the lower phase. */
    stage->clock = (onda_clock){.at = {stage->origin, UINT64_C(1) << 32},
                                .step = onda_fixed_quotient(plan->ratio.down, plan->ratio.up)};
    stage->needs_start_mirror = plan->mirror_ends;
    stage->stretch = first_stretch(plan);
    stage->frames_steady = 0;
    if (stage->weights.table_stretch != stage->stretch) {
        onda_weights_fill_table(&stage->weights, stage->stretch);
    }
}

static void release(onda_stage *base)
{
    onda_weights_release(&((polyphase_stage *)base)->weights);
}

onda_clock *onda_polyphase_clock(onda_stage *stage, int64_t *origin)
{
    *origin = ((polyphase_stage *)stage)->origin;
    return &((polyphase_stage *)stage)->clock;
}

onda_status onda_polyphase_stage_create(onda_stage **created, const onda_polyphase_plan *plan,
                                        const onda_kernels *kernels, int channels,
                                        const onda_stage *sibling, onda_error *error)
{
    static const onda_stage_type type = {run, predict, finish, reset, release};
    polyphase_stage *stage = calloc(1, sizeof *stage);
    *created = (onda_stage *)stage;
    if (!stage) {
        return onda_fail_memory(error);
    }
    onda_stage *base = &stage->base;
    *base = (onda_stage){.type = &type, .kernels = kernels, .channels = channels};

    /* A filter that fills only half an AVX-512 vector is faster with AVX2. */
    const onda_kernels *filtering = kernels;
    if (kernels->level == ONDA_CPU_AVX512 &&
        4 * plan->impulse.half_width <= (double)kernels->lanes) {
        filtering = onda_kernels_at(ONDA_CPU_AVX2, kernels->real_bytes);
    }
    ONDA_TRY(onda_weights_init(&stage->weights, plan, first_stretch(plan), filtering,
                               sibling ? &((const polyphase_stage *)sibling)->weights : NULL,
                               error));

    /* A lookahead of at least half a step holds back any frame that rounding the final length may
     * remove. */
    size_t half_step = (size_t)((plan->ratio.down + 2 * plan->ratio.up - 1) / (2 * plan->ratio.up));
    stage->lookahead =
        onda_max(onda_weights_lookahead(&stage->weights, fmax(plan->max_step, 1)), half_step);
    base->history = stage->lookahead + filtering->lanes;
    base->capacity = 4 * base->history + 2 * onda_block_frames(channels);
    base->input =
        onda_planes_alloc(channels, base->capacity + stage->lookahead, kernels->real_bytes);
    base->output = onda_planes_alloc(channels, ONDA_FIR_BATCH, kernels->real_bytes);
    return base->input && base->output ? ONDA_OK : onda_fail_memory(error);
}
