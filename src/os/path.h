/* The syntax of paths. A slash separates folders on every system. */
#ifndef ONDA_OS_PATH_H
#define ONDA_OS_PATH_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#ifdef _WIN32
#define ONDA_OS_SEPARATORS "/\\"
#define ONDA_OS_LIST_SEPARATOR ";" /* Between the folders of a search path. */
#define ONDA_OS_WILDCARDS_IGNORE_CASE true
#else
#define ONDA_OS_SEPARATORS "/"
#define ONDA_OS_LIST_SEPARATOR ":"
#define ONDA_OS_WILDCARDS_IGNORE_CASE false
#endif

/* The longest path that Onda handles, with its NUL. */
#define ONDA_OS_PATH_BYTES 4096

static inline bool onda_os_is_separator(char letter)
{
    return letter && strchr(ONDA_OS_SEPARATORS, letter);
}

/* Returns the length of the path's root: "/", or on Windows also a drive such as "C:\" or a share
 * such as "\\host\share\". It is 0 for a relative path. */
size_t onda_os_root_length(const char *path);

static inline bool onda_os_is_absolute(const char *path)
{
    return onda_os_root_length(path) > 0;
}

/* Returns the length of the path's folder part, with the separator after it. */
static inline size_t onda_os_folder_length(const char *path)
{
    size_t length = onda_os_root_length(path);
    for (size_t i = length; path[i]; i++) {
        length = onda_os_is_separator(path[i]) ? i + 1 : length;
    }
    return length;
}

/* Returns the path's extension without the dot, or NULL if it has none. Accepts NULL. */
static inline const char *onda_os_extension(const char *path)
{
    const char *dot = path ? strrchr(path, '.') : NULL;
    return dot && dot[1] && !strpbrk(dot, ONDA_OS_SEPARATORS) ? dot + 1 : NULL;
}

/* Returns the path in a URL that begins "file:///", with its percent codes still in it. */
static inline const char *onda_os_path_in_url(const char *url)
{
    const char *path = url + strlen("file://");
    return path + (onda_os_root_length(path + 1) > 1); /* A drive follows the slash. */
}

#endif
