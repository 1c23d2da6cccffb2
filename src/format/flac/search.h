/* Finds frames in a FLAC file that can seek, by reading the headers at a few places. A seek table
 * is not needed, and so cannot mislead. */
#ifndef ONDA_FORMAT_FLAC_SEARCH_H
#define ONDA_FORMAT_FLAC_SEARCH_H

#include "format/flac/input.h"

/* A file that is one stream, in which each frame's number says where its audio is. */
typedef struct onda_flac_extent {
    int64_t start; /* The offset of the first frame. */
    onda_flac_header first;
    int64_t samples;
} onda_flac_extent;

/* Given the extent's start and first header, sets its samples. They are ONDA_UNKNOWN_LENGTH if the
 * file turns out to be cut off, joined from several, or otherwise not as STREAMINFO says. */
onda_status onda_flac_measure(onda_flac_input *input, const onda_flac_streaminfo *info,
                              onda_flac_extent *extent, onda_error *error);

int64_t onda_flac_first_sample(const onda_flac_extent *extent, const onda_flac_header *header);

/* Finds the offset of a frame that begins at the sample or shortly before it. */
onda_status onda_flac_search(onda_flac_input *input, const onda_flac_extent *extent, int64_t sample,
                             int64_t *offset, onda_error *error);

#endif
