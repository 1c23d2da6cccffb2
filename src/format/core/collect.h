/* Collects a file's metadata in its store. Most functions return no status: an item is dropped if
 * it exceeds the limits or memory runs out, and onda_store_finalize reports that once. */
#ifndef ONDA_FORMAT_CORE_COLLECT_H
#define ONDA_FORMAT_CORE_COLLECT_H

#include "format/core/file.h"

/* The limit for one block of metadata in a file, and also for all that is stored. */
#define ONDA_MAX_METADATA_BYTES ((size_t)64 << 20)
#define ONDA_MAX_METADATA_ITEMS ((size_t)1 << 16)

/* An instrument at middle C that covers all notes and velocities. */
#define ONDA_DEFAULT_INSTRUMENT ((onda_instrument){60, 0, 0, 127, 1, 127, 0})

/* The text encodings of ID3v2. Eight-bit text is read as UTF-8 if it is valid, or else as
 * Latin-1. */
typedef enum onda_charset {
    ONDA_EIGHT_BIT = 0,
    ONDA_UTF16_MARKED = 1,
    ONDA_UTF16_BIG = 2,
} onda_charset;

/* Consumes text up to its terminator or the cursor's end. Returns it as UTF-8 that the file
 * owns. */
const char *onda_take_text(onda_file *file, onda_cursor *in, onda_charset charset);
/* Does the same for a field of `size` bytes that holds eight-bit text. */
const char *onda_take_field(onda_file *file, onda_cursor *in, size_t size);

/* Returns a copy of the text that the file owns. NULL is treated as empty. */
const char *onda_copy_text(onda_file *file, const char *text);

/* Reads the next `size` bytes of the stream, or as many as are left, into *block. A block over the
 * limit is skipped, and comes back empty. The bytes may be modified, and are valid until the next
 * call. The cursor keeps its byte order. */
onda_status onda_load_block(onda_file *file, int64_t size, onda_cursor *block, onda_error *error);

/* Adds a tag. A fallback tag comes from a scheme that truncates or mangles text, and is dropped if
 * another tag has the same key. */
void onda_store_tag(onda_file *file, const char *key, const char *value, bool is_fallback);
/* Turns the tags collected so far into fallback tags, unless there are fallback tags already. */
void onda_store_demote_tags(onda_file *file);
/* Adds a picture. Its bytes are copied, but its texts must last as long as the file. */
void onda_store_picture(onda_file *file, onda_picture picture);
void onda_store_loop(onda_file *file, onda_loop loop);
/* Adds an uninterpreted item. Its ID and bytes are copied. */
void onda_store_raw_item(onda_file *file, onda_raw_item item);
/* Finds or adds the cue that has this ID in the file. A cue whose frame is never set is dropped.
 * The pointer is valid until the next call, and is NULL if the store is full. */
onda_cue *onda_store_cue(onda_file *file, uint64_t id);
/* A flag in a cue's ID: its `frame` and `frames` are in microseconds, and are converted once the
 * rate is known. */
#define ONDA_TIMED_CUE (UINT64_C(1) << 63)
/* These return the file's instrument or broadcast info, and create a default one if needed. */
onda_instrument *onda_store_instrument(onda_file *file);
onda_broadcast *onda_store_broadcast(onda_file *file);

/* Finishes collecting, and publishes the metadata in the file's info. */
onda_status onda_store_finalize(onda_file *file, onda_error *error);
/* Validates and copies the tags and metadata that a writer was given, or that another file has.
 * Either may be NULL. */
onda_status onda_store_add(onda_file *file, const onda_tags *tags, const onda_metadata *metadata,
                           onda_error *error);

#endif
