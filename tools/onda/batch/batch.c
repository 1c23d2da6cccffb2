#include "batch/batch.h"

#include "batch/collect.h"
#include "batch/convert.h"
#include "batch/report.h"
#include "common/paths.h"
#include "common/process.h"
#include "common/suggest.h"
#include "common/units.h"

#include <stdlib.h>
#include <string.h>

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

/* Takes the entries from the returned index up to *end. They are the segments of one recording, so
 * that one worker opens it once and reads it forwards. A worker takes no more than its part of what
 * is left, so that all cores work on a batch with few recordings. */
static size_t take_entries(batch *shared, size_t *end)
{
    const file_list *files = &shared->files;
    lock_console();
    size_t first = shared->next;
    size_t max_end = first + (files->count - first) / shared->worker_count;
    *end = first + (first < files->count);
    while (*end < files->count &&
           files->entries[*end].recording == files->entries[first].recording &&
           (*end < max_end || files->entries[*end].is_repeat)) {
        ++*end;
    }
    shared->next = *end;
    unlock_console();
    return first;
}

static void run_worker(void *user)
{
    worker *self = user;
    batch *shared = self->shared;
    outcome result = FAILED;
    for (size_t index = 0, end = 0; !stop_requested; index++) {
        index = index < end ? index : take_entries(shared, &end);
        if (index == end) {
            break;
        }
        result = convert_entry(self, &shared->files.entries[index], result);
        lock_console();
        count_outcome(shared, result);
        if (shared->report) {
            write_report_line(self, result);
        }
        unlock_console();
    }
}

static size_t count_workers(const batch *shared)
{
    size_t jobs = (size_t)shared->args->batch.jobs;
    if (jobs == 0) {
        jobs = shared->args->flags & ONDA_USE_THREADS ? onda_os_core_count() : 1;
    }
    jobs = jobs < shared->files.count ? jobs : shared->files.count;
    return jobs > 0 ? jobs : 1;
}

static int run_workers(batch *shared)
{
    size_t count = shared->worker_count = count_workers(shared);
    worker *workers = calloc(count, sizeof *workers);
    if (!workers) {
        return out_of_memory(shared->args->logger);
    }
    int status = 0;
    for (size_t i = 0; status == 0 && i < count; i++) {
        status = prepare_worker(&workers[i], shared);
    }
    size_t started = 1;
    while (status == 0 && started < count &&
           onda_os_thread_start(&workers[started].thread, run_worker, &workers[started])) {
        started++;
    }
    if (status == 0) {
        run_worker(&workers[0]);
    }
    while (started-- > 1) {
        onda_os_thread_join(&workers[started].thread);
    }
    for (size_t i = 0; i < count; i++) {
        free_worker(&workers[i]);
    }
    free(workers);
    return status;
}

static int check_arguments(const arguments *args)
{
    const log_context *logger = args->logger;
    const batch_arguments *options = &args->batch;
    if (args->file_count != 2 || strcmp(output_of(args)->path, "-") == 0 ||
        !*output_of(args)->path || args->plays || args->records) {
        return fail_usage(logger, "--batch takes one folder, list or manifest, and then a folder "
                                  "for the outputs or -n");
    }
    if (args->split || args->keymap.count > 0 || args->plotter > PLOT_OFF) {
        return fail_usage(logger, "--batch cannot go with --split, --keymap or --plot");
    }
    if (only_measures(args) && args->script.part_count + args->script.numbers_files > 1) {
        return fail_usage(logger, "a batch that measures takes only one chain of effects");
    }
    if (options->root && !options->has_manifest) {
        return fail_usage(logger, "--root needs --manifest");
    }
    if (options->report && strcmp(options->report, "-") != 0 &&
        is_same_file(options->report, args->files[0].path)) {
        return fail_usage(logger, "the report would replace the input '%.400s'", options->report);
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
        if (only_measures(shared->args)) {
            fprintf(stderr, "%s: %zu measured", logger->program, shared->counts[CONVERTED]);
        } else {
            fprintf(stderr, "%s: %zu converted, %zu already done", logger->program,
                    shared->counts[CONVERTED], shared->counts[KEPT]);
        }
        fprintf(stderr, ", %zu failed", shared->counts[FAILED]);
        fprintf(stderr, left > 0 ? ", %zu left by the interruption" : "%.0zu", left);
        fprintf(stderr,
                shared->files.skipped_count > 0 ? "; %zu other files are not audio\n" : "%.0zu\n",
                shared->files.skipped_count);
    }
    return succeeded ? 0 : STATUS_FAILED;
}

static int run(batch *shared)
{
    const arguments *args = shared->args;
    TRY(check_arguments(args));
    TRY(find_side_files(&shared->sides, args->logger, &args->script));
    TRY(collect_files(&shared->files, args));
    if (!only_measures(args)) {
        TRY(update_stamp(args, &shared->files, &shared->sides, &shared->stamp));
        TRY(open_records(&shared->records, &shared->files));
    }
    TRY(open_report(shared));
    prepare_process(false);
    shared->shows_status = args->shows_progress == YES || (args->shows_progress == UNSET &&
                                                           args->logger->verbosity >= LEVEL_WARN &&
                                                           onda_os_is_terminal(ONDA_OS_STDERR));
    shared->start_time = seconds_now();
    shared->next_status_time = shared->start_time + (args->shows_progress == YES ? 0 : 1);
    TRY(run_workers(shared));
    return print_summary(shared);
}

int run_batch(const arguments *args)
{
    batch shared = {.args = args};
    int status = run(&shared);
    status = close_report(&shared) != 0 ? STATUS_FAILED : status;
    close_records(&shared.records);
    free_side_files(&shared.sides);
    free_file_list(&shared.files);
    return status;
}
