#include "batch/collect.h"

#include "batch/listed.h"
#include "batch/selection.h"
#include "common/paths.h"

#include <errno.h>
#include <fts.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

bool resolves_into_output(const file_list *files, const char *path)
{
    char real[PATH_MAX];
    return files->output_root && realpath(path, real) && is_inside(real, files->output_root);
}

/* `name` is the node's path within the input folder. */
static int visit_node(file_list *files, FTS *walk, FTSENT *node, const char *name)
{
    const batch_arguments *batch = &files->args->batch;
    bool is_left_out = node->fts_level > 0 && (*node->fts_name == '.' || is_excluded(batch, name));
    struct stat link;
    switch (node->fts_info) {
    case FTS_D:
        return is_left_out || resolves_into_output(files, node->fts_path)
                   ? fts_set(walk, node, FTS_SKIP)
                   : 0;
    case FTS_DNR:
    case FTS_ERR:
        return is_left_out
                   ? 0
                   : add_path(files, node->fts_path, name, "this folder cannot be read", false);
    case FTS_DC:
    case FTS_DP:
        return 0;
    default:
        if (is_left_out || !is_selected(batch, name)) {
            return 0;
        }
        if (node->fts_info == FTS_DEFAULT || !is_audio(files->args, node->fts_path)) {
            files->skipped_count++;
            return 0;
        }
        return add_path(files, node->fts_path, name, "",
                        lstat(node->fts_path, &link) == 0 && S_ISLNK(link.st_mode));
    }
}

static int compare_nodes(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

static int walk_tree(file_list *files)
{
    const arguments *args = files->args;
    const char *root = args->files[0].path;
    if (files->output_root && is_inside(files->input_root, files->output_root)) {
        return fail_usage(
            args->logger,
            "'%.400s' is, or is in, the output folder, so outputs could replace inputs", root);
    }
    char *roots[] = {NULL, NULL};
    if (asprintf(&roots[0], "%s%s", looks_special(root) ? "./" : "", root) < 0) {
        return out_of_memory(args->logger);
    }
    FTS *walk = fts_open(roots, FTS_LOGICAL | FTS_NOCHDIR, compare_nodes);
    int status = walk ? 0 : out_of_memory(args->logger);
    size_t root_size = 0;
    for (FTSENT *node = NULL; status == 0 && (node = fts_read(walk));) {
        root_size =
            node->fts_level == 1 ? (size_t)(node->fts_pathlen - node->fts_namelen) : root_size;
        status =
            visit_node(files, walk, node, node->fts_level > 0 ? node->fts_path + root_size : "");
    }
    if (walk) {
        fts_close(walk);
    }
    free(roots[0]);
    return status;
}

static int make_output_folder(file_list *files)
{
    const arguments *args = files->args;
    char *folder = format_text(&files->name, "%s/", output_of(args)->path);
    if (!folder) {
        return out_of_memory(args->logger);
    }
    int cause = make_folders(folder, 0, false);
    files->output_root = cause == 0 ? realpath(folder, NULL) : NULL;
    return files->output_root ? 0
                              : fail(args->logger, "cannot make the folder '%.400s': %s",
                                     output_of(args)->path, strerror(cause != 0 ? cause : errno));
}

int collect_files(file_list *files, const arguments *args)
{
    const char *source = args->files[0].path;
    struct stat info = {0};
    files->args = args;
    files->store.temp_directory = args->temp_directory;
    if (strcmp(source, "-") != 0 && stat(source, &info) != 0) {
        return fail(args->logger, "cannot open '%.400s': %s", source, strerror(errno));
    }
    /* A manifest's stamp names no folder, so that several manifests can share an output folder. */
    const char *root = S_ISDIR(info.st_mode) ? source : ".";
    files->input_root = args->batch.has_manifest ? strdup("manifest") : realpath(root, NULL);
    if (!files->input_root) {
        return fail(args->logger, "cannot open '%.400s': %s", root, strerror(errno));
    }
    TRY(args->batch.has_manifest ? collect_from_manifest(files) : 0);
    TRY(only_measures(args) ? 0 : make_output_folder(files));
    if (!args->batch.has_manifest) {
        TRY(S_ISDIR(info.st_mode) ? walk_tree(files) : collect_from_list(files));
    }
    return finish_file_list(files);
}
