/** @file
 * Defining a file format of your own. Add it to a format set, and pass the set in the options of
 * readers and writers. examples/skeleton_format.c and examples/skeleton_codec.c are templates. */
#ifndef ONDA_CUSTOM_FORMAT_H
#define ONDA_CUSTOM_FORMAT_H

#include <onda/file.h>

/** The open file that a format's callbacks work on. Only the library creates this struct, and
 * later versions may add members. */
typedef struct onda_format_file {
    const char *name; /**< The file's name, for messages. */
    /** The signal, which `read_header` sets and `write_header` reads. In reading, the length begins
     * as ONDA_UNKNOWN_LENGTH. */
    onda_signal signal;
    onda_encoding encoding; /**< The encoding, which `read_header` sets and `write_header` reads. */
    onda_tags *tags;        /**< The tags, which `read_header` adds to and `write_header` reads. */
    void *state;            /**< `state_size` bytes for the callbacks' own use, zeroed at first. */
    void *user;             /**< The `user` pointer of the definition. */
} onda_format_file;

/** The definition of a format. It needs `size`, `name`, and at least one of `read_header` and
 * `write_header`. The library copies the struct, but whatever it points to must outlive the set.
 *
 * A callback that fails writes a message into `error`, which is never NULL, and returns a status
 * other than ONDA_OK. */
typedef struct onda_custom_format {
    size_t size;      /**< Set this to sizeof(onda_custom_format). */
    const char *name; /**< The name of the file type, which is also its extension. */
    /** The encodings that the format can write, with the default first and a zeroed one last. It is
     * required with `write_header`. The byte order of the first applies to them all. For a codec
     * of your own, use ONDA_CODING_OTHER_LOSSLESS or ONDA_CODING_OTHER_LOSSY. */
    const onda_encoding *encodings;
    size_t state_size; /**< The size in bytes of each file's `state`. */
    void *user;        /**< A pointer that is copied to each file's `user`. */

    /** Returns true if a file that begins with these `count` bytes has this format. It is given at
     * least 256 bytes, unless the file is shorter. Without this callback, the format is chosen
     * only by an explicit type or by the extension. */
    bool (*probe)(const void *bytes, size_t count);
    /** Reads everything before the audio, and sets the file's rate, channels and encoding, and its
     * length if that is known. */
    onda_status (*read_header)(onda_format_file *file, onda_error *error);
    /** Writes everything before the audio. It is called at the start, when the length may be
     * unknown. If the stream is seekable, it is called again at the end with the true length, and
     * must write the same number of bytes. */
    onda_status (*write_header)(onda_format_file *file, onda_error *error);

    /** Decodes up to `frames` frames into `planes`, which has a buffer for each channel, at a full
     * scale of 1.0. It sets *got to the number decoded, which may be less than `frames` only at
     * the end. To seek backwards, the library calls `stop` and `read_header`, and decodes from the
     * start. Leave this NULL if plain PCM samples follow the header. */
    onda_status (*decode)(onda_format_file *file, double *const *planes, size_t frames, size_t *got,
                          onda_error *error);
    /** Encodes and writes `frames` frames from `planes`, which has a buffer for each channel. Leave
     * this NULL if plain PCM samples follow the header. */
    onda_status (*encode)(onda_format_file *file, const double *const *planes, size_t frames,
                          onda_error *error);
    /** Writes whatever remains after the last call of `encode`. It may be NULL. */
    onda_status (*finish)(onda_format_file *file, onda_error *error);

    /** Frees whatever `state` points to. It is also called after a failure. It may be NULL. */
    void (*stop)(onda_format_file *file);
} onda_custom_format;

/** Creates an empty set of formats.
 * @param set Receives the set, or NULL on failure. Free it with onda_format_set_free.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_format_set_create(onda_format_set **set, onda_error *error);

/** Frees a set of formats. Close the readers and writers that were given the set first.
 * @param set The set, or NULL to do nothing. */
ONDA_API void onda_format_set_free(onda_format_set *set);

/** Adds a format to a set. The formats of a set take precedence over the built-in ones. Once all
 * its formats are added, a set may be used by many threads at once.
 * @param set The set.
 * @param definition The definition.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if the definition is incomplete, or lists an
 *     encoding other than plain PCM but has no `encode`. ONDA_ERROR_MEMORY if an allocation
 *     failed. */
ONDA_API onda_status onda_format_set_add(onda_format_set *set, const onda_custom_format *definition,
                                         onda_error *error);

/** Reads the next bytes of a file, for use in a format's callbacks.
 * @param file The file that the callback was given.
 * @param bytes Your buffer.
 * @param count The number of bytes to read.
 * @param got Receives the number of bytes read, which is less than `count` only at the end of the
 *     file. Pass NULL to make a short read an error.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_DATA if `got` is NULL and the file ends early.
 *     ONDA_ERROR_STATE if the file is open for writing. ONDA_ERROR_IO if reading failed.
 *     ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_format_read(onda_format_file *file, void *bytes, size_t count,
                                      size_t *got, onda_error *error);

/** Writes the next bytes of a file, for use in a format's callbacks.
 * @param file The file that the callback was given.
 * @param bytes The bytes to write.
 * @param count The number of bytes. On success, all of them are written.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_STATE if the file is open for reading. ONDA_ERROR_IO if
 *     writing failed. ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_format_write(onda_format_file *file, const void *bytes, size_t count,
                                       onda_error *error);

#endif
