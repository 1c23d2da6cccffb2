#include "chain/flow.h"

#include "base/stream.h"
#include "chain/head.h"
#include "chain/threads.h"

#include <limits.h>

static onda_status read_head(onda_chain *chain, onda_error *error)
{
    onda_link *link = &chain->links[chain->head.link];
    link->at = 0;
    ONDA_TRY(onda_head_read(chain, onda_buffer_of_planes(link->block, 0, link->capacity),
                            &link->count, error));
    link->done = link->count == 0;
    return ONDA_OK;
}

/* After a stop, the effects still give the audio that they hold, and a short tail. Only what an
 * effect makes beyond that, such as the silence of a long `pad`, counts as its overrun. */
static void count_overrun(onda_link *link, const onda_flow *flow)
{
    const int64_t max_frames_per_input = 100;
    int64_t rest = link->overrun - max_frames_per_input * (int64_t)flow->used;
    link->overrun = (rest > 0 ? rest : 0) + (link->made > link->taken ? (int64_t)flow->made : 0);
}

/* Ends an effect that would otherwise go on for long after a stop. Returns whether it did. */
static bool cut_short(onda_chain *chain, onda_link *link)
{
    const double max_overrun_seconds = 60;
    bool is_long = (double)link->overrun > max_overrun_seconds * link->signal.rate;
    if (is_long && !chain->interrupted) {
        onda_warn(&chain->options.log, "interrupted: the rest of the audio from %s is left out",
                  link->effect->handler->name);
    }
    link->done = is_long || (link->draining && link->effect->handler->only_repeats);
    chain->interrupted |= link->done;
    return link->done;
}

/* Calls an effect once. Its own block must be empty, and its feeder must have frames or be done. */
static onda_status step(onda_chain *chain, onda_link *link, onda_error *error)
{
    ONDA_TRY(onda_chain_check_abort(chain, error));
    bool is_stopped = onda_is_stopped(chain->options.stop);
    if (is_stopped && cut_short(chain, link)) {
        return ONDA_OK;
    }
    onda_link *feeder = link - 1;
    onda_flow flow = {.out = link->block, .out_frames = link->capacity};
    link->draining |= feeder->count == 0;
    link->at = 0;
    if (link->draining) {
        ONDA_TRY(onda_effect_drain(link->effect, &flow, error));
        chain->progress.samples_drained += (int64_t)flow.made * link->signal.channels;
        link->done = flow.made == 0;
    } else {
        const double *rest[ONDA_MAX_CHANNELS];
        for (int c = 0; c < link->effect->in.channels; c++) {
            rest[c] = feeder->block[c] + feeder->at;
        }

        flow.in = rest;
        flow.in_frames = feeder->count;
        ONDA_TRY(onda_effect_process(link->effect, &flow, error));
        link->taken += (int64_t)flow.used;
        feeder->at += flow.used;
        feeder->count -= flow.used;
        link->draining = flow.ended;
    }
    link->count = flow.made;
    link->made += (int64_t)flow.made;
    if (is_stopped) {
        count_overrun(link, &flow);
    }
    return ONDA_OK;
}

onda_status onda_chain_pull(onda_chain *chain, size_t index, onda_error *error)
{
    onda_link *links = chain->links;
    for (size_t at = index; at <= index;) {
        onda_link *link = &links[at];
        if (link->count > 0 || link->done) {
            at++;
        } else if (at == chain->head.link) {
            ONDA_TRY(read_head(chain, error));
        } else if (link->draining || link[-1].count > 0 || link[-1].done) {
            ONDA_TRY(step(chain, link, error));
        } else {
            at--;
        }
    }
    return ONDA_OK;
}

static onda_status skip_discarded(onda_chain *chain, onda_error *error)
{
    size_t index = chain->head.link + 1;
    onda_effect *first = index < chain->link_count ? chain->links[index].effect : NULL;
    if (first && first->discards > 0 && chain->carry.count == 0) {
        ONDA_TRY(onda_head_skip(chain, first->discards, &chain->links[index].taken, error));
        onda_effect_skip(first, chain->links[index].taken);
    }
    return ONDA_OK;
}

/* Starts the links before `end` again, so that they give the same audio. They get no log, because
 * they have given their warnings already. */
static onda_status start_again(onda_chain *chain, size_t end, onda_error *error)
{
    ONDA_TRY(onda_source_rewind(&chain->source, error));
    onda_head_reset(chain);
    chain->progress.frames_read = 0;
    chain->progress.pass++;
    for (size_t i = 0; i < end; i++) {
        onda_link *link = &chain->links[i];
        link->at = link->count = 0;
        link->taken = link->made = link->overrun = 0;
        link->draining = link->done = false;
        if (i > chain->head.link) {
            ONDA_TRY(onda_effect_conclude(link->effect, error));
            onda_effect_options options = link->effect->options;
            options.log = (onda_log){0};
            ONDA_TRY(onda_effect_start(link->effect, &options, NULL, error));
        }
    }
    return skip_discarded(chain, error);
}

static bool are_cheap(const onda_chain *chain, size_t end)
{
    bool all_are = true;
    for (size_t i = chain->head.link + 1; i < end; i++) {
        const onda_effect *effect = chain->links[i].effect;
        all_are &= effect->handler->is_cheap || (effect->handler->traits & ONDA_TRAIT_FILTER &&
                                                 onda_effect_works_in_place(effect));
    }
    return all_are;
}

/* How often the audio before the effect at `index` may be made again for its scans. After that, the
 * effect keeps its input in a temporary file. */
static int max_rereadings(const onda_chain *chain, size_t index)
{
    const onda_effect *effect = chain->links[index].effect;
    bool is_cheap = are_cheap(chain, index);
    if (!onda_source_suits_rereading(&chain->source) ||
        (effect->handler->scans_often && !is_cheap && onda_is_quick_to_spill(&effect->in))) {
        return 0;
    }
    return is_cheap && !chain->source.is_compressed ? INT_MAX : 1;
}

/* The first effect that must see all its input beforehand gets a pass of its own over the source,
 * if the audio can be made again. Any other such effect keeps its input in a temporary file. */
static onda_status scan_ahead(onda_chain *chain, onda_error *error)
{
    size_t index = 1;
    while (index < chain->link_count && !chain->links[index].effect->needs_scan) {
        if (chain->links[index++].effect->handler->runs_once) {
            return ONDA_OK;
        }
    }
    if (index == chain->link_count) {
        return ONDA_OK;
    }
    onda_effect *effect = chain->links[index].effect;
    onda_link *feeder = &chain->links[index - 1];
    for (int left = max_rereadings(chain, index); left > 0 && effect->needs_scan; left--) {
        while (!feeder->done) {
            ONDA_TRY(onda_chain_pull(chain, index - 1, error));
            onda_effect_scan(effect, (const double *const *)feeder->block, feeder->count);
            feeder->count = 0;
        }
        ONDA_TRY(onda_effect_end_scan(effect, error));
        ONDA_TRY(start_again(chain, index, error));
    }
    return ONDA_OK;
}

onda_status onda_chain_begin_flow(onda_chain *chain, bool is_whole, onda_error *error)
{
    chain->is_flowing = true;
    chain->progress.frames_expected = chain->source.length;
    onda_chain_offer_threads(chain);
    ONDA_TRY(skip_discarded(chain, error));
    if (is_whole) {
        ONDA_TRY(scan_ahead(chain, error));
    }
    onda_chain_start_threads(chain, is_whole);
    return ONDA_OK;
}

static void note_peaks(onda_chain *chain, onda_block block)
{
    double *const *planes = block.audio;
    double *peaks = chain->progress.peaks;
    for (int c = 0; c < onda_chain_last_signal(chain)->channels; c++) {
        double peak = chain->source.kernels->vector->peak(planes[c] + block.offset, block.frames);
        peaks[c % 2] = fmax(peaks[c % 2], peak);
    }
}

onda_status onda_chain_next_block(onda_chain *chain, size_t max_frames, onda_block *block,
                                  onda_error *error)
{
    onda_link *last = &chain->links[chain->link_count - 1];
    *block = (onda_block){0};
    ONDA_TRY(onda_chain_pull(chain, chain->link_count - 1, error));
    *block = onda_block_of_planes(last->block, last->at, onda_min(last->count, max_frames));
    last->at += block->frames;
    last->count -= block->frames;
    if (chain->options.progress) {
        note_peaks(chain, *block);
    }
    return ONDA_OK;
}

onda_status onda_chain_end_flow(onda_chain *chain, onda_status status, onda_error *error)
{
    onda_status ended = onda_chain_end_threads(chain, status == ONDA_OK ? error : NULL);
    chain->is_flowing = false;
    ONDA_TRY(status == ONDA_OK ? ended : status);
    for (size_t i = 1; i < chain->link_count; i++) {
        ONDA_TRY(onda_effect_conclude(chain->links[i].effect, error));
    }
    return ONDA_OK;
}
