/* Moves audio through a started chain. Blocks are pulled from its end, so that an effect that ends
 * early stops all the work before it. */
#ifndef ONDA_CHAIN_FLOW_H
#define ONDA_CHAIN_FLOW_H

#include "chain/state.h"

/* Does what comes before the first block: seeks past audio that the effects discard, gives an
 * effect such as `norm` its pass over the input, and starts threads. `is_whole` says that no part
 * came before or will follow, so that the input may be read twice, or ahead. */
onda_status onda_chain_begin_flow(onda_chain *chain, bool is_whole, onda_error *error);

/* Works until the link at `index` has frames that are not taken yet, or is done. */
onda_status onda_chain_pull(onda_chain *chain, size_t index, onda_error *error);

/* Takes up to `max_frames` from the last link; none only at the end. They are planar doubles, and
 * last until the next call. */
onda_status onda_chain_next_block(onda_chain *chain, size_t max_frames, onda_block *block,
                                  onda_error *error);

/* Ends the threads and, if `status` is ONDA_OK, has the effects report. Returns the first failure,
 * which may be `status` itself. */
onda_status onda_chain_end_flow(onda_chain *chain, onda_status status, onda_error *error);

#endif
