/* The maps between a file's metadata and the schemes that store it. Reading never fails: a damaged
 * item costs only itself and what follows it in its block. */
#ifndef ONDA_FORMAT_METADATA_SCHEMES_H
#define ONDA_FORMAT_METADATA_SCHEMES_H

#include "format/core/collect.h"
#include "format/support/chunk.h"

#define ONDA_ID3_HEADER_BYTES 10
#define ONDA_ID3V1_BYTES 128
#define ONDA_APE_FOOTER_BYTES 32
#define ONDA_APE_HAS_HEADER UINT32_C(0x80000000)

/* The whole size of the ID3v2 tag that begins here; 0 if none does. */
int64_t onda_id3_size(onda_cursor start);
/* The tag must come from onda_load_block, as it is decoded in place. */
void onda_read_id3(onda_file *file, onda_cursor tag);
/* Reads and consumes any ID3v2 tags at the stream's position, where taggers put them in files of
 * every type. Sets *start to the bytes that follow. */
onda_status onda_take_id3(onda_file *file, onda_cursor *start, onda_error *error);
/* Each bit is a part of the metadata that the container has no better place for. */
enum {
    ONDA_ID3_COMMENTS = 1, /* Tags with no key. */
    ONDA_ID3_CHAPTERS = 2
};
/* Adds nothing if there is nothing to say. */
void onda_put_id3(onda_builder *out, const onda_file *file, unsigned parts);

/* The cursor has all of the tag. Putting adds nothing if the tag can hold nothing of the file's. */
void onda_read_id3v1(onda_file *file, onda_cursor in);
void onda_put_id3v1(onda_builder *out, const onda_file *file);
/* The name of an ID3v1 genre, or NULL. */
const char *onda_genre_name(uint64_t number);

/* Reads the ID3v1, Lyrics3 and APE tags that end a stream that can seek, and moves *end to before
 * them. The stream stays where it is. */
onda_status onda_read_trailing_tags(onda_file *file, int64_t *end, onda_error *error);

/* Settles data_bytes for a stream that can seek: the bytes that there are, less any tags that end
 * them, which it reads. */
onda_status onda_find_audio_end(onda_file *file, onda_error *error);

void onda_read_ape_items(onda_file *file, onda_cursor in, bool is_fallback);
void onda_put_ape(onda_builder *out, const onda_file *file);

/* Vorbis comments, from the vendor's name on. They hold pictures, cues and a loop too. */
void onda_read_comments(onda_file *file, onda_cursor block);
void onda_put_comments(onda_builder *out, const onda_file *file, bool with_pictures);
/* FLAC's picture block, which comments hold in base 64. */
void onda_read_picture_block(onda_file *file, onda_cursor block);
bool onda_is_cue_key(const char *key);
bool onda_is_loop_key(const char *key);

/* For WAV and Wave64: reads the chunk if it holds metadata, and adds all such chunks. */
onda_status onda_read_riff_metadata(onda_file *file, const onda_chunk *chunk, onda_error *error);
void onda_put_riff_metadata(onda_builder *out, const onda_file *file, onda_chunk_kind kind);

/* AIFF's loops name markers, which may come later. */
typedef struct onda_aiff_loops {
    uint16_t fields[2][3]; /* For sustain and release: a mode and two markers. */
} onda_aiff_loops;
onda_status onda_read_aiff_metadata(onda_file *file, const onda_chunk *chunk,
                                    onda_aiff_loops *loops, onda_error *error);
void onda_finalize_aiff_loops(onda_file *file, const onda_aiff_loops *loops);
void onda_put_aiff_metadata(onda_builder *out, const onda_file *file);

onda_status onda_read_caf_metadata(onda_file *file, const onda_chunk *chunk, onda_error *error);
void onda_put_caf_metadata(onda_builder *out, const onda_file *file);

/* Core Audio's channel layout, which AIFF borrows. Putting adds a chunk if the layout needs one. */
void onda_read_apple_layout(onda_file *file, onda_cursor in);
void onda_put_apple_layout(onda_builder *out, const onda_file *file, onda_chunk_kind kind);

#endif
