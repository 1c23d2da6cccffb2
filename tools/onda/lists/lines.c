#include "lists/lines.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define MAX_LINE_BYTES ((size_t)16 << 20)

line_reader begin_lines(const log_context *logger, const char *name, FILE *in)
{
    line_reader lines = {.logger = logger, .name = name, .in = in};
    lines.start_count = fread(lines.start, 1, sizeof lines.start, in);
    if (lines.start_count == sizeof lines.start) {
        lines.is_big_endian = memcmp(lines.start, "\xfe\xff", 2) == 0 || lines.start[0] == 0;
        lines.is_utf16 =
            lines.is_big_endian || memcmp(lines.start, "\xff\xfe", 2) == 0 || lines.start[1] == 0;
    }
    return lines;
}

line_reader begin_text_lines(const log_context *logger, const char *name, const char *text)
{
    return (line_reader){.logger = logger, .name = name, .memory = text};
}

void free_lines(line_reader *lines)
{
    free(lines->raw.text);
    free(lines->decoded.text);
}

static int next_byte(line_reader *lines)
{
    if (!lines->in) {
        return *lines->memory ? (unsigned char)*lines->memory++ : EOF;
    }
    return lines->start_used < lines->start_count ? lines->start[lines->start_used++]
                                                  : getc_unlocked(lines->in);
}

/* Returns the next byte, or the next code unit of UTF-16, or EOF. Half a unit counts as a NUL. */
static int next_unit(line_reader *lines)
{
    int first = next_byte(lines);
    if (!lines->is_utf16 || first == EOF) {
        return first;
    }
    int second = next_byte(lines);
    return second == EOF ? 0 : (lines->is_big_endian ? first << 8 | second : second << 8 | first);
}

/* Collects a line's bytes; for UTF-16, as little-endian after a byte-order mark. Returns false at
 * the end of the file. */
static bool read_raw(line_reader *lines)
{
    const int dos_end_of_file = 0x1a;
    text_buffer *raw = &lines->raw;
    clear_text(raw);
    append_text(raw, lines->is_utf16 ? "\xff\xfe" : "");
    int unit = next_unit(lines);
    unit = lines->follows_return && unit == '\n' ? next_unit(lines) : unit;
    bool has_line = unit != EOF;
    for (lines->fault = NULL; unit != EOF && unit != '\n' && unit != '\r';
         unit = next_unit(lines)) {
        if (unit == 0 || raw->size > MAX_LINE_BYTES) {
            lines->fault = unit == 0 ? "it is not text" : "it is longer than 16 MB";
        } else if (unit != dos_end_of_file && reserve_text(raw, 2)) {
            raw->text[raw->size] = (char)(unit & 0xff);
            raw->text[raw->size + 1] = (char)(unit >> 8);
            raw->size += lines->is_utf16 ? 2 : 1;
        }
    }
    lines->follows_return = unit == '\r';
    raw->size = lines->fault ? 0 : raw->size;
    append_text(raw, "");
    return has_line;
}

/* Appends the text that some bytes decode to. */
static void append_decoded(text_buffer *out, const void *bytes, size_t count)
{
    char *text = decode_text(bytes, count);
    out->has_failed |= !text;
    append_text(out, text ? text : "");
    free(text);
}

/* Only the bytes that are not UTF-8 are read as Windows-1252, so that one stray byte does not spoil
 * the rest of its line. */
static void decode_line(line_reader *lines)
{
    clear_text(&lines->decoded);
    if (lines->is_utf16) {
        append_decoded(&lines->decoded, lines->raw.text, lines->raw.size);
        return;
    }
    for (const unsigned char *at = (const unsigned char *)lines->raw.text; *at;) {
        uint32_t code = 0;
        int size = decode_utf8(at, &code);
        (size > 0 ? append_bytes : append_decoded)(&lines->decoded, at,
                                                   size > 0 ? (size_t)size : 1);
        at += size > 0 ? size : 1;
    }
    if (!lines->has_warned) {
        lines->has_warned = true;
        log_message(lines->logger, LEVEL_WARN,
                    "line %zu of '%.400s' is not UTF-8, so such text is read as Windows-1252",
                    lines->number, lines->name);
    }
}

bool read_line(line_reader *lines)
{
    if (lines->is_held) {
        lines->is_held = false;
        return true;
    }
    bool has_line = lines->status == 0 && read_raw(lines);
    if (lines->status == 0 && ((lines->in && ferror(lines->in)) || lines->raw.has_failed)) {
        lines->status =
            fail(lines->logger, "cannot read '%.400s': %s", lines->name, strerror(errno));
    }
    if (!has_line || lines->status != 0) {
        return false;
    }
    lines->number++;
    lines->text = lines->raw.text;
    if (lines->is_utf16 ? lines->raw.size > 0 : !is_utf8(lines->text)) {
        decode_line(lines);
        if (lines->decoded.has_failed) {
            lines->status = out_of_memory(lines->logger);
            return false;
        }
        lines->text = lines->decoded.text;
    }
    lines->text += strncmp(lines->text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    return true;
}

bool read_filled_line(line_reader *lines)
{
    while (read_line(lines)) {
        if (lines->fault || lines->text[strspn(lines->text, " \t")]) {
            return true;
        }
    }
    return false;
}
