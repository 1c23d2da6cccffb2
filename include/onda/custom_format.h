/* An application's own file format. Put it in a set, and give the set in the options of readers and
 * writers. examples/skeleton_format.c and examples/skeleton_codec.c are two to copy. */
#ifndef ONDA_CUSTOM_FORMAT_H
#define ONDA_CUSTOM_FORMAT_H

#include <onda/file.h>

/* What the routines work on. Only the library makes one; later versions may add members. */
typedef struct onda_format_file {
    const char *name;
    onda_signal signal; /* The length is at first ONDA_UNKNOWN_LENGTH in reading. */
    onda_encoding encoding;
    onda_tags *tags; /* For read_header to add to, and write_header to read. */
    void *state;     /* Zeroed. */
    void *user;
} onda_format_file;

/* A routine that fails fills in `error`, which is never NULL, and returns its status. A format
 * needs a name, and read_header or write_header or both. The struct is copied, but what it points
 * to must outlast the set. */
typedef struct onda_custom_format {
    size_t size;
    const char *name; /* Its type and extension. */
    /* Those that it writes, the usual one first, then a zeroed one. The first's byte order is the
     * format's only one. A coding of its own is ONDA_CODING_OTHER_LOSSLESS or _LOSSY. */
    const onda_encoding *encodings;
    size_t state_size;
    void *user;

    /* Whether a file that begins so is of this format. It is shown at least 256 bytes, if there are
     * so many. Without it, only the type or the extension chooses the format. */
    bool (*probe)(const void *bytes, size_t count);
    /* Reads up to the audio, and sets the rate, the channels and the encoding. */
    onda_status (*read_header)(onda_format_file *file, onda_error *error);
    /* Called at the start, when the length may be unknown, and again at the end with the true one
     * if the stream can go back. It must write as many bytes each time. */
    onda_status (*write_header)(onda_format_file *file, onda_error *error);

    /* Leave these out if plain samples follow the header. `decode` sets *got to fewer than `frames`
     * only at the end. To go back in a file, the library starts it again. */
    onda_status (*decode)(onda_format_file *file, double *const *planes, size_t frames, size_t *got,
                          onda_error *error);
    onda_status (*encode)(onda_format_file *file, const double *const *planes, size_t frames,
                          onda_error *error);
    onda_status (*finish)(onda_format_file *file, onda_error *error); /* After the last `encode`. */

    void (*stop)(onda_format_file *file); /* Frees what the state holds, also after a failure. */
} onda_custom_format;

/* Errors: MEMORY. */
ONDA_API onda_status onda_format_set_create(onda_format_set **set, onda_error *error);
/* Close the readers and writers that were given the set first. */
ONDA_API void onda_format_set_free(onda_format_set *set);

/* The set's formats come before the built-in ones. Once filled, a set may serve many threads.
 * Errors: ARGUMENT for a definition that is not sound; MEMORY. */
ONDA_API onda_status onda_format_set_add(onda_format_set *set, const onda_custom_format *definition,
                                         onda_error *error);

/* For the routines above. Reading sets *got to fewer than `count` only at the end; if `got` is NULL
 * that is a failure, with ONDA_ERROR_DATA. Errors: IO, MEMORY, STATE for the wrong direction. */
ONDA_API onda_status onda_format_read(onda_format_file *file, void *bytes, size_t count,
                                      size_t *got, onda_error *error);
ONDA_API onda_status onda_format_write(onda_format_file *file, const void *bytes, size_t count,
                                       onda_error *error);

#endif
