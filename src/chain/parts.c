/* Running a chain, whole or in parts, and completing its outputs. */
#include "chain/chain.h"
#include "format/io/reader.h"
#include "format/io/writer.h"

/* Part of a file must never take the place of the whole. */
static onda_status check_complete(const onda_chain *chain, onda_error *error)
{
    bool interrupted = chain->interrupted || chain->source.interrupted;
    for (size_t i = 0; interrupted && i < chain->source.count; i++) {
        if (onda_writer_replaces(chain->writer, chain->source.inputs[i].reader)) {
            return onda_fail(error, ONDA_ERROR_INTERRUPTED,
                             "interrupted: '%.400s' is also an input, so it is left as it was",
                             onda_writer_info(chain->writer)->name);
        }
    }
    return ONDA_OK;
}

static onda_status give_up(onda_chain *chain, onda_status status)
{
    onda_writer_discard(chain->writer);
    chain->writer = NULL;
    chain->phase = ONDA_CHAIN_OVER;
    return status;
}

static onda_status close_writer(onda_chain *chain, onda_error *error)
{
    onda_status status = check_complete(chain, error);
    if (status != ONDA_OK) {
        return give_up(chain, status);
    }
    onda_writer *writer = chain->writer;
    uint64_t clipped = onda_writer_clipped(writer);
    chain->writer = NULL;
    chain->clipped += clipped;
    if (clipped > 0) {
        onda_warn(&chain->options.log, "'%.400s': clipped %llu samples; lower the volume",
                  onda_writer_info(writer)->name, (unsigned long long)clipped);
    }
    return onda_writer_close(writer, error);
}

static onda_status move_audio(onda_chain *chain, bool is_last, onda_error *error)
{
    bool is_whole = is_last && !chain->has_parts;
    if (chain->phase == ONDA_CHAIN_GATHERING && chain->writer) {
        ONDA_TRY(onda_chain_plan_further(chain, error));
    }
    chain->phase = ONDA_CHAIN_OVER;
    chain->progress.frames_expected = chain->source.length;
    return onda_chain_move_audio(chain, is_whole, error);
}

static onda_status expect_output(const onda_chain *chain, onda_error *error)
{
    return chain->writer ? ONDA_OK : onda_chain_expect(chain, ONDA_CHAIN_OPEN, error);
}

onda_status onda_chain_run(onda_chain *chain, onda_error *error)
{
    ONDA_TRY(expect_output(chain, error));
    onda_status status = move_audio(chain, true, error);
    return status == ONDA_OK ? close_writer(chain, error) : give_up(chain, status);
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
        !source->converts && !source->interrupted) {
        int64_t skipped = 0;
        ONDA_TRY(onda_source_rewind(source, error));
        return onda_source_skip(source, start + llround((double)links[ender].taken / scale),
                                &skipped, error);
    }
    return onda_source_put_back(source, links[0].block, links[0].at, links[0].count, error);
}

static onda_status run_part(onda_chain *chain, bool *more, onda_error *error)
{
    onda_source *source = &chain->source;
    int64_t start = source->position;
    ONDA_TRY(move_audio(chain, false, error));
    ONDA_TRY(step_back(chain, start, error));
    if (more) {
        size_t count = 0;
        ONDA_TRY(onda_source_read(source, chain->links[0].block, 1, &count, error));
        ONDA_TRY(onda_source_put_back(source, chain->links[0].block, 0, count, error));
        *more = count > 0;
    }
    chain->progress.frames_read = source->position;
    if (onda_is_count(source->length)) {
        source->signal.frames =
            source->length > source->position ? source->length - source->position : 0;
    }
    while (chain->link_count > 1) {
        onda_chain_remove(chain, chain->link_count - 1);
    }
    return ONDA_OK;
}

onda_status onda_chain_run_part(onda_chain *chain, bool *more, onda_error *error)
{
    ONDA_TRY(expect_output(chain, error));
    onda_status status = run_part(chain, more, error);
    chain->has_parts = true;
    chain->phase = ONDA_CHAIN_GATHERING;
    return status == ONDA_OK ? status : give_up(chain, status);
}

onda_status onda_chain_close_output(onda_chain *chain, onda_error *error)
{
    if (chain->phase != ONDA_CHAIN_GATHERING || !chain->writer) {
        return onda_fail(error, ONDA_ERROR_STATE, "the chain has not just run a part");
    }
    onda_status status = close_writer(chain, error);
    return status == ONDA_OK ? status : give_up(chain, status);
}

const onda_progress *onda_chain_progress(const onda_chain *chain)
{
    return &chain->progress;
}

void onda_chain_skip_input(onda_chain *chain)
{
    chain->skips_input = true;
}
