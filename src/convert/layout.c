/* The standard mix. Speakers that both layouts have pass unchanged, and each other speaker goes to
 * the nearest that the output has. */
#include "base/error.h"
#include "base/size.h"

#include <onda/layout.h>

#include <math.h>
#include <string.h>

#define FRONT ONDA_LAYOUT_STEREO
#define CENTER ONDA_FRONT_CENTER
#define BACK (ONDA_BACK_LEFT | ONDA_BACK_RIGHT)
#define SIDE (ONDA_SIDE_LEFT | ONDA_SIDE_RIGHT)
#define INNER (ONDA_FRONT_LEFT_OF_CENTER | ONDA_FRONT_RIGHT_OF_CENTER)
#define DOWNMIX (ONDA_DOWNMIX_LEFT | ONDA_DOWNMIX_RIGHT)

/* The gain at which two speakers share the power of one. */
static const double half_power = M_SQRT1_2;

int onda_layout_channels(onda_layout layout)
{
    return __builtin_popcountll(layout);
}

onda_layout onda_layout_default(int channels)
{
    static const onda_layout layouts[] = {ONDA_LAYOUT_MONO, ONDA_LAYOUT_STEREO, ONDA_LAYOUT_3_0,
                                          ONDA_LAYOUT_QUAD, ONDA_LAYOUT_5_0,    ONDA_LAYOUT_5_1,
                                          ONDA_LAYOUT_6_1,  ONDA_LAYOUT_7_1};
    return channels >= 1 && (size_t)channels <= ONDA_COUNT(layouts) ? layouts[channels - 1] : 0;
}

typedef struct mix {
    onda_layout in;
    onda_layout out;
    onda_layout missing;
    onda_mix_options options;
    double *matrix;
} mix;

static onda_layout left_of(onda_layout pair)
{
    return pair & (0 - pair);
}

static onda_layout right_of(onda_layout pair)
{
    return pair & ~left_of(pair);
}

static double *weight(const mix *m, onda_layout from, onda_layout to)
{
    int row = onda_layout_channels(m->out & (to - 1));
    return &m->matrix[row * onda_layout_channels(m->in) + onda_layout_channels(m->in & (from - 1))];
}

/* Routes a speaker or a pair to another speaker or pair, with left to left and right to right.
 * Returns false if the output lacks the destination. */
static bool route(const mix *m, onda_layout from, onda_layout to, double gain)
{
    if (!(m->out & to)) {
        return false;
    }
    *weight(m, left_of(from), left_of(to)) += gain;
    if (right_of(from) || right_of(to)) {
        *weight(m, right_of(from) ? right_of(from) : from, right_of(to) ? right_of(to) : to) +=
            gain;
    }
    return true;
}

/* A matrix decoder recovers the surrounds from what is in opposite phase in the front pair. */
static bool route_surrounds_to_front(const mix *m, onda_layout pair)
{
    double level = m->options.surround_level;
    if (m->options.encoding == ONDA_SURROUND_PLAIN || !(m->out & FRONT)) {
        return route(m, pair, FRONT, level);
    }
    double near = level * (m->options.encoding == ONDA_SURROUND_DOLBY ? half_power : sqrt(1.5));
    double far = level * half_power;
    route(m, left_of(pair), ONDA_FRONT_LEFT, -near);
    route(m, right_of(pair), ONDA_FRONT_LEFT, -far);
    route(m, left_of(pair), ONDA_FRONT_RIGHT, far);
    return route(m, right_of(pair), ONDA_FRONT_RIGHT, near);
}

static bool route_back_center_to_front(const mix *m)
{
    double level = m->options.surround_level;
    if (m->options.encoding == ONDA_SURROUND_PLAIN) {
        return route(m, ONDA_BACK_CENTER, FRONT, level * half_power);
    }
    level *= m->missing & (BACK | SIDE) ? half_power : 1;
    return route(m, ONDA_BACK_CENTER, ONDA_FRONT_LEFT, -level) &&
           route(m, ONDA_BACK_CENTER, ONDA_FRONT_RIGHT, level);
}

static void route_fronts(const mix *m)
{
    const onda_mix_options *levels = &m->options;
    if (m->missing & CENTER) {
        route(m, CENTER, FRONT, m->in & FRONT ? levels->center_level : half_power);
    }
    if (m->missing & FRONT) {
        route(m, FRONT, CENTER, half_power);
        if (m->in & CENTER) {
            *weight(m, CENTER, CENTER) = levels->center_level * M_SQRT2;
        }
    }
    if (m->missing & INNER && !route(m, INNER, FRONT, 1)) {
        route(m, INNER, CENTER, half_power);
    }
    if (m->missing & ONDA_LOW_FREQUENCY &&
        !route(m, ONDA_LOW_FREQUENCY, CENTER, levels->lfe_level)) {
        route(m, ONDA_LOW_FREQUENCY, FRONT, levels->lfe_level * half_power);
    }
}

static void route_surrounds(const mix *m)
{
    double to_center = m->options.surround_level * half_power;
    if (m->missing & ONDA_BACK_CENTER && !route(m, ONDA_BACK_CENTER, BACK, half_power) &&
        !route(m, ONDA_BACK_CENTER, SIDE, half_power) && !route_back_center_to_front(m)) {
        route(m, ONDA_BACK_CENTER, CENTER, to_center);
    }
    if (m->missing & BACK && !route(m, BACK, ONDA_BACK_CENTER, half_power) &&
        !route(m, BACK, SIDE, m->in & SIDE ? half_power : 1) &&
        !route_surrounds_to_front(m, BACK)) {
        route(m, BACK, CENTER, to_center);
    }
    if (m->missing & SIDE && !route(m, SIDE, BACK, m->in & BACK ? half_power : 1) &&
        !route(m, SIDE, ONDA_BACK_CENTER, half_power) && !route_surrounds_to_front(m, SIDE)) {
        route(m, SIDE, CENTER, to_center);
    }
}

static void normalize(double *matrix, int rows, int columns)
{
    double max_sum = 1;
    for (int row = 0; row < rows; row++) {
        double sum = 0;
        for (int column = 0; column < columns; column++) {
            sum += fabs(matrix[row * columns + column]);
        }
        max_sum = fmax(max_sum, sum);
    }
    for (int i = 0; i < rows * columns; i++) {
        matrix[i] /= max_sum;
    }
}

static onda_status check_layout(onda_layout layout, const char *end, onda_error *error)
{
    static const onda_layout pairs[] = {FRONT,
                                        BACK,
                                        SIDE,
                                        INNER,
                                        ONDA_TOP_FRONT_LEFT | ONDA_TOP_FRONT_RIGHT,
                                        ONDA_TOP_BACK_LEFT | ONDA_TOP_BACK_RIGHT,
                                        DOWNMIX,
                                        ONDA_WIDE_LEFT | ONDA_WIDE_RIGHT,
                                        ONDA_SURROUND_DIRECT_LEFT | ONDA_SURROUND_DIRECT_RIGHT};
    if (layout == 0) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "the %s layout has no speakers", end);
    }
    const char *fault = layout & (FRONT | CENTER) ? NULL : "no front speaker";
    for (size_t i = 0; i < ONDA_COUNT(pairs); i++) {
        fault = onda_layout_channels(layout & pairs[i]) == 1 ? "only half of a pair" : fault;
    }
    if (fault) {
        return onda_fail(error, ONDA_ERROR_UNSUPPORTED,
                         "there is no standard mix for the %s layout 0x%llx, which has %s", end,
                         (unsigned long long)layout, fault);
    }
    return ONDA_OK;
}

static onda_status read_options(onda_mix_options *options, const onda_mix_options *given,
                                onda_error *error)
{
    static const onda_mix_options defaults = ONDA_MIX_DEFAULTS;
    ONDA_TRY(onda_copy_options(options, sizeof *options, given ? given : &defaults, error));
    if (!(fabs(options->center_level) <= 32 && fabs(options->surround_level) <= 32 &&
          fabs(options->lfe_level) <= 32)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the centre, surround and LFE levels are %g, %g and %g, but must be from "
                         "-32 to 32",
                         options->center_level, options->surround_level, options->lfe_level);
    }
    if ((unsigned)options->encoding > ONDA_SURROUND_PRO_LOGIC_2) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "%d is not a surround encoding",
                         (int)options->encoding);
    }
    return ONDA_OK;
}

onda_status onda_layout_matrix(onda_layout in, onda_layout out, const onda_mix_options *options,
                               double *matrix, onda_error *error)
{
    mix m = {.in = in == DOWNMIX ? FRONT : in,
             .out = (out & DOWNMIX) == DOWNMIX && in != out ? FRONT : out,
             .matrix = matrix};
    m.out = out == DOWNMIX ? FRONT : m.out;
    m.missing = m.in & ~m.out;
    ONDA_TRY(read_options(&m.options, options, error));
    ONDA_TRY(check_layout(m.in, "input", error));
    ONDA_TRY(check_layout(m.out, "output", error));

    int rows = onda_layout_channels(out);
    int columns = onda_layout_channels(in);
    memset(matrix, 0, (size_t)rows * (size_t)columns * sizeof *matrix);
    for (onda_layout shared = m.in & m.out; shared; shared = right_of(shared)) {
        route(&m, left_of(shared), left_of(shared), 1);
    }
    route_fronts(&m);
    route_surrounds(&m);
    if (m.options.normalize) {
        normalize(matrix, rows, columns);
    }
    return ONDA_OK;
}
