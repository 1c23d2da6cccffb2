/* The script is the effects of a command line or an effects file. The words ":", "newfile" and
 * "restart" divide it into parts, each of which is one chain of effects. */
#ifndef ONDA_TOOL_ARGUMENTS_SCRIPT_H
#define ONDA_TOOL_ARGUMENTS_SCRIPT_H

#include "common/text.h"

typedef struct part {
    size_t first; /* The index of the part's first word in the script's `words`. */
    size_t count;
    bool new_file; /* The part begins a new output file. */
    bool restarts; /* The part has no words, and goes back to the first part. */
    size_t line;   /* The part's line number in the effects file. */
} part;

typedef struct script {
    string_list words;
    part *parts; /* There is always at least one. */
    size_t part_count;
    /* The script uses newfile, so each output's name gets a number. */
    bool numbers_files;
    const char *path; /* The effects file, or NULL for the command line. */
} script;

/* Tells whether a word is an effect's name or a separator, and so ends the list of files. */
bool begins_effects(const char *word);

/* These parse a script and return an exit status. Call free_script afterwards, even on failure. */
int script_from_words(script *effects, const log_context *logger, char *const *argv, int argc);
int script_from_file(script *effects, const log_context *logger, const char *path);
void free_script(script *effects);

/* Adds the effects of one part to a chain. Returns an exit status. */
int add_part(onda_chain *chain, const log_context *logger, const script *effects,
             const part *current);

#endif
