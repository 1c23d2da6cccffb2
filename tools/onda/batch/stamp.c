#include "batch/stamp.h"

#include "common/hash.h"
#include "common/json.h"
#include "common/process.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void write_file_options(FILE *out, const file_arguments *file)
{
    write_json_string(out, "file ", file->type ? file->type : "");
    fprintf(out, " %.17g %d %d %d %d %u %.17g %.17g %d\n", file->rate, file->channels,
            file->encoding.coding, file->encoding.bits, file->encoding.byte_order,
            file->encoding.flags, file->volume, file->compression, file->ignore_length);
    if (file->track != 0) {
        fprintf(out, "track %d\n", file->track);
    }
}

/* Tells whether word `index` of the effects names a file that they read, such as a noise profile or
 * an impulse response. */
static bool names_read_file(const script *effects, const side_files *sides, size_t index,
                            struct stat *info)
{
    return !names_side_file(sides, index) && stat(effects->words.items[index], info) == 0 &&
           S_ISREG(info->st_mode);
}

/* Continues `hash` over the contents of the files that the effects read. The stamp has only their
 * times, which a file from an archive or from `cp -p` may share with the one that it replaces. */
static uint64_t hash_read_files(uint64_t hash, const script *effects, const side_files *sides)
{
    for (size_t i = 0; i < effects->words.count; i++) {
        struct stat info;
        FILE *file =
            names_read_file(effects, sides, i, &info) ? fopen(effects->words.items[i], "rb") : NULL;
        if (file) {
            char bytes[BUFSIZ];
            for (size_t count; (count = fread(bytes, 1, sizeof bytes, file)) > 0;) {
                hash = hash_bytes(hash, bytes, count);
            }
            fclose(file);
        }
    }
    return hash;
}

/* Writes everything that determines the contents of an output. If this text changes between
 * versions, existing batches convert all their files again. */
static void write_stamp(FILE *out, const arguments *args, const file_list *files,
                        const side_files *sides)
{
    write_json_string(out, "Onda batch 1\nfrom ", files->input_root);
    fprintf(out, "\noptions %d %d %d %d %.17g %d\n", args->no_dither, args->repeatable,
            args->replay_gain > REPLAY_OFF ? (int)args->replay_gain : 0,
            (int)(args->flags & (ONDA_GUARD | ONDA_NORMALIZE)), args->peak_db,
            args->comments.replace);
    /* An output that was made without --strict may have come from a damaged input. */
    fputs(args->is_strict ? "strict\n" : "", out);
    write_file_options(out, &args->files[0]);
    write_file_options(out, output_of(args));
    for (size_t i = 0; i < onda_tags_count(args->comments.tags); i++) {
        write_json_string(out, "tag ", onda_tags_key(args->comments.tags, i));
        write_json_string(out, " ", onda_tags_value(args->comments.tags, i));
        fputc('\n', out);
    }
    const script *effects = &args->script;
    for (const part *current = effects->parts; current < effects->parts + effects->part_count;
         current++) {
        fputs(current->restarts ? "restart" : "effects", out);
        for (size_t i = current->first; i < current->first + current->count; i++) {
            struct stat named;
            write_json_string(out, " ", effects->words.items[i]);
            if (names_read_file(effects, sides, i, &named)) {
                fprintf(out, "@%lld.%09ld", (long long)named.st_mtim.tv_sec, named.st_mtim.tv_nsec);
            }
        }
        fputc('\n', out);
    }
}

static bool file_matches(int folder, const char *name, const char *text, size_t size,
                         struct stat *info)
{
    int descriptor = openat(folder, name, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    char *old = descriptor >= 0 ? malloc(size + 1) : NULL;
    bool is_same = old && fstat(descriptor, info) == 0 &&
                   read(descriptor, old, size + 1) == (ssize_t)size && memcmp(old, text, size) == 0;
    free(old);
    if (descriptor >= 0) {
        close(descriptor);
    }
    return is_same;
}

/* Writes the stamp atomically. If several shards start together, the first stamp to be finished is
 * kept. File times advance in ticks, so this then sleeps for one tick, which makes every later
 * output newer than the stamp. */
static bool replace_file(int folder, const char *name, const char *text, size_t size,
                         struct stat *info)
{
    const struct timespec tick = {0, 11000000};
    char temporary[64];
    snprintf(temporary, sizeof temporary, ".onda-%llx", (unsigned long long)random_seed());
    int descriptor = openat(folder, temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0) {
        return false;
    }
    bool ok = write(descriptor, text, size) == (ssize_t)size;
    ok = close(descriptor) == 0 && ok;
    bool is_first = ok && linkat(folder, temporary, folder, name, 0) == 0;
    ok = ok && (is_first || file_matches(folder, name, text, size, info) ||
                renameat(folder, temporary, folder, name) == 0);
    int cause = errno;
    unlinkat(folder, temporary, 0);
    nanosleep(&tick, NULL);
    errno = cause;
    return ok && fstatat(folder, name, info, 0) == 0;
}

int update_stamp(const arguments *args, const file_list *files, const side_files *sides,
                 stamp *current)
{
    static const char name[] = ".onda-batch";
    const char *path = output_of(args)->path;
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (out) {
        write_stamp(out, args, files, sides);
    }
    if (!out || fclose(out) != 0) {
        return out_of_memory(args->logger);
    }
    struct stat info = {0};
    int folder = open(files->output_root, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool ok = folder >= 0 && file_matches(folder, name, text, size, &info);
    if (!ok && info.st_size > 0) {
        log_message(
            args->logger, LEVEL_WARN,
            "the outputs in '%.400s' were made with other arguments or from another folder, so "
            "none counts as done",
            path);
    }
    ok = ok || (folder >= 0 && replace_file(folder, name, text, size, &info));
    int status = ok ? 0 : fail(args->logger, "cannot write in '%.400s': %s", path, strerror(errno));
    uint64_t hash = hash_read_files(hash_bytes(EMPTY_HASH, text, size), &args->script, sides);
    *current = (stamp){info.st_mtim, hash};
    if (folder >= 0) {
        close(folder);
    }
    free(text);
    return status;
}
