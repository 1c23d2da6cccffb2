#include "common/library.h"

typedef struct visitor {
    sox_playlist_callback_t visit;
    void *user;
} visitor;

sox_bool sox_is_playlist(const char *path)
{
    return path[0] != '|' && onda_is_playlist(path);
}

static onda_status visit_entry(void *user, const char *path, onda_error *error)
{
    const visitor *caller = user;
    return caller->visit(caller->user, path) == SOX_SUCCESS
               ? ONDA_OK
               : (error->status = ONDA_ERROR_INTERRUPTED);
}

int sox_parse_playlist(sox_playlist_callback_t visit, void *user, const char *path)
{
    onda_error error;
    onda_status status = onda_playlist_read(path, visit_entry, &(visitor){visit, user}, &error);
    if (status != ONDA_OK && status != ONDA_ERROR_INTERRUPTED) {
        return log_message(FAILURE, "%s", error.message);
    }
    return status == ONDA_OK ? SOX_SUCCESS : SOX_EOF;
}
