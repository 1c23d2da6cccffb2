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
        *equals = '='; /* What came before it is no key. */
    }
    return onda_tags_add(tags, "", line, error);
}

int add_comment_lines(const console *to, comments *all, const char *text)
{
    onda_error error;
    char *copy = strdup(text);
    bool failed = !copy || (!all->given && onda_tags_create(&all->given, &error));
    char *rest = NULL;
    for (char *line = failed ? NULL : strtok_r(copy, "\r\n", &rest); line && !failed;
         line = strtok_r(NULL, "\r\n", &rest)) {
        failed = line[strspn(line, " \t")] && add_line(all->given, line, &error) != ONDA_OK;
    }
    free(copy);
    return failed ? out_of_memory(to) : 0;
}

int add_comment_file(const console *to, comments *all, const char *path)
{
    char *text = NULL;
    TRY(read_text(to, "comment file", path, &text));
    int status = add_comment_lines(to, all, text);
    free(text);
    return status;
}

int apply_comments(const console *to, const comments *all, const onda_file_info *input,
                   onda_writer_options *options, onda_tags **made)
{
    static const onda_metadata nothing = {.size = sizeof nothing};
    if (!all->given) {
        return 0;
    }
    const onda_tags *lists[] = {all->replace ? NULL : input->tags, all->given};
    onda_error error;
    bool failed = onda_tags_create(made, &error) != ONDA_OK;
    for (size_t l = 0; l < COUNT(lists); l++) {
        for (size_t i = 0; !failed && i < onda_tags_count(lists[l]); i++) {
            failed = onda_tags_add(*made, onda_tags_key(lists[l], i), onda_tags_value(lists[l], i),
                                   &error) != ONDA_OK;
        }
    }
    options->tags = *made;
    if (all->replace && onda_tags_count(all->given) == 0) {
        options->metadata = &nothing; /* An empty comment is how scripts ask for a bare file. */
    }
    return failed ? report(to, &error) : 0;
}
