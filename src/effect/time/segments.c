#include "effect/time/segments.h"

#include <string.h>

static int64_t input_position(const onda_segments *segments, int64_t number)
{
    return llround((double)number * (double)segments->hop / segments->blocks.ratio);
}

/* Returns the offset of the next segment in the window, which starts at the frame `place`. */
static size_t choose_offset(onda_effect *effect, int64_t place)
{
    onda_segments *segments = effect->state;
    const onda_fifo *window = &segments->blocks.in;
    size_t middle = segments->search / 2;
    if (segments->search == 0 || segments->overlap == 0) {
        return middle;
    }
    onda_onsets_update(&segments->onsets, effect, window, place);
    if (segments->count == 0) {
        return middle;
    }
    bool has_onsets =
        onda_onsets_weigh_joins(&segments->onsets, segments->continuation_position - place,
                                segments->overlap, segments->penalties, segments->search + 1);
    segments->matcher.penalties = has_onsets ? segments->penalties : NULL;
    return onda_matcher_find(&segments->matcher, &segments->continuation, window, 0, middle);
}

static void step(onda_effect *effect)
{
    onda_segments *segments = effect->state;
    onda_blocks *blocks = &segments->blocks;
    int64_t place = input_position(segments, segments->count);
    size_t offset = choose_offset(effect, place);
    size_t overlap = segments->count > 0 ? segments->overlap : 0;
    onda_fifo_extend(&blocks->out, segments->hop);
    for (int c = 0; c < effect->in.channels; c++) {
        const double *in = onda_fifo_at(&blocks->in, c) + offset;
        double *out = onda_fifo_at(&blocks->out, c);
        double *continuation = onda_fifo_at(&segments->continuation, c);
        for (size_t i = 0; i < overlap; i++) {
            out[i] = continuation[i] + segments->fade[i] * (in[i] - continuation[i]);
        }
        memcpy(out + overlap, in + overlap, (segments->hop - overlap) * sizeof *out);
        memcpy(continuation, in + segments->hop, segments->overlap * sizeof *continuation);
    }
    segments->continuation_position = place + (int64_t)(offset + segments->hop);
    segments->count++;
    onda_fifo_drop(&blocks->in, (size_t)(input_position(segments, segments->count) - place));
}

onda_status onda_segments_start(onda_effect *effect, onda_segment_plan plan, onda_error *error)
{
    onda_segments *segments = effect->state;
    double per_ms = effect->in.rate / 1000;
    double hop = fmax(round(plan.hop_ms * per_ms), 1);
    double overlap = fmin(round(plan.overlap_ms * per_ms), hop);
    double search = round(plan.search_ms * per_ms);
    /* The window covers a whole input hop, so the output never runs ahead of the input. */
    double window = search + fmax(hop + overlap, hop / plan.ratio) + 2;
    ONDA_TRY(onda_check_memory(effect, 3 * window, "segment", error));
    *segments = (onda_segments){
        .blocks = {step, (size_t)window, (size_t)hop, (size_t)search / 2, .ratio = plan.ratio},
        .hop = (size_t)hop,
        .overlap = (size_t)overlap,
        .search = (size_t)search};
    segments->fade = onda_arena_alloc(effect, segments->overlap, sizeof *segments->fade);
    segments->penalties = onda_arena_alloc(effect, segments->search + 1, sizeof(double));
    if (!segments->fade || !segments->penalties) {
        return onda_fail_memory(error);
    }
    for (size_t i = 0; i < segments->overlap; i++) {
        double fraction = ((double)i + 0.5) / overlap;
        segments->fade[i] = plan.is_linear ? fraction : 0.5 - 0.5 * cos(M_PI * fraction);
    }
    ONDA_TRY(onda_fifo_init(&segments->continuation, effect, effect->in.channels, segments->overlap,
                            error));
    ONDA_TRY(onda_matcher_init(&segments->matcher, effect, segments->overlap, segments->search + 1,
                               plan.is_quick ? 2 : 1, error));
    segments->matcher.bias = 0.5; /* Of two good joins, the one that keeps better time wins. */
    if (search > 0) {
        ONDA_TRY(onda_onsets_init(&segments->onsets, effect, segments->blocks.window, error));
        segments->blocks.window += segments->onsets.block_frames;
    }
    return onda_blocks_start(effect, error);
}

void onda_segments_stop(onda_effect *effect)
{
    onda_matcher_release(&((onda_segments *)effect->state)->matcher);
}
