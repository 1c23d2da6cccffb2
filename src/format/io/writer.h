/* The writer's private interface, which the chain uses. */
#ifndef ONDA_FORMAT_IO_WRITER_H
#define ONDA_FORMAT_IO_WRITER_H

#include "format/io/writer_plan.h"

/* Like onda_writer_open, with options that apply if the output is a device. */
onda_status onda_writer_open_with(onda_writer **writer, const char *path,
                                  const onda_writer_options *options, onda_play_options play,
                                  onda_error *error);

/* For onda_reader_before_waiting, with a writer as `user`. It keeps a device playing what has been
 * written, while the input has no more. */
void onda_writer_await_input(void *user, int descriptor);

/* Lets the encoder use up to `threads` threads, and returns whether the format supports that. */
bool onda_writer_offer_threads(onda_writer *writer, size_t threads);

/* Tells whether encoding takes significant processor time. */
bool onda_writer_is_compressed(const onda_writer *writer);

/* Enables write-behind: a thread, if one is available, writes the bytes from now on. */
void onda_writer_write_behind(onda_writer *writer);

/* Whether closing the writer would replace the file that the reader has open. */
bool onda_writer_replaces(const onda_writer *writer, const onda_reader *reader);

/* For a recording: from now on the file is visible at its path, and is kept valid up to the last
 * fraction of a second. */
void onda_writer_keep_current(onda_writer *writer);

#endif
