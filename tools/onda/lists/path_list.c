#include "lists/path_list.h"

#include "common/paths.h"
#include "lists/spelling.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef struct path_list {
    const log_context *logger;
    path_visitor visit;
    void *user;
    text_buffer folder; /* The list's folder, with a slash after it; or empty. */
    text_buffer found;
    int status; /* The result of the last visit from within a playlist. */
} path_list;

static bool exists(const char *path)
{
    return onda_os_exists(path);
}

static onda_status visit_playlist_entry(void *user, const char *path, onda_error *error)
{
    (void)error;
    path_list *self = user;
    self->status = self->visit(self->user, path, path);
    return self->status == 0 ? ONDA_OK : ONDA_ERROR_INTERRUPTED;
}

static int read_playlist(path_list *self, const char *path)
{
    onda_error error;
    bool failed = onda_playlist_read(path, visit_playlist_entry, self, &error) != ONDA_OK;
    return failed && self->status == 0 ? fail_with_error(self->logger, &error) : self->status;
}

/* Blanks at the ends, quotes and a leading '#' have their usual meanings, unless a file has them in
 * its name. A path counts from the current folder or, if it is not there, from the list's. */
static int read_entry(path_list *self, char *line)
{
    size_t size = strlen(line);
    bool is_plain = size > 0 && line[0] > '#' && line[size - 1] > '#';
    if (!is_plain && !exists(line)) {
        line = trim_blanks(line);
        if (!*line || (*line == '#' && !exists(line))) {
            return 0;
        }
        line = strip_quotes(line);
    }
    const char *given = find_spelling(&self->found, "", line);
    if (given && self->folder.size > 0 && !exists(given)) {
        given = find_spelling(&self->found, self->folder.text, line);
        given = !given || exists(self->found.text) ? given : find_spelling(&self->found, "", line);
    }
    if (!given) {
        return out_of_memory(self->logger);
    }
    return onda_is_playlist(given) && exists(self->found.text)
               ? read_playlist(self, self->found.text)
               : self->visit(self->user, self->found.text, given);
}

/* Without a byte-order mark, UTF-16 differs from paths between NULs in that its first two
 * characters, and a dot or a line end, each have a NUL beside them. */
static bool is_utf16(const char *list, size_t size)
{
    if (size >= 2 && (memcmp(list, "\xff\xfe", 2) == 0 || memcmp(list, "\xfe\xff", 2) == 0)) {
        return true;
    }
    return size >= 4 && size % 2 == 0 && ((!list[0] && !list[2]) || (!list[1] && !list[3])) &&
           (memmem(list, size, "\0.\0", 3) || memmem(list, size, "\0\n", 2));
}

/* Paths are arbitrary bytes, so the list is decoded only if it is UTF-16. */
static int parse_list(path_list *self, const char *path, char *list, size_t size)
{
    char *decoded = NULL;
    if (is_utf16(list, size)) {
        list = decoded = decode_text(list, size);
        if (!decoded) {
            return fail(self->logger, "'%.400s' is not valid UTF-16, or exceeds 64 MiB", path);
        }
        size = strlen(decoded);
    }
    bool has_nuls = memchr(list, '\0', size) != NULL;
    int status = 0;
    for (size_t at = strncmp(list, "\xef\xbb\xbf", 3) == 0 ? 3 : 0, length = 0;
         status == 0 && at < size; at += length + 1) {
        char *entry = list + at;
        length = strcspn(entry, has_nuls ? "" : "\r\n");
        entry[length] = '\0';
        if (entry[strspn(entry, " \t")]) {
            status = has_nuls ? self->visit(self->user, entry, entry) : read_entry(self, entry);
        }
    }
    free(decoded);
    return status;
}

int read_path_list(const log_context *logger, const char *path, path_visitor visit, void *user)
{
    path_list self = {.logger = logger, .visit = visit, .user = user};
    if (onda_os_extension(path) && is_listed(onda_os_extension(path), "pls")) {
        return read_playlist(&self, path);
    }
    FILE *in = strcmp(path, "-") == 0 ? stdin : onda_os_open_stdio(path, ONDA_OS_READ);
    text_buffer list = {0};
    char bytes[65536];
    clear_text(&list);
    for (size_t count = 0;
         in && !list.has_failed && (count = fread(bytes, 1, sizeof bytes, in)) > 0;) {
        append_bytes(&list, bytes, count);
    }
    append_bytes(&self.folder, path, (size_t)(base_name(path) - path));
    int status = !in || ferror(in) || list.has_failed || self.folder.has_failed
                     ? fail(logger, "cannot read '%.400s': %s", path, strerror(errno))
                     : parse_list(&self, path, list.text, list.size);
    if (in && in != stdin) {
        fclose(in);
    }
    free(list.text);
    free(self.folder.text);
    free(self.found.text);
    return status;
}
