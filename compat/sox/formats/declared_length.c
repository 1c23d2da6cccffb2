#include "formats/declared_length.h"

#include <stdlib.h>
#include <string.h>

/* The layout of an Ogg page, from RFC 3533. */
enum {
    PAGE_FLAGS = 5,
    PAGE_SEGMENT_COUNT = 26,
    PAGE_HEADER_BYTES = 27,
    MAX_PAGE_BYTES = PAGE_HEADER_BYTES + 255 + 255 * 255,
    END_OF_STREAM = 4
};

static bool is_final_page(const uint8_t *page, size_t size)
{
    if (size < PAGE_HEADER_BYTES || memcmp(page, "OggS", 4) != 0) {
        return false;
    }
    size_t header_bytes = (size_t)PAGE_HEADER_BYTES + page[PAGE_SEGMENT_COUNT];
    size_t total = header_bytes;
    for (size_t i = PAGE_HEADER_BYTES; i < min_size(header_bytes, size); i++) {
        total += page[i];
    }
    return total == size && page[PAGE_FLAGS] & END_OF_STREAM;
}

static bool has_magic(FILE *fp, long offset, const char *magic)
{
    char bytes[4];
    return fseek(fp, offset, SEEK_SET) == 0 && fread(bytes, 1, sizeof bytes, fp) == sizeof bytes &&
           memcmp(bytes, magic, sizeof bytes) == 0;
}

/* Ogg declares its length at the end, in a page that is marked as the last. */
static bool is_whole_ogg(FILE *fp)
{
    if (!has_magic(fp, 0, "OggS") || fseeko(fp, 0, SEEK_END) != 0) {
        return false;
    }
    size_t size = min_size((size_t)ftello(fp), MAX_PAGE_BYTES);
    uint8_t *tail = malloc(size);
    bool is_whole = false;
    if (tail && fseeko(fp, -(off_t)size, SEEK_END) == 0 && fread(tail, 1, size, fp) == size) {
        for (size_t start = size; !is_whole && start-- > 0;) {
            is_whole = is_final_page(tail + start, size - start);
        }
    }
    free(tail);
    return is_whole;
}

/* A reader that cannot seek knows only what the header says. */
static int64_t length_from_pipe(FILE *fp, onda_reader_options options, int64_t measured)
{
    stdio_stream pipe = {0};
    onda_reader *reader = NULL;
    if (fseeko(fp, 0, SEEK_SET) == 0 &&
        stdio_stream_open(&pipe, fp, "", 'r', false, NULL) == ONDA_OK) {
        options.stream = pipe.stream;
        options.log = (onda_log){0};
        onda_reader_open(&reader, NULL, &options, NULL);
    }
    int64_t frames = measured;
    if (reader) {
        /* If it knows the size, it has copied the pipe and measured the audio. */
        const onda_file_info *info = onda_reader_info(reader);
        frames = info->bytes == ONDA_UNKNOWN_LENGTH ? info->signal.frames : 0;
    }
    onda_reader_close(reader);
    onda_stream_close(pipe.stream);
    return frames;
}

int64_t declared_length(FILE *fp, onda_reader_options options, int64_t measured)
{
    off_t position = ftello(fp);
    /* MP4 always has an index, and reading it as a pipe would copy the whole file. */
    bool is_declared = measured > 0 && (has_magic(fp, 4, "ftyp") || is_whole_ogg(fp));
    int64_t frames = is_declared ? measured : length_from_pipe(fp, options, measured);
    clearerr(fp);
    fseeko(fp, position, SEEK_SET);
    return frames;
}
