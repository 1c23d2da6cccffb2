/** @file
 * How the library reports errors and warnings. The end of a stream is neither: a call that reaches
 * it returns fewer frames than were asked for. */
#ifndef ONDA_ERROR_H
#define ONDA_ERROR_H

#include <onda/base.h>

/** The result of a function that can fail. Later versions may add codes. */
typedef enum onda_status {
    ONDA_OK = 0,            /**< The call succeeded. */
    ONDA_ERROR_ARGUMENT,    /**< A value is malformed, out of range, or unfit for the audio. */
    ONDA_ERROR_MEMORY,      /**< An allocation failed. */
    ONDA_ERROR_IO,          /**< Opening, reading, writing or seeking failed. */
    ONDA_ERROR_DATA,        /**< A file is empty, damaged, or states impossible values. */
    ONDA_ERROR_UNSUPPORTED, /**< The request is valid, but Onda or the file type cannot do it. */
    ONDA_ERROR_STATE,       /**< The call is not allowed in the object's current state. */
    ONDA_ERROR_INTERRUPTED, /**< The caller's stop flag ended the work, and nothing was kept. */
} onda_status;

/** The details of a failure. The caller provides the struct; a function fills it in when it fails,
 * and leaves it untouched when it succeeds. Pass NULL if the status code is enough. */
typedef struct onda_error {
    onda_status status; /**< The same code that the function returned. */
    int system_error;   /**< The errno value behind ONDA_ERROR_IO, and otherwise 0. */
    char message[1016]; /**< One sentence that names the file or argument, and the cause. */
} onda_error;

/** A receiver of warnings. A zeroed onda_log discards them. */
typedef struct onda_log {
    /** Called for each warning, on the thread that called the library.
     * @param user The member `user`.
     * @param message The warning, which is valid only during the call. File names and arguments are
     *     quoted byte for byte, so it may contain control characters. */
    void (*warn)(void *user, const char *message);
    void *user; /**< Passed to `warn` unchanged. */
} onda_log;

#endif
