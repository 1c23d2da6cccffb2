#include "format/libav/matroska.h"

enum {
    EBML_ID = 0x1a45dfa3,
    SEGMENT_ID = 0x18538067,
    CLUSTER_ID = 0x1f43b675,
    TRACKS_ID = 0x1654ae6b,
    CRC_ID = 0xbf,
    CRC_BYTES = 4,
    MAX_ID_BYTES = 4,
    MAX_SIZE_BYTES = 8
};

/* The first byte of an id or a size has one leading zero for each byte that follows it. */
static size_t number_bytes(uint8_t first)
{
    return first == 0 ? MAX_SIZE_BYTES + 1 : (size_t)__builtin_clz(first) - 23;
}

/* Between segments there may be any junk, such as a tag. */
static void stop(onda_matroska_check *check)
{
    int64_t start = check->offset - (int64_t)check->header_size;
    check->broken_at = check->segment_end == 0 || start < check->segment_end ? start : 0;
    check->has_stopped = true;
}

/* Goes into segments, clusters and the list of tracks, and over the contents of all else. */
static void enter_element(onda_matroska_check *check, uint64_t id, int64_t end)
{
    bool is_parent = id == SEGMENT_ID || id == CLUSTER_ID || id == TRACKS_ID;
    bool is_outside = id == EBML_ID || id == SEGMENT_ID;
    int64_t limit = check->parent_end ? check->parent_end : check->segment_end;
    if ((end == 0 && !is_parent) || (limit > 0 && end > limit && !is_outside)) {
        stop(check);
        return;
    }
    if (is_outside) {
        check->segment_end = id == SEGMENT_ID ? end : 0;
    }
    if (is_parent || is_outside) {
        check->parent_end = is_outside ? 0 : end;
        check->has_crc = false;
    }
    check->next_header = is_parent ? check->offset : end;
    check->header_size = 0;
}

/* Acts on the header once it is complete. The value of a CRC counts as a part of its header. */
static void parse_header(onda_matroska_check *check)
{
    onda_cursor in = {.bytes = check->header, .left = check->header_size, .big_endian = true};
    size_t id_bytes = number_bytes(in.bytes[0]);
    size_t size_bytes = in.left > id_bytes ? number_bytes(in.bytes[id_bytes]) : 1;
    if (id_bytes > MAX_ID_BYTES || size_bytes > MAX_SIZE_BYTES) {
        stop(check);
        return;
    }
    uint64_t id = onda_get(&in, id_bytes);
    uint64_t unknown = (UINT64_C(1) << 7 * size_bytes) - 1;
    uint64_t size = onda_get(&in, size_bytes) & unknown;
    if (id == CRC_ID && size == CRC_BYTES && check->parent_end > 0 && !check->has_crc) {
        in.big_endian = false;
        check->stated_crc = (uint32_t)onda_get(&in, CRC_BYTES);
        check->crc = UINT32_MAX;
        check->has_crc = !in.overrun;
        size = 0;
    }
    if (!in.overrun) {
        enter_element(check, id, size == unknown ? 0 : check->offset + (int64_t)size);
    }
}

static void close_parent_at_its_end(onda_matroska_check *check)
{
    if (check->offset == check->parent_end) {
        if (check->has_crc && ~check->crc != check->stated_crc && check->bad_crc_at == 0) {
            check->bad_crc_at = check->offset;
        }
        check->has_crc = false;
        check->parent_end = 0;
    }
}

void onda_matroska_watch(onda_matroska_check *check, const onda_libav_library *lib, int64_t offset,
                         const uint8_t *bytes, size_t count)
{
    if (offset > check->offset && offset <= check->next_header) {
        check->offset = offset;
        check->has_crc = false;
        close_parent_at_its_end(check);
    }
    const AVCRC *table = lib->av_crc_get_table(AV_CRC_32_IEEE_LE);
    int64_t end = offset + (int64_t)count;
    while (!check->has_stopped && check->offset >= offset && check->offset < end) {
        const uint8_t *next = bytes + (check->offset - offset);
        bool is_header = check->offset >= check->next_header;
        int64_t contents_end = check->next_header < end ? check->next_header : end;
        size_t step = is_header ? 1 : (size_t)(contents_end - check->offset);
        check->has_crc &= !check->skips_crcs;
        if (check->has_crc) {
            check->crc = lib->av_crc(table, check->crc, next, step);
        }
        check->offset += (int64_t)step;
        if (is_header) {
            check->header[check->header_size++] = *next;
            parse_header(check);
        }
        close_parent_at_its_end(check);
    }
}

bool onda_matroska_is_cut(const onda_matroska_check *check, int64_t size)
{
    bool is_within = check->next_header > size || check->parent_end > size ||
                     (check->offset == size && check->header_size > 0);
    return check->segment_end > 0 ? check->segment_end > size : is_within && !check->has_stopped;
}
