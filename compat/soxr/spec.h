/* Translates libsoxr's specs into the converter's options. */
#ifndef COMPAT_SOXR_SPEC_H
#define COMPAT_SOXR_SPEC_H

#include "soxr.h"

#include <onda/converter.h>

/* Each fills in its part of the options and returns NULL, or returns what is wrong with the
 * spec. */
soxr_error_t translate_io(const soxr_io_spec_t *io, onda_converter_options *options);
soxr_error_t translate_quality(const soxr_quality_spec_t *quality, onda_converter_options *options);

#endif
