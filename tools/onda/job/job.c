#include "job/job.h"

#include "common/paths.h"
#include "common/process.h"
#include "info/info.h"
#include "job/plot.h"
#include "job/status.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct job {
    const arguments *args;
    const log_context *logger;
    job_context *context;
    onda_chain_options options;
    onda_chain *chain;
    inputs own_inputs;
    const inputs *inputs; /* Its own, or those of the context. */
    const char *output_path;
    char *numbered_path;
    onda_tags *tags;
    size_t output_count;
    bool shows_status;
    bool reads_keys;
    status_line status;
    size_t inputs_shown;
    double next_key_time;
} job;

static void on_progress(void *user, const onda_progress *progress)
{
    const double key_interval = 0.02;
    job *self = user;
    double now = seconds_now();
    if (skip_requested) {
        skip_requested = 0;
        onda_chain_skip_input(self->chain);
    }
    if (self->reads_keys && now >= self->next_key_time) {
        handle_keys(&self->args->keymap, self->logger, self->chain);
        self->next_key_time = now + key_interval;
    }
    size_t reached =
        self->args->combining >= COMBINE_MIX ? self->inputs->count : progress->input + 1;
    for (; self->inputs_shown < reached; self->inputs_shown++) {
        show_status(NULL);
        print_file_info(stderr, "Input File",
                        onda_reader_info(self->inputs->items[self->inputs_shown].reader));
        fflush(stderr);
    }
    if (self->shows_status) {
        update_status(&self->status, progress, now);
    }
}

/* Progress appears at once with -S, or on a terminal if a device is in use. Other jobs show it only
 * on a terminal, after one second. */
static void choose_display(job *self)
{
    const arguments *args = self->args;
    bool is_real_time = args->plays || args->records;
    bool is_early = args->shows_progress == YES || is_real_time;
    self->shows_status = args->shows_progress == YES ||
                         (args->shows_progress == UNSET && self->logger->verbosity >= LEVEL_WARN &&
                          onda_os_is_terminal(ONDA_OS_STDERR));
    if (self->shows_status) {
        self->status = begin_status(is_early ? 0 : 1, is_real_time);
    }
    self->inputs_shown =
        self->shows_status && is_early && self->logger->verbosity < LEVEL_INFO ? 0 : SIZE_MAX;
    if (self->shows_status || args->keymap.count > 0 || args->plays) {
        self->options.progress = on_progress;
        self->options.progress_user = self;
    }
}

/* Keeps standard input and output from the effects if an input or the output uses them. */
static int claim_standard_streams(job *self)
{
    const arguments *args = self->args;
    for (int i = 0; i < args->file_count; i++) {
        bool is_input = i + 1 < args->file_count;
        onda_stream **stream =
            is_input ? &self->options.standard_input : &self->options.standard_output;
        if (strcmp(args->files[i].path, "-") != 0) {
            continue;
        }
        if (!*stream) {
            return fail_usage(self->logger, "standard %s",
                              is_input ? "input can be read only once, and must be open"
                                       : "output is closed");
        }
        if (!is_input && args->script.numbers_files) {
            return fail_usage(self->logger,
                              "newfile needs a name for the output, and not standard output");
        }
        *stream = NULL;
    }
    return 0;
}

static int create_chain(job *self)
{
    static const onda_combining combinings[] = {[COMBINE_MIX] = ONDA_MIX,
                                                [COMBINE_MIX_POWER] = ONDA_MIX,
                                                [COMBINE_MERGE] = ONDA_MERGE,
                                                [COMBINE_MULTIPLY] = ONDA_MULTIPLY};
    const arguments *args = self->args;
    const job_context *context = self->context;
    self->options = (onda_chain_options){.size = sizeof self->options,
                                         .no_dither = args->no_dither,
                                         .seed = args->repeatable ? 0 : onda_os_random(),
                                         .temp_directory = args->temp_directory,
                                         .log = library_log(self->logger),
                                         .stop = context->is_in_batch ? NULL : &stop_requested,
                                         .standard_input = context->standard_input,
                                         .standard_output = context->standard_output,
                                         .report = context->standard_error,
                                         .cache = context->cache,
                                         .flags = args->flags,
                                         .combining = combinings[args->combining],
                                         .peak_db = args->peak_db,
                                         .rate_option = args->plays ? args->play_rate_option : NULL,
                                         .most_block_bytes = args->buffer_bytes,
                                         .most_input_bytes = args->input_buffer_bytes};
    for (size_t i = 1; i < args->script.part_count; i++) {
        self->options.flags |= args->script.parts[i].new_file ? 0 : ONDA_MORE_TO_COME;
    }
    if (!context->is_in_batch) {
        choose_display(self);
    }
    TRY(claim_standard_streams(self));
    onda_error error;
    return onda_chain_create(&self->chain, &self->options, &error)
               ? fail_usage(self->logger, "%s", error.message)
               : 0;
}

int check_effects(const arguments *args, size_t first)
{
    const script *effects = &args->script;
    int status = 0;
    for (size_t i = first; status == 0 && i < effects->part_count; i++) {
        onda_error error;
        onda_chain *chain = NULL;
        status = onda_chain_create(&chain, NULL, &error)
                     ? fail_with_error(args->logger, &error)
                     : add_part(chain, args->logger, effects, &effects->parts[i]);
        status = status != 0 ? status : check_keymap(&args->keymap, args->logger, chain, false);
        onda_chain_free(chain);
    }
    return status;
}

static int ask_to_replace(const job *self, const char *path)
{
    onda_os_status info;
    if (!self->args->no_clobber || !onda_os_path_status(path, &info) ||
        info.kind != ONDA_OS_REGULAR) {
        return 0;
    }
    char reply[64] = "";
    if (self->options.standard_input && !self->reads_keys && onda_os_is_terminal(ONDA_OS_STDIN)) {
        show_status(NULL);
        fprintf(stderr, "%s: overwrite '", self->logger->program);
        print_escaped(stderr, path);
        fputs("' (y/n)? ", stderr);
        fflush(stderr);
        *reply = (char)(fgets(reply, sizeof reply, stdin) ? *reply : 0);
    }
    return *reply == 'y' || *reply == 'Y'
               ? 0
               : fail(self->logger, "'%.400s' exists, and --no-clobber keeps it", path);
}

static void show_chain(const job *self)
{
    print_file_info(stderr, "Output File", onda_chain_output_info(self->chain));
    onda_signal signal;
    const onda_effect *effect = NULL;
    for (size_t i = 0; (effect = onda_chain_effect(self->chain, i, &signal)); i++) {
        log_message(self->logger, LEVEL_INFO, "effects chain: %-10s %7gHz %2d channels",
                    onda_effect_name(effect), signal.rate, signal.channels);
    }
}

static int name_output(job *self)
{
    const job_context *context = self->context;
    bool is_numbered = self->args->script.numbers_files && !self->args->plays;
    self->output_count += is_numbered;
    self->output_path = output_of(self->args)->path;
    if (context->name_output) {
        return context->name_output(context->user, self->output_count, &self->output_path);
    }
    if (is_numbered) {
        free(self->numbered_path);
        self->numbered_path = numbered_name(self->output_path, self->output_count);
        self->output_path = self->numbered_path;
    }
    return self->output_path ? 0 : out_of_memory(self->logger);
}

static int open_output(job *self)
{
    const char *path = self->output_path;
    const file_arguments *file = output_of(self->args);
    const onda_file_info *first = onda_reader_info(self->inputs->items[0].reader);
    bool is_standard = strcmp(path, "-") == 0;
    bool keeps_type = self->context->is_in_batch && !file->type && !has_audio_extension(path);
    onda_writer_options options = {.size = sizeof options,
                                   .stream = is_standard ? self->context->standard_output : NULL,
                                   .type = keeps_type ? first->type : file->type,
                                   .signal = {.rate = file->rate, .channels = file->channels},
                                   .encoding = file->encoding,
                                   .tags = self->context->tags,
                                   .compression =
                                       isnan(file->compression) ? NULL : &file->compression};
    onda_tags_free(self->tags);
    self->tags = NULL;
    TRY(apply_comments(self->logger, &self->args->comments, first, &options, &self->tags));
    TRY(is_standard ? 0 : ask_to_replace(self, path));
    onda_error error;
    if (onda_chain_open_output(self->chain, path, &options, &error)) {
        return fail_open(self->logger, file, &error);
    }
    self->context->written = onda_chain_output_info(self->chain)->signal;
    if (self->logger->verbosity >= LEVEL_INFO) {
        show_chain(self);
    }
    return 0;
}

/* Runs the parts of the script in turn. The last output is closed, and so kept, only after the
 * programs behind the inputs are known to have succeeded. */
static int run_parts(job *self)
{
    const script *effects = &self->args->script;
    const onda_progress *progress = onda_chain_progress(self->chain);
    onda_error error;
    int64_t frames_at_restart = 0;
    for (size_t next = 1;; next++) {
        bool more = false;
        if (onda_chain_run_part(self->chain, next < effects->part_count ? &more : NULL, &error)) {
            return fail_with_error(self->logger, &error);
        }
        if (!more) {
            break;
        }
        bool new_file = effects->parts[next].new_file;
        if (effects->parts[next].restarts) {
            if (progress->frames_read == frames_at_restart) {
                return fail(self->logger, "restart would never end, as the effects take no audio");
            }
            frames_at_restart = progress->frames_read;
            next = 0;
        }
        if (new_file && onda_chain_close_output(self->chain, &error)) {
            return fail_with_error(self->logger, &error);
        }
        TRY(new_file ? name_output(self) : 0);
        TRY(add_part(self->chain, self->logger, effects, &effects->parts[next]));
        TRY(new_file ? open_output(self) : 0);
    }
    TRY(wait_subprocesses(&self->own_inputs, self->logger));
    return onda_chain_close_output(self->chain, &error) ? fail_with_error(self->logger, &error) : 0;
}

static int plot(const job *self, bool *found)
{
    onda_effect_options options = {.size = sizeof options,
                                   .in = onda_reader_info(self->inputs->items[0].reader)->signal,
                                   .target_rate = output_of(self->args)->rate,
                                   .log = self->options.log,
                                   .standard_input = self->options.standard_input};
    TRY(plot_first_effect(self->logger, self->args->plotter, self->chain, options, found));
    if (!*found) {
        log_message(self->logger, LEVEL_WARN,
                    "--plot found no filter or compand, so the audio is processed");
    }
    return 0;
}

static int run(job *self)
{
    const arguments *args = self->args;
    bool is_single = args->script.part_count == 1;
    job_context *context = self->context;
    TRY(create_chain(self));
    TRY(name_output(self));
    TRY(add_part(self->chain, self->logger, &args->script, &args->script.parts[0]));
    TRY(check_keymap(&args->keymap, self->logger, self->chain, is_single));
    TRY(check_effects(args, 1));
    if (!context->opened) {
        TRY(open_inputs(&self->own_inputs, args, self->chain, context->standard_input,
                        self->options.stop));
    }
    TRY(add_inputs(self->inputs, args, self->chain, context->range));
    if (context->measured) {
        return measure_chain(args, self->chain, onda_reader_info(self->inputs->items[0].reader),
                             &context->written, context->measured);
    }
    bool is_plotted = false;
    TRY(args->plotter > PLOT_OFF ? plot(self, &is_plotted) : 0);
    if (is_plotted) {
        return 0;
    }
    TRY(open_output(self));
    self->reads_keys =
        args->keymap.count > 0 && self->options.standard_input && onda_os_enter_raw_mode();
    if (args->keymap.count > 0 && !self->reads_keys) {
        log_message(self->logger, LEVEL_WARN,
                    "--keymap gets no keys, as standard input is not the terminal");
    }
    if (!is_single || self->own_inputs.has_subprocesses) {
        return run_parts(self);
    }
    onda_error error;
    return onda_chain_run(self->chain, &error) ? fail_with_error(self->logger, &error) : 0;
}

int run_job(const arguments *args, job_context *context)
{
    job self = {.args = args, .logger = args->logger, .context = context};
    self.inputs = context->opened ? context->opened : &self.own_inputs;
    int status = run(&self);
    if (self.reads_keys) {
        onda_os_restore_terminal();
    }
    if (self.chain) {
        end_status(&self.status, onda_chain_progress(self.chain));
        context->written.frames = onda_chain_progress(self.chain)->frames_written;
        context->clipped = onda_chain_clipped(self.chain);
    }
    if (status == 0 && self.status.is_shown && self.inputs_shown != SIZE_MAX) {
        fputs(stop_requested ? "Aborted.\n" : "Done.\n", stderr);
    }
    if (status == 0 && stop_requested && !context->is_in_batch && !args->plays && !args->records) {
        log_message(self.logger, LEVEL_WARN,
                    "interrupted: the output has only the audio that was read so far");
    }
    onda_chain_free(self.chain);
    close_inputs(&self.own_inputs, self.logger);
    onda_tags_free(self.tags);
    free(self.numbered_path);
    return status;
}
