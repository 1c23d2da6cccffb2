#include "effect/support/numbers.h"

#include "base/stream.h"

#include <stdlib.h>
#include <string.h>

onda_status onda_read_text(const onda_effect *effect, const char *path, char **text,
                           onda_error *error)
{
    *text = NULL;
    onda_stream *opened = NULL;
    if (path && strcmp(path, "-") != 0) {
        ONDA_TRY(onda_stream_open_path(&opened, path, error));
    } else if (!effect->options.standard_input) {
        return onda_fail_argument(error, effect,
                                  "name a file, as standard input is in use or closed");
    }
    onda_status status =
        onda_stream_read_text(opened ? opened : effect->options.standard_input, text, error);
    onda_stream_close(opened);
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
                return onda_fail_argument(
                    error, effect, "line %zu of '%.400s': '%.40s' is not a number%s", line,
                    path ? path : "-", word, strchr(word, ',') ? " with a decimal point" : "");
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

onda_status onda_parse_numbers(const onda_effect *effect, bool has_frequencies, const char *what,
                               onda_numbers *numbers, onda_error *error)
{
    if (effect->word_count < 2) {
        return ONDA_OK;
    }
    numbers->values = calloc(effect->word_count, sizeof *numbers->values);
    if (!numbers->values) {
        return onda_fail_memory(error);
    }
    for (; numbers->count < effect->word_count; numbers->count++) {
        const char *word = effect->words[numbers->count];
        double *value = &numbers->values[numbers->count];
        bool is_frequency = has_frequencies && numbers->count % 2 == 0;
        const char *end = (is_frequency ? onda_scan_frequency : onda_scan_number)(word, value);
        if (!end || *end) {
            return onda_fail_argument(error, effect, "%s must be a number, not '%.200s'", what,
                                      word);
        }
    }
    return ONDA_OK;
}
