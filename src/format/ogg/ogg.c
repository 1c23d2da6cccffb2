/* Recognizing Ogg's codecs, the Vorbis and Opus types, and what their writers share. */
#include "format/ogg/ogg.h"

#include <string.h>

const onda_ogg_mapping *onda_ogg_mapping_of(const onda_ogg_page *page)
{
    static const onda_ogg_mapping mappings[] = {
        {"\1vorbis", &onda_vorbis_format, ONDA_IF_BUILT(VORBIS, onda_ogg_vorbis_codec)},
        {"OpusHead", &onda_opus_format, ONDA_IF_BUILT(OPUS, onda_ogg_opus_codec)},
        {"\177FLAC", &onda_oga_format, &onda_ogg_flac_codec},
    };
    for (size_t i = 0; i < ONDA_COUNT(mappings); i++) {
        if (onda_has_magic(&page->body, 0, mappings[i].signature, strlen(mappings[i].signature))) {
            return &mappings[i];
        }
    }
    return NULL;
}

bool onda_ogg_holds(const onda_cursor *start, const onda_format *format)
{
    /* A probe may be tried at every byte of a file, so most must fail at once. */
    if (start->left == 0 || start->bytes[0] != 'O') {
        return false;
    }
    onda_cursor at = *start;
    onda_ogg_page page;
    for (int i = 0; i < ONDA_OGG_MAX_STREAMS && onda_ogg_parse_page(at, &page) && page.is_first;
         i++) {
        const onda_ogg_mapping *mapping = onda_ogg_mapping_of(&page);
        if (mapping) {
            return mapping->format == format;
        }
        onda_take(&at, page.bytes);
    }
    return false;
}

int onda_ogg_channel(int channels, int index)
{
    /* Vorbis has the centre between the front pair, sides before backs, and the LFE last. */
    static const char orders[][9] = {"",      "0",      "01",      "021",     "0123",
                                     "02134", "021453", "0215643", "02167453"};
    return channels < (int)ONDA_COUNT(orders) ? orders[channels][index] - '0' : index;
}

bool onda_ogg_is_surround(const onda_signal *signal)
{
    const onda_layout first_four = ONDA_LAYOUT_3_0 | ONDA_LOW_FREQUENCY;
    return signal->channels > 2 && signal->channels <= 8 && signal->layout != 0 &&
           (signal->channels < 6 || (signal->layout & first_four) == first_four);
}

/* The hash is FNV-1a. */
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

static bool probe_vorbis(const onda_cursor *start)
{
    return onda_ogg_holds(start, &onda_vorbis_format);
}

static bool probe_opus(const onda_cursor *start)
{
    return onda_ogg_holds(start, &onda_opus_format);
}

const onda_format onda_vorbis_format = {
    .names = ONDA_LIST("vorbis", "ogg", ),
    .description = "Ogg Vorbis",
    .compression = "a quality from -1 to 10; by default 3",
    .packages = "libvorbis0a to read, libvorbisenc2 to write",
    .headers = "libvorbis-dev",
    .encodings = (const onda_encoding[]){ONDA_ENCODING(VORBIS, 0), {0}},
    .takes_floats = true,
    .probe = probe_vorbis,
    .encoder = ONDA_IF_BUILT(VORBIS, onda_vorbis_encoder),
    ONDA_OGG_FORMAT,
};

const onda_format onda_opus_format = {
    .names = ONDA_LIST("opus", ),
    .description = "Ogg Opus, which is always read at 48 kHz",
    .compression = "kbit/s, from 6 to 256 for each channel",
    .packages = "libopus0",
    .headers = "libopus-dev",
    .encodings = (const onda_encoding[]){ONDA_ENCODING(OPUS, 0), {0}},
    .takes_floats = true,
    .probe = probe_opus,
    .encoder = ONDA_IF_BUILT(OPUS, onda_opus_encoder),
    ONDA_OGG_FORMAT,
};
