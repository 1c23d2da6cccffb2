/* Sees that one part of a chain goes on exactly where the last one ended.
 *
 * A part is ended by an effect such as `trim 0 30`. The effects before that one have read further,
 * and one such as `norm` has read everything. If the next part begins with the same effects, they
 * simply keep running, so the parts join to what one run would give. Otherwise the source goes back
 * to the frame that corresponds to the end of the part. */
#ifndef ONDA_CHAIN_PARTS_H
#define ONDA_CHAIN_PARTS_H

#include "chain/state.h"

/* Before a part runs: has the source keep what it may have to go back to. */
onda_status onda_part_begin(onda_chain *chain, onda_error *error);

/* After it has run: removes its effects, except for those that may keep running. Sets *more, unless
 * it is NULL, to whether any audio is left. */
onda_status onda_part_end(onda_chain *chain, bool *more, onda_error *error);

/* Before the next part's effects are started: decides whether those effects keep running. If so,
 * they take the place of the new part's first effects. */
onda_status onda_part_resume(onda_chain *chain, onda_error *error);

#endif
