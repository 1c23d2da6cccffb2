#include "batch/convert.h"

#include "batch/collect.h"
#include "batch/outputs.h"
#include "batch/recording.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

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

int prepare_worker(worker *self, batch *shared)
{
    const arguments *args = shared->args;
    self->shared = shared;
    self->logger =
        (log_context){args->logger->program, args->logger->verbosity, &self->file_messages};
    self->files[0] = args->files[0];
    self->files[1] = *output_of(args);
    self->args = *args;
    self->args.logger = &self->logger;
    self->args.files = self->files;
    self->args.flags &= shared->files.count > 1 ? ~(uint64_t)ONDA_USE_THREADS : UINT64_MAX;
    self->context = (job_context){.is_in_batch = true,
                                  .opened = &self->opened,
                                  .name_output = name_batch_output,
                                  .user = self,
                                  .measured = only_measures(args) ? &self->levels : NULL};

    /* The worker has its own array of the words, in which it replaces the side files' paths. */
    const string_list *words = &shared->sides.effects.words;
    char **copy = calloc(words->count + 1, sizeof *copy);
    self->args.script = shared->sides.effects;
    self->args.script.words.items = copy;
    self->side_paths = calloc(shared->sides.count + 1, sizeof *self->side_paths);
    onda_stream_callbacks callbacks = {.size = sizeof callbacks, .write = write_effect_report};
    if (!copy || !self->side_paths || onda_cache_create(&self->context.cache, NULL) ||
        onda_stream_open_callbacks(&self->context.standard_error, "standard error", &callbacks,
                                   self, NULL)) {
        return out_of_memory(args->logger);
    }
    for (size_t i = 0; i < words->count; i++) {
        copy[i] = words->items[i];
    }
    return 0;
}

void free_worker(worker *self)
{
    close_recording(self);
    onda_stream_close(self->context.standard_error);
    onda_cache_free(self->context.cache);
    for (size_t i = 0; self->side_paths && i < self->shared->sides.count; i++) {
        free(self->side_paths[i].text);
    }
    free(self->side_paths);
    free((void *)self->args.script.words.items);
    free(self->item_storage.text);
    free(self->output.text);
    free(self->last_folder.text);
    free(self->scratch.text);
}

static int fail_collision(worker *self, uint64_t place)
{
    item other;
    TRY(get_item(&self->shared->files, &self->logger, place, &other, &self->scratch));
    const char *output = output_path(self, 0);
    if (!output) {
        return out_of_memory(&self->logger);
    }
    return other.row.line > 0
               ? fail(&self->logger, "it and line %zu would both become '%.400s'", other.row.line,
                      output)
               : fail(&self->logger, "'%.400s' and '%.400s' would both become '%.400s'",
                      self->item.row.path, other.row.path, output);
}

/* Finds the faults that are known before the input is opened. */
static int check_item(worker *self, const entry *current)
{
    const batch *shared = self->shared;
    const manifest_row *row = &self->item.row;
    bool writes = !only_measures(shared->args) || shared->sides.count > 0;
    if (*row->error) {
        return fail(&self->logger, "%s", row->error);
    }
    if (current->rival != 0 && writes) {
        return fail_collision(self, current->rival);
    }
    /* The status of an open recording stays that of the file which is being read. */
    if (self->opened.count == 0) {
        if (onda_os_path_status(row->path, &self->input) && self->item.may_be_in_output &&
            resolves_into_output(&shared->files, row->path)) {
            return fail(&self->logger, "it lies in the output folder");
        }
    }
    return 0;
}

static int run_item(worker *self)
{
    frame_range range;
    TRY(open_segment(self, &range));
    const onda_reader *reader = self->opened.items[0].reader;
    bool was_damaged = onda_reader_damage(reader) != NULL;
    job_context context = self->context;
    context.range = self->item.row.line > 0 ? &range : NULL;
    int status = run_job(&self->args, &context);
    record *result = &self->result;
    result->rate = context.written.rate;
    result->channels = context.written.channels;
    result->frames = context.written.frames;
    result->clipped = (int64_t)(context.measured ? context.measured->clipped : context.clipped);
    /* A reader warns of each damage once, so the next segment needs a new one. */
    if (status != 0 || (!was_damaged && onda_reader_damage(reader))) {
        close_recording(self);
    }
    if (status == 0 && result->frames == 0) {
        log_message(&self->logger, LEVEL_WARN, "the result is empty: it has no audio");
    }
    return status;
}

static outcome convert_item(worker *self, const entry *current)
{
    if (check_item(self, current) != 0 || prepare_folders(self) != 0) {
        return FAILED;
    }
    if (self->context.measured) {
        return run_item(self) == 0 ? CONVERTED : FAILED;
    }
    if (is_up_to_date(self)) {
        return KEPT;
    }
    if (record_beginning(self) == 0 && run_item(self) == 0) {
        return record_result(self) == 0 ? CONVERTED : FAILED;
    }
    onda_os_status old;
    const char *output = output_path(self, first_piece(self));
    if (output && onda_os_link_status(output, &old) && old.kind == ONDA_OS_REGULAR) {
        log_message(&self->logger, LEVEL_WARN,
                    first_piece(self) > 0
                        ? "the pieces from '%.400s' on are incomplete or out of date"
                        : "'%.400s' is left from another run, and is out of date",
                    output);
    }
    return FAILED;
}

outcome convert_entry(worker *self, const entry *current, outcome previous)
{
    file_messages *messages = &self->file_messages;
    self->item = (item){.row = {"", 0, "", "", "", WHOLE_RECORDING, "", "", ""}, .name = ""};
    messages->path = "";
    *messages->origin = '\0';
    if (get_item(&self->shared->files, &self->logger, current->place, &self->item,
                 &self->item_storage) != 0) {
        return FAILED;
    }
    const manifest_row *row = &self->item.row;
    messages->path = self->files[0].path = row->path;
    if (row->line > 0) {
        snprintf(messages->origin, sizeof messages->origin, "line %zu of '%.400s': ", row->line,
                 row->file);
    }
    if (current->is_repeat) {
        if (previous == FAILED) {
            char failure[MESSAGE_BYTES];
            memcpy(failure, messages->failure, sizeof failure);
            (void)fail(&self->logger, "%s", failure);
        }
        return previous == CONVERTED && !self->context.measured ? KEPT : previous;
    }
    if (current->recording != self->recording || row->line == 0) {
        close_recording(self);
    }
    self->recording = current->recording;
    self->result = (record){0};
    *messages->warning = '\0';
    return convert_item(self, current);
}
