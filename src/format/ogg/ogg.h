/* Ogg files. A file is a chain of links, each a set of logical streams with headers of their own.
 *
 *     pages -> packets -> link, with its timeline -> runs -> link_decoder -> reader
 *
 * The writer of Opus goes the other way: opus_encoder -> opus_runs -> page_writer.
 * The index measures the links of a file that can seek. codec.h says what a codec provides. */
#ifndef ONDA_FORMAT_OGG_OGG_H
#define ONDA_FORMAT_OGG_OGG_H

#include "format/ogg/codec.h"
#include "format/ogg/pages.h"
#include "format/support/external_codec.h"

#define ONDA_OGG_MAX_CHANNELS 255
#define ONDA_OGG_MAX_STREAMS 32 /* Of one link. Any more are not told apart from stray pages. */

#define ONDA_OPUS_RATE 48000

/* Opus's channel mapping families. */
enum {
    ONDA_OPUS_FAMILY_STEREO = 0,
    ONDA_OPUS_FAMILY_SURROUND = 1, /* The channels are speakers, in Vorbis's order. */
    ONDA_OPUS_FAMILY_DISCRETE = 255,
};

/* A kind of audio that Ogg can carry. */
typedef struct onda_ogg_mapping {
    const char *signature; /* The start of the stream's first packet. */
    const onda_format *format;
    const onda_ogg_codec *codec; /* NULL if the build has left it out. */
} onda_ogg_mapping;

/* The mapping of the stream that begins with this page; NULL if that is not audio. */
const onda_ogg_mapping *onda_ogg_mapping_of(const onda_ogg_page *page);

/* A probe: whether these are the first pages of a link whose first audio stream has this format. */
bool onda_ogg_holds(const onda_cursor *start, const onda_format *format);

/* Onda's index of the channel that Vorbis and surround Opus have at `index`. */
int onda_ogg_channel(int channels, int index);

/* Whether a signal can be coded as surround sound. The encoders take one of 6 to 8 channels for the
 * LFE and keep only its bass, so the layout must have its LFE in that place. */
bool onda_ogg_is_surround(const onda_signal *signal);

/* A serial number for a new stream. It depends only on the tags and the signal, so that the same
 * command gives the same bytes. */
int onda_ogg_serial(const onda_file *file);

extern const onda_format onda_vorbis_format;
extern const onda_format onda_opus_format;
/* format/flac/ defines this one. */
extern const onda_format onda_oga_format;

extern const onda_format onda_ogg_decoder;
extern const onda_format onda_vorbis_encoder;
extern const onda_format onda_opus_encoder;

/* The members of onda_format that every Ogg type has. */
#define ONDA_OGG_FORMAT                                                                            \
    .compresses = true, .may_follow_junk = true, .has_tags = true, .decoder = &onda_ogg_decoder

#endif
