#include "batch/stamp.h"

#include "common/json.h"
#include "common/process.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void put_file_options(FILE *out, const file_arguments *file)
{
    put_json_string(out, "file ", file->type ? file->type : "");
    fprintf(out, " %.17g %d %d %d %d %u %.17g %.17g %d\n", file->rate, file->channels,
            file->encoding.coding, file->encoding.bits, file->encoding.byte_order,
            file->encoding.flags, file->volume, file->compression, file->ignore_length);
}

/* All that decides what an output holds. A change of this text only has outputs made again. */
static void put_stamp(FILE *out, const arguments *given, const roll *files)
{
    put_json_string(out, "Onda batch 1\nfrom ", files->origin);
    fprintf(out, "\noptions %d %d %d %d %.17g %d\n", given->no_dither, given->repeatable,
            given->replay_gain > REPLAY_OFF ? (int)given->replay_gain : 0,
            (int)(given->flags & (ONDA_GUARD | ONDA_NORMALIZE)), given->peak_db,
            given->comments.replace);
    put_file_options(out, &given->files[0]);
    put_file_options(out, output_of(given));
    for (size_t i = 0; i < onda_tags_count(given->comments.given); i++) {
        put_json_string(out, "tag ", onda_tags_key(given->comments.given, i));
        put_json_string(out, " ", onda_tags_value(given->comments.given, i));
        fputc('\n', out);
    }
    const script *whole = &given->script;
    for (const part *own = whole->parts; own < whole->parts + whole->part_count; own++) {
        fputs(own->restarts ? "restart" : "effects", out);
        for (size_t i = own->first; i < own->first + own->count; i++) {
            struct stat named; /* Such as a noise profile. */
            put_json_string(out, " ", whole->words.items[i]);
            if (stat(whole->words.items[i], &named) == 0 && S_ISREG(named.st_mode)) {
                fprintf(out, "@%lld.%09ld", (long long)named.st_mtim.tv_sec, named.st_mtim.tv_nsec);
            }
        }
        fputc('\n', out);
    }
}

static bool holds(int folder, const char *name, const char *text, size_t size, struct stat *facts)
{
    int descriptor = openat(folder, name, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    char *old = descriptor >= 0 ? malloc(size + 1) : NULL;
    bool is_same = old && fstat(descriptor, facts) == 0 &&
                   read(descriptor, old, size + 1) == (ssize_t)size && memcmp(old, text, size) == 0;
    free(old);
    if (descriptor >= 0) {
        close(descriptor);
    }
    return is_same;
}

/* A file's time moves in ticks, so this waits for the next: all that is made then is younger. Of
 * shards that start together, the first to finish its stamp has it kept. */
static bool replace(int folder, const char *name, const char *text, size_t size, struct stat *facts)
{
    const struct timespec tick = {0, 11000000};
    char temporary[64];
    snprintf(temporary, sizeof temporary, ".onda-%llx", (unsigned long long)fresh_seed());
    int descriptor = openat(folder, temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0) {
        return false;
    }
    bool good = write(descriptor, text, size) == (ssize_t)size;
    good = close(descriptor) == 0 && good;
    bool is_first = good && linkat(folder, temporary, folder, name, 0) == 0;
    good = good && (is_first || holds(folder, name, text, size, facts) ||
                    renameat(folder, temporary, folder, name) == 0);
    int cause = errno;
    unlinkat(folder, temporary, 0);
    nanosleep(&tick, NULL);
    errno = cause;
    return good && fstatat(folder, name, facts, 0) == 0;
}

int settle_stamp(const arguments *given, const roll *files, struct timespec *time)
{
    static const char name[] = ".onda-batch";
    const char *path = output_of(given)->path;
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (out) {
        put_stamp(out, given, files);
    }
    if (!out || fclose(out) != 0) {
        return out_of_memory(given->console);
    }
    struct stat facts = {0};
    int folder = open(files->target, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool good = folder >= 0 && holds(folder, name, text, size, &facts);
    if (!good && facts.st_size > 0) {
        say(given->console, LEVEL_WARN,
            "the outputs in '%.400s' were made with other arguments or from another folder, so "
            "none counts as done",
            path);
    }
    good = good || (folder >= 0 && replace(folder, name, text, size, &facts));
    int status =
        good ? 0 : give_up(given->console, "cannot write in '%.400s': %s", path, strerror(errno));
    *time = facts.st_mtim;
    if (folder >= 0) {
        close(folder);
    }
    free(text);
    return status;
}
