#include "arguments/arguments.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const file_arguments no_options = {.volume = (double)NAN, .compression = (double)NAN};

void add_file(arguments *args, const char *path)
{
    args->files[args->file_count++].path = path;
    args->files[args->file_count] = no_options;
}

bool only_measures(const arguments *args)
{
    return args->batch.enabled && strcmp(output_of(args)->path, "-n") == 0;
}

void free_arguments(arguments *args)
{
    free(args->files);
    free_strings(&args->paths);
    free_strings(&args->batch.includes);
    free_strings(&args->batch.excludes);
    onda_tags_free(args->comments.tags);
    free_script(&args->script);
    free(args->keymap.bindings);
}
