#include "format/ogg/packets.h"

#include <stdlib.h>
#include <string.h>

onda_status onda_ogg_packets_add_page(onda_ogg_packets *packets, const onda_ogg_page *page,
                                      size_t max_bytes, onda_error *error)
{
    onda_builder *bytes = &packets->bytes;
    size_t kept =
        page->is_continued && packets->partial_bytes <= max_bytes ? packets->partial_bytes : 0;
    bool lacks_start = page->is_continued && kept == 0;
    packets->has_dropped = lacks_start || kept < packets->partial_bytes;
    packets->count = packets->partial_bytes = 0;
    if (kept > 0 && kept < bytes->size) {
        memmove(bytes->bytes, bytes->bytes + bytes->size - kept, kept);
    }
    bytes->size = kept;
    onda_put_bytes(bytes, page->body.bytes, page->body.left);
    if (bytes->failed) {
        onda_ogg_packets_release(packets);
        return onda_fail_memory(error);
    }
    size_t start = 0;
    size_t size = kept;
    size_t count = 0;
    for (size_t i = 0; i < page->segment_sizes.left; i++) {
        size_t segment_bytes = page->segment_sizes.bytes[i];
        size += segment_bytes;
        if (segment_bytes < ONDA_OGG_FULL_SEGMENT_BYTES) {
            packets->list[count++] = (onda_cursor){.bytes = size > 0 ? bytes->bytes + start : NULL,
                                                   .left = size,
                                                   .overrun = lacks_start};
            start += size;
            size = 0;
            lacks_start = false;
        }
    }
    packets->count = count;
    packets->partial_bytes = lacks_start ? 0 : size;
    return ONDA_OK;
}

void onda_ogg_packets_release(onda_ogg_packets *packets)
{
    free(packets->bytes.bytes);
    packets->bytes = (onda_builder){0};
    packets->count = packets->partial_bytes = 0;
}
