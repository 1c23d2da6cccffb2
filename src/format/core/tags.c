#include "format/core/tags.h"
#include "base/unicode.h"

#include <stdlib.h>
#include <string.h>

struct onda_tags {
    char **entries; /* Each is a key, a NUL, and a value. */
    size_t count;
    size_t capacity;
};

onda_status onda_tags_create(onda_tags **tags, onda_error *error)
{
    *tags = calloc(1, sizeof **tags);
    return *tags ? ONDA_OK : onda_fail_memory(error);
}

void onda_tags_free(onda_tags *tags)
{
    if (tags) {
        while (tags->count > 0) {
            free(tags->entries[--tags->count]);
        }
        free(tags->entries);
        free(tags);
    }
}

static size_t key_length(const char *text, size_t size)
{
    size_t length = 0;
    while (length < size && text[length] >= ' ' && text[length] <= '~' && text[length] != '=') {
        length++;
    }
    return length;
}

static onda_status add(onda_tags *tags, const char *key, size_t key_size, const char *value,
                       size_t value_size, onda_error *error)
{
    if (tags->count == tags->capacity) {
        char **grown = realloc(tags->entries, (2 * tags->count + 8) * sizeof *grown);
        if (!grown) {
            return onda_fail_memory(error);
        }
        tags->entries = grown;
        tags->capacity = 2 * tags->count + 8;
    }
    onda_builder entry = {0};
    onda_put_bytes(&entry, key, key_size);
    onda_put(&entry, 0, 1);
    onda_put_eight_bit(&entry, (const uint8_t *)value, value_size);
    onda_put(&entry, 0, 1);
    if (entry.failed) {
        free(entry.bytes);
        return onda_fail_memory(error);
    }
    tags->entries[tags->count++] = (char *)entry.bytes;
    return ONDA_OK;
}

onda_status onda_tags_add(onda_tags *tags, const char *key, const char *value, onda_error *error)
{
    if (key_length(key, strlen(key)) != strlen(key)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the key '%.200s' must be printable ASCII without '='", key);
    }
    return add(tags, key, strlen(key), value, strlen(value), error);
}

size_t onda_tags_count(const onda_tags *tags)
{
    return tags ? tags->count : 0;
}

const char *onda_tags_key(const onda_tags *tags, size_t index)
{
    return index < onda_tags_count(tags) ? tags->entries[index] : NULL;
}

const char *onda_tags_value(const onda_tags *tags, size_t index)
{
    const char *key = onda_tags_key(tags, index);
    return key ? key + strlen(key) + 1 : NULL;
}

size_t onda_key_size(const uint8_t *text, size_t size)
{
    size_t length = key_length((const char *)text, size);
    return length < size && text[length] == '=' ? length : 0;
}

static onda_status add_entry(onda_tags *tags, const uint8_t *text, size_t size, onda_error *error)
{
    const char *entry = (const char *)text;
    size_t key_size = onda_key_size(text, size);
    size_t skipped = key_size > 0 ? key_size + 1 : 0;
    return add(tags, entry, key_size, entry + skipped, size - skipped, error);
}

onda_status onda_tags_add_lines(onda_tags *tags, const uint8_t *text, size_t size,
                                onda_error *error)
{
    size = size > 0 ? strnlen((const char *)text, size) : 0;
    for (size_t start = 0, end = 0; start < size; start = end + 1) {
        const uint8_t *line_end = memchr(text + start, '\n', size - start);
        end = line_end ? (size_t)(line_end - text) : size;
        if (end > start) {
            ONDA_TRY(add_entry(tags, text + start, end - start, error));
        }
    }
    return ONDA_OK;
}

void onda_put_tag_lines(onda_builder *builder, const onda_tags *tags)
{
    for (size_t i = 0; i < onda_tags_count(tags); i++) {
        onda_put_text(builder, i > 0 ? "\n" : "");
        onda_put_text(builder, onda_tags_key(tags, i));
        onda_put_text(builder, *onda_tags_key(tags, i) ? "=" : "");
        for (const char *letter = onda_tags_value(tags, i); *letter; letter++) {
            onda_put_bytes(builder, *letter == '\n' ? " " : letter, 1);
        }
    }
}
