/* Carrying the first input's metadata to the output. */
#ifndef ONDA_CHAIN_METADATA_H
#define ONDA_CHAIN_METADATA_H

#include "chain/state.h"
#include "format/io/writer_plan.h"

/* Opens the chain's writer, once the effects are started. Tags and metadata that the options lack
 * are the input's, with the positions moved as the effects move the audio. */
onda_status onda_chain_open_writer(onda_chain *chain, const onda_writer_plan *file,
                                   const char *path, onda_writer_options output, onda_error *error);

#endif
