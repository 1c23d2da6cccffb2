#include "base/replacement.h"

#include "base/text.h"
#include "os/replace.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

bool onda_path_is_regular(const char *path)
{
    onda_os_status status;
    return !onda_os_path_status(path, &status) || status.kind == ONDA_OS_REGULAR;
}

const char *onda_scratch_directory(const char *given)
{
    return given && *given ? given : onda_os_scratch_folder();
}

onda_status onda_open_scratch_file(int *descriptor, const char *directory, onda_error *error)
{
    *descriptor = onda_os_open_scratch(directory);
    return *descriptor >= 0
               ? ONDA_OK
               : onda_fail_io(error, errno, "cannot make a temporary file in '%.400s'", directory);
}

static bool link_as(const onda_replacement *file, const char *name)
{
    return onda_os_name_file(file->descriptor, file->folder, name);
}

/* Links the open file under a random name beside the target. If no file is open yet, creates one
 * with such a name. */
static bool create_temporary_name(onda_replacement *file)
{
    for (int attempt = 0; attempt < 100; attempt++) {
        onda_os_name_beside(file->target, file->temporary);
        if (file->descriptor < 0) {
            file->descriptor =
                onda_os_open_in(file->folder, file->temporary,
                                ONDA_OS_READ | ONDA_OS_WRITE | ONDA_OS_CREATE | ONDA_OS_EXCLUSIVE);
            if (file->descriptor >= 0) {
                return true;
            }
        } else if (link_as(file, file->temporary)) {
            return true;
        }
        if (errno != EEXIST) {
            break;
        }
    }
    file->temporary[0] = '\0';
    return false;
}

static bool open_beside_target(onda_replacement *file)
{
    char folder[ONDA_OS_PATH_BYTES];
    onda_text text = onda_text_in(folder, sizeof folder);
    onda_text_add(&text, "%.*s.", (int)onda_os_folder_length(file->target), file->target);
    file->descriptor = onda_os_create_unnamed(folder);
    return file->descriptor >= 0 || create_temporary_name(file);
}

static onda_status fail(const onda_replacement *file, onda_error *error)
{
    return onda_fail_io(error, errno, "cannot write '%.400s'", file->path);
}

static onda_status open_file(onda_replacement *file, onda_error *error)
{
    const char *path = file->path;
    file->descriptor = -1;
    file->target[0] = file->temporary[0] = '\0';
    file->must_copy = file->is_placeholder = false;
    file->folder = ONDA_OS_CURRENT_FOLDER;
    onda_os_status old;
    bool exists = onda_os_path_status(path, &old);
    if ((!exists && errno != ENOENT) || !onda_os_resolve_target(path, file->target)) {
        return fail(file, error);
    }
    if (!file->target[0] || (exists && old.kind != ONDA_OS_REGULAR)) {
        file->target[0] = '\0';
        file->descriptor = onda_os_open(path, ONDA_OS_WRITE | ONDA_OS_TRUNCATE);
        return file->descriptor >= 0 ? ONDA_OK : fail(file, error);
    }
    if (exists && !onda_os_may_write(path)) {
        return fail(file, error);
    }
    file->folder = onda_os_hold_folder(file->target);
    file->is_placeholder = exists && old.size == 0;
    if (open_beside_target(file)) {
        if (exists) {
            onda_os_copy_permissions(file->descriptor, path);
        }
        return ONDA_OK;
    }
    file->must_copy = exists && (errno == EACCES || errno == EROFS);
    return file->must_copy
               ? onda_open_scratch_file(&file->descriptor, onda_scratch_directory(NULL), error)
               : fail(file, error);
}

onda_status onda_replacement_open(onda_replacement **replacement, const char *path,
                                  onda_error *error)
{
    size_t bytes = strlen(path) + 1;
    *replacement = malloc(sizeof **replacement + bytes);
    if (!*replacement) {
        return onda_fail_memory(error);
    }
    memcpy((*replacement)->path, path, bytes);
    onda_status status = open_file(*replacement, error);
    if (status != ONDA_OK) {
        onda_replacement_discard(*replacement);
        *replacement = NULL;
    }
    return status;
}

int onda_replacement_descriptor(const onda_replacement *replacement)
{
    return replacement->descriptor;
}

/* Copies the output into a target that must not be renamed over, such as a placeholder or a file
 * mounted into a container. */
static bool copy_over_target(const onda_replacement *file)
{
    int64_t size = onda_os_seek(file->descriptor, 0, SEEK_END);
    int target = onda_os_open_in(file->folder, file->target, ONDA_OS_WRITE);
    if (target < 0) {
        return false;
    }
    bool ok =
        onda_os_copy_contents(target, file->descriptor, size) && onda_os_set_size(target, size);
    return onda_os_close(target) && ok;
}

onda_status onda_replacement_publish(onda_replacement *file, onda_error *error)
{
    if (file->target[0] && !file->temporary[0] && !file->must_copy && link_as(file, file->target)) {
        file->target[0] = '\0'; /* There was nothing to replace. */
    }
    if (file->target[0] && !file->must_copy) {
        if (!file->temporary[0] && !create_temporary_name(file)) {
            return fail(file, error);
        }
        if (onda_os_rename_in(file->folder, file->temporary, file->target)) {
            file->temporary[0] = file->target[0] = '\0';
        } else if (errno == EBUSY || errno == EPERM) {
            file->must_copy = true;
        } else {
            return fail(file, error);
        }
    }
    return ONDA_OK;
}

onda_status onda_replacement_commit(onda_replacement *file, onda_error *error)
{
    if (!onda_os_confirm_writes(file->descriptor)) {
        return fail(file, error);
    }
    file->must_copy |= file->is_placeholder && file->target[0];
    ONDA_TRY(onda_replacement_publish(file, error));
    return !file->must_copy || copy_over_target(file) ? ONDA_OK : fail(file, error);
}

onda_status onda_replacement_close(onda_replacement *replacement, onda_error *error)
{
    onda_status status = replacement ? onda_replacement_commit(replacement, error) : ONDA_OK;
    onda_replacement_discard(replacement);
    return status;
}

void onda_replacement_discard(onda_replacement *replacement)
{
    if (!replacement) {
        return;
    }
    if (replacement->descriptor >= 0) {
        onda_os_close(replacement->descriptor);
    }
    if (replacement->temporary[0]) {
        onda_os_remove_in(replacement->folder, replacement->temporary);
    }
    if (replacement->folder >= 0) {
        onda_os_close(replacement->folder);
    }
    free(replacement);
}
