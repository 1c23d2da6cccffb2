#include "split/split.h"

#include "common/paths.h"
#include "common/process.h"
#include "split/pieces.h"

#include <stdlib.h>
#include <string.h>

static int check_arguments(const arguments *args)
{
    if (args->file_count != 2 || strcmp(output_of(args)->path, "-") == 0 || args->plays ||
        args->records) {
        return fail_usage(args->logger,
                          "--split takes one input file, and a name such as track%%2n.flac");
    }
    if (args->script.numbers_files || args->plotter > PLOT_OFF) {
        return fail_usage(args->logger, "--split cannot go with newfile or --plot");
    }
    return check_effects(args, 0);
}

/* A piece must never take the place of the whole. */
static int check_name(const arguments *args, const piece *current)
{
    char *path = numbered_name(output_of(args)->path, current->number);
    int status = path ? 0 : out_of_memory(args->logger);
    if (path && is_same_file(path, args->files[0].path)) {
        status =
            fail_usage(args->logger, "'%.400s' is the input, and a piece would replace it", path);
    }
    free(path);
    return status;
}

static int write_piece(const arguments *args, job_context context, const piece_list *pieces,
                       const piece *current)
{
    const onda_reader *reader = context.opened->items[0].reader;
    const onda_file_info *source = onda_reader_info(reader);
    char *path = numbered_name(output_of(args)->path, current->number);
    onda_tags *tags = NULL;
    int status = path ? make_piece_tags(pieces, current, source->tags, args->logger, &tags)
                      : out_of_memory(args->logger);
    if (status == 0) {
        file_arguments files[] = {args->files[0], *output_of(args)};
        files[1].path = path;
        arguments single = *args;
        single.files = files;
        /* A type that has no tags is spared a warning for each piece. */
        onda_file_type_facts facts = {.size = sizeof facts};
        const char *type = files[1].type ? files[1].type : onda_os_extension(path);
        bool has_tags = type && onda_file_type_describe(type, &facts, NULL) == ONDA_OK &&
                        facts.flags & ONDA_TYPE_HAS_TAGS;
        context.tags = has_tags ? tags : NULL;
        context.range = &current->range;
        status = run_job(&single, &context);
    }
    /* The length of a pipe is not known beforehand. */
    if (status == 0 && !stop_requested && context.written.frames == 0) {
        log_message(args->logger, LEVEL_WARN, "'%.400s' has no audio", path);
    }
    onda_tags_free(tags);
    free(path);
    return status;
}

static int split(const arguments *args, job_context context, inputs *opened, piece_list *pieces)
{
    TRY(check_arguments(args));
    TRY(open_inputs(opened, args, NULL, context.standard_input, &stop_requested));
    TRY(plan_pieces(pieces, args, onda_reader_info(opened->items[0].reader)));
    for (size_t i = 0; i < pieces->count; i++) {
        TRY(check_name(args, &pieces->items[i]));
    }
    context.opened = opened;
    for (size_t i = 0; i < pieces->count && !stop_requested; i++) {
        TRY(write_piece(args, context, pieces, &pieces->items[i]));
    }
    return wait_subprocesses(opened, args->logger);
}

int run_split(const arguments *args, const job_context *context)
{
    inputs opened = {0};
    piece_list pieces = {0};
    int status = split(args, *context, &opened, &pieces);
    free_pieces(&pieces);
    close_inputs(&opened, args->logger);
    return status;
}
