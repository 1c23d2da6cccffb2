/* Whether FLAC in Ogg counts from its start, which a recording of a broadcast does not. */
#include "format/ogg/ogg.h"

enum {
    FULL_SEGMENT_BYTES = 255, /* A shorter one ends its packet. */
    SYNC = 0xfff8,
    SIZE_IN_A_BYTE = 6,
    SIZE_IN_TWO_BYTES = 7,
};

/* RFC 9639, section 9.1.1. The cursor is after the frame's number. */
static int64_t block_frames(unsigned code, onda_cursor *in)
{
    if (code == SIZE_IN_A_BYTE || code == SIZE_IN_TWO_BYTES) {
        return (int64_t)onda_get(in, code == SIZE_IN_A_BYTE ? 1 : 2) + 1;
    }
    return code == 1 ? 192 : (code < SIZE_IN_A_BYTE ? 144 : 1) << code;
}

static void begin_packet(onda_ogg_flac_start *start, onda_cursor in)
{
    in.big_endian = true;
    bool is_audio = (onda_get(&in, 2) & ~UINT64_C(1)) == SYNC;
    unsigned code = (unsigned)onda_get(&in, 2) >> 12;
    unsigned lead = (unsigned)onda_get(&in, 1);
    start->is_shifted |= is_audio && start->frames == 0 && lead != 0;
    /* The number is coded as UTF-8 is. */
    for (unsigned bit = 0x40; lead & 0x80 && lead & bit; bit >>= 1) {
        onda_take(&in, 1);
    }
    start->pending_frames = is_audio ? block_frames(code, &in) : 0;
}

void onda_ogg_note_flac_page(onda_ogg_flac_start *start, onda_cursor at, const onda_ogg_page *page)
{
    onda_cursor sizes = onda_take(&at, page->header_bytes);
    for (onda_take(&sizes, ONDA_OGG_FIXED_BYTES); sizes.left > 0;) {
        size_t size = (size_t)onda_get(&sizes, 1);
        onda_cursor segment = onda_take(&at, size);
        if (!start->is_within_packet) {
            begin_packet(start, segment);
        }
        start->is_within_packet = size == FULL_SEGMENT_BYTES;
        start->frames += start->is_within_packet ? 0 : start->pending_frames;
    }
    start->is_shifted |= page->granule >= 0 && page->granule != start->frames;
}
