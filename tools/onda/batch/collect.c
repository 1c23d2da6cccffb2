#include "batch/collect.h"

#include "batch/listed.h"
#include "batch/selection.h"
#include "common/paths.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

bool resolves_into_output(const file_list *files, const char *path)
{
    char real[ONDA_OS_PATH_BYTES];
    return files->output_root && onda_os_real_path(path, real) &&
           is_inside(real, files->output_root);
}

/* A folder that is being walked, and those above it. */
typedef struct walk {
    const struct walk *parent;
    onda_os_status folder;
    size_t root_bytes; /* What comes before a name within the input folder. */
} walk;

static int walk_folder(file_list *files, const walk *within, const char *path);

/* Links are followed, except one that leads back to a folder above it. */
/* NOLINTNEXTLINE(misc-no-recursion): the length of a path limits the depth. */
static int visit_path(file_list *files, const walk *within, const char *path)
{
    const batch_arguments *batch = &files->args->batch;
    const char *name = path + within->root_bytes;
    if (*base_name(name) == '.' || is_excluded(batch, name)) {
        return 0;
    }
    onda_os_status status;
    bool is_link = onda_os_link_status(path, &status) && status.kind == ONDA_OS_LINK;
    if (is_link) {
        onda_os_path_status(path, &status);
    }
    if (status.kind == ONDA_OS_FOLDER) {
        bool is_left_out = resolves_into_output(files, path);
        for (const walk *above = within; above; above = above->parent) {
            is_left_out |= onda_os_is_same_file(&above->folder, &status);
        }
        return is_left_out ? 0
                           : walk_folder(files, &(walk){within, status, within->root_bytes}, path);
    }
    if (!is_selected(batch, name)) {
        return 0;
    }
    if ((status.kind != ONDA_OS_REGULAR && status.kind != ONDA_OS_MISSING) ||
        !is_audio(files->args, path)) {
        files->skipped_count++;
        return 0;
    }
    return add_path(files, path, name, "", is_link);
}

/* NOLINTNEXTLINE(misc-no-recursion): the length of a path limits the depth. */
static int walk_folder(file_list *files, const walk *within, const char *path)
{
    string_list names = {0};
    text_buffer child = {0};
    int status = list_folder(path, &names)
                     ? 0
                     : add_path(files, path, within->parent ? path + within->root_bytes : "",
                                "this folder cannot be read", false);
    for (size_t i = 0; status == 0 && i < names.count; i++) {
        status = format_text(&child, "%s%s%s", path, separator_after(path), names.items[i])
                     ? visit_path(files, within, child.text)
                     : out_of_memory(files->args->logger);
    }
    free(child.text);
    free_strings(&names);
    return status;
}

static int walk_tree(file_list *files, onda_os_status folder)
{
    const arguments *args = files->args;
    const char *root = args->files[0].path;
    if (files->output_root && is_inside(files->input_root, files->output_root)) {
        return fail_usage(
            args->logger,
            "'%.400s' is, or is in, the output folder, so outputs could replace inputs", root);
    }
    char *path = NULL;
    if (asprintf(&path, "%s%s", looks_special(root) ? "./" : "", root) < 0) {
        return out_of_memory(args->logger);
    }
    int status = walk_folder(
        files, &(walk){NULL, folder, strlen(path) + strlen(separator_after(path))}, path);
    free(path);
    return status;
}

/* Tells whether the output folder, which may not exist yet, takes names that differ only in case
 * for one file, as is usual on Windows, macOS and memory cards. It tries that with the stamp, or
 * else with a new file in the nearest folder that exists. */
static bool ignores_case(const char *output)
{
    char path[ONDA_OS_PATH_BYTES + 32];
    snprintf(path, sizeof path, "%.*s/.onda-batch", ONDA_OS_PATH_BYTES - 1, output);
    char *name = path + onda_os_folder_length(path);
    int probe = -1;
    for (bool is_found = onda_os_exists(path); !is_found;) {
        snprintf(name, 32, ".onda-%llx", (unsigned long long)onda_os_random());
        probe = onda_os_open(path, ONDA_OS_WRITE | ONDA_OS_CREATE | ONDA_OS_EXCLUSIVE);
        is_found = probe >= 0;
        if (!is_found && (errno != ENOENT || name == path + onda_os_root_length(path))) {
            return false;
        }
        if (!is_found) {
            name[-1] = '\0';
            name = path + onda_os_folder_length(path);
        }
    }
    name[1] = 'O';
    bool is_ignored = onda_os_exists(path);
    name[1] = 'o';
    if (probe >= 0) {
        onda_os_close(probe);
        onda_os_remove(path);
    }
    return is_ignored;
}

static int make_output_folder(file_list *files)
{
    const arguments *args = files->args;
    char *folder = format_text(&files->name, "%s/", output_of(args)->path);
    if (!folder) {
        return out_of_memory(args->logger);
    }
    int cause = make_folders(folder, 0, false);
    files->output_root = cause == 0 ? real_path(folder) : NULL;
    return files->output_root ? 0
                              : fail(args->logger, "cannot make the folder '%.400s': %s",
                                     output_of(args)->path, strerror(cause != 0 ? cause : errno));
}

int collect_files(file_list *files, const arguments *args)
{
    const char *source = args->files[0].path;
    onda_os_status info = {0};
    files->args = args;
    files->store.temp_directory = args->temp_directory;
    if (strcmp(source, "-") != 0 && !onda_os_path_status(source, &info)) {
        return fail(args->logger, "cannot open '%.400s': %s", source, strerror(errno));
    }
    /* A manifest's stamp names no folder, so that several manifests can share an output folder. */
    const char *root = info.kind == ONDA_OS_FOLDER ? source : ".";
    files->input_root = args->batch.has_manifest ? strdup("manifest") : real_path(root);
    if (!files->input_root) {
        return fail(args->logger, "cannot open '%.400s': %s", root, strerror(errno));
    }
    files->ignores_case = !only_measures(args) && ignores_case(output_of(args)->path);
    TRY(args->batch.has_manifest ? collect_from_manifest(files) : 0);
    TRY(only_measures(args) ? 0 : make_output_folder(files));
    if (!args->batch.has_manifest) {
        TRY(info.kind == ONDA_OS_FOLDER ? walk_tree(files, info) : collect_from_list(files));
    }
    return finish_file_list(files);
}
