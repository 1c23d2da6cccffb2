/* The private state of an open file, which extends the public sox_format_t. */
#ifndef COMPAT_SOX_FORMATS_OPEN_FILE_H
#define COMPAT_SOX_FORMATS_OPEN_FILE_H

#include "common/library.h"

#include <stdio.h>

typedef struct open_file {
    sox_format_t format;
    onda_replacement *replacement; /* Set if the output will replace an existing file. */
    int folder;                    /* The working directory when the replacement was opened. */
    bool is_new;                   /* The file did not exist before it was opened. */
    bool write_failed;             /* A write has failed. */
    char *buffer;                  /* The stdio buffer of `fp`. */
    /* The furthest position of `fp` before any seek. Closing returns there, because a memory stream
     * is truncated at its last position. */
    sox_int64_t end;
} open_file;

/* Sets sox_errno and sox_errstr from `error`, and returns SOX_EOF. */
int fail_file(sox_format_t *file, const onda_error *error);

/* For a format handler of the caller's: the first fills in the signal and encoding before the
 * handler starts, and the second checks them afterwards. */
void prepare_custom_file(sox_format_t *file);
int check_custom_file(sox_format_t *file);

#endif
