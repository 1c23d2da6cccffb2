/* Audio in the blocks of a codec/block.h codec. format/core/file.h's routines come here
 * for a file that has `coded` set, so a container only begins with onda_block_stream_begin, or has
 * a `choose_coder`.
 */
#ifndef ONDA_FORMAT_SUPPORT_BLOCK_CODEC_H
#define ONDA_FORMAT_SUPPORT_BLOCK_CODEC_H

#include "codec/block.h"
#include "format/core/file.h"

/* As onda_container_begin. The coder is copied. `frames` cuts off the padding of the last block,
 * and like `data_bytes` may be ONDA_UNKNOWN_LENGTH. */
onda_status onda_block_stream_begin(onda_file *file, const onda_coder *coder, int64_t data_bytes,
                                    int64_t frames, onda_error *error);
onda_status onda_block_stream_read(onda_file *file, size_t wanted, onda_block *block,
                                   onda_error *error);
onda_status onda_block_stream_seek(onda_file *file, int64_t frame, onda_error *error);

/* Starts the format's choice of coder, and sets the file's `data_bytes` to what is expected. */
onda_status onda_block_stream_start_writing(onda_file *file, onda_error *error);
onda_status onda_block_stream_write(onda_file *file, const double *const *planes, size_t frames,
                                    onda_error *error);
/* Writes the last block, and gives the size of them all. */
onda_status onda_block_stream_finish(onda_file *file, int64_t *data_bytes, onda_error *error);

/* For `put_header`: the coder as started. */
const onda_coder *onda_block_stream_coder(const onda_file *file);
/* And for plain samples too: the smallest whole piece of audio, and the frames in `data_bytes`. */
onda_extent onda_header_unit(const onda_file *file);
uint64_t onda_header_frames(const onda_file *file, uint64_t data_bytes);

#endif
