/* onda: SoX's command line, as a job or a batch of them. */
#include "arguments/parser.h"
#include "batch/batch.h"
#include "common/process.h"
#include "info/info.h"
#include "job/job.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int run_single(const arguments *given)
{
    job_context context = {0};
    /* One that is closed matters only to what needs it. */
    onda_stream_open_descriptor(&context.standard_input, "-", STDIN_FILENO, NULL);
    onda_stream_open_descriptor(&context.standard_output, "-", STDOUT_FILENO, NULL);
    onda_stream_open_descriptor(&context.standard_error, "standard error", STDERR_FILENO, NULL);
    if (given->script.part_count > 1) {
        onda_cache_create(&context.cache, NULL);
    }
    prepare_process(given->plays && given->file_count > 2 && given->combining < COMBINE_MIX);
    int status = run_job(given, &context);
    onda_cache_free(context.cache);
    onda_stream_close(context.standard_input);
    onda_stream_close(context.standard_output);
    onda_stream_close(context.standard_error);
    return status;
}

static int run_sox(console *to, int argc, char **argv)
{
    void *heap_gap = prepare_heap();
    arguments given = {.console = to};
    int status = parse_arguments(&given, argc, argv);
    if (status == 0 && !given.answered) {
        status = given.batch.is_on ? run_batch(&given) : run_single(&given);
    }
    free_arguments(&given);
    free(heap_gap);
    return status;
}

int main(int argc, char **argv)
{
    if (argc < 1) {
        return STATUS_USAGE;
    }
    const char *slash = strrchr(argv[0], '/');
    console to = {slash ? slash + 1 : argv[0], LEVEL_WARN, NULL};
    setvbuf(stderr, NULL, _IOLBF, BUFSIZ); /* Lines from parallel runs do not mix. */
    int status = 0;
    if (strcmp(to.program, "soxi") == 0) {
        status = run_soxi(&to, argc - 1, argv + 1);
    } else if (argc > 1 && (strcmp(argv[1], "--i") == 0 || strcmp(argv[1], "--info") == 0)) {
        status = run_soxi(&to, argc - 2, argv + 2);
    } else {
        status = run_sox(&to, argc - 1, argv + 1);
    }
    if (fflush(stdout) != 0) {
        status = give_up(&to, "cannot write to standard output: %s", strerror(errno));
    }
    return status;
}
