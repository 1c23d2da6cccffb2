#include "arguments/arguments.h"

#include <math.h>
#include <stdlib.h>

const file_arguments no_options = {.volume = (double)NAN, .compression = (double)NAN};

void add_file(arguments *parsed, const char *path)
{
    parsed->files[parsed->file_count++].path = path;
    parsed->files[parsed->file_count] = no_options;
}

void free_arguments(arguments *parsed)
{
    free(parsed->files);
    free_words(&parsed->paths);
    onda_tags_free(parsed->comments.given);
    free_script(&parsed->script);
    free(parsed->keymap.bindings);
}
