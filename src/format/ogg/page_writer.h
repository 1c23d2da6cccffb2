/* Writes the packets of one logical stream as Ogg pages (RFC 3533). */
#ifndef ONDA_FORMAT_OGG_PAGE_WRITER_H
#define ONDA_FORMAT_OGG_PAGE_WRITER_H

#include "format/ogg/pages.h"

typedef struct onda_ogg_page_writer {
    onda_ogg_pages pages; /* For its stream and its checksums. */
    uint32_t serial;
    uint32_t sequence;

    /* The page that is being filled. */
    bool is_continued;
    int64_t granule;
    uint8_t segment_sizes[ONDA_OGG_MAX_SEGMENTS];
    size_t segment_count;
    onda_builder body;
    onda_builder page; /* Space in which to put it together. */
} onda_ogg_page_writer;

void onda_ogg_page_writer_init(onda_ogg_page_writer *writer, onda_stream *stream, uint32_t serial);

/* Adds a packet, whose audio ends at `granule`. The page on which it ends is not written yet. */
onda_status onda_ogg_write_packet(onda_ogg_page_writer *writer, onda_cursor packet, int64_t granule,
                                  onda_error *error);

/* Writes the page that is being filled, unless it is empty. */
onda_status onda_ogg_end_page(onda_ogg_page_writer *writer, bool is_last, onda_error *error);

/* Accepts a zeroed writer. */
void onda_ogg_page_writer_release(onda_ogg_page_writer *writer);

#endif
