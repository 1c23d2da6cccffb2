/* Decodes a link on several threads although each packet depends on all before it, for a codec in
 * which that dependence fades. Each run is decoded from a reset, after a lead-in of the packets
 * just before it. It is accepted only if the lead-in left its decoder in the state in which the run
 * before it ended. Otherwise it is decoded again from that state, so the audio is always what one
 * decoder gives. */
#ifndef ONDA_FORMAT_OGG_SPECULATOR_H
#define ONDA_FORMAT_OGG_SPECULATOR_H

#include "format/ogg/run.h"

#define ONDA_OGG_SPECULATIVE_RUN_FRAMES 400000

typedef struct onda_ogg_speculator onda_ogg_speculator;

/* Goes on from `decoder`, which has had the source's packets so far, and keeps it up to date.
 * Returns NULL if memory or threads are not available. */
onda_ogg_speculator *onda_ogg_speculator_start(onda_ogg_run_source *source, void *decoder,
                                               size_t threads);

/* Gives the next decoded run, or NULL at the end of the link. If the link's `needs_one_decoder` is
 * set afterwards, it gives none, and the decoder and the source cannot be used to go on. */
onda_status onda_ogg_speculator_next(onda_ogg_speculator *self, onda_ogg_run **run,
                                     onda_error *error);

/* Accepts NULL. */
void onda_ogg_speculator_stop(onda_ogg_speculator *self);

#endif
