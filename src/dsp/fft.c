/* Plans an FFT: chooses the radices, and fills the tables of twiddle factors. */
#include "dsp/fft.h"

#include "base/planes.h"
#include "base/size.h"

#include <math.h>
#include <stdlib.h>

enum {
    MAX_LANES = 16,
    MAX_SIZE = 1 << 26
};

/* The cost of a pass for each radix, in vector operations a row. It counts the butterfly, plus an
 * allowance for loads and stores that grows once the butterfly spills registers. */
static const double pass_costs[ONDA_FFT_MAX_RADIX + 1] = {
    [2] = 8.0,  [3] = 10.0, [4] = 10.0,  [5] = 12.4,  [6] = 12.0,  [7] = 15.4,
    [8] = 12.5, [9] = 14.5, [10] = 14.4, [12] = 14.5, [14] = 19.0, [16] = 18.0};
static const double twiddle_cost = 4.0;
static const double lane_step_cost = 30.0;

typedef struct factorization {
    double cost; /* The cost for each row, or infinity if there is no factorization. */
    int count;
    int radices[ONDA_FFT_MAX_PASSES];
} factorization;

/* Finds the cheapest way to write `rows` as a product of radices up to `max_radix`. There are only
 * some dozens to try. */
/* NOLINTNEXTLINE(misc-no-recursion): as deep as the number of passes. */
static factorization best_factorization(uint32_t allowed, size_t rows, int max_radix)
{
    factorization best = {.cost = rows == 1 ? 0 : HUGE_VAL};
    for (int radix = max_radix; radix >= 2 && rows > 1; radix--) {
        if (!(allowed >> radix & 1U) || (uint32_t)rows % (uint32_t)radix != 0) {
            continue;
        }
        factorization candidate = best_factorization(allowed, rows / (size_t)radix, radix);
        candidate.cost += pass_costs[radix] + twiddle_cost * (radix - 1) / radix;
        if (candidate.cost < best.cost && candidate.count < ONDA_FFT_MAX_PASSES) {
            candidate.radices[candidate.count++] =
                radix; /* The largest radix goes last, as that pass has no twiddles. */
            best = candidate;
        }
    }
    return best;
}

bool onda_fft_is_smooth(size_t number)
{
    for (size_t factor = 2; factor <= 7; factor++) {
        while (number % factor == 0) {
            number /= factor;
        }
    }
    return number == 1;
}

double onda_fft_cost(const onda_kernels *kernels, size_t size)
{
    size_t lanes = kernels->lanes;
    if (size % lanes != 0 || size < lanes * lanes || size > MAX_SIZE || !onda_fft_is_smooth(size)) {
        return 0;
    }
    size_t rows = size / lanes;
    factorization candidate = best_factorization(kernels->fft->radices, rows, ONDA_FFT_MAX_RADIX);
    return (candidate.cost - twiddle_cost) * (double)rows +
           lane_step_cost * (double)onda_round_up(rows, lanes);
}

/* Each power of w(size) is computed as the product of a fine and a coarse root from two short
 * tables. That costs one rounding in double, and saves most calls of sin and cos. */
enum {
    FINE_ROOTS = 64
};
typedef struct root {
    double re;
    double im;
} root;

static root *make_roots(size_t size)
{
    size_t count = FINE_ROOTS + size / FINE_ROOTS + 1;
    root *roots = calloc(count, sizeof *roots);
    for (size_t i = 0; roots && i < count; i++) {
        size_t power = i < FINE_ROOTS ? i : (i - FINE_ROOTS) * FINE_ROOTS;
        double angle = -2 * M_PI * (double)power / (double)size;
        roots[i] = (root){cos(angle), sin(angle)};
    }
    return roots;
}

static root root_at(const root *roots, size_t power)
{
    root a = roots[power % FINE_ROOTS];
    root b = roots[FINE_ROOTS + power / FINE_ROOTS];
    return (root){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static void fill_pass_twiddles(const onda_fft *fft, const onda_fft_pass *pass, const root *roots)
{
    size_t radix = (size_t)pass->radix;
    size_t step = fft->size / (pass->span * radix);
    size_t at = 0;
    for (size_t row = 0; row < pass->span; row++) {
        for (size_t q = 1; q < radix; q++) {
            root factor = root_at(roots, row * q * step);
            onda_set_real(fft->kernels, pass->twiddles, at++, factor.re);
            onda_set_real(fft->kernels, pass->twiddles, at++, factor.im);
        }
    }
}

/* Each vector is w^(lane * first) times the vector of w^(lane * i), which all groups share. */
static void fill_lane_twiddles(const onda_fft *fft, const root *roots)
{
    const onda_kernels *kernels = fft->kernels;
    size_t lanes = kernels->lanes;
    for (size_t lane = 1; lane < lanes; lane++) {
        double step_re[MAX_LANES] = {0};
        double step_im[MAX_LANES] = {0};
        for (size_t i = 0; i < lanes; i++) {
            root step = root_at(roots, lane * i);
            step_re[i] = fft->scale * step.re;
            step_im[i] = fft->scale * step.im;
        }
        for (size_t group = 0; group < fft->rows; group += lanes) {
            root start = root_at(roots, lane * onda_fft_group_start(fft->rows, group, lanes));
            double factors[2 * MAX_LANES];
            for (size_t i = 0; i < lanes; i++) {
                factors[i] = start.re * step_re[i] - start.im * step_im[i];
                factors[lanes + i] = start.re * step_im[i] + start.im * step_re[i];
            }
            size_t at = 2 * (group * (lanes - 1) + (lane - 1) * lanes);
            onda_set_reals(kernels, fft->lane_twiddles, at, factors, 2 * lanes);
        }
    }
}

/* Decimation in frequency leaves the rows in the order of their reversed digits. */
static void fill_row_order(const onda_fft *fft)
{
    size_t known = 1;
    fft->row_at[0] = 0;
    for (int i = 0; i < fft->pass_count; i++) {
        size_t stride = fft->passes[i].span * fft->kernels->lanes;
        size_t next = known * (size_t)fft->passes[i].radix;
        for (size_t k = known; k < next; k++) {
            fft->row_at[k] = fft->row_at[k - known] + (uint32_t)stride;
        }
        known = next;
    }
}

onda_status onda_fft_init(onda_fft *fft, const onda_kernels *kernels, size_t size, double scale,
                          onda_error *error)
{
    size_t lanes = kernels->lanes;
    *fft = (onda_fft){.kernels = kernels, .size = size, .rows = size / lanes, .scale = scale};
    factorization candidate =
        best_factorization(kernels->fft->radices, fft->rows, ONDA_FFT_MAX_RADIX);
    fft->pass_count = candidate.count;
    fft->bins_wanted = size / 2;

    /* The passes need fewer than one twiddle a row in all. Theirs are stored after the lane
     * twiddles. */
    size_t lane_reals = 2 * (lanes - 1) * onda_round_up(fft->rows, lanes);
    fft->lane_twiddles = onda_alloc_aligned(lane_reals + 2 * fft->rows, kernels->real_bytes);
    fft->row_at = calloc(fft->rows, sizeof *fft->row_at);
    root *roots = make_roots(size);
    bool allocated = fft->lane_twiddles && fft->row_at && roots;
    if (allocated) {
        size_t span = fft->rows;
        size_t at = lane_reals;
        for (int i = 0; i < candidate.count; i++) {
            span /= (size_t)candidate.radices[i];
            fft->passes[i] = (onda_fft_pass){candidate.radices[i], span,
                                             onda_at(fft->lane_twiddles, at, kernels->real_bytes)};
            fill_pass_twiddles(fft, &fft->passes[i], roots);
            at += 2 * span * (size_t)(candidate.radices[i] - 1);
        }
        fill_lane_twiddles(fft, roots);
        fill_row_order(fft);
    }
    free(roots);
    return allocated ? ONDA_OK : onda_fail_memory(error);
}

void onda_fft_release(onda_fft *fft)
{
    onda_free_aligned(fft->lane_twiddles);
    free(fft->row_at);
    *fft = (onda_fft){0};
}
