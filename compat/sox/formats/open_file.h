/* An open file, beyond what its caller sees. */
#ifndef COMPAT_SOX_FORMATS_OPEN_FILE_H
#define COMPAT_SOX_FORMATS_OPEN_FILE_H

#include "common/library.h"

#include <stdio.h>

typedef struct open_file {
    sox_format_t format;
    onda_replacement *replacement; /* For an output that takes an older file's place. */
    int folder;                    /* The working one when that was opened. */
    bool is_new;                   /* Opening it has made the file. */
    bool write_failed;             /* A write has failed. */
    char *buffer;                  /* For `fp`. */
    /* The furthest that `fp` has been before a seek. A memory stream ends where it is left. */
    sox_int64_t end;
} open_file;

/* Sets sox_errno and sox_errstr from `error`, and returns SOX_EOF. */
int fail_file(sox_format_t *file, const onda_error *error);

/* Makes the signal and encoding of a file in the caller's own format whole, before its handler
 * starts; and for reading, checks them after. */
void prepare_custom_file(sox_format_t *file);
int check_custom_file(sox_format_t *file);

#endif
