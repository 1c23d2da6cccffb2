#include "batch/listed.h"

#include "batch/selection.h"
#include "common/paths.h"
#include "lists/manifest.h"
#include "lists/path_list.h"
#include "lists/spelling.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef struct collector {
    file_list *files;
    text_buffer folder; /* Where relative paths start, with a slash after it; or empty. */
    char real_root[ONDA_OS_PATH_BYTES]; /* The real path of --root, or empty. */
    text_buffer path;
    text_buffer name;
} collector;

/* Sets `name` to a path without its root and its empty, "." and ".." components. Returns whether it
 * had "..". */
static bool make_relative(text_buffer *name, const char *path)
{
    bool has_parent = false;
    clear_text(name);
    for (const char *rest = path + onda_os_root_length(path);
         *(rest += strspn(rest, ONDA_OS_SEPARATORS));) {
        size_t size = strcspn(rest, ONDA_OS_SEPARATORS);
        has_parent |= size == 2 && strncmp(rest, "..", 2) == 0;
        if (size > 2 || strspn(rest, ".") < size) {
            append_text(name, name->size > 0 ? "/" : "");
            append_bytes(name, rest, size);
        }
        rest += size;
    }
    return has_parent;
}

static void free_collector(collector *self)
{
    free(self->folder.text);
    free(self->path.text);
    free(self->name.text);
}

/* `name` is the end of `path`: the part that the list gave. */
static int add_listed_path(void *user, const char *path, const char *name)
{
    collector *self = user;
    const arguments *args = self->files->args;
    if (!is_selected(&args->batch, name)) {
        return 0;
    }
    bool has_no_place = make_relative(&self->name, name) && !only_measures(args);
    if (!format_text(&self->path, "%s%s", looks_special(path) ? "./" : "", path) ||
        self->name.has_failed) {
        return out_of_memory(args->logger);
    }
    return add_path(
        self->files, self->path.text, self->name.text,
        has_no_place ? "its path has '..', so it has no place in the output folder" : "", true);
}

int collect_from_list(file_list *files)
{
    const arguments *args = files->args;
    const char *path = args->files[0].path;
    if (has_audio_extension(path)) {
        return fail_usage(
            args->logger,
            "--batch takes a folder or a list of files, but '%.400s' is named as audio", path);
    }
    collector self = {.files = files};
    int status = read_path_list(args->logger, path, add_listed_path, &self);
    free_collector(&self);
    return status;
}

/* Names the output by the row's id. An id that ends in the output's extension does not get it
 * twice. */
static int add_row_with_id(collector *self, item added)
{
    const arguments *args = self->files->args;
    const char *type = only_measures(args) ? NULL : output_of(args)->type;
    const char *extension = onda_os_extension(added.row.path);
    bool leaves = make_relative(&self->name, added.row.id) || onda_os_is_absolute(added.row.id);
    if (self->name.has_failed) {
        return out_of_memory(args->logger);
    }
    if (leaves || self->name.size == 0) {
        added.row.error = "its id is not a name within the output folder";
        return add_item(self->files, added, 0, NULL);
    }
    added.name = self->name.text;
    added.has_id = true;
    const char *wanted = type ? type + (*type == '.') : extension;
    bool is_complete = wanted && onda_os_extension(added.name) &&
                       strcasecmp(onda_os_extension(added.name), wanted) == 0;
    return add_item(self->files, added, is_complete ? stem_length(added.name) : self->name.size,
                    extension);
}

static int add_row(void *user, const manifest_row *row)
{
    collector *self = user;
    const arguments *args = self->files->args;
    item added = {.row = *row, .name = "", .may_be_in_output = true};
    const char *given = "";
    if (*row->path) {
        const char *folder =
            self->folder.size > 0 || !looks_special(row->path) ? self->folder.text : "./";
        given = find_spelling(&self->path, folder, row->path);
        if (!given) {
            return out_of_memory(args->logger);
        }
        if (!is_selected(&args->batch, given)) {
            return 0;
        }
        added.row.path = self->path.text;
    }
    if (*row->error) {
        return add_item(self->files, added, 0, NULL);
    }
    if (*row->id) {
        return add_row_with_id(self, added);
    }
    bool is_below_root = *self->real_root && is_inside(given, self->real_root);
    make_relative(&self->name, given + (is_below_root ? strlen(self->real_root) : 0));
    if (self->name.has_failed) {
        return out_of_memory(args->logger);
    }
    added.name = self->name.text;
    added.row.error = *added.name ? "" : "its path names no file";
    return add_item(self->files, added, stem_length(added.name), onda_os_extension(added.name));
}

int collect_from_manifest(file_list *files)
{
    const arguments *args = files->args;
    const char *path = args->files[0].path;
    const char *root = args->batch.root;
    collector self = {.files = files};
    if (root && !onda_os_real_path(root, self.real_root)) {
        return fail(args->logger, "cannot open '%.400s': %s", root, strerror(errno));
    }
    const char *folder = root ? root : path;
    size_t size = root ? strlen(root) : (size_t)(base_name(path) - path);
    row_sink sink = {.visit = add_row, .user = &self, .logger = args->logger};
    int status =
        format_text(&self.folder, "%s%.*s%s", size > 0 && looks_special(folder) ? "./" : "",
                    (int)size, folder, root ? separator_after(root) : "")
            ? read_manifest(path, args->temp_directory, &sink)
            : out_of_memory(args->logger);
    free(sink.columns.text);
    free_collector(&self);
    return status;
}
