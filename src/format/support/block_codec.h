/* Reads and writes a container's audio through a block codec (codec/block.h). The routines of
 * pcm_container.h call these whenever the file has a `block_stream`. So a container only needs to
 * call onda_block_stream_begin for reading, and to have a `choose_coder` for writing. */
#ifndef ONDA_FORMAT_SUPPORT_BLOCK_CODEC_H
#define ONDA_FORMAT_SUPPORT_BLOCK_CODEC_H

#include "codec/block.h"
#include "format/core/file.h"

/* Like onda_container_begin, for a block codec. The coder is copied. `frames` is the true length,
 * which trims the padding of the last block. Both it and `data_bytes` may be
 * ONDA_UNKNOWN_LENGTH. */
onda_status onda_block_stream_begin(onda_file *file, const onda_coder *coder, int64_t data_bytes,
                                    int64_t frames, onda_error *error);
onda_status onda_block_stream_read(onda_file *file, size_t wanted, onda_block *block,
                                   onda_error *error);
onda_status onda_block_stream_seek(onda_file *file, int64_t frame, onda_error *error);

/* Starts the coder that the format chooses, and sets the file's `data_bytes` to the expected
 * size. */
onda_status onda_block_stream_start_writing(onda_file *file, onda_error *error);
onda_status onda_block_stream_write(onda_file *file, const double *const *planes, size_t frames,
                                    onda_error *error);
/* Writes the last block, and sets *data_bytes to the size of all the blocks. */
onda_status onda_block_stream_finish(onda_file *file, int64_t *data_bytes, onda_error *error);

/* For `put_header`: returns the running coder, with its block size filled in. */
const onda_coder *onda_block_stream_coder(const onda_file *file);
/* For `put_header`, with either PCM or a block codec: these return the size of one frame or block,
 * and the number of frames in `data_bytes`. */
onda_extent onda_header_unit(const onda_file *file);
uint64_t onda_header_frames(const onda_file *file, uint64_t data_bytes);

#endif
