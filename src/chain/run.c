/* Moves the audio. Blocks are pulled from the output's end, so that an effect that ends early stops
 * all the work before it. */
#include "chain/chain.h"
#include "format/plan.h"

static onda_status read_source(onda_chain *chain, onda_error *error)
{
    onda_link *link = &chain->links[0];
    link->at = 0;
    ONDA_TRY(onda_source_read(&chain->source, link->block, link->capacity, &link->count, error));
    link->done = link->count == 0;
    return ONDA_OK;
}

/* One call of an effect whose block is empty, and whose feeder has frames or is done. */
static onda_status step(onda_link *link, onda_link *feeder, onda_error *error)
{
    onda_flow flow = {.out = link->block, .out_frames = link->capacity};
    link->draining |= feeder->count == 0;
    link->at = 0;
    if (link->draining) {
        ONDA_TRY(onda_effect_drain(link->effect, &flow, error));
        link->done = flow.made == 0;
    } else {
        const double *rest[ONDA_MAX_CHANNELS];
        for (int c = 0; c < link->effect->in.channels; c++) {
            rest[c] = feeder->block[c] + feeder->at;
        }

        flow.in = rest;
        flow.in_frames = feeder->count;
        ONDA_TRY(onda_effect_process(link->effect, &flow, error));
        feeder->at += flow.used;
        feeder->count -= flow.used;
        link->draining = flow.ended;
    }
    link->count = flow.made;
    return ONDA_OK;
}

/* Works until the link at `last` has a new block or is done. */
static onda_status pull(onda_chain *chain, size_t last, onda_error *error)
{
    onda_link *links = chain->links;
    links[last].count = 0;
    for (size_t at = last; at <= last;) {
        onda_link *link = &links[at];
        if (link->count > 0 || link->done) {
            at++;
        } else if (at == 0) {
            ONDA_TRY(read_source(chain, error));
        } else if (link->draining && link->effect->handler->only_repeats &&
                   onda_is_stopped(chain->options.stop)) {
            link->done = chain->source.interrupted = true;
        } else if (link->draining || link[-1].count > 0 || link[-1].done) {
            ONDA_TRY(step(link, link - 1, error));
        } else {
            at--;
        }
    }
    return ONDA_OK;
}

static onda_status skip_discarded(onda_chain *chain, onda_error *error)
{
    onda_effect *first = chain->link_count > 1 ? chain->links[1].effect : NULL;
    if (first && first->discards > 0) {
        int64_t skipped = 0;
        ONDA_TRY(onda_source_skip(&chain->source, first->discards, &skipped, error));
        first->handler->skip(first, skipped);
    }
    return ONDA_OK;
}

/* Starts the links before `end` again, to give the same audio. They have given their warnings. */
static onda_status start_again(onda_chain *chain, size_t end, onda_error *error)
{
    ONDA_TRY(onda_source_rewind(&chain->source, error));
    for (size_t i = 0; i < end; i++) {
        onda_link *link = &chain->links[i];
        link->at = link->count = 0;
        link->draining = link->done = false;
        if (link->effect) {
            onda_effect_options options = link->effect->options;
            options.log = (onda_log){0};
            ONDA_TRY(onda_effect_start(link->effect, &options, NULL, error));
        }
    }
    return skip_discarded(chain, error);
}

/* Gives the first effect that must see all its input passes of its own, if the audio can be made
 * again. Any other such effect keeps its input in a temporary file. */
static onda_status scan_ahead(onda_chain *chain, onda_error *error)
{
    size_t index = 1;
    while (index < chain->link_count && !chain->links[index].effect->needs_scan) {
        if (chain->links[index++].effect->handler->runs_once) {
            return ONDA_OK;
        }
    }
    if (index == chain->link_count || !onda_source_suits_rereading(&chain->source)) {
        return ONDA_OK;
    }
    onda_effect *effect = chain->links[index].effect;
    const onda_link *feeder = &chain->links[index - 1];
    while (effect->needs_scan) {
        while (!feeder->done) {
            ONDA_TRY(pull(chain, index - 1, error));
            onda_effect_scan(effect, (const double *const *)feeder->block, feeder->count);
        }
        ONDA_TRY(onda_effect_end_scan(effect, error));
        ONDA_TRY(start_again(chain, index, error));
    }
    return ONDA_OK;
}

/* Part of a file must never take the place of the whole. */
static onda_status check_complete(const onda_chain *chain, onda_error *error)
{
    for (size_t i = 0; chain->source.interrupted && i < chain->source.count; i++) {
        if (onda_writer_replaces(chain->writer, chain->source.inputs[i].reader)) {
            return onda_fail(error, ONDA_ERROR_INTERRUPTED,
                             "interrupted: '%.400s' is also an input, so it is left as it was",
                             onda_writer_info(chain->writer)->name);
        }
    }
    return ONDA_OK;
}

static onda_status write_all(onda_chain *chain, onda_error *error)
{
    ONDA_TRY(skip_discarded(chain, error));
    ONDA_TRY(scan_ahead(chain, error));
    const onda_link *last = &chain->links[chain->link_count - 1];
    while (!last->done) {
        ONDA_TRY(pull(chain, chain->link_count - 1, error));
        ONDA_TRY(onda_writer_write(chain->writer, ONDA_F64 | ONDA_PLANAR, last->block, last->count,
                                   error));
    }
    for (size_t i = 1; i < chain->link_count; i++) {
        ONDA_TRY(onda_effect_conclude(chain->links[i].effect, error));
    }
    return check_complete(chain, error);
}

onda_status onda_chain_run(onda_chain *chain, onda_error *error)
{
    ONDA_TRY(onda_chain_expect(chain, ONDA_CHAIN_OPEN, error));
    chain->phase = ONDA_CHAIN_OVER;
    onda_status status = write_all(chain, error);
    onda_writer *writer = chain->writer;
    chain->writer = NULL;
    if (status != ONDA_OK) {
        onda_writer_discard(writer);
        return status;
    }
    chain->clipped = onda_writer_clipped(writer);
    if (chain->clipped > 0) {
        onda_warn(&chain->options.log, "'%.400s': clipped %llu samples; lower the volume",
                  onda_writer_info(writer)->name, (unsigned long long)chain->clipped);
    }
    return onda_writer_close(writer, error);
}
