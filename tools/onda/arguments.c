#include "arguments.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

/* Known by name, so that none is ever taken for a file. */
static bool is_missing_effect(const char *word)
{
    static const char *const missing[] = {":", "newfile", "restart", "resample"};
    bool found = false;
    for (size_t i = 0; i < COUNT(missing); i++) {
        found |= strcmp(word, missing[i]) == 0;
    }
    return found;
}

static bool is_effect(const char *word)
{
    return onda_effect_help(word, NULL, 0) > 0 || is_missing_effect(word);
}

static const file_arguments no_options = {.volume = (double)NAN, .compression = (double)NAN};

void add_file(arguments *parsed, const char *path)
{
    parsed->files[parsed->file_count++].path = path;
    parsed->files[parsed->file_count] = no_options;
}

static int take_path(arguments *parsed, const char *path)
{
    const char *dot = strrchr(path, '.');
    bool typed = parsed->files[parsed->file_count].type != NULL;
    if (path[0] == '|' || (dot && (!strcasecmp(dot, ".m3u") || !strcasecmp(dot, ".pls")))) {
        return refuse(parsed->console, "'%.400s': commands and playlists are not available yet",
                      path);
    }
    if (parsed->file_count >= 2 && !typed && !dot && !strchr(path, '/') && strcmp(path, "-") != 0 &&
        access(path, F_OK) != 0) {
        return refuse(parsed->console, "'%.400s' is neither an effect nor a file", path);
    }
    add_file(parsed, path);
    return 0;
}

static int take_words(arguments *parsed, int argc, char **argv)
{
    int status = 0;
    int at = 0;
    bool options_over = false;
    while (status == 0 && !parsed->answered && at < argc && !is_effect(argv[at])) {
        if (options_over || argv[at][0] != '-' || !argv[at][1]) {
            status = take_path(parsed, argv[at++]);
        } else if (strcmp(argv[at], "--") == 0) {
            options_over = true;
            at++;
        } else {
            status = take_option(parsed, argc, argv, &at);
        }
    }
    parsed->effects = argv + at;
    parsed->effect_words = argc - at;
    return status;
}

static int take_environment(arguments *parsed)
{
    char copy[1024];
    char *words[sizeof copy / 2];
    const char *given = getenv("SOX_OPTS");
    int count = 0;
    int status = 0;
    if (snprintf(copy, sizeof copy, "%s", given ? given : "") >= (int)sizeof copy) {
        return refuse(parsed->console, "SOX_OPTS is longer than %zu bytes", sizeof copy - 1);
    }
    for (char *word = strtok(copy, " \t\n"); word; word = strtok(NULL, " \t\n")) {
        words[count++] = word;
    }
    for (int at = 0; status == 0 && at < count;) {
        const char *word = words[at];
        status = word[0] == '-' && word[1] ? take_option(parsed, count, words, &at) : -1;
        if (status < 0 || parsed->file_count > 0 || parsed->files[0].last_option) {
            status = refuse(parsed->console, "'%.200s' in SOX_OPTS is not a global option", word);
        }
    }
    return status;
}

static int check_whole(const arguments *parsed)
{
    const console *to = parsed->console;
    for (int i = 0; i < parsed->effect_words; i++) {
        if (is_missing_effect(parsed->effects[i])) {
            return refuse(to, "the effect '%s' is not available yet", parsed->effects[i]);
        }
    }
    if (parsed->files[parsed->file_count].last_option) {
        return refuse(to, "--%s must be followed by the file that it is for",
                      parsed->files[parsed->file_count].last_option);
    }
    if (parsed->file_count < 2) {
        if (parsed->file_count == 0) {
            put_help(to);
        }
        return refuse(to, "give an input and an output; %s -h shows how", to->program);
    }
    const file_arguments *output = &parsed->files[parsed->file_count - 1];
    if (!isnan(output->volume) || output->ignore_length) {
        return refuse(to, "-v and --ignore-length are for inputs, but '%.400s' is the output",
                      output->path);
    }
    for (const file_arguments *input = parsed->files; input < output; input++) {
        if (!isnan(input->compression) || input->has_comments) {
            return refuse(to, "%s is for the output, but '%.400s' is an input",
                          input->has_comments ? "a comment" : "-C", input->path);
        }
    }
    return 0;
}

int parse_arguments(arguments *parsed, int argc, char **argv)
{
    /* A word names at most one file, SOX_OPTS may try to, and one more gathers options. */
    parsed->files = calloc((size_t)argc + 2, sizeof *parsed->files);
    if (!parsed->files) {
        return refuse(parsed->console, "out of memory");
    }
    parsed->files[0] = no_options;
    int status = take_environment(parsed);
    status = status != 0 ? status : take_words(parsed, argc, argv);
    return status != 0 || parsed->answered ? status : check_whole(parsed);
}
