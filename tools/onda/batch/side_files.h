/* A side file is one that an effect writes, such as a spectrogram's picture. In a batch, each
 * output has side files of its own, so the effects' words must change for each. */
#ifndef ONDA_TOOL_BATCH_SIDE_FILES_H
#define ONDA_TOOL_BATCH_SIDE_FILES_H

#include "arguments/script.h"

typedef struct side_file {
    const char *name;  /* The name that the user gave, or the default. */
    size_t given_word; /* The index of that name in the user's words, or SIZE_MAX. */
    size_t word;       /* The index of the word in `effects` that is to be the path. */
} side_file;

typedef struct side_files {
    side_file *items;
    size_t count;
    script effects; /* The user's script, with a word for the path of each side file. */
} side_files;

/* Fills in a zeroed list. Returns an exit status. Call free_side_files even after a failure. */
int find_side_files(side_files *sides, const log_context *logger, const script *effects);
void free_side_files(side_files *sides);

/* Tells whether the word at that index of the user's script names a side file. */
bool names_side_file(const side_files *sides, size_t word);

#endif
