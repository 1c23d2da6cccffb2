#include "effect/dynamics/transfer.h"

#include <stdlib.h>
#include <string.h>

typedef struct point {
    double level;
    double gain;
} point;

/* Parses a level in decibels. "-inf" means the level of one 32-bit step. */
static const char *scan_level(const char *text, double *decibels)
{
    if (onda_starts_with(text, "-inf")) {
        *decibels = -31 * ONDA_DB_PER_DOUBLING;
        return text + strlen("-inf");
    }
    const char *rest = onda_scan_number(text, decibels);
    return rest && *decibels <= 0 && *decibels >= -1000 ? rest : NULL;
}

/* Parses the points, in decibels, into points[1] onwards. Returns the count, or 0 if the text is
 * malformed. */
static size_t scan_points(const char *text, size_t numbers, point *points)
{
    size_t count = 1;
    for (size_t i = numbers % 2; i < numbers + numbers % 2; i++) {
        double decibels = 0;
        text = scan_level(text, &decibels);
        if (!text || (*text && *text++ != ',')) {
            return 0;
        }
        if (i % 2 == 0 || i == numbers % 2) {
            points[count++] = (point){decibels, 0};
        } else {
            points[count - 1].gain = decibels - points[count - 1].level;
        }
        if (count > 2 && points[count - 1].level <= points[count - 2].level) {
            return 0;
        }
    }
    return count;
}

static double slope_between(point a, point b)
{
    return (b.gain - a.gain) / (b.level - a.level);
}

static size_t drop_straight_points(point *points, size_t count)
{
    size_t kept = 1;
    for (size_t i = 1; i < count; i++) {
        if (i + 1 == count ||
            slope_between(points[kept - 1], points[i]) != slope_between(points[i], points[i + 1])) {
            points[kept++] = points[i];
        }
    }
    return kept;
}

static point towards(point from, point to, double distance, double max_fraction)
{
    double length = hypot(to.level - from.level, to.gain - from.gain);
    double fraction = fmin(distance / length, max_fraction);
    return (point){from.level + fraction * (to.level - from.level),
                   from.gain + fraction * (to.gain - from.gain)};
}

static void add_piece(onda_transfer *transfer, point from, point to, double curvature)
{
    double width = to.level - from.level;
    if (width > 1e-12 && (to.gain != from.gain || curvature != 0)) {
        transfer->pieces[transfer->count++] = (onda_transfer_piece){
            from.level / ONDA_DB_PER_DOUBLING, width / ONDA_DB_PER_DOUBLING,
            slope_between(from, to) - curvature * width, curvature * ONDA_DB_PER_DOUBLING};
    }
}

/* The soft knee is a parabola that begins and ends a knee's length from the corner, and passes
 * through the centroid of the triangle that it cuts off. */
static void round_corners(onda_transfer *transfer, const point *points, size_t count, double knee)
{
    point at = points[0];
    for (size_t i = 1; i + 1 < count; i++) {
        point begin = towards(points[i], at, knee, 1);
        point end = towards(points[i], points[i + 1], knee, 0.5);
        point centre = {(begin.level + points[i].level + end.level) / 3,
                        (begin.gain + points[i].gain + end.gain) / 3};
        add_piece(transfer, at, begin, 0);
        add_piece(transfer, begin, end,
                  (slope_between(begin, end) - slope_between(begin, centre)) /
                      (end.level - centre.level));
        at = end;
    }
    add_piece(transfer, at, points[count - 1], 0);
    transfer->lowest_gain = points[0].gain / ONDA_DB_PER_DOUBLING;
}

onda_status onda_transfer_parse(onda_transfer *transfer, const onda_effect *effect,
                                const char *text, onda_error *error)
{
    const double min_knee = 0.01;
    double knee = 0;
    const char *list = onda_scan_number(text, &knee);
    bool has_knee = list && *list == ':';
    knee = has_knee ? fmin(fmax(knee, min_knee), 1000) : min_knee;
    list = has_knee ? list + 1 : text;
    size_t numbers = 1;
    for (const char *at = list; *at; at++) {
        numbers += *at == ',';
    }
    point *points = calloc(numbers + 2, sizeof *points);
    transfer->pieces = calloc(2 * (numbers + 2), sizeof *transfer->pieces);
    size_t count = points && transfer->pieces ? scan_points(list, numbers, points) : 0;
    if (count > 0) {
        count += points[count - 1].level < 0; /* The point 0,0. */
        points[0] = (point){points[1].level - 2 * knee, points[1].gain};
        round_corners(transfer, points, drop_straight_points(points, count), knee);
    }
    bool has_memory = points && transfer->pieces;
    free(points);
    if (has_memory && count == 0) {
        return onda_fail_argument(
            error, effect,
            "the transfer function must be levels up to 0 dB, with the inputs "
            "rising, such as 6:-70,-60,-20, not '%.200s'",
            text);
    }
    return has_memory ? ONDA_OK : onda_fail_memory(error);
}
