#include "arguments/names.h"

#include "common/wildcard.h"

#include <string.h>

bool is_url(const char *name)
{
    return strncasecmp(name, "http://", 7) == 0 || strncasecmp(name, "https://", 8) == 0 ||
           strncasecmp(name, "ftp://", 6) == 0;
}

static bool exists(const char *path)
{
    onda_os_status info;
    return onda_os_link_status(path, &info);
}

static onda_status append_path(void *list, const char *path, onda_error *error)
{
    bool looks_special = *path == '|' || strcmp(path, "-") == 0 || is_url(path);
    if (!add_string(list, "%s%s", looks_special ? "./" : "", path)) {
        *error = (onda_error){ONDA_ERROR_MEMORY, 0, "out of memory"};
        return error->status;
    }
    return ONDA_OK;
}

static int add_path(const log_context *logger, string_list *list, const char *path)
{
    onda_error error;
    onda_status status = onda_is_playlist(path)
                             ? onda_playlist_read(path, append_path, list, &error)
                             : append_path(list, path, &error);
    return status == ONDA_OK ? 0 : fail_with_error(logger, &error);
}

int expand_name(const log_context *logger, const char *name, bool may_glob, string_list *list)
{
    if (*name == '|' || strcmp(name, "-") == 0 || is_url(name)) {
        return add_string(list, "%s", name) ? 0 : out_of_memory(logger);
    }
    size_t before = list->count;
    string_list matches = {0};
    bool is_pattern = may_glob && strpbrk(name, "*?[{~") && !exists(name);
    int status = !is_pattern || expand_wildcard(name, &matches) ? 0 : out_of_memory(logger);
    status = status == 0 && matches.count == 0 ? add_path(logger, list, name) : status;
    for (size_t i = 0; status == 0 && i < matches.count; i++) {
        status = add_path(logger, list, matches.items[i]);
    }
    free_strings(&matches);
    return status == 0 && list->count == before
               ? fail(logger, "the playlist '%.400s' names no file", name)
               : status;
}
