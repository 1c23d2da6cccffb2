/* What a chain needs of a reader, beyond the public functions. */
#ifndef ONDA_FORMAT_IO_READER_H
#define ONDA_FORMAT_IO_READER_H

#include "convert/block.h"

#include <onda/file.h>

/* Gives the next frames, up to `max_frames`, in the decoder's own sample format. The block is empty
 * only at the end, and lasts until the next call on the reader. It may have frames even after a
 * failure: those that came before it. */
onda_status onda_reader_next_block(onda_reader *reader, size_t max_frames, onda_block *block,
                                   onda_error *error);

typedef struct onda_reader_traits {
    bool has_encoding;  /* False for the null file. */
    bool is_compressed; /* Decoding is real work. */
    bool is_bounded;    /* No sample can be beyond full scale. */
    bool is_recording;  /* The audio cannot be had a second time. */
    bool decodes_in_parallel;
} onda_reader_traits;

onda_reader_traits onda_reader_traits_of(const onda_reader *reader);

/* Lets the reader decode, or read its bytes ahead, on up to so many threads where that pays. */
void onda_reader_allow_threads(onda_reader *reader, size_t threads);
/* Ends any thread that reads bytes ahead. A decoder's threads last until the reader is closed. */
onda_status onda_reader_end_read_ahead(onda_reader *reader, onda_error *error);

/* The descriptor that the reader reads from; negative if it has none. */
int onda_reader_descriptor(const onda_reader *reader);

#endif
