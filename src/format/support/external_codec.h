/* What the formats that another library codes have in common: loading that library, reporting its
 * failures, and giving it samples. */
#ifndef ONDA_FORMAT_SUPPORT_EXTERNAL_CODEC_H
#define ONDA_FORMAT_SUPPORT_EXTERNAL_CODEC_H

#include "base/module.h"
#include "format/support/external_io.h"

/* To list the functions of a library that are used, as members and as names. A header may rename a
 * function with a macro, so the name is expanded before it is quoted. */
#define ONDA_MEMBER(name) __typeof__(name) *name;
#define ONDA_QUOTE(name) #name
#define ONDA_SYMBOL(name) ONDA_QUOTE(name),

/* The build sets each ONDA_HAS_ to 1 or 0, and leaves out the code that lacks its headers. */
#define ONDA_IF_BUILT(library, routines) (ONDA_HAS_##library ? &(routines) : NULL)

/* The kept failure if there is one; else, unless it succeeded, one that blames `library`. */
onda_status onda_external_check(const onda_file *file, bool succeeded, const char *library,
                                onda_error *error);

/* Copies samples to every `stride`th float. Encoders can abort on what is no number or is far
 * beyond full scale, so those are limited, and counted as clipped. */
void onda_external_floats(onda_file *file, float *to, size_t stride, const double *from,
                          size_t count);

#endif
