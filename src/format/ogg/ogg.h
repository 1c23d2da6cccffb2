/* Ogg files. One is a chain of links, each a whole stream with its own headers; chain.c finds them,
 * and gives each in turn to the decoder of its codec. */
#ifndef ONDA_FORMAT_OGG_OGG_H
#define ONDA_FORMAT_OGG_OGG_H

#include "format/support/external_codec.h"

#define ONDA_OGG_MAX_CHANNELS 255
#define ONDA_OGG_FIXED_BYTES 27 /* Of a page's header, before the sizes of its segments. */
#define ONDA_OGG_MAX_HEADER_BYTES (ONDA_OGG_FIXED_BYTES + 255)

typedef struct onda_ogg_page {
    bool is_first; /* Of its stream. */
    bool is_last;
    int64_t granule; /* Negative if no packet ends on it. */
    uint32_t serial;
    size_t header_bytes;
    size_t bytes; /* With the header. */
} onda_ogg_page;

bool onda_ogg_parse_page(onda_cursor at, onda_ogg_page *page);

/* What the pages of a FLAC stream say, up to the first on which audio ends. */
typedef struct onda_ogg_flac_start {
    int64_t frames;
    int64_t pending_frames; /* Of a packet that has not ended. */
    bool is_within_packet;
    bool is_shifted; /* Its frames' numbers or its granules count from elsewhere than its start. */
} onda_ogg_flac_start;

void onda_ogg_note_flac_page(onda_ogg_flac_start *start, onda_cursor at, const onda_ogg_page *page);

/* The format of the first audio stream among the first pages here, and its serial number; NULL if
 * there is none. */
const onda_format *onda_ogg_codec(onda_cursor at, uint32_t *serial);
/* A format that reads one link of that codec. */
onda_format onda_ogg_link_format(const onda_format *codec);

/* Where Onda has the channel that Vorbis and Opus have at `index`. */
int onda_ogg_channel(int channels, int index);
/* Keeps a layout that the comments gave. */
void onda_ogg_set_signal(onda_file *file, double rate, int channels, int64_t frames);
/* The same comments and length give the same number, so that runs can be repeated. */
int onda_ogg_serial(const onda_file *file);

extern const onda_format onda_vorbis_format;
extern const onda_format onda_opus_format;
extern const onda_format onda_oga_format;

extern const onda_format onda_ogg_decoder;
extern const onda_format onda_vorbis_decoder;
extern const onda_format onda_vorbis_encoder;
extern const onda_format onda_opus_decoder;
extern const onda_format onda_opus_encoder;

#endif
