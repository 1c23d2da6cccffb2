/* Starting a chain that has no output file, and reading its audio. */
#include "chain/chain.h"
#include "chain/flow.h"
#include "chain/head.h"
#include "chain/plan.h"

onda_status onda_chain_start(onda_chain *chain, const onda_signal *target, onda_signal *signal,
                             onda_error *error)
{
    ONDA_TRY(onda_chain_begin_planning(chain, error));
    onda_signal wanted = target ? *target : (onda_signal){0};
    int speakers = onda_layout_channels(wanted.layout);
    if (speakers != 0 && wanted.channels != 0 && speakers != wanted.channels) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the target has %d channels, but its layout has %d", wanted.channels,
                         speakers);
    }
    ONDA_TRY(onda_chain_plan(chain, wanted, NULL, error));
    chain->phase = ONDA_CHAIN_STARTED;
    if (signal) {
        *signal = onda_chain_result(chain);
    }
    return ONDA_OK;
}

/* The head can fill the caller's buffer itself if no effect follows it, unless the progress
 * callback needs the peaks of planar doubles. */
static bool can_read_directly(const onda_chain *chain)
{
    return chain->head.link == chain->link_count - 1 && !chain->options.progress;
}

static uint64_t clipped_so_far(const onda_chain *chain)
{
    const onda_converter *converter = chain->head.conversion.converter;
    return chain->head_copier.clipped + chain->read_copier.clipped +
           (converter ? onda_converter_clipped(converter) : 0);
}

/* Sets *made to the frames that it put in the buffer, which are none only at the end. */
static onda_status read_some(onda_chain *chain, onda_buffer out, size_t *made, onda_error *error)
{
    if (can_read_directly(chain)) {
        ONDA_TRY(onda_head_read(chain, out, made, error));
    } else {
        onda_block block;
        ONDA_TRY(onda_chain_next_block(chain, out.frames, &block, error));
        ONDA_TRY(onda_block_copy(&chain->read_copier, onda_chain_last_signal(chain)->channels, out,
                                 block, error));
        *made = block.frames;
    }
    chain->progress.frames_written += (int64_t)*made;
    chain->progress.clipped = clipped_so_far(chain);
    onda_chain_report_progress(chain);
    return ONDA_OK;
}

/* Ends a call that has given less than was asked for, or has failed. */
static onda_status fall_short(onda_chain *chain, onda_status status, onda_error *error)
{
    if (chain->source.pushed.is_starved) {
        chain->source.pushed.is_starved = false;
        return ONDA_OK;
    }
    status = onda_chain_end_flow(chain, status, error);
    chain->phase = status == ONDA_OK ? ONDA_CHAIN_READ : ONDA_CHAIN_OVER;
    if (status == ONDA_OK && chain->progress.clipped > 0) {
        onda_warn(&chain->options.log, "clipped %llu samples; lower the volume",
                  (unsigned long long)chain->progress.clipped);
    }
    return status;
}

onda_status onda_chain_read(onda_chain *chain, onda_sample_format format, void *audio,
                            size_t frames, size_t *got, onda_error *error)
{
    *got = 0;
    ONDA_TRY(onda_check_sample_format(format, error));
    if (chain->phase == ONDA_CHAIN_READ) {
        return ONDA_OK;
    }
    ONDA_TRY(onda_chain_expect(chain, ONDA_CHAIN_STARTED, error));
    onda_status status =
        chain->is_flowing ? ONDA_OK : onda_chain_begin_flow(chain, !chain->has_parts, error);
    uint64_t clipped = clipped_so_far(chain);
    for (size_t made = 1; status == ONDA_OK && made > 0 && *got < frames; *got += made) {
        made = 0;
        status = read_some(chain, (onda_buffer){format, audio, *got, frames - *got}, &made, error);
    }
    chain->clipped += clipped_so_far(chain) - clipped;
    return status == ONDA_OK && *got == frames ? ONDA_OK : fall_short(chain, status, error);
}

/* Sets *dropped to the frames that it has made and left out, which are none only at the end. */
static onda_status drop_some(onda_chain *chain, int64_t max_frames, size_t *dropped,
                             onda_error *error)
{
    const onda_link *last = &chain->links[chain->link_count - 1];
    size_t frames = onda_min_left(last->capacity, max_frames);
    if (can_read_directly(chain)) {
        return onda_head_read(chain, onda_buffer_of_planes(last->block, 0, frames), dropped, error);
    }
    onda_block block;
    ONDA_TRY(onda_chain_next_block(chain, frames, &block, error));
    *dropped = block.frames;
    return ONDA_OK;
}

onda_status onda_chain_skip(onda_chain *chain, int64_t frames, int64_t *skipped, onda_error *error)
{
    *skipped = 0;
    if (frames < 0) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "a chain cannot skip backwards");
    }
    if (chain->phase == ONDA_CHAIN_READ) {
        return ONDA_OK;
    }
    ONDA_TRY(onda_chain_expect(chain, ONDA_CHAIN_STARTED, error));
    onda_status status = ONDA_OK;
    if (!chain->is_flowing) {
        bool can_seek = chain->head.link == chain->link_count - 1 && !chain->has_parts;
        status = can_seek ? onda_head_skip(chain, frames, skipped, error) : ONDA_OK;
        status = status ? status : onda_chain_begin_flow(chain, !chain->has_parts, error);
    }
    for (size_t dropped = 1; status == ONDA_OK && dropped > 0 && *skipped < frames;) {
        dropped = 0;
        status = drop_some(chain, frames - *skipped, &dropped, error);
        *skipped += (int64_t)dropped;
    }
    return status == ONDA_OK && *skipped == frames ? ONDA_OK : fall_short(chain, status, error);
}
