/* The state that the callbacks of Onda's formats share. All of it is in `priv`, because SoX's
 * command probes a device by calling them on a sox_format_t that it allocated itself. */
#ifndef COMPAT_SOX_FORMATS_FORMAT_STATE_H
#define COMPAT_SOX_FORMATS_FORMAT_STATE_H

#include "common/block.h"
#include "formats/encodings.h"
#include "formats/oob.h"
#include "formats/open_file.h"
#include "formats/window.h"

typedef struct format_state {
    stdio_stream bytes;
    size_t channels;
    block *audio; /* Frames read but not yet returned, or an incomplete frame to be written. */
    /* The samples of the first frame that the caller has already read or written. */
    size_t partial;

    onda_reader *reader;
    onda_reader_options options;
    window window;
    onda_stream *gathered; /* A stream over the bytes that the window has collected. */
    bool has_warned;
    /* The samples are integers, so they can be read without the block, which counts clips. */
    bool cannot_clip;

    onda_writer *writer;
} format_state;

onda_status open_state(sox_format_t *file, char mode, onda_error *error);
/* Frees the state, and returns SOX_SUCCESS or SOX_EOF according to `status`. */
int close_state(sox_format_t *file, onda_status status, const onda_error *error);

/* Returns the path, from which Onda takes the extension or the device, or NULL if there is none. */
const char *path_of(const sox_format_t *file);

/* Allocates the block on first use, because thousands of files may be open to be concatenated. */
bool ensure_block(sox_format_t *file);

int start_reading(sox_format_t *file);
size_t read_samples(sox_format_t *file, sox_sample_t *samples, size_t count);
int seek_sample(sox_format_t *file, sox_uint64_t sample);
int start_writing(sox_format_t *file);
size_t write_samples(sox_format_t *file, const sox_sample_t *samples, size_t count);
int stop_writing(sox_format_t *file);

#endif
