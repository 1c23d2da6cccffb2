#include "chain/time_map.h"

#include <math.h>

static int64_t to_frame(double position)
{
    return llround(fmin(position, (double)ONDA_MAX_FRAMES));
}

/* An effect that has run in an earlier part counts its frames from that part's start. */
static bool edits_by_rule(const onda_chain *chain, size_t index)
{
    const onda_effect *effect = chain->links[index].effect;
    return effect->handler->map_frame && !effect->needs_scan && index > chain->carry.count;
}

/* An effect such as fade may end the audio early, though it moves no frame. */
static bool cuts_end(const onda_effect *effect)
{
    const double rounding_frames = 2;
    if (!onda_is_count(effect->in.frames) || !onda_is_count(effect->out.frames)) {
        return effect->ends_early;
    }
    return (double)effect->out.frames + rounding_frames <
           (double)effect->in.frames * effect->time_scale;
}

onda_time_map onda_time_map_of(const onda_chain *chain)
{
    const onda_input *input = &chain->source.inputs[0];
    const onda_signal *signal = &onda_reader_info(input->reader)->signal;
    onda_time_map map = {.chain = chain, .source_scale = chain->source.signal.rate / signal->rate};
    map.scale = map.source_scale;
    map.start = (double)input->first_frame + chain->carry.frame / map.scale;
    map.is_whole = map.start == 0 && (input->max_frames == ONDA_ENDLESS ||
                                      (signal->frames >= 0 && input->max_frames >= signal->frames));
    for (size_t i = 1; i < chain->link_count && !map.obstacle; i++) {
        const onda_effect *effect = chain->links[i].effect;
        if (effect->time_scale > 0) {
            map.scale *= effect->time_scale;
            map.is_whole &= !cuts_end(effect);
        } else if (edits_by_rule(chain, i)) {
            int64_t first = effect->discards;
            map.start += (double)(first - effect->handler->map_frame(effect, first)) / map.scale;
            map.is_whole = false;
        } else {
            map.obstacle = effect;
            map.is_whole = false;
        }
    }
    return map;
}

/* A span on its way through the chain. A point is followed as the frame that begins at it. */
typedef struct span {
    double start;
    double end;
    bool is_point;
    bool is_lost;
    bool is_altered;
} span;

/* Keeps what lies between two positions, and counts from the first. */
static void crop(span *self, double start, double end)
{
    self->is_lost |= self->is_point ? self->start < start || self->start >= end
                                    : self->end <= start || self->start >= end;
    self->is_altered |= self->start < start || self->end > end;
    self->start = fmax(self->start, start) - start;
    self->end = fmax(fmin(self->end, end), start) - start;
}

static void scale(span *self, double factor)
{
    self->start *= factor;
    self->end *= factor;
}

static void edit(span *self, const onda_effect *effect)
{
    int64_t first = to_frame(self->start);
    int64_t last = self->is_point ? first : to_frame(fmax(self->end - 1, self->start));
    int64_t start = effect->handler->map_frame(effect, first);
    /* Silence that is inserted just after the span does not belong to it. */
    int64_t end = effect->handler->map_frame(effect, last);
    end += effect->handler->map_frame(effect, last + 1) > end;
    self->is_lost |= end == start;
    self->is_altered |= end - start != last + 1 - first;
    self->start = (double)start;
    self->end = (double)(self->is_point ? start : end);
}

onda_span_fate onda_time_map_move(const onda_time_map *map, int64_t *frame, int64_t *frames)
{
    const onda_chain *chain = map->chain;
    const onda_input *input = &chain->source.inputs[0];
    span self = {(double)*frame, (double)(*frame + *frames), *frames == 0, map->obstacle != NULL,
                 false};
    crop(&self, (double)input->first_frame, (double)input->first_frame + (double)input->max_frames);
    scale(&self, map->source_scale);
    crop(&self, round(chain->carry.frame), HUGE_VAL);
    for (size_t i = 1; i < chain->link_count && !self.is_lost; i++) {
        const onda_effect *effect = chain->links[i].effect;
        if (effect->time_scale > 0) {
            scale(&self, effect->time_scale);
        } else {
            edit(&self, effect);
        }
    }
    /* The two ends are rounded, so that spans which meet still do. */
    self.start = round(self.start);
    self.end = round(self.end);
    int64_t length = onda_chain_last_signal(chain)->frames;
    crop(&self, 0, onda_is_count(length) && !map->is_whole ? (double)length : HUGE_VAL);
    *frame = to_frame(self.start);
    *frames = to_frame(self.end) - *frame;
    if (self.is_lost || (!self.is_point && *frames == 0)) {
        return ONDA_SPAN_LOST;
    }
    return self.is_altered ? ONDA_SPAN_ALTERED : ONDA_SPAN_INTACT;
}
