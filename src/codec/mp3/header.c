#include "codec/mp3/header.h"

#define SYNC UINT32_C(0xffe00000)

enum {
    VERSION_RESERVED = 1,
    VERSION_1 = 3,
    JOINT_STEREO = 1,
    MONO = 3,
};

int onda_mpeg_kbps(int layer, double rate, int bit_rate_index)
{
    static const short tables[][ONDA_MPEG_BIT_RATES] = {
        {0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
        {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
        {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
        {0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},
        {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}};
    return tables[rate >= 32000 ? layer - 1 : (layer == 1 ? 3 : 4)][bit_rate_index];
}

static bool parse_bits(uint32_t bits, onda_mpeg_header *header)
{
    static const int rates[] = {44100, 48000, 32000, 0};
    uint32_t version = bits >> 19 & 3;
    int halvings = version == VERSION_1 ? 0 : (version == 0 ? 2 : 1);
    int layer = 4 - (int)(bits >> 17 & 3);
    int index = (int)(bits >> 12 & 15);
    int rate = rates[bits >> 10 & 3] >> halvings;
    if ((bits & SYNC) != SYNC || version == VERSION_RESERVED || layer == 4 || rate == 0 ||
        index == ONDA_MPEG_BIT_RATES) {
        return false;
    }
    bool mono = (bits >> 6 & 3) == MONO;
    int frames = layer == 1 ? 384 : (layer == 3 && version != VERSION_1 ? 576 : 1152);
    int slot_bytes = layer == 1 ? 4 : 1;
    int slots = frames / 8 / slot_bytes * 1000 * onda_mpeg_kbps(layer, rate, index) / rate;
    slots += bits & ONDA_MPEG_PADDED ? 1 : 0;
    *header = (onda_mpeg_header){
        .bits = bits,
        .layer = layer,
        .rate = rate,
        .rate_index = 3 * halvings + (int)(bits >> 10 & 3),
        .channels = mono ? 1 : 2,
        .frames = frames,
        .bytes = index == 0 ? 0 : (size_t)(slot_bytes * slots),
        .side_bytes = version == VERSION_1 ? (mono ? 17 : 32) : (mono ? 9 : 17),
    };
    return true;
}

bool onda_mpeg_parse_header(onda_cursor at, onda_mpeg_header *header)
{
    return at.left >= ONDA_MPEG_HEADER_BYTES && at.bytes[0] == 0xff &&
           parse_bits(onda_mpeg_header_bits(at.bytes), header);
}

onda_mpeg_header onda_mpeg_make_header(int rate, int channels, int bit_rate_index)
{
    const uint32_t plain_layer_3 = 3 << 16;
    uint32_t bits = SYNC | plain_layer_3 | (uint32_t)bit_rate_index << 12 |
                    (uint32_t)(channels == 1 ? MONO : JOINT_STEREO) << 6;
    onda_mpeg_header header = {0};
    for (uint32_t code = 0; code < 16 && header.rate != rate; code++) {
        parse_bits(bits | code >> 2 << 19 | (code & 3) << 10, &header);
    }
    return header;
}
