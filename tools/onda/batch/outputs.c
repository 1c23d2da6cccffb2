#include "batch/outputs.h"

#include "common/hash.h"
#include "common/paths.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* With -n there is no folder, and the path only names side files. */
char *output_path(worker *self, size_t piece)
{
    const arguments *args = self->shared->args;
    const char *folder = only_measures(args) ? "" : output_of(args)->path;
    const char *name = self->item.name;
    size_t stem = stem_length(name);
    return format_text(&self->output, "%s%s%.*s%.*zu%s", folder, separator_after(folder), (int)stem,
                       name, piece > 0 ? 3 : 0, piece, name + stem);
}

/* A side file lies beside its output or, with -n, in the folder that the effect was given. */
static char *side_path(worker *self, size_t index, const char *output)
{
    const char *given = self->shared->sides.items[index].name;
    int folder = only_measures(self->shared->args) ? (int)(base_name(given) - given) : 0;
    return format_text(&self->side_paths[index], "%.*s%s.%s", folder, given, output,
                       base_name(given));
}

/* `within` is the end of the path, in which symbolic links are not followed, so that nothing is
 * written outside the output folder. */
static int make_folder_of(worker *self, char *path, size_t within)
{
    size_t size = (size_t)(base_name(path) - path);
    text_buffer *last = &self->last_folder;
    if (size == 0 || (last->size == size && memcmp(last->text, path, size) == 0)) {
        return 0;
    }
    int cause = make_folders(path, within > 0 ? within - 1 : 0, within > 0);
    if (cause != 0) {
        return fail(&self->logger, "cannot make the folder of '%.400s': %s", path,
                    cause == ELOOP ? "it goes through a symbolic link" : strerror(cause));
    }
    clear_text(last);
    append_bytes(last, path, size);
    return 0;
}

int prepare_folders(worker *self)
{
    char *path = output_path(self, 0);
    if (!path) {
        return out_of_memory(&self->logger);
    }
    if (!only_measures(self->shared->args)) {
        return make_folder_of(self, path, self->output.size - strlen(self->item.name));
    }
    for (size_t i = 0; i < self->shared->sides.count; i++) {
        char *side = side_path(self, i, path);
        TRY(side ? make_folder_of(self, side, 0) : out_of_memory(&self->logger));
    }
    return 0;
}

/* The piece 1001 of a.wav would be a1001.wav, and so would the first piece of a1.wav. */
static bool collides(worker *self, size_t piece)
{
    const char *name = self->item.name;
    size_t stem = stem_length(name);
    bool found = false;
    for (size_t unit = 1000; !found && piece / unit > 0; unit *= 10) {
        const char *other =
            format_text(&self->scratch, "%.*s%zu%s", (int)stem, name, piece / unit, name + stem);
        found = other && piece % unit > 0 &&
                find_name(&self->shared->files, hash_name(&self->shared->files, other)) != SIZE_MAX;
    }
    return found;
}

static int check_path(const worker *self, const char *path)
{
    onda_os_status old;
    if (!path) {
        return out_of_memory(&self->logger);
    }
    return onda_os_link_status(path, &old) && old.kind != ONDA_OS_REGULAR
               ? fail(&self->logger, "'%.400s' is in the way, and is not a plain file", path)
               : 0;
}

int name_batch_output(void *user, size_t piece, const char **path)
{
    worker *self = user;
    const side_files *sides = &self->shared->sides;
    *path = output_path(self, piece);
    TRY(*path && only_measures(self->shared->args) ? 0 : check_path(self, *path));
    if (collides(self, piece)) {
        return fail(&self->logger, "'%.400s' could also be the name of a piece of '%.400s'", *path,
                    self->scratch.text);
    }
    for (size_t i = 0; i < sides->count; i++) {
        char *side = side_path(self, i, *path);
        TRY(check_path(self, side));
        self->args.script.words.items[sides->items[i].word] = side;
    }
    self->result.pieces = piece;
    return 0;
}

static uint64_t hash_output(uint64_t hash, const char *path)
{
    onda_os_status info;
    char line[80] = "-\n";
    if (path && onda_os_link_status(path, &info) && info.kind == ONDA_OS_REGULAR) {
        snprintf(line, sizeof line, "%lld %lld.%09ld\n", (long long)info.size,
                 (long long)info.modified.seconds, info.modified.nanoseconds);
    }
    return hash_bytes(hash, line, strlen(line));
}

/* Returns the hash that a record has for the input and outputs as they are now. If this text
 * changes between versions, existing batches convert all their files again. */
static uint64_t current_state(worker *self, size_t pieces)
{
    const manifest_row *row = &self->item.row;
    const onda_os_status *info = &self->input;
    const char *text = format_text(
        &self->scratch, "%s\n%s\n%lld %lld.%09ld %lld.%09ld\n%.9f %.9f %.9f\n", self->item.name,
        base_name(row->path), (long long)info->size, (long long)info->modified.seconds,
        info->modified.nanoseconds, (long long)info->changed.seconds, info->changed.nanoseconds,
        row->times.start, row->times.end, row->times.duration);
    uint64_t hash = hash_bytes(self->shared->stamp.hash, text, self->scratch.size);
    for (size_t piece = first_piece(self); piece <= pieces; piece++) {
        const char *path = output_path(self, piece);
        hash = hash_output(hash, path);
        for (size_t i = 0; path && i < self->shared->sides.count; i++) {
            hash = hash_output(hash, side_path(self, i, path));
        }
    }
    return hash;
}

static void note_warning(void *user, const char *message)
{
    (void)message;
    *(bool *)user = true;
}

/* Reads the length of an output that has no figures in its record. A file without a header is read
 * with the output's options, and stays unknown if they do not describe it. */
static void read_figures(worker *self)
{
    const file_arguments *file = output_of(self->shared->args);
    const char *path = output_path(self, 0);
    for (int tries = 0; path && tries < 2 && self->result.rate == 0; tries++) {
        bool has_warning = false;
        onda_reader_options options = {
            .size = sizeof options, .type = file->type, .log = {note_warning, &has_warning}};
        if (tries > 0) {
            options.rate = file->rate;
            options.channels = file->channels;
            options.encoding = file->encoding;
        }
        onda_reader *reader = NULL;
        if (onda_reader_open(&reader, path, &options, NULL) == ONDA_OK && !has_warning) {
            onda_signal signal = onda_reader_info(reader)->signal;
            if (signal.frames < 0 && onda_reader_seek(reader, ONDA_ENDLESS, NULL) == ONDA_OK) {
                signal.frames = onda_reader_tell(reader);
            }
            self->result.rate = signal.frames >= 0 ? signal.rate : 0;
            self->result.channels = signal.channels;
            self->result.frames = signal.frames;
        }
        onda_reader_close(reader);
    }
}

static int write_result(worker *self)
{
    record *result = &self->result;
    result->state = current_state(self, result->pieces);
    result->inode = self->input.inode;
    result->warning = self->file_messages.warning;
    return add_record(&self->shared->records, self->item.name, result);
}

/* An output with no record at all is from a version that kept none, and so had no manifests, pieces
 * or side files. It is judged by its time, as it was then, and gets a record now. */
static bool adopt_output(worker *self, const onda_os_status *output)
{
    const batch *shared = self->shared;
    if (shared->args->batch.has_manifest || first_piece(self) > 0 || shared->sides.count > 0 ||
        is_later(self->input.modified, output->modified)) {
        return false;
    }
    self->result = (record){.clipped = -1};
    (void)write_result(self); /* A folder that cannot be written is still done. */
    return true;
}

static bool find_record(worker *self, uint64_t place)
{
    text_buffer warning = {0};
    record found;
    bool is_found = false;
    while (!is_found &&
           next_record(&self->shared->records, &self->logger, &place, &found, &warning)) {
        is_found =
            (found.pieces > 0) == (first_piece(self) > 0) &&
            found.state == current_state(self, found.pieces) &&
            (found.inode == self->input.inode || onda_os_has_unstable_inodes(self->item.row.path));
    }
    if (is_found) {
        self->result = found;
        snprintf(self->file_messages.warning, MESSAGE_BYTES, "%s", found.warning);
    }
    free(warning.text);
    return is_found;
}

bool is_up_to_date(worker *self)
{
    const char *path = output_path(self, first_piece(self));
    onda_os_status output;
    if (!path || self->input.kind != ONDA_OS_REGULAR || !onda_os_link_status(path, &output) ||
        output.kind != ONDA_OS_REGULAR || !is_later(output.modified, self->shared->stamp.time)) {
        return false;
    }
    uint64_t place = first_record(&self->shared->records, self->item.name);
    bool is_kept = place == 0 ? adopt_output(self, &output) : find_record(self, place);
    if (is_kept && self->shared->report) {
        read_figures(self);
    }
    return is_kept;
}

static int check_recorded(const worker *self, int cause)
{
    return cause == 0 ? 0
                      : fail(&self->logger, "cannot write the records in '%.400s': %s",
                             output_of(self->shared->args)->path, strerror(cause));
}

/* Without this note, an output whose record was lost to a kill would be taken for an older
 * version's. */
int record_beginning(worker *self)
{
    const record_book *book = &self->shared->records;
    bool is_known = first_record(book, self->item.name) != 0 && book->is_open;
    return is_known ? 0 : check_recorded(self, add_record(book, self->item.name, NULL));
}

/* Removes the pieces that an earlier, longer input left after the last of the present ones. */
static void remove_old_pieces(worker *self)
{
    uint64_t place = first_record(&self->shared->records, self->item.name);
    size_t max_pieces = 0;
    for (record old;
         next_record(&self->shared->records, &self->logger, &place, &old, &self->scratch);) {
        max_pieces = old.pieces > max_pieces ? old.pieces : max_pieces;
    }
    for (size_t piece = self->result.pieces + 1; piece <= max_pieces && !collides(self, piece);
         piece++) {
        const char *path = output_path(self, piece);
        if (!path || !onda_os_remove(path)) {
            break;
        }
        for (size_t i = 0; i < self->shared->sides.count && side_path(self, i, path); i++) {
            onda_os_remove(self->side_paths[i].text);
        }
    }
}

int record_result(worker *self)
{
    if (first_piece(self) > 0) {
        remove_old_pieces(self);
    }
    return check_recorded(self, write_result(self));
}
