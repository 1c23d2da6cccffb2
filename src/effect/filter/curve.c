#include "effect/filter/curve.h"

#include "dsp/fft_scratch.h"
#include "dsp/impulse.h"

typedef struct knot {
    double x;
    double y;
    double curvature; /* The second derivative. */
    double carry;
} knot;

/* Solves for the second derivatives of a natural cubic spline: a tridiagonal system, by the Thomas
 * algorithm. */
static void solve_spline(knot *knots, size_t count)
{
    for (knot *k = knots + 1; k + 1 < knots + count; k++) {
        double left = k->x - k[-1].x;
        double right = k[1].x - k->x;
        double turn = 6 * ((k[1].y - k->y) / right - (k->y - k[-1].y) / left);
        double pivot = 2 * (left + right) - left * k[-1].carry;
        k->carry = right / pivot;
        k->curvature = (turn - left * k[-1].curvature) / pivot;
    }
    for (size_t i = count - 1; i-- > 1;) {
        knots[i].curvature -= knots[i].carry * knots[i + 1].curvature;
    }
}

/* Evaluates the spline between knot k and the next. */
static double spline_at(const knot *k, double x)
{
    double width = k[1].x - k->x;
    double b = (x - k->x) / width;
    double a = 1 - b;
    return a * k->y + b * k[1].y +
           ((a * a - 1) * a * k->curvature + (b * b - 1) * b * k[1].curvature) * width * width / 6;
}

static void sample_gains(const onda_fft_scratch *scratch, const knot *knots, size_t count,
                         double rate)
{
    const double max_db = 300;
    const knot *k = knots;
    for (ptrdiff_t bin = 0; bin <= scratch->half; bin++) {
        double x = log((double)bin * rate / (double)scratch->size);
        while (k + 1 < knots + count && x >= k[1].x) {
            k++;
        }
        double decibels = x <= k->x || k + 1 == knots + count ? k->y : spline_at(k, x);
        scratch->re[-bin] = onda_from_db(fmin(decibels, max_db));
        scratch->re[bin % scratch->half] = scratch->re[-(bin % scratch->half)];
    }
}

onda_status onda_curve_start(onda_effect *effect, const double *knots, size_t count, size_t half,
                             onda_error *error)
{
    const double beta = 10;
    half = half > 0 ? half : (size_t)(1023 * fmin(fmax(effect->in.rate / 48000, 1), 64));
    double *taps = onda_arena_alloc(effect, 2 * half + 1, sizeof *taps);
    knot *spline = onda_arena_alloc(effect, count, sizeof *spline);
    if (!taps || !spline) {
        return onda_fail_memory(error);
    }
    for (size_t i = 0; i < count; i++) {
        spline[i] = (knot){.x = log(knots[2 * i]), .y = knots[2 * i + 1]};
    }
    solve_spline(spline, count);
    onda_fft_scratch scratch;
    onda_status status = onda_fft_scratch_init(&scratch, 8 * onda_max(half, 1023), error);
    if (status == ONDA_OK) {
        sample_gains(&scratch, spline, count, effect->in.rate);
        onda_fft_scratch_inverse(&scratch);
        for (size_t n = 0; n <= half; n++) {
            taps[half + n] = taps[half - n] = scratch.time_re[n] / (double)scratch.size *
                                              onda_kaiser((double)n / (double)half, beta);
        }
    }
    onda_fft_scratch_release(&scratch);
    return status == ONDA_OK ? onda_convolver_start(effect, taps, 2 * half + 1, half, error)
                             : status;
}
