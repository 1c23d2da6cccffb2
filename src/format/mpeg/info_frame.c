#include "format/mpeg/info_frame.h"

#include <string.h>

enum {
    TABLE_ENTRIES = 100,
    XING_BYTES = 20 + TABLE_ENTRIES,
    LAME_BYTES = 36,
    VERSION_BYTES = 9,
    HAS_FRAMES = 1,
    HAS_ALL = 15,
    CONSTANT_RATE = 1,
    VARIABLE_RATE = 4,
};

/* CRC-16/ARC, a byte at a time: x^16 + x^15 + x^2 + 1 leaves two shifts and the byte's parity. */
static uint16_t add_to_checksum(uint16_t sum, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        unsigned low = (sum ^ bytes[i]) & 0xffU;
        sum = (uint16_t)(sum >> 8 ^ low << 6 ^ low << 7 ^ (__builtin_parity(low) ? 0xc001U : 0));
    }
    return sum;
}

void onda_info_frame_init(onda_info_frame *info, const onda_signal *signal, int kbps)
{
    info->kbps = kbps;
    info->mark_spacing = 1;
    /* Players may take the first frame's rate for the file's, so it is the same if that fits. */
    for (int index = 1; index < ONDA_MPEG_BIT_RATES; index++) {
        info->header = onda_mpeg_make_header((int)signal->rate, signal->channels, index);
        if (onda_mpeg_kbps(3, signal->rate, index) >= kbps &&
            info->header.bytes >= info->header.tag_offset + XING_BYTES + LAME_BYTES) {
            break;
        }
    }
}

void onda_info_frame_note(onda_info_frame *info, const uint8_t *bytes, size_t count,
                          int64_t mpeg_frames)
{
    info->bytes += count;
    info->checksum = add_to_checksum(info->checksum, bytes, count);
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
    onda_put_zeros(out, info->header.tag_offset - ONDA_MPEG_HEADER_BYTES);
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
    onda_put(out, info->checksum, 2);
    onda_put(out, add_to_checksum(0, out->bytes, out->size), 2);
    onda_put_zeros(out, out->failed ? 0 : info->header.bytes - out->size);
}
