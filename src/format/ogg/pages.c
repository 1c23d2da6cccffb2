#include "format/ogg/pages.h"

#include "base/size.h"

#include <string.h>

enum {
    FIXED_BYTES = 27, /* Of a page's header. The last of them is the number of segments. */
    CRC_POLYNOMIAL = 0x04c11db7,
};

static bool has_capture_pattern(const onda_cursor *at)
{
    return onda_has_magic(at, 0, "OggS\0", 5);
}

bool onda_ogg_parse_page(onda_cursor at, onda_ogg_page *page)
{
    if (!has_capture_pattern(&at)) {
        return false;
    }
    at.big_endian = false;
    onda_take(&at, 5);
    uint64_t flags = onda_get(&at, 1);
    page->is_continued = flags & 1;
    page->is_first = flags & 2;
    page->is_last = flags & 4;
    /* No real position is this large, and the limit keeps sums of positions from overflowing. */
    uint64_t granule = onda_get(&at, 8);
    page->granule = granule < UINT64_C(1) << 62 ? (int64_t)granule : -1;
    page->serial = (uint32_t)onda_get(&at, 4);
    page->sequence = (uint32_t)onda_get(&at, 4);
    page->checksum = (uint32_t)onda_get(&at, ONDA_OGG_CHECKSUM_BYTES);
    page->segment_sizes = onda_take(&at, (size_t)onda_get(&at, 1));
    bool is_whole = !at.overrun;
    size_t body_bytes = 0;
    for (size_t i = 0; i < page->segment_sizes.left; i++) {
        body_bytes += page->segment_sizes.bytes[i];
    }
    page->bytes = FIXED_BYTES + page->segment_sizes.left + body_bytes;
    page->body = onda_take(&at, body_bytes);
    return is_whole;
}

/* Row n of the table holds the CRC of each byte followed by n zero bytes. */
void onda_ogg_pages_init(onda_ogg_pages *pages, onda_stream *stream, int64_t end)
{
    pages->stream = stream;
    pages->end = end;
    uint32_t crc = UINT32_C(1) << 31;
    for (size_t slice = 0; slice < ONDA_OGG_CRC_SLICES; slice++) {
        uint32_t *row = pages->crc_table[slice];
        row[0] = 0;
        for (size_t bit = 1; bit < 256; bit *= 2) {
            crc = crc << 1 ^ (crc >> 31 ? (uint32_t)CRC_POLYNOMIAL : 0);
            for (size_t low = 0; low < bit; low++) {
                row[bit + low] = crc ^ row[low];
            }
        }
    }
}

/* Slicing by eight. */
static uint32_t update_crc(const onda_ogg_pages *pages, uint32_t crc, const uint8_t *in,
                           size_t count)
{
    const uint32_t(*table)[256] = pages->crc_table;
    for (; count >= ONDA_OGG_CRC_SLICES; count -= ONDA_OGG_CRC_SLICES, in += ONDA_OGG_CRC_SLICES) {
        crc = table[3][in[4]] ^ table[2][in[5]] ^ table[1][in[6]] ^ table[0][in[7]] ^
              table[7][in[0] ^ crc >> 24] ^ table[6][in[1] ^ (crc >> 16 & 0xff)] ^
              table[5][in[2] ^ (crc >> 8 & 0xff)] ^ table[4][in[3] ^ (crc & 0xff)];
    }
    for (size_t i = 0; i < count; i++) {
        crc = crc << 8 ^ table[0][in[i] ^ crc >> 24];
    }
    return crc;
}

uint32_t onda_ogg_checksum(const onda_ogg_pages *pages, const uint8_t *bytes, size_t size)
{
    static const uint8_t zeros[ONDA_OGG_CHECKSUM_BYTES] = {0};
    const size_t rest_at = ONDA_OGG_CHECKSUM_AT + ONDA_OGG_CHECKSUM_BYTES;
    uint32_t crc = update_crc(pages, 0, bytes, ONDA_OGG_CHECKSUM_AT);
    crc = update_crc(pages, crc, zeros, ONDA_OGG_CHECKSUM_BYTES);
    return update_crc(pages, crc, bytes + rest_at, size - rest_at);
}

static bool is_intact(const onda_ogg_pages *pages, const uint8_t *bytes, const onda_ogg_page *page)
{
    if (pages->skips_checksums && !page->is_first && !page->is_last) {
        return true;
    }
    uint32_t crc = onda_ogg_checksum(pages, bytes, page->bytes);
#ifdef ONDA_FUZZING
    /* A fuzzer cannot compute checksums, so any odd one passes. */
    crc = page->checksum & 1 ? page->checksum : crc;
#endif
    return crc == page->checksum;
}

/* A file that has grown since it was opened is read to its old end, which its length reflects. */
static onda_status peek(const onda_ogg_pages *pages, size_t wanted, onda_cursor *at,
                        onda_error *error)
{
    ONDA_TRY(onda_stream_peek(pages->stream, wanted, at, error));
    if (pages->end >= 0) {
        at->left = onda_min_left(at->left, pages->end - pages->stream->position);
    }
    return ONDA_OK;
}

/* Shows the page that begins here. It asks for no byte beyond it, which a pipe might not have. */
static onda_status peek_here(const onda_ogg_pages *pages, onda_cursor *at, onda_ogg_page *page,
                             bool *is_whole, onda_error *error)
{
    *is_whole = false;
    ONDA_TRY(peek(pages, FIXED_BYTES, at, error));
    if (at->left < FIXED_BYTES || !has_capture_pattern(at)) {
        return ONDA_OK;
    }
    ONDA_TRY(peek(pages, FIXED_BYTES + (size_t)at->bytes[FIXED_BYTES - 1], at, error));
    if (!onda_ogg_parse_page(*at, page)) {
        return ONDA_OK;
    }
    if (at->left < page->bytes) {
        ONDA_TRY(peek(pages, page->bytes, at, error));
        onda_ogg_parse_page(*at, page);
    }
    *is_whole = at->left >= page->bytes;
    return ONDA_OK;
}

onda_status onda_ogg_peek_page(onda_ogg_pages *pages, onda_ogg_page *page, onda_error *error)
{
    for (;;) {
        onda_cursor at = {0};
        bool is_whole = false;
        ONDA_TRY(peek_here(pages, &at, page, &is_whole, error));
        if (is_whole && is_intact(pages, at.bytes, page)) {
            return ONDA_OK;
        }
        if (at.left == 0) {
            *page = (onda_ogg_page){0};
            return ONDA_OK;
        }
        pages->met_junk = true;
        pages->met_bad_page |= has_capture_pattern(&at);
        const uint8_t *next = memchr(at.bytes + 1, 'O', at.left - 1);
        onda_stream_take(pages->stream, next ? (size_t)(next - at.bytes) : at.left);
    }
}

bool onda_ogg_page_is_at_hand(const onda_ogg_pages *pages)
{
    onda_cursor at = {0};
    onda_ogg_page page;
    return pages->stream->seekable || (peek(pages, 0, &at, NULL) == ONDA_OK &&
                                       onda_ogg_parse_page(at, &page) && page.bytes <= at.left);
}
