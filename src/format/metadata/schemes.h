/* Reading and writing each scheme that stores metadata. Parsing never fails: a damaged item is
 * dropped, along with whatever follows it in the same block. */
#ifndef ONDA_FORMAT_METADATA_SCHEMES_H
#define ONDA_FORMAT_METADATA_SCHEMES_H

#include "format/core/collect.h"
#include "format/support/chunk.h"
#include "format/support/tag_sizes.h"

#define ONDA_ID3_UTF8 3 /* The code of that text encoding. */
/* The owner of the UFID frame that holds MUSICBRAINZ_TRACKID. */
#define ONDA_MUSICBRAINZ_OWNER "http://musicbrainz.org"
#define ONDA_APE_HAS_HEADER UINT32_C(0x80000000)

/* The tag must come from onda_load_block, as it is decoded in place. */
void onda_read_id3(onda_file *file, onda_cursor tag);
/* Reads and consumes any ID3v2 tags at the stream's position, where taggers put them in files of
 * every type. Sets *start to the bytes that follow. */
onda_status onda_take_id3(onda_file *file, onda_cursor *start, onda_error *error);
/* Flags for onda_put_id3. Each adds a kind of metadata that the container cannot store
 * otherwise. */
enum {
    ONDA_ID3_COMMENTS = 1, /* Tags with no key. */
    ONDA_ID3_CHAPTERS = 2
};
/* Tells whether the file has frames that only an ID3v2 tag can hold. */
bool onda_has_raw_id3(const onda_file *file);
/* Appends an ID3v2.4 tag, unless it would be empty. */
void onda_put_id3(onda_builder *out, const onda_file *file, unsigned parts);

/* For reading, the cursor must hold the whole tag. Writing appends nothing if the tag would be
 * empty. */
void onda_read_id3v1(onda_file *file, onda_cursor in);
void onda_put_id3v1(onda_builder *out, const onda_file *file);
/* The name of an ID3v1 genre, or NULL. */
const char *onda_genre_name(uint64_t number);

/* Reads any ID3v1, Lyrics3 and APE tags at the end of a seekable stream, and moves *end back to
 * where they begin. The stream's position is unchanged. */
onda_status onda_read_trailing_tags(onda_file *file, int64_t *end, onda_error *error);

/* For a seekable stream whose `data_bytes` is unknown or too large: reads any trailing tags, and
 * sets `data_bytes` to end where they begin. */
onda_status onda_find_audio_end(onda_file *file, onda_error *error);

void onda_read_ape_items(onda_file *file, onda_cursor in, bool is_fallback);
void onda_put_ape(onda_builder *out, const onda_file *file);

/* Vorbis comments, starting at the vendor string. They also hold pictures, cues and a loop. */
void onda_read_comments(onda_file *file, onda_cursor block);
void onda_put_comments(onda_builder *out, const onda_file *file, bool with_pictures);
/* FLAC's picture block, which comments hold in base 64. */
void onda_read_picture_block(onda_file *file, onda_cursor block);

/* For WAV and Wave64: the first reads a chunk if it holds metadata, and the second appends all the
 * metadata chunks. */
onda_status onda_read_riff_metadata(onda_file *file, const onda_chunk *chunk, onda_error *error);
void onda_put_riff_metadata(onda_builder *out, const onda_file *file, onda_chunk_kind kind);

/* AIFF's loops refer to markers, which may come later in the file, so they are resolved at the
 * end. */
typedef struct onda_aiff_loops {
    uint16_t fields[2][3]; /* For sustain and release: a mode and two markers. */
} onda_aiff_loops;
onda_status onda_read_aiff_metadata(onda_file *file, const onda_chunk *chunk,
                                    onda_aiff_loops *loops, onda_error *error);
void onda_finalize_aiff_loops(onda_file *file, const onda_aiff_loops *loops);
void onda_put_aiff_metadata(onda_builder *out, const onda_file *file);

onda_status onda_read_caf_metadata(onda_file *file, const onda_chunk *chunk, onda_error *error);
void onda_put_caf_metadata(onda_builder *out, const onda_file *file);

/* Core Audio's channel layout, which AIFF also uses. Writing appends a chunk only if the layout
 * needs one. */
void onda_read_apple_layout(onda_file *file, onda_cursor in);
void onda_put_apple_layout(onda_builder *out, const onda_file *file, onda_chunk_kind kind);

#endif
