#include "arguments/parser.h"

#include "arguments/devices.h"
#include "arguments/help.h"
#include "arguments/names.h"
#include "arguments/options.h"
#include "common/suggest.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int take_path(arguments *parsed, const char *path)
{
    bool typed = parsed->files[parsed->file_count].type != NULL;
    if (parsed->file_count >= 2 && !typed && !strpbrk(path, "./|*?[") && strcmp(path, "-") != 0 &&
        access(path, F_OK) != 0) {
        return refuse(parsed->console, "'%.400s' is neither an effect nor a file%s", path,
                      suggest(path, onda_effect_list, "").text);
    }
    add_file(parsed, path);
    return 0;
}

static int take_words(arguments *parsed, int argc, char **argv)
{
    int at = 0;
    bool options_over = false;
    while (!parsed->answered && at < argc && !begins_effects(argv[at])) {
        if (options_over || argv[at][0] != '-' || !argv[at][1]) {
            TRY(take_path(parsed, argv[at++]));
        } else if (strcmp(argv[at], "--") == 0) {
            options_over = true;
            at++;
        } else {
            TRY(take_option(parsed, argc, argv, &at));
        }
    }
    if (parsed->answered) {
        return 0;
    }
    if (parsed->effects_file && at < argc) {
        say(parsed->console, LEVEL_WARN,
            "the effects file takes the place of '%.200s' and what follows it", argv[at]);
    }
    return parsed->effects_file
               ? script_from_file(&parsed->script, parsed->console, parsed->effects_file)
               : script_from_words(&parsed->script, parsed->console, argv + at, argc - at);
}

static int take_environment(arguments *parsed)
{
    static const char blanks[] = " \t\n";
    words *given = &parsed->paths;
    const char *rest = getenv("SOX_OPTS");
    while (rest && *(rest += strspn(rest, blanks))) {
        size_t size = strcspn(rest, blanks);
        if (!add_word(given, "%.*s", (int)size, rest)) {
            return out_of_memory(parsed->console);
        }
        rest += size;
    }
    for (int at = 0; at < (int)given->count;) {
        const char *word = given->items[at];
        bool is_option = word[0] == '-' && word[1];
        TRY(is_option ? take_option(parsed, (int)given->count, given->items, &at) : 0);
        if (!is_option || parsed->file_count > 0 || parsed->files[0].last_option) {
            return refuse(parsed->console, "'%.200s' in SOX_OPTS is not a global option", word);
        }
    }
    return 0;
}

static int check_files(const arguments *parsed)
{
    const console *to = parsed->console;
    if (parsed->files[parsed->file_count].last_option) {
        return refuse(to, "--%s must be followed by the file that it is for",
                      parsed->files[parsed->file_count].last_option);
    }
    if (parsed->file_count < 2) {
        if (parsed->file_count == 0) {
            put_examples(to);
        }
        return refuse(to, "give an input and an output; %s -h shows how", to->program);
    }
    const file_arguments *output = output_of(parsed);
    if (!isnan(output->volume) || output->ignore_length) {
        return refuse(to, "-v and --ignore-length are for inputs, but '%.400s' is the output",
                      output->path);
    }
    if (*output->path == '|' || is_url(output->path)) {
        return refuse(to, "'%.400s' can be an input, but not the output", output->path);
    }
    for (const file_arguments *input = parsed->files; input < output; input++) {
        if (!isnan(input->compression) || input->has_comments) {
            return refuse(to, "%s is for the output, but '%.400s' is an input",
                          input->has_comments ? "a comment" : "-C", input->path);
        }
    }
    if (parsed->batch.last_option && !parsed->batch.is_on) {
        return refuse(to, "--%s needs --batch", parsed->batch.last_option);
    }
    return 0;
}

/* Puts the files that each input's name stands for in its place, all with its options. */
static int expand_inputs(arguments *parsed)
{
    file_arguments *given = parsed->files;
    int count = parsed->file_count;
    parsed->files = NULL;
    parsed->file_count = 0;
    int status = 0;
    for (int i = 0; status == 0 && i < count; i++) {
        words *paths = &parsed->paths;
        size_t first = paths->count;
        bool is_plain = i + 1 == count || parsed->batch.is_on || is_device_type(given[i].type) ||
                        (given[i].type && strcmp(given[i].type, "null") == 0);
        status =
            is_plain ? 0 : expand_name(parsed->console, given[i].path, !given[i].no_glob, paths);
        size_t added = is_plain ? 1 : paths->count - first;
        file_arguments *files =
            realloc(parsed->files, ((size_t)parsed->file_count + added + 1) * sizeof *files);
        parsed->files = files ? files : parsed->files;
        status = status == 0 && !files ? out_of_memory(parsed->console) : status;
        for (size_t k = 0; files && k < added; k++) {
            files[parsed->file_count] = given[i];
            files[parsed->file_count++].path = is_plain ? given[i].path : paths->items[first + k];
        }
    }
    free(given);
    return status;
}

int parse_arguments(arguments *parsed, int argc, char **argv)
{
    /* A word names at most one file, SOX_OPTS may try to, two devices may be implied, and one
     * more gathers options. */
    parsed->files = calloc((size_t)argc + 4, sizeof *parsed->files);
    if (!parsed->files) {
        return out_of_memory(parsed->console);
    }
    parsed->files[0] = no_options;
    parsed->flags = ONDA_USE_THREADS;
    TRY(take_environment(parsed));
    TRY(take_words(parsed, argc, argv));
    if (parsed->answered) {
        return 0;
    }
    TRY(settle_devices(parsed));
    TRY(check_files(parsed));
    TRY(expand_inputs(parsed));
    if (parsed->combining >= COMBINE_MIX && parsed->file_count < 3) {
        return refuse(parsed->console, "mixing, merging and multiplying need two or more inputs");
    }
    return 0;
}
