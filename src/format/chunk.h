/* The chunks of RIFF and IFF files: four letters, a 32-bit size, and the contents padded to even.
 */
#ifndef ONDA_FORMAT_CHUNK_H
#define ONDA_FORMAT_CHUNK_H

#include "format/simple.h"

typedef struct onda_chunk {
    bool big_endian;
    char id[5];    /* Empty at the end of the file. */
    int64_t start; /* Of the contents. */
    int64_t size;
} onda_chunk;

/* Moves from a chunk to the contents of the next. Begin with a size of 0 where the first will be.
 */
onda_status onda_chunk_next(onda_file *file, onda_chunk *chunk, onda_error *error);

/* For the chunk of audio, with the stream where the audio starts: sets *size, its stated size, to
 * ONDA_UNKNOWN_LENGTH if a writer that could not go back, or did not get to, left it so. */
onda_status onda_chunk_doubt_size(onda_file *file, int64_t *size, onda_error *error);

#endif
