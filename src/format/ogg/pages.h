/* Finds the pages of an Ogg file (RFC 3533), and passes over junk and pages with a bad checksum. */
#ifndef ONDA_FORMAT_OGG_PAGES_H
#define ONDA_FORMAT_OGG_PAGES_H

#include "base/stream.h"

#define ONDA_OGG_MAX_SEGMENTS 255
#define ONDA_OGG_FULL_SEGMENT_BYTES 255 /* A shorter segment ends its packet. */
#define ONDA_OGG_CHECKSUM_AT 22
#define ONDA_OGG_CHECKSUM_BYTES 4
#define ONDA_OGG_CRC_SLICES 8

typedef struct onda_ogg_page {
    bool is_continued; /* It begins in the middle of a packet. */
    bool is_first;     /* Of its logical stream. */
    bool is_last;
    int64_t granule; /* Negative if no packet ends on the page. */
    uint32_t serial;
    uint32_t sequence;
    uint32_t checksum;
    onda_cursor segment_sizes;
    onda_cursor body; /* It is short if the page was parsed from too few bytes. */
    size_t bytes;     /* Of the whole page; 0 at the end of the file. */
} onda_ogg_page;

typedef struct onda_ogg_pages {
    onda_stream *stream;
    int64_t end;          /* The file's size when it was opened, or negative for a pipe. */
    bool skips_checksums; /* Only a logical stream's first and last pages are verified. */
    /* What has been passed over. The caller clears these. */
    bool met_junk;
    bool met_bad_page;
    uint32_t crc_table[ONDA_OGG_CRC_SLICES][256];
} onda_ogg_pages;

/* Returns false unless the bytes begin with a whole page header. It verifies no checksum. */
bool onda_ogg_parse_page(onda_cursor at, onda_ogg_page *page);

void onda_ogg_pages_init(onda_ogg_pages *pages, onda_stream *stream, int64_t end);

/* The checksum that a whole page should have. */
uint32_t onda_ogg_checksum(const onda_ogg_pages *pages, const uint8_t *bytes, size_t size);

/* Moves the stream to the start of the next good page, and shows that page without taking it. Its
 * cursors point into the stream's buffer. */
onda_status onda_ogg_peek_page(onda_ogg_pages *pages, onda_ogg_page *page, onda_error *error);

/* Whether the next page has already arrived, so that reading it cannot block. */
bool onda_ogg_page_is_at_hand(const onda_ogg_pages *pages);

#endif
