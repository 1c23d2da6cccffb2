/* Reads M3U and PLS playlists. */
#include "base/text.h"
#include "format/core/file.h"
#include "format/core/list.h"
#include "os/file.h"

#include <ctype.h>
#include <onda/playlist.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_DEPTH = 16,
    /* Nested playlists could otherwise multiply their entries without limit. */
    MAX_ENTRIES = 1000000
};

typedef struct expansion {
    onda_playlist_visitor visit;
    void *user;
    onda_os_status open[MAX_DEPTH]; /* The playlists that are being read. */
    int depth;
    size_t entries;
} expansion;

static bool has_extension(const char *path, const char *wanted)
{
    return onda_os_extension(path) && onda_same_word(onda_os_extension(path), wanted);
}

bool onda_is_playlist(const char *path)
{
    return has_extension(path, "m3u") || has_extension(path, "m3u8") || has_extension(path, "pls");
}

static bool is_network_url(const char *entry)
{
    return onda_starts_with(entry, "http://") || onda_starts_with(entry, "https://") ||
           onda_starts_with(entry, "ftp://");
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

static void convert_backslashes(char *text)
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

/* Resolves an entry relative to the playlist's folder. If no such file exists, tries it with
 * backslashes as separators, and then in Latin-1. The caller frees the result, which is NULL if
 * memory runs out. */
static char *resolve_entry(const char *playlist, char *entry)
{
    static void (*const respellings[])(char *) = {convert_backslashes, encode_as_latin_1};
    if (onda_starts_with(entry, "file:///")) {
        decode_percents(entry);
        entry += onda_os_path_in_url(entry) - entry;
    }
    int folder = onda_os_is_absolute(entry) ? 0 : (int)onda_os_folder_length(playlist);
    char *path = NULL;
    if (asprintf(&path, "%.*s%s", folder, playlist, entry) < 0) {
        return NULL;
    }
    char *other = onda_os_exists(path) ? NULL : strdup(path);
    for (size_t i = 0; other && i < ONDA_COUNT(respellings); i++) {
        respellings[i](other + folder);
        if (onda_os_exists(other)) {
            memcpy(path, other, strlen(other) + 1);
            break;
        }
    }
    free(other);
    return path;
}

/* Returns the file that a line names, or NULL if the line is a comment or a setting. */
static char *parse_entry(char *line, bool is_pls)
{
    line += strspn(line, " \t");
    for (size_t size = strlen(line); size > 0 && strchr(" \t", line[size - 1]); size--) {
        line[size - 1] = '\0';
    }
    if (!is_pls) {
        return *line && *line != '#' ? line : NULL;
    }
    if (!onda_starts_with(line, "file")) {
        return NULL;
    }
    line += 4 + strspn(line + 4, "0123456789 \t");
    return *line == '=' && line[1] ? line + 1 + strspn(line + 1, " \t") : NULL;
}

static onda_status visit_file(const expansion *state, const char *path, onda_error *error)
{
    bool looks_special = *path == '|' || strcmp(path, "-") == 0 || strstr(path, ":/");
    char *plain = NULL;
    if (asprintf(&plain, "%s%s", looks_special && !onda_os_is_absolute(path) ? "./" : "", path) <
        0) {
        return onda_fail_memory(error);
    }
    onda_status status = state->visit(state->user, plain, error);
    free(plain);
    return status;
}

static onda_status expand(expansion *state, const char *playlist, onda_error *error);

/* NOLINTNEXTLINE(misc-no-recursion): at most MAX_DEPTH deep. */
static onda_status visit_lines(expansion *state, const char *playlist, char *rest,
                               onda_error *error)
{
    for (size_t number = 1; rest; number++) {
        char *entry = parse_entry(strsep(&rest, "\n"), has_extension(playlist, "pls"));
        if (!entry) {
            continue;
        }
        if (is_network_url(entry)) {
            return onda_fail(error, ONDA_ERROR_DATA,
                             "line %zu of '%.400s': a playlist cannot give a URL", number,
                             playlist);
        }
        if (++state->entries > MAX_ENTRIES) {
            return onda_fail(error, ONDA_ERROR_DATA,
                             "'%.400s': playlists may have at most %d entries in total", playlist,
                             MAX_ENTRIES);
        }
        char *path = resolve_entry(playlist, entry);
        if (!path) {
            return onda_fail_memory(error);
        }
        onda_status status =
            onda_is_playlist(path) ? expand(state, path, error) : visit_file(state, path, error);
        free(path);
        ONDA_TRY(status);
    }
    return ONDA_OK;
}

/* NOLINTNEXTLINE(misc-no-recursion): at most MAX_DEPTH deep. */
static onda_status expand(expansion *state, const char *playlist, onda_error *error)
{
    onda_os_status file;
    (void)onda_os_path_status(playlist,
                              &file); /* Any failure is reported when the file is opened. */
    bool is_open = false;
    for (int i = 0; i < state->depth; i++) {
        is_open |= onda_os_is_same_file(&state->open[i], &file);
    }
    if (is_open || state->depth == MAX_DEPTH) {
        return onda_fail(error, ONDA_ERROR_DATA, "the playlist '%.400s' %s", playlist,
                         is_open ? "includes itself" : "is nested too deeply");
    }
    onda_stream *stream = NULL;
    char *text = NULL;
    ONDA_TRY(onda_stream_open_path(&stream, playlist, error));
    onda_status status = onda_stream_read_text(stream, &text, error);
    onda_stream_close(stream);
    ONDA_TRY(status);
    state->open[state->depth++] = file;
    status = visit_lines(state, playlist, text, error);
    state->depth--;
    free(text);
    return status;
}

onda_status onda_playlist_read(const char *path, onda_playlist_visitor visit, void *user,
                               onda_error *error)
{
    if (!onda_is_playlist(path)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "'%.400s' is not an m3u, m3u8 or pls file",
                         path);
    }
    expansion state = {.visit = visit, .user = user};
    onda_error ignored;
    return expand(&state, path, error ? error : &ignored);
}
