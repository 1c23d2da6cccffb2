#include "batch/records.h"

#include "common/hash.h"
#include "common/json.h"
#include "common/paths.h"
#include "os/thread.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define PREFIX ".onda-records-"

enum {
    CHECK_DIGITS = 8,
    KEY_DIGITS = 16,
    BODY_OFFSET = CHECK_DIGITS + 1 + KEY_DIGITS,
    /* The place of an output that has only been begun. The spool's places are all higher. */
    BEGUN = 1
};

static uint32_t check_of(const char *text)
{
    uint64_t hash = hash_text(text);
    return (uint32_t)(hash ^ hash >> 32);
}

/* Removes a line's end and verifies its check. Returns the index of its output among the list's
 * names, or SIZE_MAX if the line is spoiled or is about an output that is not in the list. */
static size_t index_of_line(const record_book *book, char *line, size_t size)
{
    if (size <= BODY_OFFSET || line[size - 1] != '\n') {
        return SIZE_MAX;
    }
    line[size - 1] = '\0';
    size_t index = find_name(book->files, strtoull(line + CHECK_DIGITS, NULL, 16));
    return index != SIZE_MAX && strtoul(line, NULL, 16) == check_of(line + CHECK_DIGITS + 1) &&
                   strlen(line) == size - 1
               ? index
               : SIZE_MAX;
}

static FILE *open_for_reading(const char *path)
{
    return onda_os_open_stdio(path, ONDA_OS_READ | ONDA_OS_NO_FOLLOW | ONDA_OS_NO_WAIT);
}

/* The records of one output are chained in the spool, from the last to the first. */
static int load_file(record_book *book, const char *path)
{
    const arguments *args = book->files->args;
    FILE *in = open_for_reading(path);
    char *line = NULL;
    size_t capacity = 0;
    int status = 0;
    for (ssize_t size = 0; in && status == 0 && (size = getline(&line, &capacity, in)) > 0;) {
        size_t index = index_of_line(book, line, (size_t)size);
        if (index == SIZE_MAX) {
            continue;
        }
        uint64_t previous = book->places[index];
        const char *body = line + BODY_OFFSET;
        book->places[index] = previous == 0 ? BEGUN : previous;
        if (*body) {
            status = spool_add(&book->store, args->logger, &previous, sizeof previous, &body, 1,
                               &book->places[index]);
        }
    }
    if (status == 0 && (!in || ferror(in))) {
        status = fail(args->logger, "cannot read '%.400s/%s': %s", output_of(args)->path,
                      base_name(path), strerror(errno));
    }
    if (in) {
        fclose(in);
    }
    free(line);
    return status;
}

/* Counts each output's lines in `counts`. Returns whether over two thirds of them are superseded.
 */
static bool count_lines(const record_book *book, FILE *in, uint32_t *counts)
{
    size_t outputs = 0;
    size_t lines = 0;
    char *line = NULL;
    size_t capacity = 0;
    for (ssize_t size = 0; (size = getline(&line, &capacity, in)) > 0;) {
        size_t index = index_of_line(book, line, (size_t)size);
        if (index != SIZE_MAX) {
            lines++;
            outputs += counts[index]++ == 0;
        }
    }
    free(line);
    return lines > 3 * outputs && !ferror(in);
}

static bool copy_last_lines(const record_book *book, FILE *in, uint32_t *counts, int out)
{
    const size_t write_bytes = 65536;
    text_buffer kept = {0};
    char *line = NULL;
    size_t capacity = 0;
    bool ok = true;
    rewind(in);
    for (ssize_t size = 0; ok && size >= 0;) {
        size = getline(&line, &capacity, in);
        size_t index = size > 0 ? index_of_line(book, line, (size_t)size) : SIZE_MAX;
        if (size > 0 && (index == SIZE_MAX || --counts[index] == 0)) {
            append_format(&kept, "%.*s\n", (int)strcspn(line, "\n"), line);
        }
        if (size < 0 || kept.size >= write_bytes) {
            ok = !kept.has_failed && write_all(out, kept.text, kept.size);
            kept.size = 0;
        }
    }
    free(line);
    free(kept.text);
    return ok && feof(in) && onda_os_sync(out);
}

/* Rewrites a file without its superseded lines, if they are many. A failure leaves it as it was. */
static void compact_file(const record_book *book, const char *path)
{
    FILE *in = open_for_reading(path);
    uint32_t *counts = calloc(book->files->name_count + 1, sizeof *counts);
    onda_replacement *replacement = NULL;
    if (in && counts && count_lines(book, in, counts) &&
        onda_replacement_open(&replacement, path, NULL) == ONDA_OK) {
        if (copy_last_lines(book, in, counts, onda_replacement_descriptor(replacement))) {
            (void)onda_replacement_close(replacement, NULL);
        } else {
            onda_replacement_discard(replacement);
        }
    }
    free(counts);
    if (in) {
        fclose(in);
    }
}

static bool has_name(int descriptor, const char *path, onda_os_status *info)
{
    onda_os_status named;
    return onda_os_descriptor_status(descriptor, info) && onda_os_path_status(path, &named) &&
           named.inode == info->inode;
}

/* Opens a file for appending, and returns its descriptor or -1. Every writer holds a shared lock,
 * so the file is compacted only if there is no other, and is opened again if it was replaced. */
static int open_for_appending(const record_book *book, const char *path)
{
    const int max_tries = 100;
    for (int tries = 0; tries < max_tries; tries++) {
        int descriptor = onda_os_open(path, ONDA_OS_READ | ONDA_OS_WRITE | ONDA_OS_APPEND |
                                                ONDA_OS_CREATE | ONDA_OS_NO_FOLLOW);
        if (descriptor < 0) {
            return -1;
        }
        onda_os_status info;
        if (tries == 0 && onda_os_lock(descriptor, true) && has_name(descriptor, path, &info) &&
            info.size > 0) {
            compact_file(book, path);
        }
        (void)onda_os_lock(descriptor, false); /* A file system without locks is never compacted. */
        char last = '\n';
        if (has_name(descriptor, path, &info) &&
            (info.size == 0 || onda_os_read_at(descriptor, &last, 1, info.size - 1)) &&
            (last == '\n' || write_all(descriptor, "\n", 1))) {
            return descriptor;
        }
        onda_os_close(descriptor);
    }
    return -1;
}

typedef struct loading {
    record_book *book;
    int status;
} loading;

static bool load_if_records(void *user, const char *name)
{
    loading *self = user;
    if (strncmp(name, PREFIX, strlen(PREFIX)) == 0) {
        char path[ONDA_OS_PATH_BYTES + 256];
        snprintf(path, sizeof path, "%s/%s", self->book->files->output_root, name);
        self->status = load_file(self->book, path);
    }
    return self->status == 0;
}

int open_records(record_book *book, const file_list *files)
{
    const arguments *args = files->args;
    book->files = files;
    book->store.temp_directory = args->temp_directory;
    book->places = calloc(files->name_count + 1, sizeof *book->places);
    if (!book->places) {
        return out_of_memory(args->logger);
    }
    char path[ONDA_OS_PATH_BYTES + 256];
    bool has_shards = args->batch.shard_count > 0;
    int size =
        snprintf(path, sizeof path, "%s/" PREFIX "%dof%d", files->output_root,
                 has_shards ? args->batch.shard : 1, has_shards ? args->batch.shard_count : 1);
    book->descriptor = open_for_appending(book, path);
    if (book->descriptor < 0 && errno == EACCES) { /* The file may be another user's. */
        snprintf(path + size, sizeof path - (size_t)size, "-%u", onda_os_user_number());
        book->descriptor = open_for_appending(book, path);
    }
    book->is_open = book->descriptor >= 0;
    book->open_error = errno != 0 ? errno : EIO;
    loading self = {book, 0};
    return onda_os_list_folder(files->output_root, load_if_records, &self)
               ? self.status
               : fail(args->logger, "cannot read '%.400s': %s", output_of(args)->path,
                      strerror(errno));
}

void close_records(record_book *book)
{
    if (book->is_open) {
        onda_os_close(book->descriptor);
    }
    free(book->places);
    free_spool(&book->store);
}

uint64_t first_record(const record_book *book, const char *name)
{
    size_t index = find_name(book->files, hash_name(book->files, name));
    return index == SIZE_MAX ? 0 : book->places[index];
}

static bool parse_record(const char *body, record *found, text_buffer *warning)
{
    char *at = NULL;
    found->state = strtoull(body, &at, 16);
    found->inode = strtoull(at, &at, 16);
    found->pieces = strtoul(at, &at, 10);
    found->rate = strtod(at, &at);
    found->channels = (int)strtol(at, &at, 10);
    found->frames = strtoll(at, &at, 10);
    found->clipped = strtoll(at, &at, 10);
    clear_text(warning);
    bool is_whole = *at == ' ' && scan_json_string(at + 1, warning) && !warning->has_failed;
    found->warning = warning->text;
    return is_whole;
}

bool next_record(const record_book *book, const log_context *logger, uint64_t *place, record *found,
                 text_buffer *storage)
{
    text_buffer line = {0};
    const char *body = NULL;
    bool is_found = false;
    while (!is_found && *place > BEGUN &&
           spool_get(&book->store, logger, *place, place, sizeof *place, &body, 1, &line) == 0) {
        is_found = parse_record(body, found, storage);
    }
    free(line.text);
    return is_found;
}

/* The line goes out in one write, so that lines of several processes do not mix. Threads also take
 * turns, since not every file system appends atomically. */
int add_record(const record_book *book, const char *name, const record *made)
{
    static onda_os_mutex lock = ONDA_OS_MUTEX_INITIALIZER;
    text_buffer line = {0};
    if (made) {
        format_text(&line,
                    "00000000 %016" PRIx64 " %016" PRIx64 " %" PRIx64 " %zu %.17g %d %" PRId64
                    " %" PRId64,
                    hash_name(book->files, name), made->state, made->inode, made->pieces,
                    made->rate, made->channels, made->frames, made->clipped);
        append_json_string(&line, " ", made->warning);
    } else {
        format_text(&line, "00000000 %016" PRIx64, hash_name(book->files, name));
    }
    if (!line.has_failed) {
        snprintf(line.text, CHECK_DIGITS + 1, "%08" PRIx32, check_of(line.text + CHECK_DIGITS + 1));
        line.text[CHECK_DIGITS] = ' ';
        append_text(&line, "\n");
    }
    int cause = book->is_open ? (line.has_failed ? ENOMEM : 0) : book->open_error;
    onda_os_mutex_lock(&lock);
    cause = cause != 0 || write_all(book->descriptor, line.text, line.size) ? cause : errno;
    onda_os_mutex_unlock(&lock);
    free(line.text);
    return cause;
}
