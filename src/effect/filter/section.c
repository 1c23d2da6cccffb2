#include "effect/filter/section.h"

#include <string.h>

onda_status onda_section_init(onda_section *section, onda_effect *effect, onda_error *error)
{
    *section = (onda_section){.channels = effect->in.channels,
                              .run = onda_section_kernel_for(effect->kernels)->run};
    section->memories =
        onda_arena_alloc(effect, (size_t)section->channels, sizeof *section->memories);
    return section->memories ? ONDA_OK : onda_fail_memory(error);
}

/* Sets out[n] = drive[n] - a1 out[n-1] - a2 out[n-2], for a drive of three taps from `first` on. */
static void impulse_response(double *out, const double drive[3], int first, double a1, double a2)
{
    double last = 0;
    double before = 0;
    for (int n = 0; n < ONDA_SECTION_LANES; n++) {
        out[n] = (n >= first && n < first + 3 ? drive[n - first] : 0) - a1 * last - a2 * before;
        before = last;
        last = out[n];
    }
}

void onda_section_tune(onda_section *section, onda_biquad biquad)
{
    const double b[] = {biquad.b0 / biquad.a0, biquad.b1 / biquad.a0, biquad.b2 / biquad.a0};
    const double a[] = {-1, -biquad.a1 / biquad.a0, -biquad.a2 / biquad.a0};
    for (int k = 0; k < 2 + ONDA_SECTION_LANES; k++) {
        impulse_response(section->by_input[k], b, k - 2, -a[1], -a[2]);
    }
    for (int k = 0; k < 2; k++) {
        impulse_response(section->by_output[k], a, k - 2, -a[1], -a[2]);
    }
    /* The pending frames were computed with the old coefficients, so start a new vector. */
    for (int c = 0; c < section->channels; c++) {
        onda_section_memory *memory = &section->memories[c];
        memmove(memory->x, memory->x + section->pending, 2 * sizeof(double));
        memmove(memory->y, memory->y + section->pending, 2 * sizeof(double));
    }
    section->pending = 0;
}

static onda_biquad shelf(double side, double cosine, double alpha, double a)
{
    double c = side * cosine;
    double slope = 2 * sqrt(a) * alpha;
    double zeros = (a + 1) - (a - 1) * c;
    double poles = (a + 1) + (a - 1) * c;
    return (onda_biquad){
        a * (zeros + slope), 2 * side * a * ((a - 1) - (a + 1) * c), a * (zeros - slope),
        poles + slope,       -2 * side * ((a - 1) + (a + 1) * c),    poles - slope};
}

static onda_biquad cookbook_biquad(onda_biquad_shape shape, double radians, double q,
                                   double gain_db)
{
    double c = cos(radians);
    double alpha = sin(radians) / (2 * q);
    double a = onda_from_db(gain_db / 2);
    double a0 = 1 + alpha;
    double a1 = -2 * c;
    double a2 = 1 - alpha;
    switch (shape) {
    case ONDA_LOW_PASS:
        return (onda_biquad){(1 - c) / 2, 1 - c, (1 - c) / 2, a0, a1, a2};
    case ONDA_HIGH_PASS:
        return (onda_biquad){(1 + c) / 2, -1 - c, (1 + c) / 2, a0, a1, a2};
    case ONDA_BAND_PASS:
        return (onda_biquad){alpha, 0, -alpha, a0, a1, a2};
    case ONDA_BAND_PASS_SKIRT:
        return (onda_biquad){q * alpha, 0, -q * alpha, a0, a1, a2};
    case ONDA_NOTCH:
        return (onda_biquad){1, a1, 1, a0, a1, a2};
    case ONDA_ALL_PASS:
        return (onda_biquad){a2, a1, a0, a0, a1, a2};
    case ONDA_PEAK:
        return (onda_biquad){1 + alpha * a, a1, 1 - alpha * a, 1 + alpha / a, a1, 1 - alpha / a};
    default:
        return shelf(shape == ONDA_LOW_SHELF ? 1 : -1, c, alpha, a);
    }
}

onda_biquad onda_biquad_design(onda_biquad_shape shape, double radians, double q, double gain_db)
{
    if (radians < M_PI * (1 - 1e-9)) {
        return cookbook_biquad(shape, radians, q, gain_db);
    }
    /* At the Nyquist frequency the poles reach the unit circle, where zeros cancel them. */
    onda_biquad biquad = cookbook_biquad(shape, M_PI, 1, gain_db);
    return (onda_biquad){.b0 = biquad.b0, .a0 = biquad.a0};
}
