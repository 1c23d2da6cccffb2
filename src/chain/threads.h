/* Moves a chain's decoding and encoding to threads, where that pays. */
#ifndef ONDA_CHAIN_THREADS_H
#define ONDA_CHAIN_THREADS_H

#include "chain/state.h"

/* Lets the readers use threads of their own. It comes before the first pass over the audio. */
void onda_chain_offer_threads(onda_chain *chain);

/* Starts the chain's own threads, for the last pass. The source is read ahead only if `is_whole`,
 * since that would take audio from a later part. */
void onda_chain_start_threads(onda_chain *chain, bool is_whole);

/* Waits for the writing, and stops the reading. */
onda_status onda_chain_end_threads(onda_chain *chain, onda_error *error);

#endif
