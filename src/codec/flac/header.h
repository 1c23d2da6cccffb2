/* The two headers that describe FLAC's audio (RFC 9639): STREAMINFO, and that of each frame. In
 * this folder and in format/flac a "frame" is FLAC's, and lengths of audio count the samples of
 * one channel. */
#ifndef ONDA_CODEC_FLAC_HEADER_H
#define ONDA_CODEC_FLAC_HEADER_H

#include "base/bytes.h"
#include "codec/flac/md5.h"

enum {
    ONDA_FLAC_MAX_CHANNELS = 8,
    ONDA_FLAC_MAX_HEADER_BYTES = 16, /* Of a frame. */
    ONDA_FLAC_NUMBER_OFFSET = 4,     /* Where a frame's header has its number. */
    ONDA_FLAC_STREAMINFO_BYTES = 34
};

typedef struct onda_flac_signal {
    uint32_t rate;
    uint32_t channels;
    uint32_t bits;
} onda_flac_signal;

typedef struct onda_flac_streaminfo {
    onda_flac_signal signal;
    uint32_t min_block_size;
    uint32_t max_block_size;
    size_t min_frame_bytes; /* This and the rest are zero if they are unknown. */
    size_t max_frame_bytes;
    uint64_t samples;
    uint8_t md5[ONDA_MD5_BYTES];
} onda_flac_streaminfo;

typedef enum onda_flac_stereo {
    ONDA_FLAC_INDEPENDENT,
    ONDA_FLAC_LEFT_SIDE,
    ONDA_FLAC_SIDE_RIGHT,
    ONDA_FLAC_MID_SIDE
} onda_flac_stereo;

typedef struct onda_flac_header {
    onda_flac_signal signal;
    onda_flac_stereo stereo;
    uint32_t block_size;
    bool is_variable; /* The number is that of its first sample, and not that of the frame. */
    uint64_t number;
    size_t number_bytes;
    size_t bytes;
} onda_flac_header;

onda_flac_streaminfo onda_flac_parse_streaminfo(onda_cursor block);
void onda_flac_put_streaminfo(onda_builder *builder, const onda_flac_streaminfo *info);

/* Returns whether a valid frame header begins here. A header may leave its rate and bits to
 * STREAMINFO, which `stream` stands for; it is invalid if they are zero there. */
bool onda_flac_parse_header(const uint8_t *bytes, size_t count, const onda_flac_signal *stream,
                            onda_flac_header *header);

/* The size of the frame if it were not compressed, which no sensible encoder exceeds. */
size_t onda_flac_verbatim_bytes(const onda_flac_header *header);

static inline bool onda_flac_same_signal(const onda_flac_signal *a, const onda_flac_signal *b)
{
    return a->rate == b->rate && a->channels == b->channels && a->bits == b->bits;
}

/* The bits of a channel as it is coded: a difference of two channels has one more. */
static inline uint32_t onda_flac_channel_bits(const onda_flac_header *header, uint32_t channel)
{
    uint32_t side = header->stereo == ONDA_FLAC_SIDE_RIGHT ? 0 : 1;
    return header->signal.bits + (header->stereo != ONDA_FLAC_INDEPENDENT && channel == side);
}

#endif
