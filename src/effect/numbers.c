#include "effect/numbers.h"

#include "base/stream.h"

#include <stdlib.h>
#include <string.h>

static onda_status read_all(const onda_effect *effect, onda_stream *stream, onda_builder *bytes,
                            onda_error *error)
{
    const size_t most_bytes = (size_t)64 << 20;
    for (onda_cursor cursor = {.left = 1}; cursor.left > 0;) {
        ONDA_TRY(onda_stream_peek(stream, 1, &cursor, error));
        onda_put_bytes(bytes, cursor.bytes, cursor.left);
        onda_stream_take(stream, cursor.left);
        if (bytes->size > most_bytes) {
            return onda_refuse(error, effect, "'%.400s' is larger than %zu MiB", stream->name,
                               most_bytes >> 20);
        }
    }
    onda_put(bytes, 0, 1);
    return bytes->failed ? onda_fail_memory(error) : ONDA_OK;
}

/* Only ASCII means anything in these files, so any other character of UTF-16 becomes '?'. */
static void tidy(uint8_t *bytes, size_t size)
{
    onda_cursor in = {.bytes = bytes, .left = size};
    bool little = onda_has_magic(&in, 0, "\xff\xfe", 2);
    in.big_endian = onda_has_magic(&in, 0, "\xfe\xff", 2);
    size_t width = little || in.big_endian ? 2 : 1;
    onda_get_bytes(&in, width == 2 ? 2 : onda_has_magic(&in, 0, "\xef\xbb\xbf", 3) ? 3 : 0);
    for (uint64_t previous = 0; in.left >= width;) {
        uint64_t code = onda_get(&in, width);
        if (code != '\n' || previous != '\r') {
            bool is_odd = code == 0 || (width == 2 && code > 127);
            *bytes++ = code == '\r' ? '\n' : is_odd ? '?' : (uint8_t)code;
        }
        previous = code;
    }
    *bytes = 0;
}

onda_status onda_read_text(const onda_effect *effect, const char *path, char **text,
                           onda_error *error)
{
    *text = NULL;
    onda_stream *opened = NULL;
    if (path && strcmp(path, "-") != 0) {
        ONDA_TRY(onda_stream_open_path(&opened, path, error));
    } else if (!effect->options.standard_input) {
        return onda_refuse(error, effect, "%s", "name a file, as standard input is not free");
    }
    onda_builder bytes = {0};
    onda_status status =
        read_all(effect, opened ? opened : effect->options.standard_input, &bytes, error);
    onda_stream_close(opened);
    if (status == ONDA_OK) {
        tidy(bytes.bytes, bytes.size - 1);
        *text = (char *)bytes.bytes;
    } else {
        free(bytes.bytes);
    }
    return status;
}

static onda_status scan_numbers(const onda_effect *effect, const char *path, const char *text,
                                onda_builder *values, onda_error *error)
{
    static const char ends[] = " \t\f\v\n#";
    for (size_t line = 1; *text;) {
        size_t length = strcspn(text, *text == '#' ? "\n" : ends);
        if (length > 0 && *text != '#') {
            char word[400] = "";
            double value = 0;
            memcpy(word, text, onda_min(length, sizeof word - 1));
            if (onda_scan_number(word, &value) != word + length) {
                return onda_refuse(error, effect, "line %zu of '%.400s': '%.40s' is not a number%s",
                                   line, path ? path : "-", word,
                                   strchr(word, ',') ? " with a decimal point" : "");
            }
            onda_put_bytes(values, &value, sizeof value);
        }
        line += *text == '\n';
        text += onda_max(length, 1);
    }
    return values->failed ? onda_fail_memory(error) : ONDA_OK;
}

onda_status onda_read_numbers(const onda_effect *effect, const char *path, onda_numbers *numbers,
                              onda_error *error)
{
    char *text = NULL;
    free(numbers->values);
    *numbers = (onda_numbers){0};
    ONDA_TRY(onda_read_text(effect, path, &text, error));
    onda_builder values = {0};
    onda_status status = scan_numbers(effect, path, text, &values, error);
    free(text);
    numbers->values = (double *)(void *)values.bytes;
    numbers->count = status == ONDA_OK ? values.size / sizeof(double) : 0;
    return status;
}
