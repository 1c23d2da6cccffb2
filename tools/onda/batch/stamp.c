#include "batch/stamp.h"

#include "common/hash.h"
#include "common/json.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static void write_file_options(text_buffer *out, const file_arguments *file)
{
    append_json_string(out, "file ", file->type ? file->type : "");
    append_format(out, " %.17g %d %d %d %d %u %.17g %.17g %d\n", file->rate, file->channels,
                  file->encoding.coding, file->encoding.bits, file->encoding.byte_order,
                  file->encoding.flags, file->volume, file->compression, file->ignore_length);
    if (file->track != 0) {
        append_format(out, "track %d\n", file->track);
    }
}

/* Tells whether word `index` of the effects names a file that they read, such as a noise profile or
 * an impulse response. */
static bool names_read_file(const script *effects, const side_files *sides, size_t index,
                            onda_os_status *info)
{
    return !names_side_file(sides, index) &&
           onda_os_path_status(effects->words.items[index], info) && info->kind == ONDA_OS_REGULAR;
}

/* Continues `hash` over the contents of the files that the effects read. The stamp has only their
 * times, which a file from an archive or from `cp -p` may share with the one that it replaces. */
static uint64_t hash_read_files(uint64_t hash, const script *effects, const side_files *sides)
{
    for (size_t i = 0; i < effects->words.count; i++) {
        onda_os_status info;
        FILE *file = names_read_file(effects, sides, i, &info)
                         ? onda_os_open_stdio(effects->words.items[i], ONDA_OS_READ)
                         : NULL;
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
static void write_stamp(text_buffer *out, const arguments *args, const file_list *files,
                        const side_files *sides)
{
    append_json_string(out, "Onda batch 1\nfrom ", files->input_root);
    append_format(out, "\noptions %d %d %d %d %.17g %d\n", args->no_dither, args->repeatable,
                  args->replay_gain > REPLAY_OFF ? (int)args->replay_gain : 0,
                  (int)(args->flags & (ONDA_GUARD | ONDA_NORMALIZE)), args->peak_db,
                  args->comments.replace);
    /* An output that was made without --strict may have come from a damaged input. */
    append_text(out, args->is_strict ? "strict\n" : "");
    write_file_options(out, &args->files[0]);
    write_file_options(out, output_of(args));
    for (size_t i = 0; i < onda_tags_count(args->comments.tags); i++) {
        append_json_string(out, "tag ", onda_tags_key(args->comments.tags, i));
        append_json_string(out, " ", onda_tags_value(args->comments.tags, i));
        append_text(out, "\n");
    }
    const script *effects = &args->script;
    for (const part *current = effects->parts; current < effects->parts + effects->part_count;
         current++) {
        append_text(out, current->restarts ? "restart" : "effects");
        for (size_t i = current->first; i < current->first + current->count; i++) {
            onda_os_status named;
            append_json_string(out, " ", effects->words.items[i]);
            if (names_read_file(effects, sides, i, &named)) {
                append_format(out, "@%lld.%09ld", (long long)named.modified.seconds,
                              named.modified.nanoseconds);
            }
        }
        append_text(out, "\n");
    }
}

static bool file_matches(const char *path, const text_buffer *text, onda_os_status *info)
{
    int descriptor = onda_os_open(path, ONDA_OS_READ | ONDA_OS_NO_FOLLOW | ONDA_OS_NO_WAIT);
    char *old = descriptor >= 0 ? malloc(text->size) : NULL;
    bool is_same =
        old && onda_os_descriptor_status(descriptor, info) && info->size == (int64_t)text->size &&
        onda_os_read_at(descriptor, old, text->size, 0) && memcmp(old, text->text, text->size) == 0;
    free(old);
    if (descriptor >= 0) {
        onda_os_close(descriptor);
    }
    return is_same;
}

/* Writes the stamp atomically. If several shards start together, the first stamp to be finished is
 * kept. File times advance in ticks, so this then sleeps for one tick, which makes every later
 * output newer than the stamp. */
static bool replace_file(const char *path, const text_buffer *text, onda_os_status *info)
{
    char temporary[ONDA_OS_PATH_BYTES];
    onda_os_name_beside(path, temporary);
    int descriptor = onda_os_open(temporary, ONDA_OS_WRITE | ONDA_OS_CREATE | ONDA_OS_EXCLUSIVE);
    if (descriptor < 0) {
        return false;
    }
    bool ok = write_all(descriptor, text->text, text->size);
    ok = onda_os_close(descriptor) && ok;
    ok = ok && (onda_os_rename_to_new(temporary, path) || file_matches(path, text, info) ||
                onda_os_rename_in(ONDA_OS_CURRENT_FOLDER, temporary, path));
    int cause = errno;
    onda_os_remove(temporary);
    onda_os_sleep_ms(ONDA_OS_FILE_TICK_MS + 1);
    errno = cause;
    return ok && onda_os_path_status(path, info);
}

int update_stamp(const arguments *args, const file_list *files, const side_files *sides,
                 stamp *current)
{
    const char *folder = output_of(args)->path;
    text_buffer text = {0};
    write_stamp(&text, args, files, sides);
    if (text.has_failed) {
        free(text.text);
        return out_of_memory(args->logger);
    }
    char path[ONDA_OS_PATH_BYTES + 32];
    snprintf(path, sizeof path, "%s/.onda-batch", files->output_root);
    onda_os_status info = {0};
    bool ok = file_matches(path, &text, &info);
    if (!ok && info.size > 0) {
        log_message(
            args->logger, LEVEL_WARN,
            "the outputs in '%.400s' were made with other arguments or from another folder, so "
            "none counts as done",
            folder);
    }
    ok = ok || replace_file(path, &text, &info);
    int status =
        ok ? 0 : fail(args->logger, "cannot write in '%.400s': %s", folder, strerror(errno));
    uint64_t hash = hash_bytes(EMPTY_HASH, text.text, text.size);
    *current = (stamp){info.modified, hash_read_files(hash, &args->script, sides)};
    free(text.text);
    return status;
}
