#include "chain/parts.h"

#include "chain/chain.h"
#include "chain/flow.h"
#include "chain/head.h"

#include <stdlib.h>
#include <string.h>

onda_status onda_part_begin(onda_chain *chain, onda_error *error)
{
    /* An effect that streams holds far less than this. */
    const double history_seconds = 10;
    const double min_history_frames = 1 << 18;
    int64_t frames = (int64_t)fmax(history_seconds * chain->source.signal.rate, min_history_frames);
    bool is_needed = false;
    for (size_t i = 2; !is_needed && i < chain->link_count; i++) {
        frames = chain->links[i - 1].effect->needs_scan ? ONDA_ENDLESS : frames;
        is_needed = chain->links[i].effect->ends_early;
    }
    if (!is_needed || chain->carry.count > 0) {
        return ONDA_OK;
    }
    return onda_source_keep_history(&chain->source, frames, chain->options.temp_directory, error);
}

/* The link that ended the part: the first effect that is meant to end early and has nothing left to
 * give, or else the last that ended at all. 0 if the source ran out. */
static size_t find_ender(const onda_chain *chain)
{
    size_t ender = 0;
    for (size_t i = 1; i < chain->link_count; i++) {
        const onda_link *link = &chain->links[i];
        if (link->effect->ends_early && (link->effect->ended || link->done) && link->count == 0) {
            return i;
        }
        ender = link->effect->ended ? i : ender;
    }
    return ender;
}

/* Finds the frame of the source that corresponds to what the ender has taken. */
static void locate_end(onda_chain *chain, size_t ender)
{
    onda_carry *carry = &chain->carry;
    double scale = 1;
    carry->is_estimate = false;
    for (size_t i = 1; i < ender; i++) {
        double own = chain->links[i].effect->time_scale;
        carry->is_estimate |= own == 0;
        scale *= own != 0 ? own : 1;
    }
    carry->frame = chain->links[ender].origin + (double)chain->links[ender].taken / scale;
}

static bool can_keep_running(const onda_chain *chain, size_t ender)
{
    bool can = ender > 1 && chain->links[ender].words_at != SIZE_MAX;
    for (size_t i = 1; i < ender; i++) {
        const onda_effect *effect = chain->links[i].effect;
        bool reports = effect->handler->conclude && effect->handler->runs_once;
        can &= !effect->handler->restarts_each_part && !reports && !effect->makes_headroom;
    }
    return can;
}

/* Moves the source back to where the next part begins. `count` effects may be holding audio. */
static onda_status step_back(onda_chain *chain, size_t count, onda_error *error)
{
    onda_source *source = &chain->source;
    onda_carry *carry = &chain->carry;
    const onda_link *first = &chain->links[0];
    int64_t frame = llround(carry->frame);
    int64_t position = source->position;
    if (count > 0 && !carry->is_estimate) {
        ONDA_TRY(onda_source_go_back(source, frame, error));
    }
    if (source->position == position && (frame < position || carry->is_estimate)) {
        onda_block unread = chain->head.link > 0
                                ? chain->head.conversion.pending
                                : onda_block_of_planes(first->block, first->at, first->count);
        ONDA_TRY(onda_source_put_back(source, unread, error));
    }
    carry->lost_audio = count > 0 && (carry->is_estimate || source->position > frame);
    carry->frame = (double)source->position;
    if (onda_is_count(source->length)) {
        source->signal.frames =
            source->length > source->position ? source->length - source->position : 0;
    }
    return ONDA_OK;
}

static onda_status source_has_more(onda_chain *chain, bool *more, onda_error *error)
{
    double *const *planes = chain->head.link > 0 ? chain->head.planes : chain->links[0].block;
    onda_block next;
    ONDA_TRY(onda_source_next_block(&chain->source, planes, 1, &next, error));
    *more = next.frames > 0;
    return onda_source_put_back(&chain->source, next, error);
}

static void remove_links(onda_chain *chain, size_t first, size_t count)
{
    while (count-- > 0) {
        onda_chain_remove(chain, first + count);
    }
}

static onda_status keep_running(onda_chain *chain, size_t ender, bool *more, onda_error *error)
{
    onda_link *feeder = &chain->links[ender - 1];
    if (more) {
        ONDA_TRY(onda_chain_pull(chain, ender - 1, error));
        *more = feeder->count > 0;
    }
    /* A link that was carried before has had its earlier parts taken off already. */
    int64_t taken = chain->links[ender].taken;
    const onda_signal *whole = ender > chain->carry.count ? &feeder->signal : &feeder->effect->out;
    if (onda_is_count(whole->frames)) {
        feeder->signal.frames = whole->frames > taken ? whole->frames - taken : 0;
    }
    chain->carry.count = ender - 1;
    chain->carry.words_size = chain->links[ender].words_at;
    return ONDA_OK;
}

static onda_status stop_all(onda_chain *chain, size_t ender, bool *more, onda_error *error)
{
    if (ender == 0) {
        chain->carry.frame = (double)chain->source.position;
        chain->carry.is_estimate = false;
    }
    ONDA_TRY(step_back(chain, ender > 0 ? ender - 1 : 0, error));
    if (more) {
        ONDA_TRY(source_has_more(chain, more, error));
    }
    onda_head_release(chain);
    chain->carry.count = 0;
    return ONDA_OK;
}

onda_status onda_part_end(onda_chain *chain, bool *more, onda_error *error)
{
    onda_carry *carry = &chain->carry;
    size_t ender = find_ender(chain);
    if (ender > 0) {
        locate_end(chain, ender);
    }
    ONDA_TRY((can_keep_running(chain, ender) ? keep_running : stop_all)(chain, ender, more, error));
    remove_links(chain, carry->count + 1, chain->link_count - carry->count - 1);
    chain->progress.frames_read = llround(carry->frame);
    free(carry->words.bytes);
    carry->words = chain->words;
    chain->words = (onda_builder){0};
    return ONDA_OK;
}

/* How many of the new effects repeat those that were carried; 0 if they differ. */
static size_t count_repeated(const onda_chain *chain)
{
    const onda_carry *carry = &chain->carry;
    size_t end = carry->count + 1;
    while (end < chain->link_count && chain->links[end].words_at < carry->words_size) {
        end++;
    }
    size_t size = end < chain->link_count ? chain->links[end].words_at : chain->words.size;
    bool is_same = size > 0 && size == carry->words_size &&
                   memcmp(chain->words.bytes, carry->words.bytes, size) == 0;
    return is_same ? end - carry->count - 1 : 0;
}

onda_status onda_part_resume(onda_chain *chain, onda_error *error)
{
    onda_carry *carry = &chain->carry;
    size_t repeated = carry->count > 0 ? count_repeated(chain) : 0;
    if (repeated > 0) {
        remove_links(chain, carry->count + 1, repeated);
    } else if (carry->count > 0) {
        ONDA_TRY(step_back(chain, carry->count, error));
        onda_head_release(chain);
        remove_links(chain, 1, carry->count);
        carry->count = 0;
    }
    if (carry->lost_audio) {
        onda_warn(&chain->options.log,
                  "audio before %.2f s of the input may be missing between two parts, as the "
                  "effects had read ahead; begin both parts with the same effects",
                  carry->frame / chain->source.signal.rate);
        carry->lost_audio = false;
    }
    return ONDA_OK;
}
