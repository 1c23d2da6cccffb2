/* Running a chain into its output file, whole or in parts. */
#include "chain/chain.h"
#include "chain/flow.h"
#include "chain/head.h"
#include "chain/output.h"
#include "chain/parts.h"
#include "format/io/reader.h"
#include "format/io/writer.h"

static onda_status expect_output(const onda_chain *chain, onda_error *error)
{
    return chain->output.writer ? ONDA_OK : onda_chain_expect(chain, ONDA_CHAIN_OPEN, error);
}

/* Has the inputs tell a live output before they wait for a pipe, or stop doing so. */
static void connect_inputs(const onda_chain *chain, bool is_connected)
{
    for (size_t i = 0; chain->output.is_live && i < chain->source.count; i++) {
        onda_reader_before_waiting(chain->source.inputs[i].reader,
                                   is_connected ? onda_writer_await_input : NULL,
                                   chain->output.writer);
    }
}

static onda_status write_blocks(onda_chain *chain, onda_error *error)
{
    for (onda_block block = {.frames = 1}; block.frames > 0;) {
        ONDA_TRY(onda_chain_next_block(chain, SIZE_MAX, &block, error));
        ONDA_TRY(onda_output_write(chain, block, error));
    }
    return ONDA_OK;
}

/* Writes all that the effects give. onda_chain_end_flow must follow, even after a failure. */
static onda_status write_all(onda_chain *chain, bool is_last, onda_error *error)
{
    if (chain->phase == ONDA_CHAIN_GATHERING) {
        ONDA_TRY(onda_output_plan_further(chain, error));
    }
    chain->phase = ONDA_CHAIN_OVER;
    onda_output_protect_recording(chain);
    ONDA_TRY(is_last ? ONDA_OK : onda_part_begin(chain, error));
    ONDA_TRY(onda_chain_begin_flow(chain, is_last && !chain->has_parts, error));
    connect_inputs(chain, true);
    onda_status status = write_blocks(chain, error);
    connect_inputs(chain, false);
    return status;
}

onda_status onda_chain_run(onda_chain *chain, onda_error *error)
{
    ONDA_TRY(expect_output(chain, error));
    onda_status status = write_all(chain, true, error);
    status = onda_chain_end_flow(chain, status, error);
    return onda_output_close(chain, status, error);
}

onda_status onda_chain_run_part(onda_chain *chain, bool *more, onda_error *error)
{
    ONDA_TRY(expect_output(chain, error));
    onda_status status = write_all(chain, false, error);
    status = status == ONDA_OK ? onda_head_copy_pending(chain, error) : status;
    status = onda_chain_end_flow(chain, status, error);
    status = status == ONDA_OK ? onda_part_end(chain, more, error) : status;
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
