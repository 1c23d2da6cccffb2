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
    OUTCOMES
} outcome;

typedef struct batch {
    const arguments *given;
    roll files;
    struct timespec stamped;
    atomic_size_t next;
    FILE *report;
    bool shows_status;
    double began;

    /* Under the lock of standard error. */
    size_t counts[OUTCOMES];
    double status_due;
} batch;

typedef struct worker {
    batch *all;
    pthread_t thread;
    transcript transcript;
    console console;
    job_context context;
    char *last_output; /* Its folder is known to be sound. */
} worker;

static int explain_fault(const worker *own, const entry *each, const char *output)
{
    static const char *const faults[] = {
        [FAULT_CLIMBS] = "its path has '..', so it has no place in the output folder",
        [FAULT_IS_OUTPUT] = "it lies in the output folder",
        [FAULT_UNREADABLE] = "this folder cannot be read"};
    const entry *rival =
        each > own->all->files.entries && strcmp(output_name(each - 1), output_name(each)) == 0
            ? each - 1
            : each + 1;
    return each->fault == FAULT_SHARED
               ? give_up(&own->console, "'%.400s' and '%.400s' would both become '%.400s'",
                         each->input, rival->input, output)
               : give_up(&own->console, "%s", faults[each->fault]);
}

/* No link below the output folder is followed, so that nothing lands outside it. */
static int prepare_folder(worker *own, char *output, size_t name_at)
{
    size_t size = (size_t)(strrchr(output, '/') + 1 - output);
    bool is_known = own->last_output && strncmp(own->last_output, output, size) == 0;
    int cause = is_known ? 0 : make_folders(output, name_at - 1, true);
    if (cause != 0) {
        return give_up(&own->console, "cannot make the folder of '%.400s': %s", output,
                       cause == ELOOP ? "it goes through a symbolic link" : strerror(cause));
    }
    if (!is_known) {
        free(own->last_output);
        own->last_output = strdup(output);
    }
    return 0;
}

static outcome convert(worker *own, const entry *each, char *output)
{
    const batch *all = own->all;
    if (each->fault != FAULT_NONE) {
        (void)explain_fault(own, each, output);
        return FAILED;
    }
    if (prepare_folder(own, output, strlen(output) - strlen(output_name(each))) != 0) {
        return FAILED;
    }
    struct stat old;
    struct stat input;
    bool exists = lstat(output, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        (void)give_up(&own->console, "'%.400s' is in the way, and is not a plain file", output);
        return FAILED;
    }
    if (exists && is_later(old.st_mtim, all->stamped) && stat(each->input, &input) == 0 &&
        !is_later(input.st_mtim, old.st_mtim)) {
        return KEPT;
    }
    file_arguments files[] = {all->given->files[0], *output_of(all->given)};
    files[0].path = each->input;
    files[1].path = output;
    arguments single = *all->given;
    single.console = &own->console;
    single.files = files;
    single.flags &= all->files.count > 1 ? ~(uint64_t)ONDA_USE_THREADS : UINT64_MAX;
    if (run_job(&single, &own->context) == 0) {
        return CONVERTED;
    }
    if (exists) {
        say(&own->console, LEVEL_WARN, "'%.400s' is left from another run, and is out of date",
            output);
    }
    return FAILED;
}

static void put_report(FILE *out, const worker *own, const entry *each, const char *output,
                       outcome result)
{
    static const char *const names[] = {"converted", "kept", "failed"};
    const onda_signal *written = &own->context.written;
    put_json_string(out, "{\"input\": ", each->input);
    put_json_string(out, ", \"output\": ", output);
    put_json_string(out, ", \"status\": ", names[result]);
    if (result == CONVERTED) {
        put_json_count(out, ", \"rate\": ", written->rate);
        put_json_count(out, ", \"channels\": ", written->channels);
        put_json_count(out, ", \"frames\": ", (double)written->frames);
        put_json_count(out, ", \"seconds\": ", (double)written->frames / written->rate);
        put_json_count(out, ", \"clipped\": ", (double)own->context.clipped);
    }
    if (*own->transcript.warning) {
        put_json_string(out, ", \"warning\": ", own->transcript.warning);
    }
    if (result == FAILED) {
        put_json_string(out, ", \"error\": ", own->transcript.failure);
    }
    fputs("}\n", out);
    fflush(out);
}

static void count(batch *all, outcome result)
{
    const double interval = 0.1;
    all->counts[result]++;
    double now = all->shows_status ? seconds_now() : 0;
    if (all->shows_status && now >= all->status_due) {
        size_t done = all->counts[CONVERTED] + all->counts[KEPT] + all->counts[FAILED];
        double pace = (double)(done - all->counts[KEPT] + 1) / (now - all->began);
        char line[160];
        snprintf(line, sizeof line, "%zu of %zu files, %zu failed, %s a second, %.8s left", done,
                 all->files.count, all->counts[FAILED], as_rounded(pace).text,
                 as_clock((double)(all->files.count - done) / pace).text);
        show_status(line);
        all->status_due = now + interval;
    }
}

/* What an effect such as stats reports goes under the file's name. */
static int64_t write_findings(void *user, const void *bytes, size_t size)
{
    hold_console();
    show_status(NULL);
    put_text(stderr, ((worker *)user)->transcript.subject);
    fputs(":\n", stderr);
    size_t written = fwrite(bytes, 1, size, stderr);
    release_console();
    return written > 0 ? (int64_t)written : -EIO;
}

static void *work(void *user)
{
    worker *own = user;
    batch *all = own->all;
    const char *folder = output_of(all->given)->path;
    onda_stream_callbacks findings = {.size = sizeof findings, .write = write_findings};
    own->console =
        (console){all->given->console->program, all->given->console->verbosity, &own->transcript};
    own->context.is_in_batch = true;
    /* Without these, only the work that needs them fails. */
    onda_cache_create(&own->context.cache, NULL);
    onda_stream_open_callbacks(&own->context.standard_error, "standard error", &findings, own,
                               NULL);
    for (size_t index = 0; !stop && (index = all->next++) < all->files.count;) {
        const entry *each = &all->files.entries[index];
        char *output = NULL;
        own->transcript.subject = each->input;
        *own->transcript.warning = '\0';
        bool is_named =
            asprintf(&output, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/",
                     output_name(each)) >= 0;
        if (!is_named) {
            (void)out_of_memory(&own->console);
        }
        outcome result = is_named ? convert(own, each, output) : FAILED;
        hold_console();
        count(all, result);
        if (all->report) {
            put_report(all->report, own, each, is_named ? output : "", result);
        }
        release_console();
        free(is_named ? output : NULL);
    }
    onda_stream_close(own->context.standard_error);
    onda_cache_free(own->context.cache);
    free(own->last_output);
    return NULL;
}

static int run_workers(batch *all)
{
    cpu_set_t cores;
    size_t jobs = (size_t)all->given->batch.jobs;
    if (jobs == 0) {
        bool has_threads = all->given->flags & ONDA_USE_THREADS;
        jobs = has_threads && sched_getaffinity(0, sizeof cores, &cores) == 0
                   ? (size_t)CPU_COUNT(&cores)
                   : 1;
    }
    worker *workers = calloc(jobs, sizeof *workers);
    if (!workers) {
        return out_of_memory(all->given->console);
    }
    size_t started = 1;
    for (workers[0].all = all; started < jobs && started < all->files.count; started++) {
        workers[started].all = all;
        if (pthread_create(&workers[started].thread, NULL, work, &workers[started]) != 0) {
            break;
        }
    }
    work(&workers[0]);
    while (started-- > 1) {
        pthread_join(workers[started].thread, NULL);
    }
    free(workers);
    return 0;
}

static int check(const arguments *given)
{
    const console *to = given->console;
    const file_arguments *output = output_of(given);
    if (given->file_count != 2 || strcmp(output->path, "-") == 0 ||
        strcmp(output->path, "-n") == 0 || given->plays || given->records) {
        return refuse(to,
                      "--batch takes one folder or list of files, and a folder for the outputs");
    }
    if (given->script.numbers_files || given->keymap.count > 0 || given->plotter > PLOT_OFF) {
        return refuse(to, "--batch cannot go with newfile, --keymap or --plot");
    }
    for (int i = 0; i < given->file_count; i++) {
        const char *type = given->files[i].type;
        if (type && onda_file_type_help(type, NULL, 0) == 0) {
            return refuse(to, "there is no file type '%.40s'%s", type,
                          suggest(type, onda_file_type, "").text);
        }
    }
    return check_effects(given, 0);
}

static int sum_up(const batch *all)
{
    const console *to = all->given->console;
    size_t left =
        all->files.count - all->counts[CONVERTED] - all->counts[KEPT] - all->counts[FAILED];
    bool is_good = all->counts[FAILED] == 0 && left == 0;
    show_status(NULL);
    if (to->verbosity >= (is_good ? LEVEL_WARN : LEVEL_FAIL) &&
        (!is_good || all->given->shows_progress != NO)) {
        fprintf(stderr, "%s: %zu converted, %zu already done, %zu failed", to->program,
                all->counts[CONVERTED], all->counts[KEPT], all->counts[FAILED]);
        fprintf(stderr, left > 0 ? ", %zu left by the interruption" : "%.0zu", left);
        fprintf(stderr,
                all->files.others > 0 ? "; %zu other files are not named as audio\n" : "%.0zu\n",
                all->files.others);
    }
    return is_good ? 0 : STATUS_FAILED;
}

static int run(batch *all)
{
    const arguments *given = all->given;
    const char *report = given->batch.report;
    TRY(check(given));
    TRY(call_roll(&all->files, given));
    if (report && !(all->report = strcmp(report, "-") == 0 ? stdout : fopen(report, "we"))) {
        return give_up(given->console, "cannot write '%.400s': %s", report, strerror(errno));
    }
    TRY(settle_stamp(given, &all->files, &all->stamped));
    prepare_process(false);
    all->shows_status = given->shows_progress == YES ||
                        (given->shows_progress == UNSAID &&
                         given->console->verbosity >= LEVEL_WARN && isatty(STDERR_FILENO));
    all->began = seconds_now();
    all->status_due = all->began + (given->shows_progress == YES ? 0 : 1);
    TRY(run_workers(all));
    return sum_up(all);
}

int run_batch(const arguments *given)
{
    batch all = {.given = given};
    int status = run(&all);
    if (all.report) {
        bool has_failed = ferror(all.report) != 0;
        if ((all.report != stdout && fclose(all.report) != 0) || has_failed) {
            status = give_up(given->console, "the report '%.400s' could not be written whole",
                             given->batch.report);
        }
    }
    free_roll(&all.files);
    return status;
}
