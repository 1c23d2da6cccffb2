/* Measures the links of a file that can seek, and keeps checkpoints from which a seek can start.
 *
 * Bisecting the file would miss jumps in the granule positions, and links that share a serial
 * number, as those joined with `cat` may. So a link is walked page by page. Once its first 4 MiB
 * have proved regular, the walk leaps, and only samples the rest. Any irregularity that it meets
 * makes it start again and visit every page. */
#ifndef ONDA_FORMAT_OGG_INDEX_H
#define ONDA_FORMAT_OGG_INDEX_H

#include "format/ogg/link.h"

/* Zero it to begin. Its size is bounded, so its checkpoints are further apart in a longer file. */
typedef struct onda_ogg_index {
    onda_builder entries; /* An array in the file's order. */
    int thinnings;        /* Each has doubled the distance between checkpoints. */
} onda_ogg_index;

/* Reads an open link to its end, after which onda_ogg_link_frames gives its length. */
onda_status onda_ogg_index_add_link(onda_ogg_index *index, onda_ogg_link *link, onda_error *error);

/* Prepares a measured link to give audio from a position. *decode_from is where decoding must start
 * for the codec to have its pre-roll, and the link is moved to a page before that. */
onda_status onda_ogg_index_seek(const onda_ogg_index *index, onda_ogg_link *link, int64_t position,
                                int64_t *decode_from, onda_error *error);

void onda_ogg_index_release(onda_ogg_index *index);

#endif
