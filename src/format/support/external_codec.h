/* Helpers for the formats that an external library encodes or decodes: loading the library,
 * reporting its failures, and passing it samples. */
#ifndef ONDA_FORMAT_SUPPORT_EXTERNAL_CODEC_H
#define ONDA_FORMAT_SUPPORT_EXTERNAL_CODEC_H

#include "base/module.h"
#include "format/support/external_io.h"

/* The build sets each ONDA_HAS_ to 1 or 0, and leaves out the code that lacks its headers. */
#define ONDA_IF_BUILT(library, routines) (ONDA_HAS_##library ? &(routines) : NULL)

/* Checks a call to the library. Returns the file's saved `failure` if there is one. Otherwise, if
 * `succeeded` is false, fails with a message that names `library`. */
onda_status onda_external_check(const onda_file *file, bool succeeded, const char *library,
                                onda_error *error);

/* Converts samples to floats, and stores them `stride` apart. Encoders can abort on NaN or on
 * values far beyond full scale, so those are limited and counted as clipped. */
void onda_external_floats(onda_file *file, float *to, size_t stride, const double *from,
                          size_t count);

#endif
