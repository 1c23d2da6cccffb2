/* onda: builds a chain from the command line and runs it. */
#include "arguments.h"
#include "facts.h"

#include <errno.h>
#include <malloc.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

static volatile sig_atomic_t stop;

typedef struct job {
    const arguments *arguments;
    onda_chain *chain;
    onda_reader **readers;
    onda_tags *tags;
    onda_stream *standard_input;
    onda_stream *standard_output;
    onda_stream *standard_error;

} job;

static void on_signal(int number)
{
    stop = number;
}

/* On a short clip, faulting in a few hundred pages one at a time takes longer than the work. This
 * has the heap go on in one huge page, where the system has them: it grows the heap, marks an
 * aligned stretch, and gives back all from there on. Returns the rest, for free(). */
static void *prepare_heap(void)
{
#ifdef M_MMAP_THRESHOLD
    const size_t huge = (size_t)2 << 20;
    mallopt(M_MMAP_THRESHOLD, 4 * (int)huge);
    mallopt(M_TRIM_THRESHOLD, 4 * (int)huge);
    char *block = malloc(2 * huge);
    size_t gap = huge - (uintptr_t)block % huge;
    bool marked = block && madvise(block + gap, huge, MADV_HUGEPAGE) == 0;
    void *rest = realloc(block, marked ? gap : 1);
    return rest ? rest : block;
#else
    return NULL;
#endif
}

/* The first Ctrl-C ends the input and keeps what has come; the second kills. */
static void prepare_process(void)
{
    const int stops[] = {SIGINT, SIGTERM};
    for (size_t i = 0; i < COUNT(stops); i++) {
        struct sigaction action;
        if (sigaction(stops[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN) {
            action = (struct sigaction){.sa_handler = on_signal, .sa_flags = (int)SA_RESETHAND};
            sigaction(stops[i], &action, NULL);
        }
    }
    signal(SIGXFSZ, SIG_IGN); /* So that it shows as a failed write. */
    struct rlimit files;      /* All the inputs are open at once. */
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
}

static uint64_t fresh_seed(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    return (uint64_t)getpid() << 40 ^ (uint64_t)now.tv_sec << 30 ^ (uint64_t)now.tv_nsec;
}

/* The null input takes a channel for each voice of the first synth; 0 if there is none. */
static int count_voices(const onda_chain *chain)
{
    const onda_effect *effect = NULL;
    for (size_t i = 0; (effect = onda_chain_effect(chain, i, NULL)); i++) {
        for (int voices = 0; strcmp(onda_effect_name(effect), "synth") == 0; voices++) {
            char name[32];
            double hertz = 0;
            (void)snprintf(name, sizeof name, "frequency%d", voices + 1);
            if (onda_effect_get(effect, name, &hertz, NULL) != ONDA_OK) {
                return voices;
            }
        }
    }
    return 0;
}

static int add_input(job *work, int index)
{
    const file_arguments *file = &work->arguments->files[index];
    console *to = work->arguments->console;
    onda_reader_options options = {.size = sizeof options,
                                   .type = file->type,
                                   .rate = file->rate,
                                   .channels = file->channels,
                                   .ignore_length = file->ignore_length,
                                   .encoding = file->encoding,
                                   .log = log_to(to),
                                   .stop = &stop};
    if (options.channels == 0 && file->type && strcmp(file->type, "null") == 0) {
        options.channels = count_voices(work->chain);
    }
    onda_error error;
    if (strcmp(file->path, "-") == 0) {

        options.stream = work->standard_input;
    }
    if (onda_reader_open(&work->readers[index], file->path, &options, &error)) {
        return report(to, &error);
    }
    if (to->verbosity >= LEVEL_INFO) {
        put_facts(stderr, "Input File", onda_reader_info(work->readers[index]));
    }
    double volume = isnan(file->volume) ? 1 : file->volume;
    if (onda_chain_add_input(work->chain, work->readers[index], volume, &error)) {
        return refuse(to, "%s", error.message);
    }
    return 0;
}

static int open_output(job *work)
{
    const file_arguments *file = &work->arguments->files[work->arguments->file_count - 1];
    const console *to = work->arguments->console;
    onda_error error;

    onda_writer_options options = {
        .size = sizeof options,
        .stream = strcmp(file->path, "-") == 0 ? work->standard_output : NULL,
        .type = file->type,
        .signal = {.rate = file->rate, .channels = file->channels},
        .encoding = file->encoding,
        .compression = isnan(file->compression) ? NULL : &file->compression};
    if (apply_comments(to, &work->arguments->comments, onda_reader_info(work->readers[0]), &options,
                       &work->tags) != 0) {
        return STATUS_FAILED;
    }
    if (onda_chain_open_output(work->chain, file->path, &options, &error)) {
        return report(to, &error);
    }
    if (to->verbosity >= LEVEL_INFO) {
        put_facts(stderr, "Output File", onda_chain_output_info(work->chain));
    }
    onda_signal signal;
    const onda_effect *effect = NULL;
    for (size_t i = 0; (effect = onda_chain_effect(work->chain, i, &signal)); i++) {
        say(to, LEVEL_INFO, "effects chain: %-10s %7gHz %2d channels", onda_effect_name(effect),
            signal.rate, signal.channels);
    }
    return 0;
}

static int run_job(job *work)
{
    const arguments *given = work->arguments;
    console *to = given->console;
    onda_error error;
    /* One that is closed matters only to what needs it. */
    onda_stream_open_descriptor(&work->standard_input, "-", STDIN_FILENO, NULL);
    onda_stream_open_descriptor(&work->standard_output, "-", STDOUT_FILENO, NULL);
    onda_stream_open_descriptor(&work->standard_error, "standard error", STDERR_FILENO, NULL);
    onda_chain_options options = {.size = sizeof options,
                                  .no_dither = given->no_dither,
                                  .seed = given->repeatable ? 0 : fresh_seed(),
                                  .log = log_to(to),
                                  .stop = &stop,
                                  .standard_input = work->standard_input,
                                  .standard_output = work->standard_output,
                                  .report = work->standard_error};
    for (int i = 0; i < given->file_count; i++) {
        bool is_input = i + 1 < given->file_count;
        onda_stream **stream = is_input ? &options.standard_input : &options.standard_output;
        if (strcmp(given->files[i].path, "-") == 0) {
            if (!*stream) {
                return refuse(to, "standard %s",
                              is_input ? "input can be read only once, and must be open"
                                       : "output is closed");
            }
            *stream = NULL; /* The audio has it, so nothing else may. */
        }
    }
    if (onda_chain_create(&work->chain, &options, &error) ||
        onda_chain_add_effects(work->chain, given->effect_words,
                               (const char *const *)given->effects, &error)) {
        return refuse(to, "%s", error.message);
    }
    prepare_process();
    int status = 0;
    for (int i = 0; status == 0 && i < given->file_count - 1; i++) {
        status = add_input(work, i);
    }
    status = status != 0 ? status : open_output(work);
    if (status == 0 && onda_chain_run(work->chain, &error)) {
        status = report(to, &error);
    }
    if (status == 0 && stop) {
        say(to, LEVEL_WARN, "interrupted: the output has only what had come so far");
    }
    return status;
}

static int run_sox(console *to, int argc, char **argv)
{
    void *heap_gap = prepare_heap();
    arguments given = {.console = to};
    job work = {.arguments = &given};
    int status = parse_arguments(&given, argc, argv);
    if (status == 0 && !given.answered) {
        work.readers = calloc((size_t)given.file_count, sizeof *work.readers);
        status = work.readers ? run_job(&work) : refuse(to, "out of memory");
    }
    onda_chain_free(work.chain);
    for (int i = 0; work.readers && i < given.file_count; i++) {
        onda_reader_close(work.readers[i]);
    }
    onda_stream_close(work.standard_input);
    onda_stream_close(work.standard_output);
    onda_stream_close(work.standard_error);
    free(work.readers);
    onda_tags_free(work.tags);
    onda_tags_free(given.comments.given);
    free(given.files);
    free(heap_gap);
    return status;
}

int main(int argc, char **argv)
{
    if (argc < 1) {
        return STATUS_USAGE;
    }
    const char *slash = strrchr(argv[0], '/');
    console to = {slash ? slash + 1 : argv[0], LEVEL_WARN};
    setvbuf(stderr, NULL, _IOLBF, BUFSIZ); /* Lines from parallel runs do not mix. */
    int status = 0;
    if (strcmp(to.program, "play") == 0 || strcmp(to.program, "rec") == 0) {
        status = refuse(&to, "playing and recording are not available yet");
    } else if (strcmp(to.program, "soxi") == 0) {
        status = run_soxi(&to, argc - 1, argv + 1);
    } else if (argc > 1 && (strcmp(argv[1], "--i") == 0 || strcmp(argv[1], "--info") == 0)) {
        status = run_soxi(&to, argc - 2, argv + 2);
    } else {
        status = run_sox(&to, argc - 1, argv + 1);
    }
    if (fflush(stdout) != 0) {
        say(&to, LEVEL_FAIL, "cannot write to standard output: %s", strerror(errno));
        status = STATUS_FAILED;
    }
    return status;
}
