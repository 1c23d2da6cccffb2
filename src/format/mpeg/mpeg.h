/* MPEG audio: read through mpg123, and written through LAME (layer III) and TwoLAME (layer II). */
#ifndef ONDA_FORMAT_MPEG_MPEG_H
#define ONDA_FORMAT_MPEG_MPEG_H

#include "format/support/external_codec.h"

#define ONDA_MPEG_HEADER_BYTES 4
#define ONDA_MPEG_BIT_RATES 15 /* The first stands for the free format. */

typedef struct onda_mpeg_header {
    uint32_t bits;
    int layer;
    int rate;
    int channels;
    int frames;        /* Of audio, in one of MPEG's frames. */
    size_t bytes;      /* 0 in the free format. */
    size_t tag_offset; /* Where Xing's tag would begin. */
} onda_mpeg_header;

bool onda_mpeg_parse_header(onda_cursor at, onda_mpeg_header *header);
/* The header of a layer III frame, which has no checksum or padding. */
onda_mpeg_header onda_mpeg_make_header(int rate, int channels, int bit_rate_index);
int onda_mpeg_kbps(int layer, double rate, int bit_rate_index);

/* Whether a run of frames begins here. */
bool onda_mpeg_probe(const onda_cursor *start);
/* Whether two do, which is enough in a file that is said to be MPEG audio. */
bool onda_mpeg_has_pair(const onda_cursor *start);
/* Reads the counts in the tag of Xing's that a first frame may be: 0 for one that it lacks. */
bool onda_mpeg_read_tag(onda_cursor frame, int64_t *mpeg_frames, int64_t *bytes);

extern const onda_format onda_mp3_format;

extern const onda_format onda_mpeg_decoder;
extern const onda_format onda_mp3_encoder;
extern const onda_format onda_mp2_encoder;

#endif
