#include "format/ogg/page_writer.h"

#include "base/size.h"

#include <stdlib.h>

void onda_ogg_page_writer_init(onda_ogg_page_writer *writer, onda_stream *stream, uint32_t serial)
{
    *writer = (onda_ogg_page_writer){.serial = serial, .granule = -1};
    onda_ogg_pages_init(&writer->pages, stream, -1);
}

onda_status onda_ogg_end_page(onda_ogg_page_writer *writer, bool is_last, onda_error *error)
{
    onda_builder *page = &writer->page;
    size_t count = writer->segment_count;
    if (count == 0) {
        return ONDA_OK;
    }
    page->size = 0;
    onda_put_string(page, "OggS"); /* The terminator is the version, 0. */
    onda_put(
        page,
        (writer->is_continued ? 1U : 0) | (writer->sequence == 0 ? 2U : 0) | (is_last ? 4U : 0), 1);
    onda_put(page, (uint64_t)writer->granule, 8);
    onda_put(page, writer->serial, 4);
    onda_put(page, writer->sequence++, 4);
    onda_put_zeros(page, ONDA_OGG_CHECKSUM_BYTES);
    onda_put(page, count, 1);
    onda_put_bytes(page, writer->segment_sizes, count);
    onda_put_bytes(page, writer->body.bytes, writer->body.size);
    if (page->failed || writer->body.failed) {
        return onda_fail_memory(error);
    }
    onda_put_at(page, ONDA_OGG_CHECKSUM_AT,
                onda_ogg_checksum(&writer->pages, page->bytes, page->size),
                ONDA_OGG_CHECKSUM_BYTES);
    writer->is_continued = writer->segment_sizes[count - 1] == ONDA_OGG_FULL_SEGMENT_BYTES;
    writer->granule = -1;
    writer->segment_count = writer->body.size = 0;
    return onda_stream_write(writer->pages.stream, page->bytes, page->size, error);
}

/* A packet is divided between pages only if it is too large for one. */
onda_status onda_ogg_write_packet(onda_ogg_page_writer *writer, onda_cursor packet, int64_t granule,
                                  onda_error *error)
{
    size_t segments = packet.left / ONDA_OGG_FULL_SEGMENT_BYTES + 1;
    bool fits = writer->segment_count + segments <= ONDA_OGG_MAX_SEGMENTS;
    for (size_t i = 0; i < segments; i++) {
        if (!fits && i % ONDA_OGG_MAX_SEGMENTS == 0) {
            ONDA_TRY(onda_ogg_end_page(writer, false, error));
        }
        onda_cursor segment =
            onda_take(&packet, onda_min(packet.left, ONDA_OGG_FULL_SEGMENT_BYTES));
        writer->segment_sizes[writer->segment_count++] = (uint8_t)segment.left;
        onda_put_bytes(&writer->body, segment.bytes, segment.left);
    }
    writer->granule = granule;
    return ONDA_OK;
}

void onda_ogg_page_writer_release(onda_ogg_page_writer *writer)
{
    free(writer->body.bytes);
    free(writer->page.bytes);
}
