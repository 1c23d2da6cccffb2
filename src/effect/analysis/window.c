#include "effect/analysis/window.h"

#include "dsp/impulse.h"

#include <math.h>

/* The Dolph-Chebyshev window, from its spectrum T(count - 1, x0 cos(pi k / count)), in which x0
 * makes the main lobe `rejection_db` higher than the ripple. */
static void make_dolph(double *points, size_t count, double rejection_db)
{
    size_t middle = count / 2;
    double order = (double)count - 1;
    double x0 = cosh(acosh(pow(10, rejection_db / 20)) / order);
    for (size_t k = 0; k <= middle; k++) {
        double angle = M_PI * (double)k / (double)count;
        double x = x0 * cos(angle);
        double re = (x > 1 ? cosh(order * acosh(x)) : cos(order * acos(x))) * (k > 0 ? 2 : 1);
        double im = 0;
        double turn_re = cos(2 * angle);
        double turn_im = sin(2 * angle);
        for (size_t i = middle; i < count; i++) {
            points[i] = (k > 0 ? points[i] : 0) + re;
            double next = re * turn_re - im * turn_im;
            im = re * turn_im + im * turn_re;
            re = next;
        }
    }
    double peak = points[middle];
    for (size_t i = middle; i < count; i++) {
        points[i] = points[count - 1 - i] = points[i] / peak;
    }
}

/* x runs from -1 to 1. */
static double point_at(onda_window_function kind, double x, double rejection_db)
{
    switch (kind) {
    case ONDA_HANN_WINDOW:
        return 0.5 + 0.5 * cos(M_PI * x);
    case ONDA_HAMMING_WINDOW:
        return 0.53836 + 0.46164 * cos(M_PI * x); /* These weights make the side lobes equal. */
    case ONDA_BARTLETT_WINDOW:
        return 1 - fabs(x);
    case ONDA_KAISER_WINDOW: {
        onda_impulse kaiser = {ONDA_SHAPE_KAISER, nextafter(1, 2), 1,
                               onda_kaiser_beta(rejection_db)};
        return onda_impulse_at(&kaiser, x) / onda_impulse_at(&kaiser, 0);
    }
    default:
        return 1;
    }
}

void onda_window_make(double *points, size_t count, onda_window_function kind, double rejection_db)
{
    if (kind == ONDA_DOLPH_WINDOW) {
        make_dolph(points, count, rejection_db);
        return;
    }
    for (size_t i = 0; i < (count + 1) / 2; i++) {
        double x = count > 1 ? 2 * (double)i / (double)(count - 1) - 1 : 0;
        points[i] = points[count - 1 - i] = point_at(kind, x, rejection_db);
    }
}
