#include "chain/head.h"

#include "effect/rate/cache.h"

#include <stdlib.h>

static bool changes_rate(const onda_effect *effect)
{
    return effect->handler->changes & ONDA_CHANGES_RATE;
}

/* A converter has one mixer and one resampler. Both are linear, so their order does not matter. */
bool onda_head_can_fuse(const onda_chain *chain, size_t index)
{
    const onda_effect *effect = chain->links[index].effect;
    bool can_fuse = effect->handler->describe_conversion && index == chain->head.link + 1 &&
                    chain->carry.count == 0;
    for (size_t i = 1; can_fuse && i < index; i++) {
        can_fuse = changes_rate(chain->links[i].effect) != changes_rate(effect);
    }
    return can_fuse;
}

onda_status onda_head_start(onda_chain *chain, size_t max_frames, onda_error *error)
{
    onda_head *head = &chain->head;
    const onda_signal *in = &chain->source.signal;
    head->max_frames = max_frames;
    if (head->link == 0) {
        return ONDA_OK;
    }
    onda_converter_end end = {ONDA_DOUBLE_PLANES, in->channels, 0, in->rate};
    head->request = (onda_converter_options){sizeof head->request, .in = end, .out = end};
    for (size_t i = 1; i <= head->link; i++) {
        const onda_effect *effect = chain->links[i].effect;
        effect->handler->describe_conversion(effect, &head->request);
    }
    head->conversion.in_channels = in->channels;
    head->conversion.out_channels = head->request.out.channels;
    ONDA_TRY(
        onda_cache_take(chain->options.cache, &head->conversion.converter, &head->request, error));
    onda_converter_sanitize_input(head->conversion.converter);
    head->planes = onda_planes_alloc_double(in->channels, max_frames);
    return head->planes ? ONDA_OK : onda_fail_memory(error);
}

void onda_head_release(onda_chain *chain)
{
    onda_head *head = &chain->head;
    onda_cache_return(chain->options.cache, head->conversion.converter, &head->request);
    onda_free_aligned((void *)head->planes);
    onda_block_copier_release(&chain->head_copier);
    *head = (onda_head){0};
}

static onda_status read_source(onda_chain *chain, double *const *planes, size_t max_frames,
                               onda_block *block, onda_error *error)
{
    onda_source *source = &chain->source;
    uint64_t input = 0;
    ONDA_TRY(onda_chain_check_abort(chain, error));
    if (chain->reading) {
        ONDA_TRY(onda_audio_queue_read(chain->reading, max_frames, block, &input, error));
    } else {
        source->current += chain->head.skips_input && source->combining == ONDA_CONCATENATE;
        chain->head.skips_input = false;
        ONDA_TRY(onda_source_next_block(source, planes, max_frames, block, error));
        input = onda_min(source->current, source->count - 1);
    }
    chain->progress.input = (size_t)input;
    chain->progress.frames_read += (int64_t)block->frames;
    onda_chain_report_progress(chain);
    return ONDA_OK;
}

static onda_status feed_converter(void *user, onda_block *block, onda_error *error)
{
    onda_chain *chain = user;
    ONDA_TRY(read_source(chain, chain->head.planes, chain->head.max_frames, block, error));
    for (size_t i = 1; i <= chain->head.link; i++) {
        onda_effect *effect = chain->links[i].effect;
        ONDA_TRY(effect->handler->inspect ? effect->handler->inspect(effect, *block, error)
                                          : ONDA_OK);
    }
    return ONDA_OK;
}

onda_status onda_head_read(onda_chain *chain, onda_buffer out, size_t *made, onda_error *error)
{
    onda_head *head = &chain->head;
    if (head->conversion.converter) {
        return onda_block_converter_read(&head->conversion, feed_converter, chain, out, made,
                                         error);
    }
    /* Only a caller's limit on the size of blocks makes the link's block the smaller. */
    bool is_limited = head->max_frames < chain->source.block_frames;
    size_t max_frames = is_limited ? onda_min(out.frames, head->max_frames) : out.frames;
    onda_block block;
    *made = 0;
    ONDA_TRY(read_source(chain, chain->links[0].block, max_frames, &block, error));
    ONDA_TRY(
        onda_block_copy(&chain->head_copier, chain->source.signal.channels, out, block, error));
    *made = block.frames;
    return ONDA_OK;
}

onda_status onda_head_copy_pending(onda_chain *chain, onda_error *error)
{
    onda_head *head = &chain->head;
    onda_block *pending = &head->conversion.pending;
    if (pending->frames > 0 && pending->audio != head->planes) {
        ONDA_TRY(onda_block_copy(&chain->head_copier, chain->source.signal.channels,
                                 onda_buffer_of_planes(head->planes, 0, head->max_frames), *pending,
                                 error));
        *pending = onda_block_of_planes(head->planes, 0, pending->frames);
    }
    return ONDA_OK;
}

static int64_t greatest_common_divisor(int64_t a, int64_t b)
{
    while (b != 0) {
        int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* A resampler that starts later gives the same samples if it starts where an input frame and an
 * output frame coincide, and early enough for its filter to fill. */
onda_status onda_head_skip(onda_chain *chain, int64_t frames, int64_t *skipped, onda_error *error)
{
    double in_rate = chain->source.signal.rate;
    double out_rate = onda_chain_signal(chain, chain->head.link)->rate;
    int64_t in_period = 1;
    int64_t out_period = 1;
    int64_t lead_periods = 0;
    *skipped = 0;
    if (in_rate != out_rate) {
        if (in_rate != floor(in_rate) || out_rate != floor(out_rate)) {
            return ONDA_OK;
        }
        int64_t divisor = greatest_common_divisor((int64_t)in_rate, (int64_t)out_rate);
        in_period = (int64_t)in_rate / divisor;
        out_period = (int64_t)out_rate / divisor;
        lead_periods =
            onda_converter_history_frames(chain->head.conversion.converter) / in_period + 1;
    }
    int64_t periods = frames / out_period - lead_periods;
    periods = periods < ONDA_MAX_FRAMES / in_period ? periods : ONDA_MAX_FRAMES / in_period;
    int64_t moved = 0;
    if (periods > 0) {
        ONDA_TRY(onda_source_skip(&chain->source, periods * in_period, &moved, error));
    }
    chain->progress.frames_read += moved;
    /* The source moves by part of a period only if it has ended. */
    *skipped =
        moved / in_period * out_period + llround((double)(moved % in_period) * out_rate / in_rate);
    return ONDA_OK;
}

void onda_head_reset(onda_chain *chain)
{
    onda_block_converter *conversion = &chain->head.conversion;
    if (conversion->converter) {
        onda_converter_reset(conversion->converter);
    }
    conversion->pending.frames = 0;
    conversion->is_flushing = false;
}
