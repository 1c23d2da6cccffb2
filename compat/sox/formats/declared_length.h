/* A file in memory may be only the head of a longer one, so the amount of audio in it is not known
 * to be the file's length. */
#ifndef COMPAT_SOX_FORMATS_DECLARED_LENGTH_H
#define COMPAT_SOX_FORMATS_DECLARED_LENGTH_H

#include "formats/stdio_stream.h"

/* Returns the frames that the file in `fp` declares, or 0 or less if it declares none. `measured`
 * is the length that a reader with these options has found by seeking, or 0 if that reader found
 * the file damaged. The position of `fp` is kept. */
int64_t declared_length(FILE *fp, onda_reader_options options, int64_t measured);

#endif
