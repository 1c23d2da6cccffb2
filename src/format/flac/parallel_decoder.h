/* Decodes batches of FLAC frames ahead of the reader, on several threads. */
#ifndef ONDA_FORMAT_FLAC_PARALLEL_DECODER_H
#define ONDA_FORMAT_FLAC_PARALLEL_DECODER_H

#include "format/flac/gather.h"

typedef struct onda_flac_parallel_decoder onda_flac_parallel_decoder;

/* `typical` is the header of a recent frame. NULL if threads would not pay or cannot be had. */
onda_flac_parallel_decoder *onda_flac_parallel_decoder_start(const onda_flac_input *input,
                                                             const onda_flac_header *typical,
                                                             size_t threads);

/* Gives the next decoded batch, which lasts until the next call, and the offset from which its
 * frames' starts count. It moves the input further ahead. The batch is NULL where the frames stop
 * being regular, as at damage or near the end, and the caller must go on alone from there. */
onda_status onda_flac_parallel_decoder_next(onda_flac_parallel_decoder *self,
                                            onda_flac_input *input,
                                            const onda_flac_streaminfo *info,
                                            onda_flac_batch **batch, int64_t *offset,
                                            onda_error *error);

/* Accepts NULL. */
void onda_flac_parallel_decoder_free(onda_flac_parallel_decoder *self);

#endif
