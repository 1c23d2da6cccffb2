#include "format/support/tag_sizes.h"

enum {
    TAG_HAS_FOOTER = 0x10
};

int64_t onda_id3_size(onda_cursor start)
{
    if (start.left < ONDA_ID3_HEADER_BYTES || !onda_has_magic(&start, 0, "ID3", 3)) {
        return 0;
    }
    start.big_endian = true;
    onda_take(&start, 3);
    uint64_t version = onda_get(&start, 2) >> 8;
    bool has_footer = onda_get(&start, 1) & TAG_HAS_FOOTER && version >= 4;
    uint64_t size = onda_from_synchsafe(onda_get(&start, 4));
    return version < ' ' ? (int64_t)size + ONDA_ID3_HEADER_BYTES * (has_footer ? 2 : 1) : 0;
}

int64_t onda_tag_size(onda_cursor start)
{
    if (onda_has_magic(&start, 0, "APETAGEX", 8)) {
        start.big_endian = false;
        onda_take(&start, 12);
        return ONDA_APE_FOOTER_BYTES + (int64_t)onda_get(&start, 4);
    }
    return onda_has_magic(&start, 0, "TAG", 3) ? ONDA_ID3V1_BYTES : onda_id3_size(start);
}
