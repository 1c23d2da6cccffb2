/* The chunks of RIFF, IFF, Wave64 and CAF files: a name, a size, and the contents. */
#ifndef ONDA_FORMAT_SUPPORT_CHUNK_H
#define ONDA_FORMAT_SUPPORT_CHUNK_H

#include "format/support/pcm_container.h"

#define ONDA_MAX_CHUNKS 65536

/* The twelve bytes that make four letters into a Wave64 name. */
#define ONDA_WAVE64_TAIL "\xf3\xac\xd3\x11\x8c\xd1\x00\xc0\x4f\x8e\xdb\x8a"

typedef enum onda_chunk_kind {
    ONDA_CHUNK_IFF = 0, /* Four letters and a 32-bit size; padded to 2 bytes. RIFF's are alike. */
    ONDA_CHUNK_WAVE64,  /* A GUID and a 64-bit size that counts them both; padded to 8 bytes. */
    ONDA_CHUNK_CAF,     /* Four letters and a 64-bit size. */
} onda_chunk_kind;

typedef struct onda_chunk {
    bool big_endian;
    char id[5];    /* Empty at the end of the file. */
    int64_t start; /* Of the contents. */
    int64_t size;  /* A 64-bit size that cannot be true becomes ONDA_MAX_FRAMES. */
} onda_chunk;

/* Moves from a chunk to the contents of the next. Begin with a size of 0 where the first will be.
 */
onda_status onda_chunk_next_of(onda_file *file, onda_chunk_kind kind, onda_chunk *chunk,
                               onda_error *error);
static inline onda_status onda_chunk_next(onda_file *file, onda_chunk *chunk, onda_error *error)
{
    return onda_chunk_next_of(file, ONDA_CHUNK_IFF, chunk, error);
}

/* Whether a name and a size could be next. */
bool onda_begins_with_id(const onda_cursor *cursor);

/* For the chunk of audio, with the stream where the audio starts: sets *size, its stated size, to
 * ONDA_UNKNOWN_LENGTH if a writer that could not go back, or did not get to, left it so. */
onda_status onda_chunk_check_data_size(onda_file *file, int64_t *size, onda_error *error);

/* Whether chunks may follow this one of audio, and the stream could come back from them. */
bool onda_chunk_can_look_past(const onda_file *file, const onda_chunk *audio);

typedef struct onda_chunk_reader {
    char id[5];
    void (*read)(onda_file *file, onda_cursor contents);
} onda_chunk_reader;

/* Loads the chunk for its reader, if the list, which an empty entry ends, has one. */
onda_status onda_chunk_read(onda_file *file, const onda_chunk *chunk,
                            const onda_chunk_reader *readers, onda_error *error);

/* Returns where the contents start, which ending the chunk needs. */
size_t onda_chunk_begin(onda_builder *out, onda_chunk_kind kind, const char *id);
void onda_chunk_end(onda_builder *out, onda_chunk_kind kind, size_t start);

#endif
