#include "common/paths.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

const char *base_name(const char *path)
{
    return path + onda_os_folder_length(path);
}

size_t stem_length(const char *path)
{
    const char *extension = onda_os_extension(path);
    return extension ? (size_t)(extension - 1 - path) : strlen(path);
}

bool has_audio_extension(const char *path)
{
    onda_file_type_facts facts = {.size = sizeof facts};
    const char *extension = onda_os_extension(path);
    return extension && onda_file_type_describe(extension, &facts, NULL) == ONDA_OK;
}

bool looks_special(const char *path)
{
    return !onda_os_is_absolute(path) &&
           (*path == '|' || strcmp(path, "-") == 0 || strstr(path, "://"));
}

bool is_inside(const char *path, const char *folder)
{
    bool ends_in_separator = false;
    for (; *folder; folder++, path++) {
        ends_in_separator = onda_os_is_separator(*folder);
        if (ends_in_separator ? !onda_os_is_separator(*path) : *path != *folder) {
            return false;
        }
    }
    return ends_in_separator || !*path || onda_os_is_separator(*path);
}

bool is_same_file(const char *a, const char *b)
{
    onda_os_status info[2];
    return strcmp(a, b) == 0 ||
           (onda_os_path_status(a, &info[0]) && onda_os_path_status(b, &info[1]) &&
            onda_os_is_same_file(&info[0], &info[1]));
}

char *real_path(const char *path)
{
    char real[ONDA_OS_PATH_BYTES];
    return onda_os_real_path(path, real) ? strdup(real) : NULL;
}

const char *separator_after(const char *folder)
{
    return *base_name(folder) ? "/" : "";
}

typedef struct listing {
    string_list *names;
    bool has_failed;
} listing;

static bool add_name(void *user, const char *name)
{
    listing *self = user;
    self->has_failed = !add_string(self->names, "%s", name);
    return !self->has_failed;
}

bool list_folder(const char *path, string_list *names)
{
    listing self = {names, false};
    bool ok = onda_os_list_folder(path, add_name, &self);
    sort_strings(names, 0);
    errno = self.has_failed ? ENOMEM : errno;
    return ok && !self.has_failed;
}

int make_folders(char *path, size_t from, bool no_links)
{
    size_t root = onda_os_root_length(path);
    for (char *end = path + (from + 1 > root ? from + 1 : root);
         end[-1] && (end = strpbrk(end, ONDA_OS_SEPARATORS)); end++) {
        onda_os_status info;
        char separator = *end;
        *end = '\0';
        int cause = onda_os_make_folder(path) ? 0 : errno;
        if (cause != 0 && onda_os_status_in(ONDA_OS_CURRENT_FOLDER, path, !no_links, &info)) {
            cause = info.kind == ONDA_OS_FOLDER ? 0 : (info.kind == ONDA_OS_LINK ? ELOOP : ENOTDIR);
        }
        *end = separator;
        if (cause != 0) {
            return cause;
        }
    }
    return 0;
}

char *numbered_name(const char *pattern, size_t number)
{
    text_buffer name = {0};
    bool is_placed = false;
    const char *dot = pattern + stem_length(pattern);
    clear_text(&name);
    for (const char *at = pattern;; at++) {
        int width = at[0] == '%' && at[1] >= '1' && at[1] <= '9' ? at[1] - '0' : 0;
        if (*at == '%' && at[1 + (width > 0)] == 'n') {
            append_format(&name, "%0*zu", width > 0 ? width : 2, number);
            at += 1 + (width > 0);
            is_placed = true;
            continue;
        }
        if (at == dot && !is_placed) {
            append_format(&name, "%03zu", number);
        }
        if (!*at) {
            break;
        }
        at += at[0] == '%' && at[1] == '%';
        append_bytes(&name, at, 1);
    }
    if (name.has_failed) {
        free(name.text);
        return NULL;
    }
    return name.text;
}
