#include "common/text.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

char *add_string(string_list *list, const char *format, ...)
{
    char **items = grow_array((void *)list->items, list->count, &list->capacity, sizeof *items);
    if (!items) {
        return NULL;
    }
    list->items = items;
    va_list arguments;
    va_start(arguments, format);
    bool is_formatted = vasprintf(&list->items[list->count], format, arguments) >= 0;
    va_end(arguments);
    return is_formatted ? list->items[list->count++] : NULL;
}

static int compare_strings(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

void sort_strings(string_list *list, size_t first)
{
    if (list->count > first) {
        qsort((void *)(list->items + first), list->count - first, sizeof *list->items,
              compare_strings);
    }
}

void free_strings(string_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        free(list->items[i]);
    }
    free((void *)list->items);
    *list = (string_list){0};
}

bool reserve_text(text_buffer *buffer, size_t count)
{
    if (!buffer->has_failed && count >= buffer->capacity - buffer->size) {
        size_t capacity = 2 * buffer->size + count + 256;
        char *text = realloc(buffer->text, capacity);
        buffer->has_failed = !text;
        buffer->text = text ? text : buffer->text;
        buffer->capacity = text ? capacity : buffer->capacity;
    }
    return !buffer->has_failed;
}

void append_bytes(text_buffer *buffer, const void *bytes, size_t count)
{
    if (reserve_text(buffer, count)) {
        memcpy(buffer->text + buffer->size, bytes, count);
        buffer->size += count;
        buffer->text[buffer->size] = '\0';
    }
}

void append_text(text_buffer *buffer, const char *text)
{
    append_bytes(buffer, text, strlen(text));
}

void clear_text(text_buffer *buffer)
{
    buffer->size = 0;
    append_text(buffer, "");
}

ONDA_VPRINTF(2)
static void append_format_list(text_buffer *buffer, const char *format, va_list arguments)
{
    for (size_t needed = 0; reserve_text(buffer, needed);) {
        size_t room = buffer->capacity - buffer->size;
        va_list copy;
        va_copy(copy, arguments);
        needed = (size_t)vsnprintf(buffer->text + buffer->size, room, format, copy);
        va_end(copy);
        if (needed < room) {
            buffer->size += needed;
            return;
        }
    }
}

void append_format(text_buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    append_format_list(buffer, format, arguments);
    va_end(arguments);
}

char *format_text(text_buffer *buffer, const char *format, ...)
{
    buffer->size = 0;
    va_list arguments;
    va_start(arguments, format);
    append_format_list(buffer, format, arguments);
    va_end(arguments);
    return buffer->has_failed ? NULL : buffer->text;
}

void *grow_array(void *items, size_t count, size_t *capacity, size_t size)
{
    if (count < *capacity) {
        return items;
    }
    void *grown = count < SIZE_MAX / 4 / size ? realloc(items, (2 * count + 8) * size) : NULL;
    *capacity = grown ? 2 * count + 8 : *capacity;
    return grown;
}

int decode_utf8(const unsigned char *at, uint32_t *code)
{
    static const uint32_t min_code[] = {0, 0, 0x80, 0x800, 0x10000};
    int size =
        *at < 0x80 ? 1 : (*at < 0xc0 || *at >= 0xf8 ? 0 : (*at < 0xe0 ? 2 : (*at < 0xf0 ? 3 : 4)));
    *code = size == 1 ? *at : *at & (0x7fU >> size);
    for (int i = 1; i < size; i++) {
        if ((at[i] & 0xc0) != 0x80) {
            return 0;
        }
        *code = *code << 6 | (at[i] & 0x3fU);
    }
    return *code < min_code[size] || *code > 0x10ffff || (*code >= 0xd800 && *code < 0xe000) ? 0
                                                                                             : size;
}

bool is_utf8(const char *text)
{
    int size = 1;
    for (const unsigned char *at = (const unsigned char *)text; *at && size > 0; at += size) {
        uint32_t code = 0;
        size = *at < 0x80 ? 1 : decode_utf8(at, &code);
    }
    return size > 0;
}

uint32_t fold_case(uint32_t code)
{
    bool is_capital = (code >= 'A' && code <= 'Z') ||
                      (code >= 0xc0 && code <= 0xde && code != 0xd7) ||
                      (code >= 0x391 && code <= 0x3ab) || (code >= 0x410 && code <= 0x42f);
    return is_capital ? code + 0x20 : (code >= 0x400 && code <= 0x40f ? code + 0x50 : code);
}

/* Such a byte is given a surrogate's code, so that it equals no real character. */
uint32_t next_character(const char **text)
{
    uint32_t code = 0;
    int size = decode_utf8((const unsigned char *)*text, &code);
    code = size > 0 ? code : 0xdc00U + (unsigned char)**text;
    *text += size > 0 ? size : 1;
    return code;
}

char *decode_text(const void *bytes, size_t count)
{
    char *text = NULL;
    onda_stream *stream = NULL;
    if (onda_stream_open_memory(&stream, NULL, bytes, count, NULL) == ONDA_OK) {
        (void)onda_stream_read_text(stream, &text, NULL);
    }
    onda_stream_close(stream);
    return text;
}

/* Returns the size of the blank that `text` begins with, or 0. The wide ones are the no-break
 * space, the zero-width space and the byte-order mark. */
static size_t blank_size(const char *text)
{
    if (*text == ' ' || *text == '\t') {
        return 1;
    }
    if ((unsigned char)*text < 0x80) {
        return 0;
    }
    bool is_wide = strncmp(text, "\xe2\x80\x8b", 3) == 0 || strncmp(text, "\xef\xbb\xbf", 3) == 0;
    return is_wide ? 3 : (strncmp(text, "\xc2\xa0", 2) == 0 ? 2 : 0);
}

char *trim_blanks(char *text)
{
    while (blank_size(text) > 0) {
        text += blank_size(text);
    }
    char *end = strchr(text, '\0');
    for (size_t size = 1; size <= 3 && size <= (size_t)(end - text); size++) {
        if (blank_size(end - size) == size) {
            end -= size;
            *end = '\0';
            size = 0;
        }
    }
    return text;
}

char *strip_quotes(char *text)
{
    size_t size = strlen(text);
    if (size < 2 || (*text != '"' && *text != '\'') || text[size - 1] != *text) {
        return text;
    }
    text[size - 1] = '\0';
    return text + 1;
}

bool is_listed(const char *word, const char *list)
{
    size_t size = strlen(word);
    for (size_t each = 0; *list; list += each + (list[each] == ' ')) {
        each = strcspn(list, " ");
        if (each == size && strncasecmp(word, list, size) == 0) {
            return true;
        }
    }
    return false;
}

bool write_all(int descriptor, const void *bytes, size_t count)
{
    for (size_t done = 0; done < count;) {
        int64_t written = onda_os_write(descriptor, (const char *)bytes + done, count - done);
        if (written < 0 && errno != EINTR) {
            return false;
        }
        done += written > 0 ? (size_t)written : 0;
    }
    return true;
}

int read_text(const log_context *logger, const char *what, const char *path, char **text)
{
    int descriptor = onda_os_open(path, ONDA_OS_READ);
    if (descriptor < 0) {
        return fail_usage(logger, "cannot read the %s '%.400s': %s", what, path, strerror(errno));
    }
    onda_error error;
    onda_stream *stream = NULL;
    bool failed = onda_stream_open_descriptor(&stream, path, descriptor, &error) ||
                  onda_stream_read_text(stream, text, &error);
    onda_stream_close(stream);
    onda_os_close(descriptor);
    return failed ? fail_usage(logger, "cannot read the %s: %s", what, error.message) : 0;
}

char *next_line(char **rest)
{
    char *line = *rest && **rest ? strsep(rest, "\n") : NULL;
    return line ? trim_blanks(line) : NULL;
}

char *next_word(char **rest)
{
    char *word = trim_blanks(*rest);
    *rest = word + strcspn(word, " \t");
    if (**rest) {
        *(*rest)++ = '\0';
    }
    return word;
}

const char *tag_value(const onda_tags *tags, const char *key)
{
    size_t index = 0;
    while (index < onda_tags_count(tags) && strcasecmp(onda_tags_key(tags, index), key) != 0) {
        index++;
    }
    return onda_tags_value(tags, index);
}

/* Plain digits, the usual case, are parsed here, because the page faults of the first call of
 * strtod are a noticeable part of a short job. */
const char *scan_number(const char *word, double *number)
{
    const int exact_digits = 15;
    const char *at = word;
    for (*number = 0; *at >= '0' && *at <= '9' && at - word < exact_digits; at++) {
        *number = 10 * *number + (*at - '0');
    }
    if (at > word && (!*at || *at == 'k')) {
        return at;
    }
    char *end = NULL;
    *number = strtod(word, &end);
    bool is_decimal = end > word && strspn(word, " +-.0123456789eE") >= (size_t)(end - word);
    return is_decimal && isfinite(*number) ? end : NULL;
}
