/* Collects a file's metadata in its store. Most functions return no status: an item that is
 * beyond the limits, or finds no memory, is left out, and onda_store_finalize reports that once. */
#ifndef ONDA_FORMAT_CORE_COLLECT_H
#define ONDA_FORMAT_CORE_COLLECT_H

#include "format/core/file.h"

#define ONDA_MAX_METADATA_BYTES ((size_t)64 << 20) /* Of one block of a file, and of all kept. */
#define ONDA_MAX_METADATA_ITEMS ((size_t)1 << 16)

/* Middle C, for all notes and velocities. */
#define ONDA_DEFAULT_INSTRUMENT ((onda_instrument){60, 0, 0, 127, 1, 127, 0})

/* The encodings of ID3v2. Eight-bit text is UTF-8 if it can be, and else Latin-1. */
typedef enum onda_charset {
    ONDA_EIGHT_BIT = 0,
    ONDA_UTF16_MARKED = 1,
    ONDA_UTF16_BIG = 2,
} onda_charset;

/* Takes text up to its terminator or the cursor's end. The UTF-8 lasts as long as the file. */
const char *onda_take_text(onda_file *file, onda_cursor *in, onda_charset charset);
/* Takes a field of `size` bytes that holds eight-bit text. */
const char *onda_take_field(onda_file *file, onda_cursor *in, size_t size);

/* NULL counts as empty. */
const char *onda_copy_text(onda_file *file, const char *text);

/* Takes the next `size` bytes of the stream, or those that there are; none if it is over the limit.
 * They may be changed, and last until the next call. The cursor keeps its byte order. */
onda_status onda_load_block(onda_file *file, int64_t size, onda_cursor *block, onda_error *error);

/* A lesser tag is from a scheme that cuts or mangles text, and gives way to another of its key. */
void onda_store_tag(onda_file *file, const char *key, const char *value, bool is_fallback);
/* Makes lesser tags of those so far, if there are none yet. */
void onda_store_demote_tags(onda_file *file);
/* The bytes are copied. Text must last as long as the file. */
void onda_store_picture(onda_file *file, onda_picture picture);
void onda_store_loop(onda_file *file, onda_loop loop);
/* Finds or adds the cue that the file calls by this number. One that is never given a frame is
 * dropped. It lasts until the next call; NULL if there is no room. */
onda_cue *onda_store_cue(onda_file *file, uint64_t id);
/* Or-ed with an id: the cue's frame and frames are microseconds, until the rate is known. */
#define ONDA_TIMED_CUE (UINT64_C(1) << 63)
/* These add one with neutral values if there is none. */
onda_instrument *onda_store_instrument(onda_file *file);
onda_broadcast *onda_store_broadcast(onda_file *file);

/* Ends the gathering of metadata, and shows it in the info. */
onda_status onda_store_finalize(onda_file *file, onda_error *error);
/* Checks and copies what a writer is given, or another file has. Either may be NULL. */
onda_status onda_store_add(onda_file *file, const onda_tags *tags, const onda_metadata *metadata,
                           onda_error *error);

#endif
