/* Failures and warnings. The end of a stream is neither: it shows as a short count of frames. */
#ifndef ONDA_ERROR_H
#define ONDA_ERROR_H

#include <onda/base.h>

/* Later versions may add codes. */
typedef enum onda_status {
    ONDA_OK = 0,
    ONDA_ERROR_ARGUMENT,    /* A value is malformed, out of range, or does not suit the audio. */
    ONDA_ERROR_MEMORY,      /* An allocation failed. */
    ONDA_ERROR_IO,          /* Opening, reading, writing or seeking failed. */
    ONDA_ERROR_DATA,        /* A file is empty, damaged or impossible. */
    ONDA_ERROR_UNSUPPORTED, /* The request makes sense, but Onda or the file type cannot do it. */
    ONDA_ERROR_STATE,       /* The call came at the wrong point in the object's life. */
    ONDA_ERROR_INTERRUPTED, /* The caller's stop flag ended the work, and nothing was kept. */
} onda_status;

/* Filled in on failure and untouched on success. Pass NULL if the code is enough. */
typedef struct onda_error {
    onda_status status;
    int system_error;   /* The errno behind ONDA_ERROR_IO, else 0. */
    char message[1016]; /* One sentence that names the file or argument and the cause. */
} onda_error;

/* Where warnings go; a zeroed one drops them. `warn` runs on the calling thread, and the message
 * lasts for that call. Messages quote file names and arguments byte for byte. */
typedef struct onda_log {
    void (*warn)(void *user, const char *message);
    void *user;
} onda_log;

#endif
