/* The entry point of onda, which runs as soxi, as a single job, as a split, or as a batch of jobs.
 */
#include "arguments/parser.h"
#include "batch/batch.h"
#include "common/process.h"
#include "info/info.h"
#include "job/job.h"
#include "split/split.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static int run_single(const arguments *args)
{
    job_context context = {0};
    /* A descriptor that is closed leaves its stream NULL, which is an error only if it is used. */
    onda_stream_open_descriptor(&context.standard_input, "-", ONDA_OS_STDIN, NULL);
    onda_stream_open_descriptor(&context.standard_output, "-", ONDA_OS_STDOUT, NULL);
    onda_stream_open_descriptor(&context.standard_error, "standard error", ONDA_OS_STDERR, NULL);
    if (args->script.part_count > 1 || args->split) {
        onda_cache_create(&context.cache, NULL);
    }
    /* A script's background job starts with SIGINT ignored, and SoX obeys it all the same. */
    onda_os_obey_interrupts();
    if (args->plays) {
        limit_time_to_stop();
    }
    prepare_process(args->plays && args->file_count > 2 && args->combining < COMBINE_MIX);
    int status = args->split ? run_split(args, &context) : run_job(args, &context);
    onda_cache_free(context.cache);
    onda_stream_close(context.standard_input);
    onda_stream_close(context.standard_output);
    onda_stream_close(context.standard_error);
    return status;
}

static int run_sox(log_context *logger, int argc, char **argv)
{
    void *heap_gap = onda_os_prepare_heap();
    arguments args = {.logger = logger};
    int status = parse_arguments(&args, argc, argv);
    if (status == 0 && !args.is_help_only) {
        status = args.batch.enabled ? run_batch(&args) : run_single(&args);
    }
    free_arguments(&args);
    free(heap_gap);
    return status;
}

int main(int argc, char **argv)
{
    argv = onda_os_start_process(&argc, argv);
    if (argc < 1) {
        return STATUS_USAGE;
    }
    log_context logger = {argv[0], LEVEL_WARN, NULL};
    int status = 0;
    if (strcmp(logger.program, "soxi") == 0) {
        status = run_soxi(&logger, argc - 1, argv + 1);
    } else if (argc > 1 && (strcmp(argv[1], "--i") == 0 || strcmp(argv[1], "--info") == 0)) {
        status = run_soxi(&logger, argc - 2, argv + 2);
    } else {
        status = run_sox(&logger, argc - 1, argv + 1);
    }
    if (fflush(stdout) != 0) {
        status = fail(&logger, "cannot write to standard output: %s", strerror(errno));
    }
    return status;
}
