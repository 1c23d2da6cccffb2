/* Translates libsoxr's specs into the converter's options. */
#ifndef COMPAT_SOXR_SPEC_H
#define COMPAT_SOXR_SPEC_H

#include "soxr.h"

#include <onda/converter.h>

/* A private bit of a quality spec's flags. It marks the recipes that libsoxr-lsr uses, whose
 * callers may change the ratio at any time, as they can in libsamplerate. */
#define LIBSAMPLERATE_RECIPE (1UL << 30)

/* Each fills in its part of the options and returns NULL, or returns what is wrong with the
 * spec. */
soxr_error_t translate_io(const soxr_io_spec_t *io, onda_converter_options *options);
soxr_error_t translate_quality(const soxr_quality_spec_t *quality, onda_converter_options *options);

#endif
