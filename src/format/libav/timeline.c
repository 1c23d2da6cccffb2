#include "format/libav/timeline.h"

#include "format/core/file.h"

#include <math.h>
#include <stdlib.h>

void onda_timeline_set_rate(onda_timeline *line, int rate, int64_t packet_frames,
                            double min_gap_seconds)
{
    /* Stamps that have passed through a container of milliseconds are off by up to two. */
    const double rounding_seconds = 0.002;
    line->frames_per_tick = line->tick_seconds * rate;
    double slack =
        fmax(2 * line->frames_per_tick, fmin(rounding_seconds * rate, (double)packet_frames / 8));
    bool is_exact = packet_frames == 1 && fabs(line->frames_per_tick - 1) < 1e-9;
    line->slack = is_exact ? 0 : (int64_t)ceil(slack);
    line->grid = packet_frames >= 3 * line->slack ? packet_frames : 0;
    line->min_gap = (int64_t)(min_gap_seconds * rate) + line->slack;
    line->max_gap = (int64_t)ONDA_MAX_GAP_SECONDS * rate;
}

static int64_t round_within_limits(double value)
{
    return llround(fmax(fmin(value, (double)ONDA_MAX_FRAMES), -(double)ONDA_MAX_FRAMES));
}

int64_t onda_timeline_span(const onda_timeline *line, int64_t from, int64_t to)
{
    return round_within_limits(((double)to - (double)from) * line->frames_per_tick);
}

bool onda_timeline_locate(const onda_timeline *line, int64_t stamp, int64_t *frame)
{
    int64_t span = onda_timeline_span(line, line->origin.stamp, stamp);
    int64_t nearest = line->grid > 0 ? llround((double)span / (double)line->grid) * line->grid : 0;
    bool is_on_grid = line->grid > 0 && llabs(span - nearest) <= line->slack;
    *frame = line->origin.frame + (is_on_grid ? nearest : span);
    return is_on_grid;
}

int64_t onda_timeline_stamp_at(const onda_timeline *line, int64_t frame)
{
    return round_within_limits((double)line->origin.stamp +
                               (double)(frame - line->origin.frame) / line->frames_per_tick);
}

/* After one wrong stamp the next is right again, and that is no gap. */
static bool returns_to_earlier_origin(const onda_timeline *line, int64_t stamp, int64_t frame)
{
    const onda_time_origin *earlier = &line->earlier_origin;
    return llabs(earlier->frame + onda_timeline_span(line, earlier->stamp, stamp) - frame) <
           line->min_gap;
}

int64_t onda_timeline_advance(onda_timeline *line, int64_t stamp, int64_t frame)
{
    if (!line->has_origin) {
        line->origin = line->earlier_origin = (onda_time_origin){stamp, frame};
        line->has_origin = true;
    }
    if (line->max_gap == 0) { /* The rate is not known yet. */
        return 0;
    }
    int64_t stated = 0;
    bool is_on_grid = onda_timeline_locate(line, stamp, &stated);
    int64_t gap = stated - frame;
    bool lacks_packets = is_on_grid && !line->is_adrift && gap >= line->grid;
    if (llabs(gap) < line->min_gap && !lacks_packets) {
        line->is_adrift = llabs(gap) > line->slack;
        return 0;
    }
    line->is_adrift = false;
    if (!lacks_packets && returns_to_earlier_origin(line, stamp, frame)) {
        line->origin = line->earlier_origin;
        return 0;
    }
    if (gap < 0 || gap > line->max_gap) {
        line->earlier_origin = line->origin;
        line->origin = (onda_time_origin){stamp, frame};
    }
    return gap > 0 ? gap : 0;
}
