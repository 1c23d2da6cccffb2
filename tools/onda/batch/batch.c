#include "batch/batch.h"

#include "batch/stamp.h"
#include "common/json.h"
#include "common/process.h"
#include "common/suggest.h"
#include "common/units.h"
#include "job/job.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef enum outcome {
    CONVERTED,
    KEPT,
    FAILED,
    OUTCOME_COUNT
} outcome;

typedef struct batch {
    const arguments *args;
    file_list files;
    struct timespec stamp_time;
    atomic_size_t next;
    FILE *report;
    bool shows_status;
    double start_time;

    /* These members are guarded by lock_console. */
    size_t counts[OUTCOME_COUNT];
    double next_status_time;
} batch;

typedef struct worker {
    batch *shared;
    pthread_t thread;
    file_messages file_messages;
    log_context logger;
    job_context context;
    char *last_output; /* The last output whose folder was created and checked. */
} worker;

static int log_fault(const worker *self, const entry *item, const char *output)
{
    static const char *const faults[] = {
        [FAULT_PARENT_PATH] = "its path has '..', so it has no place in the output folder",
        [FAULT_IN_OUTPUT] = "it lies in the output folder",
        [FAULT_UNREADABLE] = "this folder cannot be read"};
    const entry *other =
        item > self->shared->files.entries && strcmp(output_name(item - 1), output_name(item)) == 0
            ? item - 1
            : item + 1;
    return item->fault == FAULT_COLLISION
               ? fail(&self->logger, "'%.400s' and '%.400s' would both become '%.400s'",
                      item->input, other->input, output)
               : fail(&self->logger, "%s", faults[item->fault]);
}

/* Creates the folders above an output. Symbolic links below the output folder are not followed, so
 * that nothing is written outside it. */
static int prepare_folder(worker *self, char *output, size_t name_at)
{
    size_t size = (size_t)(strrchr(output, '/') + 1 - output);
    bool is_known = self->last_output && strncmp(self->last_output, output, size) == 0;
    int cause = is_known ? 0 : make_folders(output, name_at - 1, true);
    if (cause != 0) {
        return fail(&self->logger, "cannot make the folder of '%.400s': %s", output,
                    cause == ELOOP ? "it goes through a symbolic link" : strerror(cause));
    }
    if (!is_known) {
        free(self->last_output);
        self->last_output = strdup(output);
    }
    return 0;
}

static outcome convert(worker *self, const entry *item, char *output)
{
    const batch *shared = self->shared;
    if (item->fault != FAULT_NONE) {
        (void)log_fault(self, item, output);
        return FAILED;
    }
    if (prepare_folder(self, output, strlen(output) - strlen(output_name(item))) != 0) {
        return FAILED;
    }
    struct stat old;
    struct stat input;
    bool exists = lstat(output, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        (void)fail(&self->logger, "'%.400s' is in the way, and is not a plain file", output);
        return FAILED;
    }
    if (exists && is_later(old.st_mtim, shared->stamp_time) && stat(item->input, &input) == 0 &&
        !is_later(input.st_mtim, old.st_mtim)) {
        return KEPT;
    }
    file_arguments files[] = {shared->args->files[0], *output_of(shared->args)};
    files[0].path = item->input;
    files[1].path = output;
    arguments single = *shared->args;
    single.logger = &self->logger;
    single.files = files;
    single.flags &= shared->files.count > 1 ? ~(uint64_t)ONDA_USE_THREADS : UINT64_MAX;
    if (run_job(&single, &self->context) == 0) {
        return CONVERTED;
    }
    if (exists) {
        log_message(&self->logger, LEVEL_WARN,
                    "'%.400s' is left from another run, and is out of date", output);
    }
    return FAILED;
}

static void write_report(FILE *out, const worker *self, const entry *item, const char *output,
                         outcome result)
{
    static const char *const names[] = {"converted", "kept", "failed"};
    const onda_signal *written = &self->context.written;
    write_json_string(out, "{\"input\": ", item->input);
    write_json_string(out, ", \"output\": ", output);
    write_json_string(out, ", \"status\": ", names[result]);
    if (result == CONVERTED) {
        write_json_number(out, ", \"rate\": ", written->rate);
        write_json_number(out, ", \"channels\": ", written->channels);
        write_json_number(out, ", \"frames\": ", (double)written->frames);
        write_json_number(out, ", \"seconds\": ", (double)written->frames / written->rate);
        write_json_number(out, ", \"clipped\": ", (double)self->context.clipped);
    }
    if (*self->file_messages.warning) {
        write_json_string(out, ", \"warning\": ", self->file_messages.warning);
    }
    if (result == FAILED) {
        write_json_string(out, ", \"error\": ", self->file_messages.failure);
    }
    fputs("}\n", out);
    fflush(out);
}

static void count_outcome(batch *shared, outcome result)
{
    const double interval = 0.1;
    shared->counts[result]++;
    double now = shared->shows_status ? seconds_now() : 0;
    if (shared->shows_status && now >= shared->next_status_time) {
        size_t done = shared->counts[CONVERTED] + shared->counts[KEPT] + shared->counts[FAILED];
        double files_per_second =
            (double)(done - shared->counts[KEPT] + 1) / (now - shared->start_time);
        char line[160];
        snprintf(line, sizeof line, "%zu of %zu files, %zu failed, %s a second, %.8s left", done,
                 shared->files.count, shared->counts[FAILED], format_si(files_per_second).text,
                 format_time((double)(shared->files.count - done) / files_per_second).text);
        show_status(line);
        shared->next_status_time = now + interval;
    }
}

/* Prints the report of an effect such as stats, under the input's name. */
static int64_t write_effect_report(void *user, const void *bytes, size_t size)
{
    lock_console();
    show_status(NULL);
    print_escaped(stderr, ((worker *)user)->file_messages.path);
    fputs(":\n", stderr);
    size_t written = fwrite(bytes, 1, size, stderr);
    unlock_console();
    return written > 0 ? (int64_t)written : -EIO;
}

static void *run_worker(void *user)
{
    worker *self = user;
    batch *shared = self->shared;
    const char *folder = output_of(shared->args)->path;
    onda_stream_callbacks report_callbacks = {.size = sizeof report_callbacks,
                                              .write = write_effect_report};
    self->logger = (log_context){shared->args->logger->program, shared->args->logger->verbosity,
                                 &self->file_messages};
    self->context.is_in_batch = true;
    /* If these calls fail, only the jobs that need their results are affected. */
    onda_cache_create(&self->context.cache, NULL);
    onda_stream_open_callbacks(&self->context.standard_error, "standard error", &report_callbacks,
                               self, NULL);
    for (size_t index = 0; !stop_requested && (index = shared->next++) < shared->files.count;) {
        const entry *item = &shared->files.entries[index];
        char *output = NULL;
        self->file_messages.path = item->input;
        *self->file_messages.warning = '\0';
        bool is_named =
            asprintf(&output, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/",
                     output_name(item)) >= 0;
        if (!is_named) {
            (void)out_of_memory(&self->logger);
        }
        outcome result = is_named ? convert(self, item, output) : FAILED;
        lock_console();
        count_outcome(shared, result);
        if (shared->report) {
            write_report(shared->report, self, item, is_named ? output : "", result);
        }
        unlock_console();
        free(is_named ? output : NULL);
    }
    onda_stream_close(self->context.standard_error);
    onda_cache_free(self->context.cache);
    free(self->last_output);
    return NULL;
}

static int run_workers(batch *shared)
{
    cpu_set_t cores;
    size_t jobs = (size_t)shared->args->batch.jobs;
    if (jobs == 0) {
        bool has_threads = shared->args->flags & ONDA_USE_THREADS;
        jobs = has_threads && sched_getaffinity(0, sizeof cores, &cores) == 0
                   ? (size_t)CPU_COUNT(&cores)
                   : 1;
    }
    worker *workers = calloc(jobs, sizeof *workers);
    if (!workers) {
        return out_of_memory(shared->args->logger);
    }
    size_t started = 1;
    for (workers[0].shared = shared; started < jobs && started < shared->files.count; started++) {
        workers[started].shared = shared;
        if (pthread_create(&workers[started].thread, NULL, run_worker, &workers[started]) != 0) {
            break;
        }
    }
    run_worker(&workers[0]);
    while (started-- > 1) {
        pthread_join(workers[started].thread, NULL);
    }
    free(workers);
    return 0;
}

static int check_arguments(const arguments *args)
{
    const log_context *logger = args->logger;
    const file_arguments *output = output_of(args);
    if (args->file_count != 2 || strcmp(output->path, "-") == 0 ||
        strcmp(output->path, "-n") == 0 || args->plays || args->records) {
        return fail_usage(
            logger, "--batch takes one folder or list of files, and a folder for the outputs");
    }
    if (args->script.numbers_files || args->keymap.count > 0 || args->plotter > PLOT_OFF) {
        return fail_usage(logger, "--batch cannot go with newfile, --keymap or --plot");
    }
    for (int i = 0; i < args->file_count; i++) {
        const char *type = args->files[i].type;
        if (type && onda_file_type_help(type, NULL, 0) == 0) {
            return fail_usage(logger, "there is no file type '%.40s'%s", type,
                              suggest(type, onda_file_type, "").text);
        }
    }
    return check_effects(args, 0);
}

static int print_summary(const batch *shared)
{
    const log_context *logger = shared->args->logger;
    size_t left = shared->files.count - shared->counts[CONVERTED] - shared->counts[KEPT] -
                  shared->counts[FAILED];
    bool succeeded = shared->counts[FAILED] == 0 && left == 0;
    show_status(NULL);
    if (logger->verbosity >= (succeeded ? LEVEL_WARN : LEVEL_FAIL) &&
        (!succeeded || shared->args->shows_progress != NO)) {
        fprintf(stderr, "%s: %zu converted, %zu already done, %zu failed", logger->program,
                shared->counts[CONVERTED], shared->counts[KEPT], shared->counts[FAILED]);
        fprintf(stderr, left > 0 ? ", %zu left by the interruption" : "%.0zu", left);
        fprintf(stderr,
                shared->files.skipped_count > 0 ? "; %zu other files are not named as audio\n"
                                                : "%.0zu\n",
                shared->files.skipped_count);
    }
    return succeeded ? 0 : STATUS_FAILED;
}

static int run(batch *shared)
{
    const arguments *args = shared->args;
    const char *report = args->batch.report;
    TRY(check_arguments(args));
    TRY(collect_files(&shared->files, args));
    if (report && !(shared->report = strcmp(report, "-") == 0 ? stdout : fopen(report, "we"))) {
        return fail(args->logger, "cannot write '%.400s': %s", report, strerror(errno));
    }
    TRY(update_stamp(args, &shared->files, &shared->stamp_time));
    prepare_process(false);
    shared->shows_status = args->shows_progress == YES ||
                           (args->shows_progress == UNSET &&
                            args->logger->verbosity >= LEVEL_WARN && isatty(STDERR_FILENO));
    shared->start_time = seconds_now();
    shared->next_status_time = shared->start_time + (args->shows_progress == YES ? 0 : 1);
    TRY(run_workers(shared));
    return print_summary(shared);
}

int run_batch(const arguments *args)
{
    batch shared = {.args = args};
    int status = run(&shared);
    if (shared.report) {
        bool has_failed = ferror(shared.report) != 0;
        if ((shared.report != stdout && fclose(shared.report) != 0) || has_failed) {
            status = fail(args->logger, "the report '%.400s' could not be written whole",
                          args->batch.report);
        }
    }
    free_file_list(&shared.files);
    return status;
}
