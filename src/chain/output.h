/* Opening, writing and completing a chain's output file. */
#ifndef ONDA_CHAIN_OUTPUT_H
#define ONDA_CHAIN_OUTPUT_H

#include "chain/state.h"

/* Starts the effects of a later part, for the output that is still open. */
onda_status onda_output_plan_further(onda_chain *chain, onda_error *error);

/* Has a recording survive a crash, unless that would put an input at risk. */
void onda_output_protect_recording(const onda_chain *chain);

/* The block must be planar doubles with no offset. */
onda_status onda_output_write(onda_chain *chain, onda_block block, onda_error *error);

/* Completes the file if `status` is ONDA_OK, and otherwise discards it. After a failure of either
 * kind the chain can only be freed. */
onda_status onda_output_close(onda_chain *chain, onda_status status, onda_error *error);

#endif
