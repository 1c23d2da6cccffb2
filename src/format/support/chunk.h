/* The chunks of RIFF, IFF, Wave64 and CAF files: a name, a size, and the contents. */
#ifndef ONDA_FORMAT_SUPPORT_CHUNK_H
#define ONDA_FORMAT_SUPPORT_CHUNK_H

#include "format/support/pcm_container.h"

#define ONDA_MAX_CHUNKS 65536

/* The twelve bytes that extend a four-letter ID to a Wave64 GUID. */
#define ONDA_WAVE64_TAIL "\xf3\xac\xd3\x11\x8c\xd1\x00\xc0\x4f\x8e\xdb\x8a"

typedef enum onda_chunk_kind {
    ONDA_CHUNK_IFF = 0, /* A 4-byte ID and a 32-bit size; padded to 2 bytes. RIFF is the same. */
    ONDA_CHUNK_WAVE64,  /* A GUID and a 64-bit size that includes the header; padded to 8 bytes. */
    ONDA_CHUNK_CAF,     /* A 4-byte ID and a 64-bit size. */
} onda_chunk_kind;

typedef struct onda_chunk {
    bool big_endian;
    char id[5];    /* Empty at the end of the file. */
    int64_t start; /* The position of the contents. */
    int64_t size;  /* An impossibly large size is limited to ONDA_MAX_FRAMES. */
} onda_chunk;

/* Advances `chunk` to the next chunk, and leaves the stream at its contents. To get the first
 * chunk, pass a size of 0 and a `start` that is the position of its header. */
onda_status onda_chunk_next_of(onda_file *file, onda_chunk_kind kind, onda_chunk *chunk,
                               onda_error *error);
static inline onda_status onda_chunk_next(onda_file *file, onda_chunk *chunk, onda_error *error)
{
    return onda_chunk_next_of(file, ONDA_CHUNK_IFF, chunk, error);
}

/* Tells whether the cursor could be at a chunk header: a printable ID followed by a size. */
bool onda_begins_with_id(const onda_cursor *cursor);

/* Tells whether an ID has only the characters that real chunks use. Audio seldom passes this. */
bool onda_is_usual_id(const char id[static 4]);

/* If the cursor is at a chunk like those that the file has had, and it does not hold audio, returns
 * its size with its header. Otherwise returns 0. */
int64_t onda_metadata_chunk_size(const onda_file *file, onda_cursor next);

/* Checks the stated size of the audio chunk, with the stream at the start of the audio. Sets *size
 * to ONDA_UNKNOWN_LENGTH if it is a placeholder, as left by a writer that was on a pipe or was
 * interrupted, or if it has overflowed 32 bits. */
onda_status onda_chunk_check_data_size(onda_file *file, int64_t *size, onda_error *error);

/* Tells whether more chunks may follow the audio chunk, and the stream can seek back after reading
 * them. */
bool onda_chunk_can_look_past(const onda_file *file, const onda_chunk *audio);

/* Sets file->has_unread_trailer if, on a pipe, the container states an end that leaves room for a
 * chunk of metadata after the audio. */
void onda_chunk_note_trailer(onda_file *file, const onda_chunk *audio, uint64_t container_end);

typedef struct onda_chunk_reader {
    char id[5];
    void (*read)(onda_file *file, onda_cursor contents);
} onda_chunk_reader;

/* If `readers` has an entry for the chunk's ID, loads the contents and passes them to it. An entry
 * with a NULL `read` ends the list. */
onda_status onda_chunk_read(onda_file *file, const onda_chunk *chunk,
                            const onda_chunk_reader *readers, onda_error *error);

/* Appends a chunk header, and returns the offset of the contents. Pass that to onda_chunk_end,
 * which fills in the size and adds padding. */
size_t onda_chunk_begin(onda_builder *out, onda_chunk_kind kind, const char *id);
void onda_chunk_end(onda_builder *out, onda_chunk_kind kind, size_t start);

#endif
