/* The reader's private interface, which the chain uses. */
#ifndef ONDA_FORMAT_IO_READER_H
#define ONDA_FORMAT_IO_READER_H

#include "convert/block.h"

#include <onda/file.h>

/* Returns the next frames, up to `max_frames`, in the decoder's own sample format. The block is
 * empty only at the end, and is valid until the next call on the reader. After a failure, it holds
 * any frames that were decoded before the failure. */
onda_status onda_reader_next_block(onda_reader *reader, size_t max_frames, onda_block *block,
                                   onda_error *error);

typedef struct onda_reader_traits {
    bool has_encoding;  /* False for the null file. */
    bool is_compressed; /* Decoding takes significant processor time. */
    bool is_bounded;    /* No sample can be beyond full scale. */
    bool is_recording;  /* The input is a device, so it cannot be read twice. */
    bool decodes_in_parallel;
    bool has_unread_trailer; /* The input is a pipe, and has metadata after its audio. */
} onda_reader_traits;

onda_reader_traits onda_reader_traits_of(const onda_reader *reader);

/* Lets the reader use up to `threads` threads for decoding or read-ahead, where that is faster. */
void onda_reader_allow_threads(onda_reader *reader, size_t threads);
/* Ends any thread that reads bytes ahead. A decoder's threads last until the reader is closed. */
onda_status onda_reader_end_read_ahead(onda_reader *reader, onda_error *error);

/* If the input is a device, has it record in blocks of at most so many bytes of 32-bit samples. */
void onda_reader_limit_latency(onda_reader *reader, size_t max_block_bytes);

/* Sets a function, or NULL, to be called when reading uncompressed audio is about to wait for a
 * pipe. Compressed audio is left out, since its decoder may hold more. */
void onda_reader_before_waiting(onda_reader *reader, void (*callback)(void *user, int descriptor),
                                void *user);

/* Returns the descriptor that the reader reads from, or a negative number if it has none. */
int onda_reader_descriptor(const onda_reader *reader);

#endif
