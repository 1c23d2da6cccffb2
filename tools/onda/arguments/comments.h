/* The output's tags: --comment, --add-comment and --comment-file. */
#ifndef ONDA_TOOL_ARGUMENTS_COMMENTS_H
#define ONDA_TOOL_ARGUMENTS_COMMENTS_H

#include "common/console.h"

typedef struct comments {
    onda_tags *given; /* NULL if there is no such option. */
    bool replace;     /* The input's tags are not kept. */
} comments;

/* Each line is "key=value", or a plain comment. These return an exit status. */
int add_comment_lines(const console *to, comments *all, const char *text);
int add_comment_file(const console *to, comments *all, const char *path);

/* Puts them in the options, with the input's if those are kept. Free *made after opening. */
int apply_comments(const console *to, const comments *all, const onda_file_info *input,
                   onda_writer_options *options, onda_tags **made);

#endif
