#include "formats/format_state.h"

#include <stdlib.h>

onda_status open_state(sox_format_t *file, char mode, onda_error *error)
{
    format_state *state = file->priv;
    const char *name = file->filename && *file->filename ? file->filename : "memory";
    onda_status status =
        file->fp ? stdio_stream_open(&state->bytes, file->fp, name, mode, file->seekable, error)
                 : ONDA_OK;
    state->bytes.tell = &file->tell_off;
    return status;
}

int close_state(sox_format_t *file, onda_status status, const onda_error *error)
{
    format_state *state = file->priv;
    onda_reader_close(state->reader);
    onda_writer_discard(state->writer);
    onda_stream_close(state->bytes.stream);
    onda_stream_close(state->gathered);
    free(state->window.bytes);
    block_free(state->audio);
    *state = (format_state){0};
    return status == ONDA_OK ? SOX_SUCCESS : fail_file(file, error);
}

const char *path_of(const sox_format_t *file)
{
    return file->filename && *file->filename && file->io_type == lsx_io_file ? file->filename
                                                                             : NULL;
}

bool ensure_block(sox_format_t *file)
{
    format_state *state = file->priv;
    state->audio =
        state->audio ? state->audio : block_create(state->channels, state->reader != NULL);
    if (!state->audio) {
        fail_file(file, &no_memory);
    }
    return state->audio != NULL;
}
