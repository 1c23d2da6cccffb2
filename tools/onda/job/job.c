#include "job/job.h"

#include "common/process.h"
#include "info/info.h"
#include "job/inputs.h"
#include "job/plot.h"
#include "job/status.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct job {
    const arguments *given;
    const console *to;
    job_context *context;
    onda_chain_options options;
    onda_chain *chain;
    inputs inputs;
    onda_tags *tags;
    size_t output_count;
    bool shows_status;
    bool takes_keys;
    status_line status;
    size_t inputs_shown;
    double keys_due;
} job;

static void on_progress(void *user, const onda_progress *progress)
{
    const double key_interval = 0.02;
    job *work = user;
    double now = seconds_now();
    if (skip) {
        skip = 0;
        onda_chain_skip_input(work->chain);
    }
    if (work->takes_keys && now >= work->keys_due) {
        take_keys(&work->given->keymap, work->to, work->chain);
        work->keys_due = now + key_interval;
    }
    size_t reached =
        work->given->combining >= COMBINE_MIX ? work->inputs.count : progress->input + 1;
    for (; work->inputs_shown < reached; work->inputs_shown++) {
        show_status(NULL);
        put_facts(stderr, "Input File",
                  onda_reader_info(work->inputs.items[work->inputs_shown].reader));
    }
    if (work->shows_status) {
        update_status(&work->status, progress, now);
    }
}

/* Progress shows at once if it is asked for, or for a device; else only on a terminal, and late. */
static void choose_display(job *work)
{
    const arguments *given = work->given;
    bool is_real_time = given->plays || given->records;
    bool is_early = given->shows_progress == YES || is_real_time;
    work->shows_status = given->shows_progress == YES ||
                         (given->shows_progress == UNSAID && work->to->verbosity >= LEVEL_WARN &&
                          isatty(STDERR_FILENO));
    if (work->shows_status) {
        work->status = begin_status(is_early ? 0 : 1, is_real_time);
    }
    work->inputs_shown =
        work->shows_status && is_early && work->to->verbosity < LEVEL_INFO ? 0 : SIZE_MAX;
    if (work->shows_status || given->keymap.count > 0 || given->plays) {
        work->options.progress = on_progress;
        work->options.progress_user = work;
    }
}

/* If the audio has standard input or output, no effect may. */
static int claim_standard_streams(job *work)
{
    const arguments *given = work->given;
    for (int i = 0; i < given->file_count; i++) {
        bool is_input = i + 1 < given->file_count;
        onda_stream **stream =
            is_input ? &work->options.standard_input : &work->options.standard_output;
        if (strcmp(given->files[i].path, "-") != 0) {
            continue;
        }
        if (!*stream) {
            return refuse(work->to, "standard %s",
                          is_input ? "input can be read only once, and must be open"
                                   : "output is closed");
        }
        if (!is_input && given->script.numbers_files) {
            return refuse(work->to, "newfile needs a name for the output, and not standard output");
        }
        *stream = NULL;
    }
    return 0;
}

static int create_chain(job *work)
{
    static const onda_combining combinings[] = {[COMBINE_MIX] = ONDA_MIX,
                                                [COMBINE_MIX_POWER] = ONDA_MIX,
                                                [COMBINE_MERGE] = ONDA_MERGE,
                                                [COMBINE_MULTIPLY] = ONDA_MULTIPLY};
    const arguments *given = work->given;
    const job_context *context = work->context;
    work->options =
        (onda_chain_options){.size = sizeof work->options,
                             .no_dither = given->no_dither,
                             .seed = given->repeatable ? 0 : fresh_seed(),
                             .temp_directory = given->temp_directory,
                             .log = log_to(work->to),
                             .stop = context->is_in_batch ? NULL : &stop,
                             .standard_input = context->standard_input,
                             .standard_output = context->standard_output,
                             .report = context->standard_error,
                             .cache = context->cache,
                             .flags = given->flags,
                             .combining = combinings[given->combining],
                             .peak_db = given->peak_db,
                             .rate_option = given->plays ? given->play_rate_option : NULL,
                             .most_block_bytes = given->buffer_bytes,
                             .most_input_bytes = given->input_buffer_bytes};
    for (size_t i = 1; i < given->script.part_count; i++) {
        work->options.flags |= given->script.parts[i].new_file ? 0 : ONDA_MORE_TO_COME;
    }
    if (!context->is_in_batch) {
        choose_display(work);
    }
    TRY(claim_standard_streams(work));
    onda_error error;
    return onda_chain_create(&work->chain, &work->options, &error)
               ? refuse(work->to, "%s", error.message)
               : 0;
}

int check_effects(const arguments *given, size_t first)
{
    const script *whole = &given->script;
    int status = 0;
    for (size_t i = first; status == 0 && i < whole->part_count; i++) {
        onda_error error;
        onda_chain *chain = NULL;
        status = onda_chain_create(&chain, NULL, &error)
                     ? report(given->console, &error)
                     : add_part(chain, given->console, whole, &whole->parts[i]);
        status = status != 0 ? status : check_keymap(&given->keymap, given->console, chain, false);
        onda_chain_free(chain);
    }
    return status;
}

/* The number goes in place of each %n, with at least 2 digits, or as many as in %3n; or else, with
 * 3, before the extension. For free(); NULL if there is no memory. */
static char *numbered(const char *pattern, size_t number)
{
    char *name = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&name, &size);
    bool is_placed = false;
    const char *dot = extension_of(pattern) ? extension_of(pattern) - 1 : strchr(pattern, '\0');
    for (const char *at = pattern; out; at++) {
        int width = at[0] == '%' && at[1] >= '1' && at[1] <= '9' ? at[1] - '0' : 0;
        if (*at == '%' && at[1 + (width > 0)] == 'n') {
            fprintf(out, "%0*zu", width > 0 ? width : 2, number);
            at += 1 + (width > 0);
            is_placed = true;
            continue;
        }
        if (at == dot && !is_placed) {
            fprintf(out, "%03zu", number);
        }
        if (!*at) {
            break;
        }
        at += at[0] == '%' && at[1] == '%';
        fputc(*at, out);
    }
    return out && fclose(out) == 0 ? name : NULL;
}

static int ask_to_replace(const job *work, const char *path)
{
    struct stat facts;
    if (!work->given->no_clobber || stat(path, &facts) != 0 || !S_ISREG(facts.st_mode)) {
        return 0;
    }
    char reply[64] = "";
    if (work->options.standard_input && !work->takes_keys && isatty(STDIN_FILENO)) {
        show_status(NULL);
        fprintf(stderr, "%s: overwrite '", work->to->program);
        put_text(stderr, path);
        fputs("' (y/n)? ", stderr);
        fflush(stderr);
        *reply = (char)(fgets(reply, sizeof reply, stdin) ? *reply : 0);
    }
    return *reply == 'y' || *reply == 'Y'
               ? 0
               : give_up(work->to, "'%.400s' exists, and --no-clobber keeps it", path);
}

static void show_chain(const job *work)
{
    put_facts(stderr, "Output File", onda_chain_output_info(work->chain));
    onda_signal signal;
    const onda_effect *effect = NULL;
    for (size_t i = 0; (effect = onda_chain_effect(work->chain, i, &signal)); i++) {
        say(work->to, LEVEL_INFO, "effects chain: %-10s %7gHz %2d channels",
            onda_effect_name(effect), signal.rate, signal.channels);
    }
}

static int open_path(job *work, const char *path)
{
    const file_arguments *file = output_of(work->given);
    const onda_file_info *first = onda_reader_info(work->inputs.items[0].reader);
    bool is_standard = strcmp(path, "-") == 0;
    bool keeps_type =
        work->context->is_in_batch && !file->type &&
        onda_file_type_help(extension_of(path) ? extension_of(path) : "", NULL, 0) == 0;
    onda_writer_options options = {.size = sizeof options,
                                   .stream = is_standard ? work->context->standard_output : NULL,
                                   .type = keeps_type ? first->type : file->type,
                                   .signal = {.rate = file->rate, .channels = file->channels},
                                   .encoding = file->encoding,
                                   .compression =
                                       isnan(file->compression) ? NULL : &file->compression};
    onda_tags_free(work->tags);
    work->tags = NULL;
    TRY(apply_comments(work->to, &work->given->comments, first, &options, &work->tags));
    TRY(is_standard ? 0 : ask_to_replace(work, path));
    onda_error error;
    if (onda_chain_open_output(work->chain, path, &options, &error)) {
        return report_file(work->to, file, &error);
    }
    work->context->written = onda_chain_output_info(work->chain)->signal;
    if (work->to->verbosity >= LEVEL_INFO) {
        show_chain(work);
    }
    return 0;
}

static int open_output(job *work)
{
    const char *path = output_of(work->given)->path;
    if (!work->given->script.numbers_files || work->given->plays) {
        return open_path(work, path);
    }
    char *name = numbered(path, ++work->output_count);
    int status = name ? open_path(work, name) : out_of_memory(work->to);
    free(name);
    return status;
}

/* The output is closed only when the programs that fed it are known to have succeeded. */
static int run_parts(job *work)
{
    const script *whole = &work->given->script;
    const onda_progress *progress = onda_chain_progress(work->chain);
    onda_error error;
    int64_t round_began = 0;
    for (size_t next = 1;; next++) {
        bool more = false;
        if (onda_chain_run_part(work->chain, next < whole->part_count ? &more : NULL, &error)) {
            return report(work->to, &error);
        }
        if (!more) {
            break;
        }
        bool new_file = whole->parts[next].new_file;
        if (whole->parts[next].restarts) {
            if (progress->frames_read == round_began) {
                return give_up(work->to, "restart would never end, as the effects take no audio");
            }
            round_began = progress->frames_read;
            next = 0;
        }
        if (new_file && onda_chain_close_output(work->chain, &error)) {
            return report(work->to, &error);
        }
        TRY(add_part(work->chain, work->to, whole, &whole->parts[next]));
        TRY(new_file ? open_output(work) : 0);
    }
    TRY(end_feeders(&work->inputs, work->to));
    return onda_chain_close_output(work->chain, &error) ? report(work->to, &error) : 0;
}

static int plot(const job *work, bool *found)
{
    onda_effect_options options = {.size = sizeof options,
                                   .in = onda_reader_info(work->inputs.items[0].reader)->signal,
                                   .target_rate = output_of(work->given)->rate,
                                   .log = work->options.log,
                                   .standard_input = work->options.standard_input};
    TRY(plot_first_effect(work->to, work->given->plotter, work->chain, options, found));
    if (!*found) {
        say(work->to, LEVEL_WARN, "--plot found no filter or compand, so the audio is processed");
    }
    return 0;
}

static int run(job *work)
{
    const arguments *given = work->given;
    bool is_single = given->script.part_count == 1;
    TRY(create_chain(work));
    TRY(add_part(work->chain, work->to, &given->script, &given->script.parts[0]));
    TRY(check_keymap(&given->keymap, work->to, work->chain, is_single));
    TRY(check_effects(given, 1));
    TRY(open_inputs(&work->inputs, given, work->chain, work->context->standard_input,
                    work->options.stop));
    bool is_plotted = false;
    TRY(given->plotter > PLOT_OFF ? plot(work, &is_plotted) : 0);
    if (is_plotted) {
        return 0;
    }
    TRY(open_output(work));
    work->takes_keys = given->keymap.count > 0 && work->options.standard_input && listen_to_keys();
    if (given->keymap.count > 0 && !work->takes_keys) {
        say(work->to, LEVEL_WARN, "--keymap gets no keys, as standard input is not the terminal");
    }
    if (!is_single || work->inputs.has_feeders) {
        return run_parts(work);
    }
    onda_error error;
    return onda_chain_run(work->chain, &error) ? report(work->to, &error) : 0;
}

int run_job(const arguments *given, job_context *context)
{
    job work = {.given = given, .to = given->console, .context = context};
    int status = run(&work);
    if (work.takes_keys) {
        restore_terminal();
    }
    if (work.chain) {
        end_status(&work.status, onda_chain_progress(work.chain));
        context->written.frames = onda_chain_progress(work.chain)->frames_written;
        context->clipped = onda_chain_clipped(work.chain);
    }
    if (status == 0 && work.status.is_shown && work.inputs_shown != SIZE_MAX) {
        fputs(stop ? "Aborted.\n" : "Done.\n", stderr);
    }
    if (status == 0 && stop && !context->is_in_batch && !given->plays && !given->records) {
        say(work.to, LEVEL_WARN, "interrupted: the output has only what had come so far");
    }
    onda_chain_free(work.chain);
    close_inputs(&work.inputs, work.to);
    onda_tags_free(work.tags);
    return status;
}
