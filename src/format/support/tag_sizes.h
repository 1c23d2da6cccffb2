/* Recognises the tags that taggers put before or after a file of any type. */
#ifndef ONDA_FORMAT_SUPPORT_TAG_SIZES_H
#define ONDA_FORMAT_SUPPORT_TAG_SIZES_H

#include "base/bytes.h"

#define ONDA_ID3_HEADER_BYTES 10
#define ONDA_ID3V1_BYTES 128
#define ONDA_APE_FOOTER_BYTES 32

/* Decodes an ID3v2 size, which has 7 bits in each of its 4 bytes. */
static inline uint64_t onda_from_synchsafe(uint64_t number)
{
    return (number >> 24 & 0x7f) << 21 | (number >> 16 & 0x7f) << 14 | (number >> 8 & 0x7f) << 7 |
           (number & 0x7f);
}

/* Returns the total size of the ID3v2 tag at the cursor, or 0 if there is none. */
int64_t onda_id3_size(onda_cursor start);
/* Does the same for any of ID3v2, ID3v1, and APE with a header. */
int64_t onda_tag_size(onda_cursor start);

#endif
