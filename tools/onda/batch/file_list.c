#include "batch/file_list.h"

#include <errno.h>
#include <fts.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

const char *output_name(const entry *each)
{
    return strchr(each->input, '\0') + 1;
}

int make_folders(char *path, size_t from, bool no_links)
{
    for (char *slash = path + from; *slash && (slash = strchr(slash + 1, '/'));) {
        struct stat facts;
        *slash = '\0';
        int cause = mkdir(path, 0777) == 0 ? 0 : errno;
        if (cause != 0 && (no_links ? lstat : stat)(path, &facts) == 0) {
            cause = S_ISDIR(facts.st_mode) ? 0 : (S_ISLNK(facts.st_mode) ? ELOOP : ENOTDIR);
        }
        *slash = '/';
        if (cause != 0) {
            return cause;
        }
    }
    return 0;
}

static bool lies_in(const char *path, const char *folder)
{
    size_t size = strlen(folder);
    return strncmp(path, folder, size) == 0 && (size == 1 || path[size] == '/' || !path[size]);
}

static bool leads_to_output(const roll *made, const char *path)
{
    char real[PATH_MAX];
    return realpath(path, real) && lies_in(real, made->target);
}

/* FNV-1a, with its high half folded down. It must never change: shards may run on other versions.
 */
static uint64_t hash_of(const char *text, size_t size)
{
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < size; i++) {
        hash = (hash ^ (unsigned char)text[i]) * UINT64_C(0x100000001b3);
    }
    return hash ^ hash >> 32;
}

/* Shards go by the name without its extension, so that rivals for an output meet in one. */
static int add_entry(roll *made, const arguments *given, const char *path, const char *name,
                     fault found)
{
    const char *type = output_of(given)->type;
    size_t stem = extension_of(name) ? (size_t)(extension_of(name) - 1 - name) : strlen(name);
    const batch_arguments *batch = &given->batch;
    if (batch->shard_count > 0 &&
        hash_of(name, stem) % (uint64_t)batch->shard_count != (uint64_t)batch->shard - 1) {
        return 0;
    }
    if (made->count == made->capacity) {
        entry *entries = realloc(made->entries, (2 * made->count + 64) * sizeof *entries);
        if (!entries) {
            return out_of_memory(given->console);
        }
        made->entries = entries;
        made->capacity = 2 * made->count + 64;
    }
    entry *each = &made->entries[made->count];
    bool looks_special = *path == '|' || strcmp(path, "-") == 0 || strstr(path, "://");
    each->fault = found;
    if (asprintf(&each->input, "%s%s%c%.*s%s%s", looks_special && *path != '/' ? "./" : "", path,
                 '\0', (int)(type ? stem : strlen(name)), name, type ? "." : "",
                 type ? type + (*type == '.') : "") < 0) {
        return out_of_memory(given->console);
    }
    made->count++;
    return 0;
}

/* Given a type, every file counts. "._" begins the forks that macOS leaves, and ".onda-" our own.
 */
static bool is_audio(const arguments *given, const char *name)
{
    const char *extension = extension_of(name);
    return strncmp(name, "._", 2) != 0 && strncmp(name, ".onda-", 6) != 0 &&
           (given->files[0].type || (extension && onda_file_type_help(extension, NULL, 0) > 0));
}

static int take_node(roll *made, const arguments *given, FTS *walk, FTSENT *node, const char *name)
{
    struct stat link;
    switch (node->fts_info) {
    case FTS_D:
        return leads_to_output(made, node->fts_path) ? fts_set(walk, node, FTS_SKIP) : 0;
    case FTS_DNR:
    case FTS_ERR:
        return add_entry(made, given, node->fts_path, name, FAULT_UNREADABLE);
    case FTS_DC:
    case FTS_DP:
        return 0;
    default:
        if (node->fts_info == FTS_DEFAULT || !is_audio(given, node->fts_name)) {
            made->others++;
            return 0;
        }
        bool is_link = lstat(node->fts_path, &link) == 0 && S_ISLNK(link.st_mode);
        return add_entry(made, given, node->fts_path, name,
                         is_link && leads_to_output(made, node->fts_path) ? FAULT_IS_OUTPUT
                                                                          : FAULT_NONE);
    }
}

static int walk_tree(roll *made, const arguments *given)
{
    char *roots[] = {(char *)given->files[0].path, NULL};
    if (lies_in(made->origin, made->target)) {
        return refuse(given->console,
                      "'%.400s' is, or is in, the output folder, so outputs could replace inputs",
                      roots[0]);
    }
    FTS *walk = fts_open(roots, FTS_LOGICAL | FTS_NOCHDIR, NULL);
    int status = walk ? 0 : out_of_memory(given->console);
    size_t root_size = 0;
    for (FTSENT *node = NULL; status == 0 && (node = fts_read(walk));) {
        root_size =
            node->fts_level == 1 ? (size_t)(node->fts_pathlen - node->fts_namelen) : root_size;
        status = take_node(made, given, walk, node,
                           node->fts_level > 0 ? node->fts_path + root_size : "");
    }
    if (walk) {
        fts_close(walk);
    }
    return status;
}

/* A listed path is mirrored as it is written, without its "." and empty parts. */
static int take_listed(roll *made, const arguments *given, const char *path)
{
    char *name = calloc(strlen(path) + 1, 1);
    if (!name) {
        return out_of_memory(given->console);
    }
    fault found = leads_to_output(made, path) ? FAULT_IS_OUTPUT : FAULT_NONE;
    char *end = name;
    for (const char *rest = path; *(rest += strspn(rest, "/"));) {
        size_t size = strcspn(rest, "/");
        found = size == 2 && strncmp(rest, "..", 2) == 0 ? FAULT_CLIMBS : found;
        if (size != 1 || *rest != '.') {
            end = mempcpy(end > name ? mempcpy(end, "/", 1) : end, rest, size);
        }
        rest += size;
    }
    int status = add_entry(made, given, path, name, found);
    free(name);
    return status;
}

/* Names are bytes, so only a byte-order mark of UTF-16 has them converted. */
static int take_list(roll *made, const arguments *given, char *list, size_t size)
{
    char *text = NULL;
    if (size >= 2 && (strncmp(list, "\xff\xfe", 2) == 0 || strncmp(list, "\xfe\xff", 2) == 0)) {
        onda_error error;
        onda_stream *stream = NULL;
        bool failed = onda_stream_open_memory(&stream, given->files[0].path, list, size, &error) ||
                      onda_stream_read_text(stream, &text, &error);
        onda_stream_close(stream);
        TRY(failed ? report(given->console, &error) : 0);
        size = strlen(list = text);
    }
    const char *ends = memchr(list, '\0', size) ? "" : "\r\n";
    int status = 0;
    for (size_t at = strncmp(list, "\xef\xbb\xbf", 3) == 0 ? 3 : 0, length = 0;
         status == 0 && at < size; at += length + 1) {
        length = strcspn(list + at, ends);
        list[at + length] = '\0';
        status = list[at + strspn(list + at, " \t")] ? take_listed(made, given, list + at) : 0;
    }
    free(text);
    return status;
}

static int read_list(roll *made, const arguments *given)
{
    const char *path = given->files[0].path;
    if (extension_of(path) && onda_file_type_help(extension_of(path), NULL, 0) > 0) {
        return refuse(given->console,
                      "--batch takes a folder or a list of files, but '%.400s' is named as audio",
                      path);
    }
    FILE *in = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    char *list = NULL;
    size_t size = 0;
    FILE *all = in ? open_memstream(&list, &size) : NULL;
    char bytes[65536];
    bool good = all != NULL;
    for (size_t count = 0; good && (count = fread(bytes, 1, sizeof bytes, in)) > 0;) {
        good = fwrite(bytes, 1, count, all) == count;
    }
    good = all && fclose(all) == 0 && good && !ferror(in);
    int status = good ? take_list(made, given, list, size)
                      : give_up(given->console, "cannot read '%.400s': %s", path, strerror(errno));
    if (in && in != stdin) {
        fclose(in);
    }
    free(list);
    return status;
}

static int compare(const void *a, const void *b)
{
    int order = strcmp(output_name(a), output_name(b));
    return order != 0 ? order : strcmp(((const entry *)a)->input, ((const entry *)b)->input);
}

static bool is_same_file(const char *a, const char *b)
{
    struct stat facts[2];
    return strcmp(a, b) == 0 ||
           (stat(a, &facts[0]) == 0 && stat(b, &facts[1]) == 0 &&
            facts[0].st_dev == facts[1].st_dev && facts[0].st_ino == facts[1].st_ino);
}

/* A file that is listed twice is done once. */
static void find_rivals(roll *made)
{
    size_t kept = 0;
    for (size_t i = 0; i < made->count; i++) {
        entry *last = kept > 0 ? &made->entries[kept - 1] : NULL;
        entry each = made->entries[i];
        if (last && strcmp(output_name(last), output_name(&each)) == 0) {
            if (is_same_file(last->input, each.input)) {
                free(each.input);
                continue;
            }
            last->fault = each.fault = FAULT_SHARED;
        }
        made->entries[kept++] = each;
    }
    made->count = kept;
}

int call_roll(roll *made, const arguments *given)
{
    const char *source = given->files[0].path;
    struct stat facts = {0};
    if (strcmp(source, "-") != 0 && stat(source, &facts) != 0) {
        return give_up(given->console, "cannot open '%.400s': %s", source, strerror(errno));
    }
    char *folder = NULL;
    if (asprintf(&folder, "%s/", output_of(given)->path) < 0) {
        return out_of_memory(given->console);
    }
    int cause = make_folders(folder, 0, false);
    made->target = cause == 0 ? realpath(folder, NULL) : NULL;
    made->origin = made->target ? realpath(S_ISDIR(facts.st_mode) ? source : ".", NULL) : NULL;
    cause = cause != 0 ? cause : errno;
    free(folder);
    if (!made->origin) {
        return give_up(given->console, "cannot make the folder '%.400s': %s",
                       output_of(given)->path, strerror(cause));
    }
    TRY(S_ISDIR(facts.st_mode) ? walk_tree(made, given) : read_list(made, given));
    if (made->count > 0) {
        qsort(made->entries, made->count, sizeof *made->entries, compare);
    }
    find_rivals(made);
    return 0;
}

void free_roll(roll *whole)
{
    for (size_t i = 0; i < whole->count; i++) {
        free(whole->entries[i].input);
    }
    free(whole->entries);
    free(whole->origin);
    free(whole->target);
}
