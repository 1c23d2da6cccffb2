#include "format/support/chunk.h"

#include "format/core/collect.h"

#include <string.h>

static const struct chunk_layout {
    size_t id_bytes;
    size_t size_bytes;
    size_t counted_bytes; /* The header bytes that the size field includes. */
    size_t alignment;
} layouts[] = {[ONDA_CHUNK_IFF] = {4, 4, 0, 2},
               [ONDA_CHUNK_WAVE64] = {16, 8, 24, 8},
               [ONDA_CHUNK_CAF] = {4, 8, 0, 1}};

bool onda_begins_with_id(const onda_cursor *cursor)
{
    bool printable = cursor->left >= 8;
    for (size_t i = 0; printable && i < 4; i++) {
        printable = cursor->bytes[i] >= ' ' && cursor->bytes[i] <= '~';
    }
    return printable;
}

bool onda_is_usual_id(const char id[static 4])
{
    bool is_usual = id[0] != ' ';
    for (size_t i = 0; i < 4; i++) {
        int letter = id[i] | ('a' - 'A');
        is_usual &= (letter >= 'a' && letter <= 'z') || (id[i] >= '0' && id[i] <= '9') ||
                    (id[i] && strchr(" _-()", id[i]));
    }
    return is_usual;
}

/* `ids` is a row of four-letter IDs. */
static bool has_id_of(const onda_cursor *cursor, size_t offset, const char *ids)
{
    bool found = false;
    for (const char *id = ids; *id && !found; id += 4) {
        found = onda_has_magic(cursor, offset, id, 4);
    }
    return found;
}

static bool has_known_id(const onda_cursor *cursor, size_t offset)
{
    return has_id_of(cursor, offset, "fmt dataLISTid3 ID3 COMMSSND");
}

int64_t onda_metadata_chunk_size(const onda_file *file, onda_cursor next)
{
    const struct chunk_layout *chunk_layout = &layouts[file->chunk_kind];
    size_t header_bytes = chunk_layout->id_bytes + chunk_layout->size_bytes;
    if (file->chunk_count == 0 || next.left < header_bytes) {
        return 0;
    }
    /* Some of Wave64's GUIDs spell no name, but all have this version field. */
    bool is_named = onda_is_usual_id((const char *)next.bytes) ||
                    (file->chunk_kind == ONDA_CHUNK_WAVE64 && next.bytes[7] == 0x11);
    bool is_audio = has_id_of(&next, 0, "dataSSND");
    next.big_endian = file->has_big_endian_chunks;
    onda_take(&next, chunk_layout->id_bytes);
    uint64_t size = onda_get(&next, chunk_layout->size_bytes) - chunk_layout->counted_bytes;
    int64_t room = file->info.bytes - file->stream->position;
    bool fits = size <= ONDA_MAX_METADATA_BYTES || (room > 0 && size <= (uint64_t)room);
    return is_named && fits && !(is_audio && size > 0) ? (int64_t)(header_bytes + size) : 0;
}

static bool is_junk(onda_cursor next, size_t padding)
{
    bool follows_at_once = onda_begins_with_id(&next);
    onda_take(&next, padding);
    return !follows_at_once && !onda_begins_with_id(&next);
}

/* Returns the offset of the next chunk. Some writers omit the padding, some pad with a letter, and
 * some give a wrong size or leave junk between chunks. */
static size_t find_next(const onda_cursor *next, bool is_odd)
{
    onda_cursor padded = *next;
    onda_take(&padded, is_odd ? 1 : 0);
    if (onda_begins_with_id(next) && !(is_odd && has_known_id(next, 1))) {
        return 0;
    }
    if (onda_begins_with_id(&padded)) {
        return 1;
    }
    for (size_t offset = 0; offset < next->left; offset++) {
        if (next->bytes[offset] != 0 && has_known_id(next, offset)) {
            return offset;
        }
    }
    /* An ID may be unprintable. A run of zeros is skipped, as chunks with no ID and no size. */
    size_t zeros = 0;
    while (zeros < next->left && next->bytes[zeros] == 0) {
        zeros++;
    }
    const size_t header_bytes = 8;
    return zeros >= 2 * header_bytes ? zeros - 2 * header_bytes : (is_odd ? 1 : 0);
}

onda_status onda_chunk_next_of(onda_file *file, onda_chunk_kind kind, onda_chunk *chunk,
                               onda_error *error)
{
    const size_t max_junk = 4096;
    const struct chunk_layout *chunk_layout = &layouts[kind];
    size_t header_bytes = chunk_layout->id_bytes + chunk_layout->size_bytes;
    size_t padding = (size_t)-chunk->size % chunk_layout->alignment;
    int64_t end = chunk->start + chunk->size;
    memset(chunk->id, 0, sizeof chunk->id);
    file->chunk_kind = (int)kind;
    file->has_big_endian_chunks = chunk->big_endian;
    if (++file->chunk_count == ONDA_MAX_CHUNKS + 1) {
        onda_warn_file(file, "only its first %d chunks are read", ONDA_MAX_CHUNKS);
    }
    if (file->chunk_count > ONDA_MAX_CHUNKS || (file->info.bytes >= 0 && end > file->info.bytes)) {
        return ONDA_OK;
    }
    onda_cursor next = {.big_endian = chunk->big_endian};
    ONDA_TRY(onda_stream_seek(file->stream, end, error));
    ONDA_TRY(onda_stream_peek(file->stream, padding + header_bytes, &next, error));
    if (kind == ONDA_CHUNK_IFF && is_junk(next, padding)) {
        ONDA_TRY(onda_stream_peek(file->stream, max_junk, &next, error));
    }
    if (kind == ONDA_CHUNK_IFF) {
        next.left = onda_min(next.left, max_junk);
        padding = find_next(&next, padding > 0);
    }
    onda_take(&next, padding);
    bool is_another_file = has_id_of(&next, 0, "RIFFRIFXRF64BW64FORMriffcaff");
    if (next.left >= header_bytes && !is_another_file) {
        memcpy(chunk->id, onda_take(&next, chunk_layout->id_bytes).bytes, 4);
        if (!chunk->id[0]) {
            chunk->id[0] = '?';
        }
        uint64_t size = onda_get(&next, chunk_layout->size_bytes) - chunk_layout->counted_bytes;
        chunk->size = size < ONDA_MAX_FRAMES ? (int64_t)size : ONDA_MAX_FRAMES;
        onda_stream_take(file->stream, padding + header_bytes);
        chunk->start = file->stream->position;
    }
    return ONDA_OK;
}

bool onda_chunk_can_look_past(const onda_file *file, const onda_chunk *audio)
{
    return file->stream->seekable && audio->size >= 0 &&
           audio->size < file->info.bytes - audio->start;
}

void onda_chunk_note_trailer(onda_file *file, const onda_chunk *audio, uint64_t container_end)
{
    const struct chunk_layout *chunk_layout = &layouts[file->chunk_kind];
    uint64_t empty_chunk_bytes = chunk_layout->id_bytes + chunk_layout->size_bytes + 1;
    /* If the container ends before the audio does, this wraps to a size beyond the limit. */
    uint64_t bytes = container_end - (uint64_t)audio->start - (uint64_t)audio->size;
    file->has_unread_trailer = !file->stream->seekable && audio->size > 0 &&
                               bytes > empty_chunk_bytes && bytes <= ONDA_MAX_METADATA_BYTES;
}

onda_status onda_chunk_read(onda_file *file, const onda_chunk *chunk,
                            const onda_chunk_reader *readers, onda_error *error)
{
    for (; readers->read; readers++) {
        if (strcmp(readers->id, chunk->id) == 0) {
            onda_cursor contents = {.big_endian = chunk->big_endian};
            ONDA_TRY(onda_load_block(file, chunk->size, &contents, error));
            readers->read(file, contents);
        }
    }
    return ONDA_OK;
}

size_t onda_chunk_begin(onda_builder *out, onda_chunk_kind kind, const char *id)
{
    bool is_list = kind == ONDA_CHUNK_WAVE64 && strcmp(id, "LIST") == 0;
    onda_put_text(out, is_list ? "list" : id);
    onda_put_bytes(out, is_list ? "\x2f\x91\xcf\x11\xa5\xd6\x28\xdb\x04\xc1\0\0" : ONDA_WAVE64_TAIL,
                   layouts[kind].id_bytes - 4);
    onda_put(out, 0, layouts[kind].size_bytes);
    return out->size;
}

void onda_chunk_end(onda_builder *out, onda_chunk_kind kind, size_t start)
{
    const struct chunk_layout *chunk_layout = &layouts[kind];
    size_t padding = (start - out->size) % chunk_layout->alignment;
    /* Some Wave64 readers do not skip padding, so include it in the size. */
    size_t size = out->size - start + (kind == ONDA_CHUNK_WAVE64 ? padding : 0);
    onda_put_at(out, start - chunk_layout->size_bytes, size + chunk_layout->counted_bytes,
                chunk_layout->size_bytes);
    onda_put_zeros(out, padding);
}

/* Programs that write to a pipe use these sizes, sometimes rounded down to whole frames. */
static bool is_placeholder(int64_t size)
{
    static const int64_t placeholders[] = {0x7f000000, 0x7ffff000, 0x80000000, 0xffffffff};
    bool found = false;
    for (size_t i = 0; i < ONDA_COUNT(placeholders); i++) {
        found |= size <= placeholders[i] && size > placeholders[i] - 8 * ONDA_MAX_CHANNELS;
    }
    return found;
}

/* Audio can look like a chunk ID, but is unlikely also to give a size that fits the file in either
 * byte order. */
static bool is_chunk(onda_cursor next, int64_t bytes_left)
{
    bool named = onda_begins_with_id(&next);
    onda_take(&next, 4);
    onda_cursor swapped = next;
    swapped.big_endian = true;
    uint64_t max_size = bytes_left >= 0 ? (uint64_t)bytes_left : ONDA_MAX_METADATA_BYTES;
    return named && (onda_get(&next, 4) <= max_size || onda_get(&swapped, 4) <= max_size);
}

onda_status onda_chunk_check_data_size(onda_file *file, int64_t *size, onda_error *error)
{
    const int64_t wrap = INT64_C(1) << 32;
    const int64_t max_trailer = 1 << 20;
    int64_t trailing_bytes = file->info.bytes - file->stream->position - *size;
    bool exact = file->info.bytes >= 0 && trailing_bytes >= 0 && trailing_bytes < max_trailer;
    bool wrapped = file->info.bytes >= 0 && trailing_bytes >= wrap && trailing_bytes % wrap <= 1;
    if (*size == 0) {
        onda_cursor next = {0};
        ONDA_TRY(onda_stream_peek(file->stream, 8, &next, error));
        if (next.left > 0 && !is_chunk(next, trailing_bytes)) {
            *size = ONDA_UNKNOWN_LENGTH;
        }
        if (*size != 0 && file->stream->seekable) {
            onda_warn_file(file, "%s", "its header was never finished, so it is read to its end");
        }
    } else if ((is_placeholder(*size) && !exact) || wrapped) {
        *size = ONDA_UNKNOWN_LENGTH;
    }
    return ONDA_OK;
}
