/* Builds a FLAC file's seek table (RFC 9639, section 8.5), with a point every ten seconds. The
 * encoder reserves space for it as a block of padding, right after STREAMINFO. */
#ifndef ONDA_FORMAT_FLAC_SEEK_TABLE_H
#define ONDA_FORMAT_FLAC_SEEK_TABLE_H

#include "format/core/file.h"

/* A zeroed one takes frames and writes nothing. */
typedef struct onda_flac_seek_table {
    size_t reserved_bytes;
    uint64_t interval; /* In samples. */
    uint64_t samples;  /* These two count the frames so far. */
    uint64_t bytes;
    onda_builder points;
} onda_flac_seek_table;

/* The expected length may be unknown or wrong. */
void onda_flac_seek_table_init(onda_flac_seek_table *table, uint32_t rate, int64_t samples);

/* Takes the sizes of each frame, in order. */
void onda_flac_seek_table_add(onda_flac_seek_table *table, size_t bytes, size_t samples);

/* Replaces the padding, with the stream at the file's end. If the table has outgrown that space, it
 * moves the audio along, or keeps fewer points where the stream does not allow that. */
onda_status onda_flac_seek_table_write(onda_flac_seek_table *table, onda_file *file,
                                       onda_error *error);

void onda_flac_seek_table_release(onda_flac_seek_table *table);

#endif
