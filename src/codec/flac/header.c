#include "codec/flac/header.h"

#include "codec/flac/crc.h"

#include <string.h>

#define MAX_SAMPLES ((UINT64_C(1) << 36) - 1)

onda_flac_streaminfo onda_flac_parse_streaminfo(onda_cursor block)
{
    onda_flac_streaminfo info = {0};
    block.big_endian = true;
    info.min_block_size = (uint32_t)onda_get(&block, 2);
    info.max_block_size = (uint32_t)onda_get(&block, 2);
    info.min_frame_bytes = (size_t)onda_get(&block, 3);
    info.max_frame_bytes = (size_t)onda_get(&block, 3);
    uint64_t fields = onda_get(&block, 8);
    info.signal.rate = (uint32_t)(fields >> 44);
    info.signal.channels = (uint32_t)(fields >> 41 & 7) + 1;
    info.signal.bits = (uint32_t)(fields >> 36 & 31) + 1;
    info.samples = fields & MAX_SAMPLES;
    const uint8_t *md5 = onda_get_bytes(&block, sizeof info.md5);
    if (md5) {
        memcpy(info.md5, md5, sizeof info.md5);
    }
    return info;
}

void onda_flac_put_streaminfo(onda_builder *builder, const onda_flac_streaminfo *info)
{
    builder->big_endian = true;
    onda_put(builder, info->min_block_size, 2);
    onda_put(builder, info->max_block_size, 2);
    onda_put(builder, info->min_frame_bytes, 3);
    onda_put(builder, info->max_frame_bytes, 3);
    onda_put(builder,
             (uint64_t)info->signal.rate << 44 | (uint64_t)(info->signal.channels - 1) << 41 |
                 (uint64_t)(info->signal.bits - 1) << 36 |
                 (info->samples <= MAX_SAMPLES ? info->samples : 0),
             8);
    onda_put_bytes(builder, info->md5, sizeof info->md5);
}

/* The number is coded as UTF-8 codes a character, in up to seven bytes. */
static bool take_number(onda_cursor *in, onda_flac_header *header)
{
    uint32_t lead = (uint32_t)onda_get(in, 1);
    int ones = __builtin_clz(~(lead << 24));
    bool is_valid = ones != 1 && ones != 8;
    header->number = lead & 0x7fU >> ones;
    header->number_bytes = ones > 0 ? (size_t)ones : 1;
    for (int i = 1; i < ones; i++) {
        uint64_t byte = onda_get(in, 1);
        is_valid &= byte >> 6 == 2;
        header->number = header->number << 6 | (byte & 0x3f);
    }
    return is_valid;
}

/* Section 9.1.1. Returns 0 for the reserved code. */
static uint32_t take_block_size(onda_cursor *in, uint32_t code)
{
    static const uint16_t sizes[16] = {0,   192, 576,  1152, 2304, 4608, 0,     0,
                                       256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    return code == 6 || code == 7 ? (uint32_t)onda_get(in, code - 5) + 1 : sizes[code];
}

/* Section 9.1.2. Returns 0 for the forbidden code. */
static uint32_t take_rate(onda_cursor *in, uint32_t code, uint32_t stream_rate)
{
    static const uint32_t rates[16] = {0,     88200, 176400, 192000, 8000,  16000,
                                       22050, 24000, 32000,  44100,  48000, 96000};
    switch (code) {
    case 0:
        return stream_rate;
    case 12:
        return (uint32_t)onda_get(in, 1) * 1000;
    case 13:
        return (uint32_t)onda_get(in, 2);
    case 14:
        return (uint32_t)onda_get(in, 2) * 10;
    default:
        return rates[code];
    }
}

bool onda_flac_parse_header(const uint8_t *bytes, size_t count, const onda_flac_signal *stream,
                            onda_flac_header *header)
{
    static const uint8_t depths[8] = {0, 8, 12, 0, 16, 20, 24, 32};
    if (count <= ONDA_FLAC_NUMBER_OFFSET || bytes[0] != 0xff || (bytes[1] & 0xfe) != 0xf8 ||
        bytes[3] & 1 || bytes[3] >> 4 > 10) {
        return false;
    }
    uint32_t channel_code = bytes[3] >> 4;
    uint32_t depth_code = bytes[3] >> 1 & 7;
    header->is_variable = bytes[1] & 1;
    header->stereo = (onda_flac_stereo)(channel_code < 8 ? 0 : channel_code - 7);
    header->signal.channels = channel_code < 8 ? channel_code + 1 : 2;
    header->signal.bits = depth_code == 0 ? stream->bits : depths[depth_code];

    onda_cursor in = {bytes + ONDA_FLAC_NUMBER_OFFSET, count - ONDA_FLAC_NUMBER_OFFSET, true,
                      false};
    bool has_number = take_number(&in, header);
    header->block_size = take_block_size(&in, bytes[2] >> 4);
    header->signal.rate = take_rate(&in, bytes[2] & 15, stream->rate);
    onda_take(&in, 1); /* The CRC. */
    header->bytes = count - in.left;
    return has_number && !in.overrun && header->block_size > 0 && header->signal.rate > 0 &&
           header->signal.bits > 0 && onda_flac_crc8(bytes, header->bytes) == 0;
}

size_t onda_flac_verbatim_bytes(const onda_flac_header *header)
{
    const size_t subframe_header_bytes = 6;
    size_t channel_bytes = (size_t)header->block_size * (header->signal.bits + 1) / 8;
    return header->bytes + header->signal.channels * (subframe_header_bytes + channel_bytes) + 2;
}
