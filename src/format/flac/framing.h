/* What must be known of FLAC's bytes (RFC 9639) to cut a stream into runs of frames, which threads
 * can code apart, and to join such runs. The frames are of one size, and so are numbered. */
#ifndef ONDA_FORMAT_FLAC_FRAMING_H
#define ONDA_FORMAT_FLAC_FRAMING_H

#include "base/bytes.h"
#include "format/flac/md5.h"

enum {
    ONDA_FLAC_MAX_HEADER_BYTES = 16, /* Of a frame. */
    ONDA_FLAC_STREAMINFO_OFFSET = 8,
    ONDA_FLAC_STREAMINFO_BYTES = 34
};

/* The STREAMINFO block. */
typedef struct onda_flac_streaminfo {
    uint32_t rate;
    uint32_t channels;
    uint32_t bits;
    uint32_t block_frames;
    size_t min_bytes; /* Of a frame. */
    size_t max_bytes;
    uint64_t frames;
    uint8_t digest[ONDA_MD5_BYTES];
} onda_flac_streaminfo;

/* Puts the start of a stream that has no other metadata. */
void onda_flac_put_start(onda_builder *builder, const onda_flac_streaminfo *facts);

/* The frames of audio in a run: whole blocks, enough to be worth a thread's wake-up. */
size_t onda_flac_run_frames(const onda_flac_streaminfo *facts);

/* Whether a frame begins here that has the size, rate and bits of the one that `model` begins. */
bool onda_flac_begins_frame(const uint8_t bytes[ONDA_FLAC_MAX_HEADER_BYTES],
                            const uint8_t model[4]);

/* Puts a whole and valid frame, with another number. */
void onda_flac_put_renumbered(onda_builder *builder, const uint8_t *frame, size_t size,
                              uint32_t number);

#endif
