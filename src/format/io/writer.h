/* What a chain needs of a writer, beyond the public functions. */
#ifndef ONDA_FORMAT_IO_WRITER_H
#define ONDA_FORMAT_IO_WRITER_H

#include <onda/file.h>

/* Lets the format code on threads of its own, and returns whether it is one that does. */
bool onda_writer_offer_threads(onda_writer *writer, size_t threads);

/* Whether encoding is real work. */
bool onda_writer_is_compressed(const onda_writer *writer);

/* From now on a thread, if one can be had, writes its bytes. */
void onda_writer_write_behind(onda_writer *writer);

/* Whether closing the writer would replace the file that the reader has open. */
bool onda_writer_replaces(const onda_writer *writer, const onda_reader *reader);

/* For a recording: from now on the file is in place, and complete but for the last moment. */
void onda_writer_keep_current(onda_writer *writer);

#endif
