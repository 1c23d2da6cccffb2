/* Running a chain into its output file, whole or in parts. */
#include "chain/chain.h"
#include "chain/flow.h"
#include "chain/head.h"
#include "chain/output.h"

static onda_status expect_output(const onda_chain *chain, onda_error *error)
{
    return chain->output.writer ? ONDA_OK : onda_chain_expect(chain, ONDA_CHAIN_OPEN, error);
}

/* Writes all that the effects give. onda_chain_end_flow must follow, even after a failure. */
static onda_status write_all(onda_chain *chain, bool is_whole, onda_error *error)
{
    if (chain->phase == ONDA_CHAIN_GATHERING) {
        ONDA_TRY(onda_output_plan_further(chain, error));
    }
    chain->phase = ONDA_CHAIN_OVER;
    onda_output_protect_recording(chain);
    ONDA_TRY(onda_chain_begin_flow(chain, is_whole, error));
    for (onda_block block = {.frames = 1}; block.frames > 0;) {
        ONDA_TRY(onda_chain_next_block(chain, SIZE_MAX, &block, error));
        ONDA_TRY(onda_output_write(chain, block, error));
    }
    return ONDA_OK;
}

onda_status onda_chain_run(onda_chain *chain, onda_error *error)
{
    ONDA_TRY(expect_output(chain, error));
    onda_status status = write_all(chain, !chain->has_parts, error);
    status = onda_chain_end_flow(chain, status, error);
    return onda_output_close(chain, status, error);
}

/* The next part begins just after what the effect that ended this one has taken. Effects before it
 * have read further; that is made good if the audio is at hand, or can be found again. */
static onda_status step_back(onda_chain *chain, int64_t start, onda_error *error)
{
    onda_source *source = &chain->source;
    const onda_link *links = chain->links;
    double scale = 1;
    size_t ender = 1;
    for (; ender < chain->link_count && !links[ender].effect->ended; ender++) {
        scale *= links[ender].effect->time_scale;
    }
    if (ender > 1 && ender < chain->link_count && scale > 0 && source->can_seek &&
        source->can_skip && !source->interrupted) {
        int64_t skipped = 0;
        ONDA_TRY(onda_source_rewind(source, error));
        return onda_source_skip(source, start + llround((double)links[ender].taken / scale),
                                &skipped, error);
    }
    onda_block unread = chain->head.link > 0
                            ? chain->head.conversion.pending
                            : onda_block_of_planes(links[0].block, links[0].at, links[0].count);
    return onda_source_put_back(source, unread, error);
}

static onda_status finish_part(onda_chain *chain, bool *more, onda_error *error)
{
    onda_source *source = &chain->source;
    if (more) {
        double *const *planes = chain->head.link > 0 ? chain->head.planes : chain->links[0].block;
        onda_block next;
        ONDA_TRY(onda_source_next_block(source, planes, 1, &next, error));
        ONDA_TRY(onda_source_put_back(source, next, error));
        *more = next.frames > 0;
    }
    chain->progress.frames_read = source->position;
    if (onda_is_count(source->length)) {
        source->signal.frames =
            source->length > source->position ? source->length - source->position : 0;
    }
    onda_head_release(chain);
    while (chain->link_count > 1) {
        onda_chain_remove(chain, chain->link_count - 1);
    }
    return ONDA_OK;
}

onda_status onda_chain_run_part(onda_chain *chain, bool *more, onda_error *error)
{
    ONDA_TRY(expect_output(chain, error));
    int64_t start = chain->source.position;
    onda_status status = write_all(chain, false, error);
    status = status == ONDA_OK ? step_back(chain, start, error) : status;
    status = onda_chain_end_flow(chain, status, error);
    status = status == ONDA_OK ? finish_part(chain, more, error) : status;
    chain->has_parts = true;
    chain->phase = ONDA_CHAIN_GATHERING;
    return status == ONDA_OK ? status : onda_output_close(chain, status, error);
}

onda_status onda_chain_close_output(onda_chain *chain, onda_error *error)
{
    if (chain->phase != ONDA_CHAIN_GATHERING || !chain->output.writer) {
        return onda_fail(error, ONDA_ERROR_STATE, "the chain has not just run a part");
    }
    return onda_output_close(chain, ONDA_OK, error);
}
