#include "common/paths.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

const char *base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

size_t stem_length(const char *path)
{
    const char *extension = extension_of(path);
    return extension ? (size_t)(extension - 1 - path) : strlen(path);
}

bool has_audio_extension(const char *path)
{
    onda_file_type_facts facts = {.size = sizeof facts};
    const char *extension = extension_of(path);
    return extension && onda_file_type_describe(extension, &facts, NULL) == ONDA_OK;
}

bool looks_special(const char *path)
{
    return *path != '/' && (*path == '|' || strcmp(path, "-") == 0 || strstr(path, "://"));
}

bool is_inside(const char *path, const char *folder)
{
    size_t size = strlen(folder);
    return strncmp(path, folder, size) == 0 && (size == 1 || path[size] == '/' || !path[size]);
}

bool is_same_file(const char *a, const char *b)
{
    struct stat info[2];
    return strcmp(a, b) == 0 ||
           (stat(a, &info[0]) == 0 && stat(b, &info[1]) == 0 && info[0].st_dev == info[1].st_dev &&
            info[0].st_ino == info[1].st_ino);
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

char *numbered_name(const char *pattern, size_t number)
{
    char *name = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&name, &size);
    bool is_placed = false;
    const char *dot = pattern + stem_length(pattern);
    for (const char *at = pattern; out; at++) {
        int width = at[0] == '%' && at[1] >= '1' && at[1] <= '9' ? at[1] - '0' : 0;
        if (*at == '%' && at[1 + (width > 0)] == 'n') {
            fprintf(out, "%0*zu", width > 0 ? width : 2, number);
            at += 1 + (width > 0);
            is_placed = true;
            continue;
        }
        if (at == dot && !is_placed) {
            fprintf(out, "%03zu", number);
        }
        if (!*at) {
            break;
        }
        at += at[0] == '%' && at[1] == '%';
        fputc(*at, out);
    }
    return out && fclose(out) == 0 ? name : NULL;
}
