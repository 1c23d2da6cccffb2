#include "arguments/comments.h"

#include "common/text.h"

#include <stdlib.h>
#include <string.h>

static onda_status add_line(onda_tags *tags, char *line, onda_error *error)
{
    char *equals = strchr(line, '=');
    if (equals && equals > line) {
        *equals = '\0';
        onda_status status = onda_tags_add(tags, line, equals + 1, error);
        if (status != ONDA_ERROR_ARGUMENT) {
            return status;
        }
        *equals = '='; /* The text before '=' is not a valid key. */
    }
    return onda_tags_add(tags, "", line, error);
}

int add_comment_lines(const log_context *logger, comments *requested, const char *text)
{
    onda_error error;
    char *copy = strdup(text);
    bool failed = !copy || (!requested->tags && onda_tags_create(&requested->tags, &error));
    char *rest = NULL;
    for (char *line = failed ? NULL : strtok_r(copy, "\r\n", &rest); line && !failed;
         line = strtok_r(NULL, "\r\n", &rest)) {
        failed = line[strspn(line, " \t")] && add_line(requested->tags, line, &error) != ONDA_OK;
    }
    free(copy);
    return failed ? out_of_memory(logger) : 0;
}

int add_comment_file(const log_context *logger, comments *requested, const char *path)
{
    char *text = NULL;
    TRY(read_text(logger, "comment file", path, &text));
    int status = add_comment_lines(logger, requested, text);
    free(text);
    return status;
}

int apply_comments(const log_context *logger, const comments *requested,
                   const onda_file_info *input, onda_writer_options *options, onda_tags **merged)
{
    static const onda_metadata no_metadata = {.size = sizeof no_metadata};
    if (!requested->tags) {
        return 0;
    }
    const onda_tags *inherited = options->tags ? options->tags : input->tags;
    const onda_tags *lists[] = {requested->replace ? NULL : inherited, requested->tags};
    onda_error error;
    bool failed = onda_tags_create(merged, &error) != ONDA_OK;
    for (size_t l = 0; l < COUNT(lists); l++) {
        for (size_t i = 0; !failed && i < onda_tags_count(lists[l]); i++) {
            failed = onda_tags_add(*merged, onda_tags_key(lists[l], i),
                                   onda_tags_value(lists[l], i), &error) != ONDA_OK;
        }
    }
    options->tags = *merged;
    if (requested->replace && onda_tags_count(requested->tags) == 0) {
        options->metadata = &no_metadata; /* Scripts use an empty comment to strip all metadata. */
    }
    return failed ? fail_with_error(logger, &error) : 0;
}
