/* For formats that a library codes: the byte stream as its callbacks want it, and what else such
 * formats share. A callback's first failure is kept in the file's `failure`. */
#ifndef ONDA_FORMAT_SUPPORT_EXTERNAL_CODEC_H
#define ONDA_FORMAT_SUPPORT_EXTERNAL_CODEC_H

#include "base/module.h"
#include "format/support/pcm_container.h"

/* To list the functions of a library that are used, as members and as names. A header may rename a
 * function with a macro, so the name is expanded before it is quoted. */
#define ONDA_MEMBER(name) __typeof__(name) *name;
#define ONDA_QUOTE(name) #name
#define ONDA_SYMBOL(name) ONDA_QUOTE(name),

/* The build sets each ONDA_HAS_ to 1 or 0, and leaves out the code that lacks its headers. */
#define ONDA_IF_BUILT(library, routines) (ONDA_HAS_##library ? &(routines) : NULL)

/* Settles data_bytes for a stream that can seek: the bytes that there are, less any tags that end
 * them, which it reads. */
onda_status onda_external_find_end(onda_file *file, onda_error *error);

/* Ends start_reading, with the info filled in: applies what the caller can override. */
onda_status onda_external_begin(onda_file *file, onda_error *error);

/* These see the data_bytes from data_start as a whole file, and return -1 on failure. Reading gives
 * what is at hand, which is nothing only at the end. */
int64_t onda_external_read(onda_file *file, void *bytes, size_t count);
/* For a library that takes a short read for the end: all the bytes that there are, and never -1. */
size_t onda_external_read_all(onda_file *file, void *bytes, size_t count);
int64_t onda_external_seek(onda_file *file, int64_t offset, int whence);
int64_t onda_external_tell(const onda_file *file);

bool onda_external_write(onda_file *file, const void *bytes, size_t count);
/* Writes what was built, and frees it. */
onda_status onda_external_write_built(onda_file *file, onda_builder *built, onda_error *error);
/* Overwrites bytes that were written before, and comes back. */
onda_status onda_external_rewrite(onda_file *file, int64_t position, const void *bytes,
                                  size_t count, onda_error *error);

/* The kept failure if there is one; else, unless it succeeded, one that blames `library`. */
onda_status onda_external_check(const onda_file *file, bool succeeded, const char *library,
                                onda_error *error);

/* Warns, once a file, that it "is cut off" or "is damaged" after so many frames. */
void onda_external_warn(onda_file *file, const char *fault, int64_t frames);

/* Copies samples to every `stride`th float. Encoders can abort on what is no number or is far
 * beyond full scale, so those are limited, and counted as clipped. */
void onda_external_floats(onda_file *file, float *to, size_t stride, const double *from,
                          size_t count);

#endif
