/* The options that set the output's tags: --comment, --add-comment and --comment-file. */
#ifndef ONDA_TOOL_ARGUMENTS_COMMENTS_H
#define ONDA_TOOL_ARGUMENTS_COMMENTS_H

#include "common/console.h"

typedef struct comments {
    onda_tags *tags; /* The tags from those options, or NULL if none was used. */
    bool replace;    /* The input's tags are not kept. */
} comments;

/* These add a tag for each line, which is "key=value" or a plain comment. They return an exit
 * status. */
int add_comment_lines(const log_context *logger, comments *requested, const char *text);
int add_comment_file(const log_context *logger, comments *requested, const char *path);

/* Sets the writer's tags: the input's, unless they are replaced, and then those from the options.
 * Tags that the writer has already stand in for the input's. Free *merged after opening the writer.
 * Returns an exit status. */
int apply_comments(const log_context *logger, const comments *requested,
                   const onda_file_info *input, onda_writer_options *options, onda_tags **merged);

#endif
