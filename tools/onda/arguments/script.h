/* The effects of a command: chains of them, parted by ":", newfile and restart. */
#ifndef ONDA_TOOL_ARGUMENTS_SCRIPT_H
#define ONDA_TOOL_ARGUMENTS_SCRIPT_H

#include "common/text.h"

typedef struct part {
    size_t first; /* Of the script's words. */
    size_t count;
    bool new_file; /* It begins another output. */
    bool restarts; /* It has no words, and stands for the first part. */
    size_t line;   /* In the effects file. */
} part;

typedef struct script {
    words words;
    part *parts; /* At least one. */
    size_t part_count;
    bool numbers_files;
    const char *path; /* Of the effects file; NULL for the command line. */
} script;

/* Whether the effects begin with this word. */
bool begins_effects(const char *word);

/* These return an exit status. Free the script also after a failure. */
int script_from_words(script *made, const console *to, char *const *argv, int argc);
int script_from_file(script *made, const console *to, const char *path);
void free_script(script *whole);

int add_part(onda_chain *chain, const console *to, const script *whole, const part *own);

#endif
