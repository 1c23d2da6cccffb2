/* Reads the blocks of metadata that begin a FLAC stream (RFC 9639, section 8). */
#ifndef ONDA_FORMAT_FLAC_METADATA_H
#define ONDA_FORMAT_FLAC_METADATA_H

#include "format/flac/input.h"

enum {
    ONDA_FLAC_MARKER_BYTES = 4,
    ONDA_FLAC_BLOCK_HEADER_BYTES = 4,
    ONDA_FLAC_STREAMINFO_OFFSET = ONDA_FLAC_MARKER_BYTES + ONDA_FLAC_BLOCK_HEADER_BYTES,
    ONDA_FLAC_START_BYTES = ONDA_FLAC_STREAMINFO_OFFSET + ONDA_FLAC_STREAMINFO_BYTES
};

/* Whether these bytes begin with the marker and the header of a STREAMINFO block. */
bool onda_flac_begins_stream(const uint8_t *bytes, size_t count);

/* Sets the file's rate, channels and encoding, and the layout that the channels have by default. */
void onda_flac_set_signal(onda_file *file, const onda_flac_signal *signal);

/* Stores the tags, picture or cues of a block, which is given with its header. */
void onda_flac_read_block(onda_file *file, onda_cursor block);

/* Reads from the marker to the first frame. With a `file` it also sets that one's signal and stores
 * the metadata there. Sets *is_intact to false if it had to stop at a block that is invalid. */
onda_status onda_flac_read_metadata(onda_flac_input *input, onda_file *file,
                                    onda_flac_streaminfo *info, bool *is_intact, onda_error *error);

#endif
