#include "format/ogg/ogg.h"

#include "format/flac/flac.h"

bool onda_ogg_parse_page(onda_cursor at, onda_ogg_page *page)
{
    if (!onda_has_magic(&at, 0, "OggS\0", 5)) {
        return false;
    }
    size_t left = at.left;
    at.big_endian = false;
    onda_take(&at, 5);
    uint64_t flags = onda_get(&at, 1);
    page->is_first = flags & 2;
    page->is_last = flags & 4;
    page->granule = (int64_t)onda_get(&at, 8);
    page->serial = (uint32_t)onda_get(&at, 4);
    onda_take(&at, 8); /* Its number and checksum. */
    onda_cursor segments = onda_take(&at, (size_t)onda_get(&at, 1));
    page->bytes = page->header_bytes = left - at.left;
    for (size_t i = 0; i < segments.left; i++) {
        page->bytes += segments.bytes[i];
    }
    return !at.overrun;
}

const onda_format *onda_ogg_codec(onda_cursor at, uint32_t *serial)
{
    const int max_streams = 32; /* A probe may be tried at every byte of a file. */
    onda_ogg_page page;
    for (int i = 0; i < max_streams && onda_ogg_parse_page(at, &page) && page.is_first; i++) {
        *serial = page.serial;
        if (onda_has_magic(&at, page.header_bytes, "\1vorbis", 7)) {
            return &onda_vorbis_format;
        }
        if (onda_has_magic(&at, page.header_bytes, "OpusHead", 8)) {
            return &onda_opus_format;
        }
        if (onda_has_magic(&at, page.header_bytes, "\177FLAC", 5)) {
            return &onda_oga_format;
        }
        onda_take(&at, page.bytes);
    }
    return NULL;
}

onda_format onda_ogg_link_format(const onda_format *codec)
{
    onda_format link = *codec;
    link.decoder = ONDA_IF_BUILT(FLAC, onda_ogg_flac_decoder);
    if (codec == &onda_vorbis_format) {
        link.decoder = ONDA_IF_BUILT(VORBIS, onda_vorbis_decoder);
    } else if (codec == &onda_opus_format) {
        link.decoder = ONDA_IF_BUILT(OPUSFILE, onda_opus_decoder);
    }
    return link;
}

int onda_ogg_channel(int channels, int index)
{
    /* Vorbis has the centre between the front pair, sides before backs, and the LFE last. */
    static const char orders[][9] = {"",      "0",      "01",      "021",     "0123",
                                     "02134", "021453", "0215643", "02167453"};
    return channels < (int)ONDA_COUNT(orders) ? orders[channels][index] - '0' : index;
}

void onda_ogg_set_signal(onda_file *file, double rate, int channels, int64_t frames)
{
    onda_layout given = file->info.signal.layout;
    bool is_count = frames >= 0 && frames <= ONDA_MAX_FRAMES;
    file->info.signal =
        (onda_signal){rate, channels, 0, given ? given : onda_layout_default(channels),
                      is_count ? frames : ONDA_UNKNOWN_LENGTH};
}

/* FNV-1a. */
int onda_ogg_serial(const onda_file *file)
{
    const uint32_t prime = 16777619;
    uint32_t hash = ((uint32_t)file->info.signal.frames ^ 2166136261U) * prime;
    hash = (hash ^ (uint32_t)file->info.signal.rate ^ file->info.encoding.coding << 24) * prime;
    for (size_t i = 0; i < onda_tags_count(file->tags); i++) {
        for (const char *letter = onda_tags_value(file->tags, i); *letter; letter++) {
            hash = (hash ^ (uint8_t)*letter) * prime;
        }
    }
    return (int)(hash & INT32_MAX);
}

#define PROBE(name)                                                                                \
    static bool probe_##name(const onda_cursor *start)                                             \
    {                                                                                              \
        return start->left > 0 && start->bytes[0] == 'O' &&                                        \
               onda_ogg_codec(*start, &(uint32_t){0}) == &onda_##name##_format;                    \
    }
PROBE(vorbis)
PROBE(opus)
PROBE(oga)

#define OGG_FORMAT                                                                                 \
    .compresses = true, .may_follow_junk = true, .has_tags = true, .decoder = &onda_ogg_decoder

const onda_format onda_vorbis_format = {
    .names = ONDA_LIST("vorbis", "ogg", ),
    .description = "Ogg Vorbis",
    .compression = "a quality from -1 to 10; by default 3",
    .packages = "libvorbisfile3 to read, libvorbisenc2 to write",
    .headers = "libvorbis-dev",
    .encodings = (const onda_encoding[]){ONDA_ENCODING(VORBIS, 0), {0}},
    .takes_floats = true,
    .probe = probe_vorbis,
    .encoder = ONDA_IF_BUILT(VORBIS, onda_vorbis_encoder),
    OGG_FORMAT,
};

const onda_format onda_opus_format = {
    .names = ONDA_LIST("opus", ),
    .description = "Ogg Opus, which is always read at 48 kHz",
    .compression = "kbit/s, from 6 to 256 for each channel",
    .packages = "libopusfile0 to read, libopusenc0 to write",
    .headers = "libopusfile-dev and libopusenc-dev",
    .encodings = (const onda_encoding[]){ONDA_ENCODING(OPUS, 0), {0}},
    .takes_floats = true,
    .probe = probe_opus,
    .encoder = ONDA_IF_BUILT(OPUSENC, onda_opus_encoder),
    OGG_FORMAT,
};

const onda_format onda_oga_format = {
    .names = ONDA_LIST("oga", ),
    .description = "FLAC in Ogg",
    .probe = probe_oga,
    .encoder = ONDA_IF_BUILT(FLAC, onda_ogg_flac_encoder),
    ONDA_FLAC_STREAMINFO,
    OGG_FORMAT,
};
