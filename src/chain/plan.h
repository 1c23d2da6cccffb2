/* Starts a chain's effects, and adds the steps that its target needs.
 *
 * By SoX's rules, channels are reduced before the rate changes and increased after it, and both
 * come before any dither that was asked for. They also come before `loudnorm` and `limiter`, whose
 * levels must hold in the output. Dither is added last if a target of under 24 bits would lose
 * precision. */
#ifndef ONDA_CHAIN_PLAN_H
#define ONDA_CHAIN_PLAN_H

#include "chain/state.h"
#include "format/io/writer_plan.h"

/* Ends the gathering of inputs, unless an earlier part has. After a failure of this or of anything
 * that follows it, the chain can only be freed. */
onda_status onda_chain_begin_planning(onda_chain *chain, onda_error *error);

/* In the target, a rate or a channel count of 0 follows the audio, and a precision of 0 needs no
 * dither. `file` is NULL, or the output to be opened, whose limits may change the target. */
onda_status onda_chain_plan(onda_chain *chain, onda_signal target, const onda_writer_plan *file,
                            onda_error *error);

#endif
