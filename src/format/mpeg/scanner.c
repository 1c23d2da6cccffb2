#include "format/mpeg/scanner.h"

#include "codec/mp3/packet.h"
#include "format/metadata/schemes.h"
#include "format/mpeg/info_frame.h"
#include "format/mpeg/probe.h"

#include <string.h>

enum {
    SURE_BYTES = 16 * 1024, /* Enough to see a run of frames. */
    MAX_FRAME_BYTES = 4096,
    TAG_HEADER_BYTES = ONDA_APE_FOOTER_BYTES, /* Enough to see any tag's size. */
    APE_IS_HEADER = 0x20000000,
    EXTENDED_ID3V1_BYTES = 227,
};

/* Shows `wanted` bytes, or fewer at the end. It never shows more, so that no decision depends on
 * how the bytes arrive. */
static onda_status view(const onda_mp3_scanner *scanner, onda_file *file, size_t wanted,
                        onda_cursor *at, onda_error *error)
{
    if (file->data_bytes >= 0) {
        wanted = onda_min_left(wanted, file->data_start + file->data_bytes - scanner->offset);
    }
    *at = (onda_cursor){0};
    if (wanted == 0) {
        return ONDA_OK;
    }
    if (file->stream->position != scanner->offset) {
        ONDA_TRY(onda_stream_seek(file->stream, scanner->offset, error));
    }
    ONDA_TRY(onda_stream_peek(file->stream, wanted, at, error));
    at->left = onda_min(at->left, wanted);
    return ONDA_OK;
}

static onda_cursor after(onda_cursor at, size_t offset)
{
    return offset < at.left ? (onda_cursor){.bytes = at.bytes + offset, .left = at.left - offset}
                            : (onda_cursor){0};
}

/* The size of the tag that begins here; 0 if none does. */
static int64_t tag_size(onda_cursor at)
{
    if (onda_has_magic(&at, 0, "APETAGEX", 8)) {
        onda_take(&at, 12);
        int64_t size = (int64_t)onda_get(&at, 4);
        onda_take(&at, 4);
        return ONDA_APE_FOOTER_BYTES + (onda_get(&at, 4) & APE_IS_HEADER ? size : 0);
    }
    if (onda_has_magic(&at, 0, "TAG", 3)) {
        return onda_has_magic(&at, 3, "+", 1) ? EXTENDED_ID3V1_BYTES : ONDA_ID3V1_BYTES;
    }
    return onda_id3_size(at);
}

/* Whether a frame like the last begins here. If so, the header gets its size in any format. */
static bool continues(const onda_mp3_scanner *scanner, onda_cursor at, onda_mpeg_header *header)
{
    if (at.left < ONDA_MPEG_HEADER_BYTES) {
        return false;
    }
    uint32_t change = onda_mpeg_header_bits(at.bytes) ^ scanner->last.bits;
    if (change == 0) {
        *header = scanner->last;
        return true;
    }
    if (change & ONDA_MPEG_STREAM_MASK || !onda_mpeg_parse_header(at, header)) {
        return false;
    }
    if (header->bytes == 0) {
        header->bytes = scanner->free_bytes + onda_mpeg_padding(header);
    }
    return header->bytes >= onda_mp3_min_frame_bytes(header);
}

/* Whether the bytes after a frame confirm that it ends there. */
static bool is_boundary(const onda_mp3_scanner *scanner, onda_cursor at)
{
    return at.left == 0 ||
           (at.left >= ONDA_MPEG_HEADER_BYTES &&
            !((onda_mpeg_header_bits(at.bytes) ^ scanner->last.bits) & ONDA_MPEG_STREAM_MASK)) ||
           onda_has_magic(&at, 0, "TAG", 3) || onda_has_magic(&at, 0, "ID3", 3) ||
           onda_has_magic(&at, 0, "APET", 4) || onda_has_magic(&at, 0, "LYRI", 4);
}

/* Whether Layer III frames of any kind surely begin here. If so, the scanner expects that kind. */
static bool synchronize(onda_mp3_scanner *scanner, onda_cursor at, bool follows_frame)
{
    onda_mpeg_header header;
    at.left = onda_min(at.left, SURE_BYTES);
    if (!onda_mpeg_parse_header(at, &header)) {
        return false;
    }
    onda_mpeg_header like;
    if (continues(scanner, at, &like) && at.left >= like.bytes &&
        is_boundary(scanner, after(at, like.bytes))) {
        return true;
    }
    if (!onda_mpeg_probe(&at) && !(follows_frame && onda_mpeg_has_pair(&at))) {
        return false;
    }
    scanner->has_layer_2 |= header.layer == 2;
    if (header.layer != 3) {
        return false;
    }
    scanner->free_bytes = onda_mpeg_free_bytes(&at);
    header.bytes = header.bytes ? header.bytes : scanner->free_bytes + onda_mpeg_padding(&header);
    scanner->last = header;
    return true;
}

/* The first offset from `first` to `end` at which frames begin, or else `end`. */
static size_t find_frames(onda_mp3_scanner *scanner, onda_cursor at, size_t first, size_t end)
{
    while (first < end &&
           !(at.bytes[first] == 0xff && synchronize(scanner, after(at, first), false))) {
        first++;
    }
    return first;
}

/* Tests the frame whose header is in the item, and sets the item's bytes if it is whole. */
static onda_status check_frame(const onda_mp3_scanner *scanner, onda_file *file,
                               onda_mp3_item *item, onda_error *error)
{
    size_t size = item->header.bytes;
    onda_cursor at;
    ONDA_TRY(view(scanner, file, size + ONDA_MPEG_HEADER_BYTES, &at, error));
    bool is_whole = at.left >= size;
    if (is_whole && !is_boundary(scanner, after(at, size))) {
        /* Either the damage comes after this frame, or the frame is not the size that it claims. */
        onda_mp3_scanner trial = *scanner;
        bool has_odd_rate =
            !scanner->varies && (item->header.bits ^ scanner->last.bits) & ONDA_MPEG_BIT_RATE_MASK;
        ONDA_TRY(view(scanner, file, MAX_FRAME_BYTES + SURE_BYTES, &at, error));
        is_whole = !has_odd_rate && at.left >= size && find_frames(&trial, at, 1, size) == size;
    }
    if (is_whole) {
        at.left = size;
        item->kind =
            onda_is_info_frame(&item->header, at) ? ONDA_MP3_INFO_FRAME : ONDA_MP3_AUDIO_FRAME;
        item->size = (int64_t)size;
        item->bytes = at.bytes;
    }
    return ONDA_OK;
}

/* Moves on to the next frames. Lyrics3 tags, and APE tags with no header, state no size at their
 * start, so they are found here; for those the item's size stays 0. */
static onda_status cross_gap(onda_mp3_scanner *scanner, onda_file *file, onda_mp3_item *item,
                             onda_error *error)
{
    int64_t start = scanner->offset;
    bool is_tag = false;
    onda_cursor at;
    for (size_t first = 1, found = SURE_BYTES; found == SURE_BYTES; first = 0) {
        ONDA_TRY(view(scanner, file, 2 * SURE_BYTES, &at, error));
        size_t end = onda_min(at.left, SURE_BYTES);
        found = find_frames(scanner, at, onda_min(first, end), end);
        is_tag |= first == 1 && onda_has_magic(&at, 0, "LYRICSBEGIN", 11);
        is_tag |= found > 0 && memmem(at.bytes, found, "APETAGEX", 8);
        scanner->offset += (int64_t)found;
        at = after(at, found);
    }
    onda_mpeg_header next;
    item->kind = ONDA_MP3_GAP;
    item->size = is_tag && !item->has_broken_frame ? 0 : scanner->offset - start;
    item->is_last = !onda_mpeg_parse_header(at, &next) || onda_is_info_frame(&next, at);
    return ONDA_OK;
}

/* Handles what is not a frame like the last: a tag, frames of another kind, or a gap. */
static onda_status scan_other(onda_mp3_scanner *scanner, onda_file *file, onda_mp3_item *item,
                              onda_error *error)
{
    onda_cursor at;
    ONDA_TRY(view(scanner, file, TAG_HEADER_BYTES, &at, error));
    int64_t size = tag_size(at);
    if (size > 0) {
        scanner->offset += size;
        return ONDA_OK;
    }
    ONDA_TRY(view(scanner, file, SURE_BYTES, &at, error));
    return synchronize(scanner, at, true) ? ONDA_OK : cross_gap(scanner, file, item, error);
}

onda_status onda_mp3_scan(onda_mp3_scanner *scanner, onda_file *file, onda_mp3_item *item,
                          onda_error *error)
{
    do {
        onda_cursor at;
        *item = (onda_mp3_item){.kind = ONDA_MP3_END};
        ONDA_TRY(view(scanner, file, ONDA_MPEG_HEADER_BYTES, &at, error));
        if (at.left == 0) {
            return ONDA_OK;
        }
        if (!continues(scanner, at, &item->header)) {
            ONDA_TRY(scan_other(scanner, file, item, error));
            continue;
        }
        ONDA_TRY(check_frame(scanner, file, item, error));
        if (!item->bytes) {
            item->has_broken_frame = true;
            ONDA_TRY(cross_gap(scanner, file, item, error));
        }
    } while (item->size == 0);
    return ONDA_OK;
}

void onda_mp3_scanner_take(onda_mp3_scanner *scanner, const onda_mpeg_header *header)
{
    scanner->varies |= ((header->bits ^ scanner->last.bits) & ONDA_MPEG_BIT_RATE_MASK) != 0;
    scanner->last = *header;
    scanner->offset += (int64_t)header->bytes;
}
