#include "batch/records.h"

#include "common/hash.h"
#include "common/json.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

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

static FILE *open_for_reading(int folder, const char *name)
{
    int descriptor = openat(folder, name, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    FILE *in = descriptor >= 0 ? fdopen(descriptor, "r") : NULL;
    if (!in && descriptor >= 0) {
        close(descriptor);
    }
    return in;
}

/* The records of one output are chained in the spool, from the last to the first. */
static int load_file(record_book *book, int folder, const char *name)
{
    const arguments *args = book->files->args;
    FILE *in = open_for_reading(folder, name);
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
        status = fail(args->logger, "cannot read '%.400s/%s': %s", output_of(args)->path, name,
                      strerror(errno));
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

static bool copy_last_lines(const record_book *book, FILE *in, uint32_t *counts, FILE *out)
{
    char *line = NULL;
    size_t capacity = 0;
    rewind(in);
    for (ssize_t size = 0; (size = getline(&line, &capacity, in)) > 0;) {
        size_t index = index_of_line(book, line, (size_t)size);
        if (index == SIZE_MAX || --counts[index] == 0) {
            fprintf(out, "%.*s\n", (int)strcspn(line, "\n"), line);
        }
    }
    free(line);
    return !ferror(in) && fflush(out) == 0 && !ferror(out) && fsync(fileno(out)) == 0;
}

/* Rewrites a file without its superseded lines, if they are many. A failure leaves it as it was. */
static void compact_file(const record_book *book, int folder, const char *name)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", book->files->output_root, name);
    FILE *in = open_for_reading(folder, name);
    uint32_t *counts = calloc(book->files->name_count + 1, sizeof *counts);
    onda_replacement *replacement = NULL;
    if (in && counts && count_lines(book, in, counts) &&
        onda_replacement_open(&replacement, path, NULL) == ONDA_OK) {
        int copy = dup(onda_replacement_descriptor(replacement));
        FILE *out = copy >= 0 ? fdopen(copy, "w") : NULL;
        bool is_copied = out && copy_last_lines(book, in, counts, out);
        bool is_closed = (out ? fclose(out) : close(copy)) == 0;
        if (is_copied && is_closed) {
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

static bool has_name(int descriptor, int folder, const char *name, struct stat *info)
{
    struct stat named;
    return fstat(descriptor, info) == 0 && fstatat(folder, name, &named, 0) == 0 &&
           named.st_ino == info->st_ino;
}

/* Opens a file for appending, and returns its descriptor or -1. Every writer holds a shared lock,
 * so the file is compacted only if there is no other, and is opened again if it was replaced. */
static int open_for_appending(const record_book *book, int folder, const char *name)
{
    const int max_tries = 100;
    for (int tries = 0; tries < max_tries; tries++) {
        int descriptor =
            openat(folder, name, O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
        if (descriptor < 0) {
            return -1;
        }
        struct stat info;
        if (tries == 0 && flock(descriptor, LOCK_EX | LOCK_NB) == 0 &&
            has_name(descriptor, folder, name, &info) && info.st_size > 0) {
            compact_file(book, folder, name);
        }
        (void)flock(descriptor, LOCK_SH); /* A file system without locks is never compacted. */
        char last = '\n';
        if (has_name(descriptor, folder, name, &info) &&
            (info.st_size == 0 || pread(descriptor, &last, 1, info.st_size - 1) == 1) &&
            (last == '\n' || write_all(descriptor, "\n", 1))) {
            return descriptor;
        }
        close(descriptor);
    }
    return -1;
}

int open_records(record_book *book, const file_list *files)
{
    const arguments *args = files->args;
    book->files = files;
    book->store.temp_directory = args->temp_directory;
    book->places = calloc(files->name_count + 1, sizeof *book->places);
    DIR *folder = book->places ? opendir(files->output_root) : NULL;
    if (!folder) {
        return fail(args->logger, "cannot read '%.400s': %s", output_of(args)->path,
                    strerror(errno));
    }
    char name[80];
    bool has_shards = args->batch.shard_count > 0;
    int size = snprintf(name, sizeof name, PREFIX "%dof%d", has_shards ? args->batch.shard : 1,
                        has_shards ? args->batch.shard_count : 1);
    book->descriptor = open_for_appending(book, dirfd(folder), name);
    if (book->descriptor < 0 && errno == EACCES) { /* The file may be another user's. */
        snprintf(name + size, sizeof name - (size_t)size, "-%u", (unsigned)geteuid());
        book->descriptor = open_for_appending(book, dirfd(folder), name);
    }
    book->is_open = book->descriptor >= 0;
    book->open_error = errno != 0 ? errno : EIO;
    int status = 0;
    for (const struct dirent *each = NULL; status == 0 && (each = readdir(folder));) {
        if (strncmp(each->d_name, PREFIX, strlen(PREFIX)) == 0) {
            status = load_file(book, dirfd(folder), each->d_name);
        }
    }
    closedir(folder);
    return status;
}

void close_records(record_book *book)
{
    if (book->is_open) {
        close(book->descriptor);
    }
    free(book->places);
    free_spool(&book->store);
}

uint64_t first_record(const record_book *book, const char *name)
{
    size_t index = find_name(book->files, hash_text(name));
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

/* The line goes out in one write, so that lines of several threads or processes do not mix. */
int add_record(const record_book *book, const char *name, const record *made)
{
    text_buffer line = {0};
    if (made) {
        format_text(&line,
                    "00000000 %016" PRIx64 " %016" PRIx64 " %" PRIx64 " %zu %.17g %d %" PRId64
                    " %" PRId64,
                    hash_text(name), made->state, made->inode, made->pieces, made->rate,
                    made->channels, made->frames, made->clipped);
        append_json_string(&line, " ", made->warning);
    } else {
        format_text(&line, "00000000 %016" PRIx64, hash_text(name));
    }
    if (!line.has_failed) {
        snprintf(line.text, CHECK_DIGITS + 1, "%08" PRIx32, check_of(line.text + CHECK_DIGITS + 1));
        line.text[CHECK_DIGITS] = ' ';
        append_text(&line, "\n");
    }
    int cause = book->is_open ? (line.has_failed ? ENOMEM : 0) : book->open_error;
    cause = cause != 0 || write_all(book->descriptor, line.text, line.size) ? cause : errno;
    free(line.text);
    return cause;
}
