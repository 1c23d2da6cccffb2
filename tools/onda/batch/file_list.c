#include "batch/file_list.h"

#include <errno.h>
#include <fts.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

const char *output_name(const entry *item)
{
    return strchr(item->input, '\0') + 1;
}

int make_folders(char *path, size_t from, bool no_links)
{
    for (char *slash = path + from; *slash && (slash = strchr(slash + 1, '/'));) {
        struct stat info;
        *slash = '\0';
        int cause = mkdir(path, 0777) == 0 ? 0 : errno;
        if (cause != 0 && (no_links ? lstat : stat)(path, &info) == 0) {
            cause = S_ISDIR(info.st_mode) ? 0 : (S_ISLNK(info.st_mode) ? ELOOP : ENOTDIR);
        }
        *slash = '/';
        if (cause != 0) {
            return cause;
        }
    }
    return 0;
}

static bool is_inside(const char *path, const char *folder)
{
    size_t size = strlen(folder);
    return strncmp(path, folder, size) == 0 && (size == 1 || path[size] == '/' || !path[size]);
}

static bool resolves_into_output(const file_list *files, const char *path)
{
    char real[PATH_MAX];
    return realpath(path, real) && is_inside(real, files->output_root);
}

/* FNV-1a, with the high half XORed into the low half. This must never change, because the shards of
 * one batch may run on different versions of Onda. */
static uint64_t hash_name(const char *text, size_t size)
{
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < size; i++) {
        hash = (hash ^ (unsigned char)text[i]) * UINT64_C(0x100000001b3);
    }
    return hash ^ hash >> 32;
}

/* Adds a file if it belongs to this shard. The shard depends on the name without its extension, so
 * that inputs which would collide on one output are in the same shard. */
static int add_entry(file_list *files, const arguments *args, const char *path, const char *name,
                     fault found)
{
    const char *type = output_of(args)->type;
    size_t stem = extension_of(name) ? (size_t)(extension_of(name) - 1 - name) : strlen(name);
    const batch_arguments *batch = &args->batch;
    if (batch->shard_count > 0 &&
        hash_name(name, stem) % (uint64_t)batch->shard_count != (uint64_t)batch->shard - 1) {
        return 0;
    }
    if (files->count == files->capacity) {
        entry *entries = realloc(files->entries, (2 * files->count + 64) * sizeof *entries);
        if (!entries) {
            return out_of_memory(args->logger);
        }
        files->entries = entries;
        files->capacity = 2 * files->count + 64;
    }
    entry *item = &files->entries[files->count];
    bool looks_special = *path == '|' || strcmp(path, "-") == 0 || strstr(path, "://");
    item->fault = found;
    if (asprintf(&item->input, "%s%s%c%.*s%s%s", looks_special && *path != '/' ? "./" : "", path,
                 '\0', (int)(type ? stem : strlen(name)), name, type ? "." : "",
                 type ? type + (*type == '.') : "") < 0) {
        return out_of_memory(args->logger);
    }
    files->count++;
    return 0;
}

/* A file is audio if its extension says so, or if the input has -t. Names that begin with "._"
 * (resource forks from macOS) or ".onda-" (Onda's own files) never are. */
static bool is_audio(const arguments *args, const char *name)
{
    const char *extension = extension_of(name);
    return strncmp(name, "._", 2) != 0 && strncmp(name, ".onda-", 6) != 0 &&
           (args->files[0].type || (extension && onda_file_type_help(extension, NULL, 0) > 0));
}

static int visit_node(file_list *files, const arguments *args, FTS *walk, FTSENT *node,
                      const char *name)
{
    struct stat link;
    switch (node->fts_info) {
    case FTS_D:
        return resolves_into_output(files, node->fts_path) ? fts_set(walk, node, FTS_SKIP) : 0;
    case FTS_DNR:
    case FTS_ERR:
        return add_entry(files, args, node->fts_path, name, FAULT_UNREADABLE);
    case FTS_DC:
    case FTS_DP:
        return 0;
    default:
        if (node->fts_info == FTS_DEFAULT || !is_audio(args, node->fts_name)) {
            files->skipped_count++;
            return 0;
        }
        bool is_link = lstat(node->fts_path, &link) == 0 && S_ISLNK(link.st_mode);
        return add_entry(files, args, node->fts_path, name,
                         is_link && resolves_into_output(files, node->fts_path) ? FAULT_IN_OUTPUT
                                                                                : FAULT_NONE);
    }
}

static int walk_tree(file_list *files, const arguments *args)
{
    char *roots[] = {(char *)args->files[0].path, NULL};
    if (is_inside(files->input_root, files->output_root)) {
        return fail_usage(
            args->logger,
            "'%.400s' is, or is in, the output folder, so outputs could replace inputs", roots[0]);
    }
    FTS *walk = fts_open(roots, FTS_LOGICAL | FTS_NOCHDIR, NULL);
    int status = walk ? 0 : out_of_memory(args->logger);
    size_t root_size = 0;
    for (FTSENT *node = NULL; status == 0 && (node = fts_read(walk));) {
        root_size =
            node->fts_level == 1 ? (size_t)(node->fts_pathlen - node->fts_namelen) : root_size;
        status = visit_node(files, args, walk, node,
                            node->fts_level > 0 ? node->fts_path + root_size : "");
    }
    if (walk) {
        fts_close(walk);
    }
    return status;
}

/* Adds a path from a list. Its output has the same path, without "." and empty components. */
static int add_listed_path(file_list *files, const arguments *args, const char *path)
{
    char *name = calloc(strlen(path) + 1, 1);
    if (!name) {
        return out_of_memory(args->logger);
    }
    fault found = resolves_into_output(files, path) ? FAULT_IN_OUTPUT : FAULT_NONE;
    char *end = name;
    for (const char *rest = path; *(rest += strspn(rest, "/"));) {
        size_t size = strcspn(rest, "/");
        found = size == 2 && strncmp(rest, "..", 2) == 0 ? FAULT_PARENT_PATH : found;
        if (size != 1 || *rest != '.') {
            end = mempcpy(end > name ? mempcpy(end, "/", 1) : end, rest, size);
        }
        rest += size;
    }
    int status = add_entry(files, args, path, name, found);
    free(name);
    return status;
}

/* Paths are arbitrary bytes, so the list is decoded only if it has a UTF-16 byte-order mark. */
static int parse_list(file_list *files, const arguments *args, char *list, size_t size)
{
    char *text = NULL;
    if (size >= 2 && (strncmp(list, "\xff\xfe", 2) == 0 || strncmp(list, "\xfe\xff", 2) == 0)) {
        onda_error error;
        onda_stream *stream = NULL;
        bool failed = onda_stream_open_memory(&stream, args->files[0].path, list, size, &error) ||
                      onda_stream_read_text(stream, &text, &error);
        onda_stream_close(stream);
        TRY(failed ? fail_with_error(args->logger, &error) : 0);
        size = strlen(list = text);
    }
    const char *ends = memchr(list, '\0', size) ? "" : "\r\n";
    int status = 0;
    for (size_t at = strncmp(list, "\xef\xbb\xbf", 3) == 0 ? 3 : 0, length = 0;
         status == 0 && at < size; at += length + 1) {
        length = strcspn(list + at, ends);
        list[at + length] = '\0';
        status = list[at + strspn(list + at, " \t")] ? add_listed_path(files, args, list + at) : 0;
    }
    free(text);
    return status;
}

static int read_list(file_list *files, const arguments *args)
{
    const char *path = args->files[0].path;
    if (extension_of(path) && onda_file_type_help(extension_of(path), NULL, 0) > 0) {
        return fail_usage(
            args->logger,
            "--batch takes a folder or a list of files, but '%.400s' is named as audio", path);
    }
    FILE *in = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    char *list = NULL;
    size_t size = 0;
    FILE *copy = in ? open_memstream(&list, &size) : NULL;
    char bytes[65536];
    bool ok = copy != NULL;
    for (size_t count = 0; ok && (count = fread(bytes, 1, sizeof bytes, in)) > 0;) {
        ok = fwrite(bytes, 1, count, copy) == count;
    }
    ok = copy && fclose(copy) == 0 && ok && !ferror(in);
    int status = ok ? parse_list(files, args, list, size)
                    : fail(args->logger, "cannot read '%.400s': %s", path, strerror(errno));
    if (in && in != stdin) {
        fclose(in);
    }
    free(list);
    return status;
}

static int compare_entries(const void *a, const void *b)
{
    int order = strcmp(output_name(a), output_name(b));
    return order != 0 ? order : strcmp(((const entry *)a)->input, ((const entry *)b)->input);
}

static bool is_same_file(const char *a, const char *b)
{
    struct stat info[2];
    return strcmp(a, b) == 0 ||
           (stat(a, &info[0]) == 0 && stat(b, &info[1]) == 0 && info[0].st_dev == info[1].st_dev &&
            info[0].st_ino == info[1].st_ino);
}

/* Marks different inputs that have the same output, and drops repeats of the same input. The list
 * must be sorted. */
static void find_collisions(file_list *files)
{
    size_t kept = 0;
    for (size_t i = 0; i < files->count; i++) {
        entry *last = kept > 0 ? &files->entries[kept - 1] : NULL;
        entry item = files->entries[i];
        if (last && strcmp(output_name(last), output_name(&item)) == 0) {
            if (is_same_file(last->input, item.input)) {
                free(item.input);
                continue;
            }
            last->fault = item.fault = FAULT_COLLISION;
        }
        files->entries[kept++] = item;
    }
    files->count = kept;
}

int collect_files(file_list *files, const arguments *args)
{
    const char *source = args->files[0].path;
    struct stat info = {0};
    if (strcmp(source, "-") != 0 && stat(source, &info) != 0) {
        return fail(args->logger, "cannot open '%.400s': %s", source, strerror(errno));
    }
    char *folder = NULL;
    if (asprintf(&folder, "%s/", output_of(args)->path) < 0) {
        return out_of_memory(args->logger);
    }
    int cause = make_folders(folder, 0, false);
    files->output_root = cause == 0 ? realpath(folder, NULL) : NULL;
    files->input_root =
        files->output_root ? realpath(S_ISDIR(info.st_mode) ? source : ".", NULL) : NULL;
    cause = cause != 0 ? cause : errno;
    free(folder);
    if (!files->input_root) {
        return fail(args->logger, "cannot make the folder '%.400s': %s", output_of(args)->path,
                    strerror(cause));
    }
    TRY(S_ISDIR(info.st_mode) ? walk_tree(files, args) : read_list(files, args));
    if (files->count > 0) {
        qsort(files->entries, files->count, sizeof *files->entries, compare_entries);
    }
    find_collisions(files);
    return 0;
}

void free_file_list(file_list *files)
{
    for (size_t i = 0; i < files->count; i++) {
        free(files->entries[i].input);
    }
    free(files->entries);
    free(files->input_root);
    free(files->output_root);
}
