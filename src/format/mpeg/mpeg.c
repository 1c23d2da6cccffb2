#include "format/mpeg/mpeg.h"

#include "format/mpeg/probe.h"

static const onda_encoding encodings[] = {ONDA_ENCODING(MPEG, 0), {0}};
static const double rates[] = {8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 0};

static bool has_layer_3(const onda_cursor *start)
{
    onda_mpeg_header header;
    return start->left > 0 && start->bytes[0] == 0xff && onda_mpeg_parse_header(*start, &header) &&
           header.layer == 3 && onda_mpeg_probe(start);
}

static bool has_lower_layer(const onda_cursor *start)
{
    return start->left > 0 && start->bytes[0] == 0xff && onda_mpeg_probe(start) &&
           !has_layer_3(start);
}

#define MPEG_FORMAT                                                                                \
    .encodings = encodings, .max_channels = 2, .compresses = true, .takes_floats = true,           \
    .may_follow_junk = true, .may_lack_header = true, .has_tags = true, .has_native_id3 = true,    \
    .decoder = &onda_mpeg_decoder

const onda_format onda_mp3_format = {
    .names = ONDA_LIST("mp3", ),
    .description = "MPEG audio, layer III",
    .compression = "kbit/s, or -0.2 (best) to -9.2 for a variable rate; the first decimal is "
                   "the effort, from .99 (most) through .1 to .9 (least)",
    .packages = "libmp3lame0 to write",
    .headers = "libmp3lame-dev",
    .rates = rates,
    .probe = has_layer_3,
    .encoder = ONDA_IF_BUILT(LAME, onda_mp3_encoder),
    MPEG_FORMAT,
};

const onda_format onda_mp2_format = {
    .names = ONDA_LIST("mp2", "mpa", ),
    .description = "MPEG audio, layer II; layer I is read too",
    .compression = "kbit/s",
    .packages = "libmpg123-0 to read, libtwolame0 to write",
    .headers = "libmpg123-dev and libtwolame-dev",
    .rates = &rates[3],
    .probe = has_lower_layer,
    .encoder = ONDA_IF_BUILT(TWOLAME, onda_mp2_encoder),
    MPEG_FORMAT,
};
