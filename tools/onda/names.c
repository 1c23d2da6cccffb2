#include "names.h"

#include <ctype.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

enum {
    DEEPEST_PLAYLIST = 16,
    MOST_ENTRIES = 1000000 /* Playlists that each name the next many times could make any number. */
};

typedef struct expansion {
    const console *to;
    words *list;
    struct stat open[DEEPEST_PLAYLIST]; /* The playlists that are being read. */
    int depth;
    size_t entries;
} expansion;

bool is_url(const char *name)
{
    return strncasecmp(name, "http://", 7) == 0 || strncasecmp(name, "https://", 8) == 0 ||
           strncasecmp(name, "ftp://", 6) == 0;
}

static bool has_extension(const char *path, const char *wanted)
{
    return extension_of(path) && strcasecmp(extension_of(path), wanted) == 0;
}

static bool exists(const char *path)
{
    struct stat facts;
    return lstat(path, &facts) == 0;
}

static void decode_percents(char *text)
{
    char *to = text;
    for (; *text; text++) {
        bool is_code =
            *text == '%' && isxdigit((unsigned char)text[1]) && isxdigit((unsigned char)text[2]);
        *to++ = (char)(is_code ? strtol((char[]){text[1], text[2], 0}, NULL, 16) : *text);
        text += is_code ? 2 : 0;
    }
    *to = '\0';
}

static void turn_backslashes(char *text)
{
    while ((text = strchr(text, '\\'))) {
        *text = '/';
    }
}

static void encode_as_latin_1(char *text)
{
    char *to = text;
    for (; *text; text++) {
        bool is_pair = (*text == '\xc2' || *text == '\xc3') && text[1];
        *to++ = (char)(is_pair ? (text[0] & 3) << 6 | (text[1] & 0x3f) : *text);
        text += is_pair;
    }
    *to = '\0';
}

/* An entry counts from the playlist's folder. If nothing has its name, the ways in which other
 * systems spell it are tried. For free(); NULL if there is no memory. */
static char *locate(const char *playlist, char *entry)
{
    static void (*const respellings[])(char *) = {turn_backslashes, encode_as_latin_1};
    if (strncasecmp(entry, "file:///", 8) == 0) {
        entry += strlen("file://");
        decode_percents(entry);
    }
    const char *slash = strrchr(playlist, '/');
    int folder = slash && *entry != '/' ? (int)(slash + 1 - playlist) : 0;
    char *path = NULL;
    if (asprintf(&path, "%.*s%s", folder, playlist, entry) < 0) {
        return NULL;
    }
    char *other = exists(path) ? NULL : strdup(path);
    for (size_t i = 0; other && i < COUNT(respellings); i++) {
        respellings[i](other + folder);
        if (exists(other)) {
            memcpy(path, other, strlen(other) + 1);
            break;
        }
    }
    free(other);
    return path;
}

/* The file that a line names; NULL if it is a comment or a setting. */
static char *entry_in(char *line, bool is_pls)
{
    if (!is_pls) {
        return *line && *line != '#' ? line : NULL;
    }
    if (strncasecmp(line, "file", 4) != 0) {
        return NULL;
    }
    line += 4 + strspn(line + 4, "0123456789 \t");
    return *line == '=' && line[1] ? line + 1 + strspn(line + 1, " \t") : NULL;
}

static int add_path(expansion *all, const char *path);

/* NOLINTNEXTLINE(misc-no-recursion): at most DEEPEST_PLAYLIST deep. */
static int add_entries(expansion *all, const char *playlist, char *rest)
{
    char *line = NULL;
    for (size_t number = 1; (line = next_line(&rest)); number++) {
        char *entry = entry_in(line, has_extension(playlist, "pls"));
        if (entry && is_url(entry)) {
            return give_up(all->to, "line %zu of '%.400s': only the command line can give a URL",
                           number, playlist);
        }
        if (entry && ++all->entries > MOST_ENTRIES) {
            return give_up(all->to, "'%.400s': playlists may have %d entries in all", playlist,
                           MOST_ENTRIES);
        }
        char *path = entry ? locate(playlist, entry) : NULL;
        int status = path ? add_path(all, path) : (entry ? out_of_memory(all->to) : 0);
        free(path);
        TRY(status);
    }
    return 0;
}

/* NOLINTNEXTLINE(misc-no-recursion): at most DEEPEST_PLAYLIST deep. */
static int add_path(expansion *all, const char *path)
{
    if (!has_extension(path, "m3u") && !has_extension(path, "m3u8") &&
        !has_extension(path, "pls")) {
        bool looks_special = *path == '|' || strcmp(path, "-") == 0 || is_url(path);
        return add_word(all->list, "%s%s", looks_special ? "./" : "", path)
                   ? 0
                   : out_of_memory(all->to);
    }
    struct stat facts = {0};
    (void)stat(path, &facts); /* Reading it says why not. */
    bool is_open = false;
    for (int i = 0; i < all->depth; i++) {
        is_open |= all->open[i].st_dev == facts.st_dev && all->open[i].st_ino == facts.st_ino;
    }
    if (is_open || all->depth == DEEPEST_PLAYLIST) {
        return give_up(all->to, "the playlist '%.400s' %s", path,
                       is_open ? "includes itself" : "is nested too deeply");
    }
    char *text = NULL;
    if (read_text(all->to, "playlist", path, &text) != 0) {
        return STATUS_FAILED;
    }
    all->open[all->depth++] = facts;
    int status = add_entries(all, path, text);
    all->depth--;
    free(text);
    return status;
}

int expand_name(const console *to, const char *name, bool may_glob, words *list)
{
    if (*name == '|' || strcmp(name, "-") == 0 || is_url(name)) {
        return add_word(list, "%s", name) ? 0 : out_of_memory(to);
    }
    expansion all = {.to = to, .list = list};
    size_t before = list->count;
    glob_t matches = {0};
    bool matched = may_glob && strpbrk(name, "*?[{~") && !exists(name) &&
                   glob(name, GLOB_BRACE | GLOB_TILDE, NULL, &matches) == 0;
    int status = matched ? 0 : add_path(&all, name);
    for (size_t i = 0; matched && status == 0 && i < matches.gl_pathc; i++) {
        status = add_path(&all, matches.gl_pathv[i]);
    }
    globfree(&matches);
    return status == 0 && list->count == before
               ? give_up(to, "the playlist '%.400s' names no file", name)
               : status;
}
