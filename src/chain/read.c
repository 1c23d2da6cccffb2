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

static onda_status finish(onda_chain *chain, onda_status status, onda_error *error)
{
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
    return status == ONDA_OK && *got == frames ? ONDA_OK : finish(chain, status, error);
}
