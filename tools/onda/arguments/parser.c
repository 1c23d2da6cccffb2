#include "arguments/parser.h"

#include "arguments/devices.h"
#include "arguments/help.h"
#include "arguments/names.h"
#include "arguments/options.h"
#include "common/suggest.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int parse_path(arguments *args, const char *path)
{
    bool has_type = args->files[args->file_count].type != NULL;
    if (args->file_count >= 2 && !has_type && !strpbrk(path, ".|*?[" ONDA_OS_SEPARATORS) &&
        strcmp(path, "-") != 0 && !onda_os_exists(path)) {
        return fail_usage(args->logger, "'%.400s' is neither an effect nor a file%s", path,
                          suggest(path, onda_effect_list, "").text);
    }
    add_file(args, path);
    return 0;
}

static int parse_words(arguments *args, int argc, char **argv)
{
    int at = 0;
    bool options_over = false;
    while (!args->is_help_only && at < argc && !begins_effects(argv[at])) {
        if (options_over || argv[at][0] != '-' || !argv[at][1]) {
            TRY(parse_path(args, argv[at++]));
        } else if (strcmp(argv[at], "--") == 0) {
            options_over = true;
            at++;
        } else {
            TRY(parse_option(args, argc, argv, &at));
        }
    }
    if (args->is_help_only) {
        return 0;
    }
    if (args->effects_file && at < argc) {
        log_message(args->logger, LEVEL_WARN,
                    "the effects file is used, so '%.200s' and what follows it are ignored",
                    argv[at]);
    }
    return args->effects_file
               ? script_from_file(&args->script, args->logger, args->effects_file)
               : script_from_words(&args->script, args->logger, argv + at, argc - at);
}

static int parse_environment(arguments *args)
{
    static const char blanks[] = " \t\n";
    string_list *options = &args->paths;
    const char *rest = onda_os_getenv("SOX_OPTS");
    while (rest && *(rest += strspn(rest, blanks))) {
        size_t size = strcspn(rest, blanks);
        if (!add_string(options, "%.*s", (int)size, rest)) {
            return out_of_memory(args->logger);
        }
        rest += size;
    }
    for (int at = 0; at < (int)options->count;) {
        const char *word = options->items[at];
        bool is_option = word[0] == '-' && word[1];
        TRY(is_option ? parse_option(args, (int)options->count, options->items, &at) : 0);
        if (!is_option || args->file_count > 0 || args->files[0].last_option) {
            return fail_usage(args->logger, "'%.200s' in SOX_OPTS is not a global option", word);
        }
    }
    return 0;
}

static int check_files(const arguments *args)
{
    const log_context *logger = args->logger;
    if (args->files[args->file_count].last_option) {
        print_usage(logger);
        return fail_usage(logger, "--%s must be followed by the file that it is for",
                          args->files[args->file_count].last_option);
    }
    if (args->file_count < 2) {
        (args->file_count == 0 ? print_examples : print_usage)(logger);
        return fail_usage(logger, "give an input and an output; %s -h shows how", logger->program);
    }
    const file_arguments *output = output_of(args);
    if (!isnan(output->volume) || output->ignore_length) {
        return fail_usage(logger,
                          "-v and --ignore-length are for inputs, but '%.400s' is the output",
                          output->path);
    }
    if (output->track != 0) {
        return fail_usage(logger, "--track is for inputs, but '%.400s' is the output",
                          output->path);
    }
    if (*output->path == '|' || is_url(output->path)) {
        return fail_usage(logger, "'%.400s' can be an input, but not the output", output->path);
    }
    for (const file_arguments *input = args->files; input < output; input++) {
        if (!isnan(input->compression) || input->has_comments) {
            return fail_usage(logger, "%s is for the output, but '%.400s' is an input",
                              input->has_comments ? "a comment" : "-C", input->path);
        }
    }
    if (args->batch.last_option && !args->batch.enabled) {
        return fail_usage(logger, "--%s needs --batch", args->batch.last_option);
    }
    return 0;
}

/* Replaces each wildcard or playlist by the files that it names, each with the same options. */
static int expand_inputs(arguments *args)
{
    file_arguments *unexpanded = args->files;
    int count = args->file_count;
    args->files = NULL;
    args->file_count = 0;
    int status = 0;
    for (int i = 0; status == 0 && i < count; i++) {
        string_list *paths = &args->paths;
        size_t first = paths->count;
        bool is_plain = i + 1 == count || args->batch.enabled ||
                        is_device_type(unexpanded[i].type) ||
                        (unexpanded[i].type && strcmp(unexpanded[i].type, "null") == 0);
        status = is_plain
                     ? 0
                     : expand_name(args->logger, unexpanded[i].path, !unexpanded[i].no_glob, paths);
        size_t added = is_plain ? 1 : paths->count - first;
        file_arguments *files =
            realloc(args->files, ((size_t)args->file_count + added + 1) * sizeof *files);
        args->files = files ? files : args->files;
        status = status == 0 && !files ? out_of_memory(args->logger) : status;
        for (size_t k = 0; files && k < added; k++) {
            files[args->file_count] = unexpanded[i];
            files[args->file_count++].path =
                is_plain ? unexpanded[i].path : paths->items[first + k];
        }
    }
    free(unexpanded);
    return status;
}

int parse_arguments(arguments *args, int argc, char **argv)
{
    /* Each argument names at most one file. The four extra entries are for a file that SOX_OPTS
     * wrongly names, two implied devices, and the entry that collects the next file's options. */
    args->files = calloc((size_t)argc + 4, sizeof *args->files);
    if (!args->files) {
        return out_of_memory(args->logger);
    }
    args->files[0] = no_options;
    args->flags = ONDA_USE_THREADS;
    TRY(parse_environment(args));
    TRY(parse_words(args, argc, argv));
    if (args->is_help_only) {
        return 0;
    }
    TRY(finalize_devices(args));
    TRY(check_files(args));
    TRY(expand_inputs(args));
    if (args->combining >= COMBINE_MIX && args->file_count < 3) {
        return fail_usage(args->logger, "mixing, merging and multiplying need two or more inputs");
    }
    return 0;
}
