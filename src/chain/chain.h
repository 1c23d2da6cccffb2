/* Making a chain, and gathering its inputs and effects. */
#ifndef ONDA_CHAIN_CHAIN_H
#define ONDA_CHAIN_CHAIN_H

#include "chain/state.h"

/* Fails with ONDA_ERROR_STATE unless the chain is in that phase. */
onda_status onda_chain_expect(const onda_chain *chain, onda_chain_phase phase, onda_error *error);

/* Makes an effect from its name and arguments, and puts it at `index`. */
onda_status onda_chain_insert(onda_chain *chain, size_t index, int argc, const char *const *argv,
                              onda_error *error);
void onda_chain_remove(onda_chain *chain, size_t index);

#endif
