/* What the routines of Onda's formats share. SoX's command tries out a device by calling them on a
 * sox_format_t of its own making, so they keep all their state in `priv`. */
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
    block *audio;   /* What is read but not taken, or the start of a frame to be written. */
    size_t partial; /* The samples of its first frame that have been taken, or given. */

    onda_reader *reader;
    onda_reader_options options;
    window window;
    onda_stream *gathered; /* The window's bytes. */
    bool has_warned;
    bool cannot_clip; /* So what is read need not be counted in the block. */

    onda_writer *writer;
} format_state;

onda_status open_state(sox_format_t *file, char mode, onda_error *error);
/* Frees the state, and returns the result for `status`. */
int close_state(sox_format_t *file, onda_status status, const onda_error *error);

/* A path tells Onda the extension, or the device. NULL if the file has none. */
const char *path_of(const sox_format_t *file);

/* Makes the block when it is first needed: thousands of files may be open to be joined. */
bool ensure_block(sox_format_t *file);

int start_reading(sox_format_t *file);
size_t read_samples(sox_format_t *file, sox_sample_t *samples, size_t count);
int seek_sample(sox_format_t *file, sox_uint64_t sample);
int start_writing(sox_format_t *file);
size_t write_samples(sox_format_t *file, const sox_sample_t *samples, size_t count);
int stop_writing(sox_format_t *file);

#endif
