#include "format/mpeg/info_frame.h"

#include "base/size.h"

#include <string.h>

enum {
    TABLE_ENTRIES = 100,
    XING_BYTES = 20 + TABLE_ENTRIES,
    LAME_BYTES = 36,
    VERSION_BYTES = 9,
    HAS_FRAMES = 1,
    HAS_BYTES = 2,
    HAS_TABLE = 4,
    HAS_QUALITY = 8,
    HAS_ALL = 15,
    DELAY_OFFSET = 21,      /* In LAME's extension. */
    FFMPEG_CRC_BYTES = 190, /* FFmpeg's CRC covers so many bytes, wherever the tag ends. */
    VBRI_OFFSET = 36,
    DECODER_DELAY = 529,
    MIN_FRAME_BYTES = 13, /* A header, and the side information of one channel. */
    CONSTANT_RATE = 1,
    VARIABLE_RATE = 4,
};

/* CRC-16/ARC, a byte at a time: x^16 + x^15 + x^2 + 1 leaves two shifts and the byte's parity. */
uint16_t onda_info_crc(uint16_t sum, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        unsigned low = (sum ^ bytes[i]) & 0xffU;
        sum = (uint16_t)(sum >> 8 ^ low << 6 ^ low << 7 ^ (__builtin_parity(low) ? 0xc001U : 0));
    }
    return sum;
}

/* Where Xing's tag begins, which is after the side information, with or without a frame CRC. */
static size_t xing_offset(const onda_mpeg_header *header)
{
    return ONDA_MPEG_HEADER_BYTES + header->side_bytes;
}

static bool has_xing_tag(const onda_mpeg_header *header, onda_cursor frame)
{
    size_t offset = xing_offset(header);
    return frame.left >= offset + 4 && (memcmp(frame.bytes + offset, "Xing", 4) == 0 ||
                                        memcmp(frame.bytes + offset, "Info", 4) == 0);
}

bool onda_is_info_frame(const onda_mpeg_header *header, onda_cursor frame)
{
    /* In an audio frame these bytes are codes, so the tag also needs empty side information. */
    const size_t start = ONDA_MPEG_HEADER_BYTES + ONDA_MPEG_CRC_BYTES;
    static const uint8_t zeros[32] = {0};
    if (has_xing_tag(header, frame)) {
        return header->layer == 3 &&
               !memcmp(frame.bytes + start, zeros, xing_offset(header) - start);
    }
    return header->layer == 3 && frame.left >= VBRI_OFFSET + 6 &&
           memcmp(frame.bytes + VBRI_OFFSET, "VBRI\0\1", 6) == 0;
}

/* `size` is the number of bytes before the CRC. */
static bool has_right_crc(onda_cursor frame, size_t size, uint64_t stated)
{
    uint16_t crc = onda_info_crc(0, frame.bytes, size);
    if (crc == stated || size + 2 > FFMPEG_CRC_BYTES) {
        return crc == stated;
    }
    static const uint8_t zeros[FFMPEG_CRC_BYTES] = {0};
    return onda_info_crc(crc, zeros, FFMPEG_CRC_BYTES - size) == stated;
}

onda_mp3_info onda_read_info_frame(const onda_mpeg_header *header, onda_cursor frame)
{
    if (!has_xing_tag(header, frame)) {
        /* Encoders disagree on what VBRI's counts and delay include, so they are not used. */
        return (onda_mp3_info){.is_variable = true};
    }
    onda_cursor at = frame;
    at.big_endian = true;
    onda_take(&at, xing_offset(header));
    onda_mp3_info info = {.is_variable = onda_has_magic(&at, 0, "Xing", 4)};
    onda_take(&at, 4);
    uint64_t flags = onda_get(&at, 4);
    info.mpeg_frames = flags & HAS_FRAMES ? (int64_t)onda_get(&at, 4) : 0;
    info.bytes = flags & HAS_BYTES ? (int64_t)onda_get(&at, 4) : 0;
    onda_take(&at, (flags & HAS_TABLE ? TABLE_ENTRIES : 0U) + (flags & HAS_QUALITY ? 4U : 0U));
    int64_t delay = 0;
    int64_t padding = 0;
    if (at.left >= DELAY_OFFSET + 3 && at.bytes[0] != 0) {
        onda_take(&at, DELAY_OFFSET);
        uint64_t both = onda_get(&at, 3);
        delay = (int64_t)(both >> 12);
        padding = (int64_t)(both & 0xfff);
        onda_take(&at, 4);
        info.music_bytes = (int64_t)onda_get(&at, 4);
        info.music_crc = (uint16_t)onda_get(&at, 2);
        size_t size = frame.left - at.left;
        info.is_verified = at.left >= 2 && has_right_crc(frame, size, onda_get(&at, 2));
    }
    if (info.bytes > 0 && info.mpeg_frames > info.bytes / MIN_FRAME_BYTES) {
        info.mpeg_frames = 0;
    }
    int64_t total = info.mpeg_frames * header->frames;
    info.start = delay + DECODER_DELAY;
    info.end = total - (padding > DECODER_DELAY ? padding - DECODER_DELAY : 0);
    info.end = info.end > info.start ? info.end : info.start;
    return info;
}

void onda_info_frame_init(onda_info_frame *info, const onda_signal *signal, int kbps)
{
    info->kbps = kbps;
    info->mark_spacing = 1;
    /* Players may take the first frame's rate for the file's, so use that rate if the tag fits. */
    for (int index = 1; index < ONDA_MPEG_BIT_RATES; index++) {
        info->header = onda_mpeg_make_header((int)signal->rate, signal->channels, index);
        if (onda_mpeg_kbps(3, signal->rate, index) >= kbps &&
            info->header.bytes >= xing_offset(&info->header) + XING_BYTES + LAME_BYTES) {
            break;
        }
    }
}

void onda_info_frame_add(onda_info_frame *info, const uint8_t *bytes, size_t count,
                         int64_t mpeg_frames)
{
    info->bytes += count;
    info->crc = onda_info_crc(info->crc, bytes, count);
    if (mpeg_frames < (int64_t)info->mark_count * info->mark_spacing) {
        return;
    }
    info->marks[info->mark_count].frame = mpeg_frames;
    info->marks[info->mark_count++].bytes = info->bytes;
    if (info->mark_count == ONDA_INFO_MARKS) {
        info->mark_count /= 2;
        info->mark_spacing *= 2;
        for (size_t i = 0; i < info->mark_count; i++) {
            info->marks[i] = info->marks[2 * i];
        }
    }
}

/* For each per cent of the time, how many 256ths of the bytes come before it. */
static void put_table(const onda_info_frame *info, onda_builder *out, int64_t mpeg_frames)
{
    size_t mark = 0;
    onda_put(out, 0, 1);
    for (int64_t percent = 1; percent < TABLE_ENTRIES; percent++) {
        while (mark + 1 < info->mark_count &&
               info->marks[mark + 1].frame * TABLE_ENTRIES <= percent * mpeg_frames) {
            mark++;
        }
        uint64_t before = info->header.bytes + info->marks[mark].bytes;
        onda_put(out, 256 * before / (info->header.bytes + info->bytes + 1), 1);
    }
}

void onda_info_frame_put(const onda_info_frame *info, onda_builder *out, int64_t frames,
                         int64_t mpeg_frames)
{
    uint64_t bytes = info->bytes > 0 ? info->header.bytes + info->bytes : 0;
    out->big_endian = true;
    onda_put(out, info->header.bits, ONDA_MPEG_HEADER_BYTES);
    onda_put_zeros(out, xing_offset(&info->header) - ONDA_MPEG_HEADER_BYTES);
    onda_put_text(out, info->kbps ? "Info" : "Xing");
    onda_put(out, bytes > 0 ? HAS_ALL : HAS_FRAMES, 4);
    onda_put(out, (uint64_t)mpeg_frames, 4);
    if (bytes > 0) {
        onda_put(out, bytes, 4);
        put_table(info, out, mpeg_frames);
        onda_put(out, 0, 4); /* The quality. */
    }
    size_t version_size = strnlen(info->version, VERSION_BYTES - 4);
    onda_put_text(out, "LAME");
    onda_put_bytes(out, info->version, version_size);
    onda_put_zeros(out, VERSION_BYTES - 4 - version_size);
    onda_put(out, info->kbps ? CONSTANT_RATE : VARIABLE_RATE, 1);
    onda_put_zeros(out, 10); /* The low-pass, replay gain and encoding flags. */
    onda_put(out, onda_min((size_t)info->kbps, UINT8_MAX), 1);
    uint64_t padding = (uint64_t)(mpeg_frames * info->header.frames - info->delay - frames);
    onda_put(out, (uint64_t)info->delay << 12 | (padding & 0xfff), 3);
    onda_put_zeros(out, 4); /* More flags, a gain and a preset. */
    onda_put(out, bytes, 4);
    onda_put(out, info->crc, 2);
    onda_put(out, onda_info_crc(0, out->bytes, out->size), 2);
    onda_put_zeros(out, out->failed ? 0 : info->header.bytes - out->size);
}
