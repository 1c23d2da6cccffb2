#include "convert/resample/weights.h"

#include "base/planes.h"
#include "base/size.h"

#include <math.h>
#include <stdlib.h>

enum {
    MAX_ORDER = 3
};

size_t onda_weights_lookahead(const onda_weights *weights, double stretch)
{
    return (size_t)ceil(weights->plan.impulse.half_width * stretch);
}

size_t onda_weights_taps(const onda_weights *weights, double stretch)
{
    return onda_round_up(2 * onda_weights_lookahead(weights, stretch), weights->kernels->lanes);
}

/* The Chebyshev nodes from 0 to 1, which minimise the maximum error of interpolation. */
static double node(int index, int order)
{
    return 0.5 - 0.5 * cos(M_PI * (index + 0.5) / (order + 1));
}

/* Turns the values at the nodes into the polynomial's coefficients, by way of Newton's form. */
static void fit(double *values, const double *nodes, int order)
{
    for (int level = 1; level <= order; level++) {
        for (int i = order; i >= level; i--) {
            values[i] = (values[i] - values[i - 1]) / (nodes[i] - nodes[i - level]);
        }
    }
    for (int level = order - 1; level >= 0; level--) {
        for (int i = level; i < order; i++) {
            values[i] -= nodes[level] * values[i + 1];
        }
    }
}

/* Returns the number of polynomial pieces needed per frame. Fitting order n to a sine that turns by
 * 2a radians in a piece leaves an error of a^(n + 1) / (2^n (n + 1)!), which is kept 12 dB below
 * the rejection. */
static double pieces_needed(const onda_polyphase_plan *plan, int order)
{
    double error = pow(10, -(plan->rejection_db + 12) / 20);
    double angle = pow(error * (order == 2 ? 24 : 192), 1.0 / (order + 1));
    return M_PI * plan->band / (2 * angle);
}

/* Returns an even number, so that the jump in ONDA_SHAPE_NEAREST falls between two pieces. */
static uint32_t phases_needed(const onda_weights *weights, double stretch)
{
    return 2 * (uint32_t)ceil(pieces_needed(&weights->plan, weights->table.order) / stretch / 2);
}

static void sample_cubics(const onda_weights *weights, double first, double step, size_t count,
                          double *samples)
{
    double last = (double)weights->cubic_count - 1;
    first *= weights->cubics_per_frame;
    step *= weights->cubics_per_frame;
    for (int i = 0; i < (int)count; i++) {
        double place = fabs(first + step * i);
        place = place < last ? place : last;
        int piece = (int)place;
        double x = place - piece;
        const double *c = weights->cubics[piece];
        samples[i] = (c[0] + c[1] * x) + (c[2] + c[3] * x) * (x * x);
    }
}

/* Samples one row and returns the factor that it needs for a gain of 1. */
static double sample_row(const onda_weights *weights, double stretch, double fraction,
                         double *samples)
{
    size_t taps = onda_weights_taps(weights, stretch);
    double first = (double)onda_weights_lookahead(weights, stretch) + 1 - (double)taps - fraction;
    if (weights->cubics) {
        sample_cubics(weights, first / stretch, 1 / stretch, taps, samples);
        return 1 / stretch;
    }
    onda_impulse_sample(&weights->plan.impulse, first, taps, samples);
    double sum = 0;
    for (size_t i = 0; i < taps; i++) {
        sum += samples[i];
    }
    /* The gain of a bare window is compensated, at all frequencies, by the previous stage. */
    return weights->plan.impulse.shape == ONDA_SHAPE_KAISER ? 1 : 1 / sum;
}

void onda_weights_fill_row(const onda_weights *weights, double stretch, double fraction)
{
    double scale = sample_row(weights, stretch, fraction, weights->samples);
    size_t taps = onda_weights_taps(weights, stretch);
    for (size_t i = 0; i < taps; i++) {
        onda_set_real(weights->kernels, weights->row, i, weights->samples[i] * scale);
    }
}

static void fill_phase(const onda_weights *weights, uint32_t phase, const double *nodes)
{
    const onda_fir_table *table = &weights->table;
    int order = table->order;
    double scales[MAX_ORDER + 1];
    for (int k = 0; k <= order; k++) {
        scales[k] = sample_row(weights, weights->table_stretch, (phase + nodes[k]) / table->phases,
                               weights->samples + (size_t)k * table->taps);
    }
    size_t row = phase * table->taps * (size_t)(order + 1);
    for (size_t tap = 0; tap < table->taps; tap++) {
        double values[MAX_ORDER + 1];
        for (int k = 0; k <= order; k++) {
            values[k] = weights->samples[(size_t)k * table->taps + tap] * scales[k];
        }
        fit(values, nodes, order);
        for (int k = 0; k <= order; k++) {
            onda_set_real(weights->kernels, table->rows, row + (size_t)k * table->taps + tap,
                          values[k]);
        }
    }
}

void onda_weights_fill_table(onda_weights *weights, double stretch)
{
    onda_fir_table *table = &weights->table;
    weights->table_stretch = stretch;
    table->taps = onda_weights_taps(weights, stretch);
    table->phases = (uint32_t)weights->plan.ratio.up;
    double nodes[MAX_ORDER + 1] = {0};
    if (table->order > 0) {
        table->phases = phases_needed(weights, stretch);
        for (int k = 0; k <= table->order; k++) {
            nodes[k] = node(k, table->order);
        }
    }
    for (uint32_t phase = 0; phase < table->phases; phase++) {
        fill_phase(weights, phase, nodes);
    }
}

static onda_status make_cubics(onda_weights *weights, onda_error *error)
{
    const onda_impulse *impulse = &weights->plan.impulse;
    size_t pieces = (size_t)ceil(pieces_needed(&weights->plan, MAX_ORDER) * impulse->half_width);
    weights->cubics_per_frame = (double)pieces / impulse->half_width;
    weights->cubic_count = pieces + 1; /* The last is the zero beyond the end. */
    weights->cubics = onda_alloc_aligned(weights->cubic_count, sizeof *weights->cubics);
    weights->row = onda_alloc_aligned(weights->max_taps, weights->kernels->real_bytes);
    if (!weights->cubics || !weights->row) {
        return onda_fail_memory(error);
    }
    const double nodes[] = {node(0, 3), node(1, 3), node(2, 3), node(3, 3)};
    for (size_t piece = 0; piece < pieces; piece++) {
        for (int k = 0; k <= MAX_ORDER; k++) {
            double time = ((double)piece + nodes[k]) / weights->cubics_per_frame;
            weights->cubics[piece][k] = onda_impulse_at(impulse, time);
        }
        fit(weights->cubics[piece], nodes, MAX_ORDER);
    }
    return ONDA_OK;
}

/* Chooses the order of the table, and returns the maximum number of reals that it will hold. */
static size_t choose_table(onda_weights *weights)
{
    const size_t exact_table_bytes = (size_t)256 * 1024; /* Well within a second-level cache. */
    const onda_polyphase_plan *plan = &weights->plan;
    size_t taps = onda_weights_taps(weights, 1);
    size_t row_bytes = taps * weights->kernels->real_bytes;
    if (!plan->variable && plan->ratio.up <= onda_max(exact_table_bytes / row_bytes, 4)) {
        return (size_t)plan->ratio.up * taps;
    }
    weights->table.order = plan->rejection_db > 135 ? 3 : 2;
    /* A stretch s has under phases / s + 2 rows of under taps * s + lanes + 2 taps. */
    size_t spare = weights->kernels->lanes + 2;
    size_t reals = phases_needed(weights, 1) * (taps + spare) + 2 * weights->max_taps;
    return reals * (size_t)(weights->table.order + 1);
}

/* The table of a tracking filter changes as it runs, so it cannot be shared. */
static bool can_share(const onda_weights *weights, const onda_weights *sibling)
{
    const onda_polyphase_plan *a = &weights->plan;
    const onda_polyphase_plan *b = &sibling->plan;
    return a->max_step <= 1 && b->max_step <= 1 && weights->kernels == sibling->kernels &&
           a->ratio.up == b->ratio.up && a->variable == b->variable && a->band == b->band &&
           a->rejection_db == b->rejection_db && a->impulse.shape == b->impulse.shape &&
           a->impulse.half_width == b->impulse.half_width &&
           a->impulse.cutoff == b->impulse.cutoff && a->impulse.beta == b->impulse.beta;
}

onda_status onda_weights_init(onda_weights *weights, const onda_polyphase_plan *plan,
                              double stretch, const onda_kernels *kernels,
                              const onda_weights *sibling, onda_error *error)
{
    *weights = (onda_weights){.kernels = kernels, .plan = *plan, .table_stretch = stretch};
    weights->max_taps = onda_weights_taps(weights, fmax(plan->max_step, 1));
    if (sibling && can_share(weights, sibling)) {
        weights->table = sibling->table;
        weights->table_refcount = sibling->table_refcount;
        ++*weights->table_refcount;
        return ONDA_OK;
    }
    weights->table_refcount = malloc(sizeof *weights->table_refcount);
    if (!weights->table_refcount) {
        return onda_fail_memory(error);
    }
    atomic_init(weights->table_refcount, 1);
    weights->table.rows = onda_alloc_aligned(choose_table(weights), kernels->real_bytes);
    weights->samples = calloc((MAX_ORDER + 1) * weights->max_taps, sizeof *weights->samples);
    if (!weights->table.rows || !weights->samples) {
        return onda_fail_memory(error);
    }
    if (plan->max_step > 1) {
        ONDA_TRY(make_cubics(weights, error));
    }
    onda_weights_fill_table(weights, stretch);
    return ONDA_OK;
}

void onda_weights_release(onda_weights *weights)
{
    if (weights->table_refcount && --*weights->table_refcount == 0) {
        onda_free_aligned(weights->table.rows);
        free((void *)weights->table_refcount);
    }
    free(weights->samples);
    onda_free_aligned(weights->cubics);
    onda_free_aligned(weights->row);
}
