/* Pulls blocks of any sample format through a converter, into a buffer of any sample format. */
#ifndef ONDA_CONVERT_BLOCK_CONVERTER_H
#define ONDA_CONVERT_BLOCK_CONVERTER_H

#include "convert/block.h"
#include "convert/converter.h"

/* Gives the next block, which must last until the next call; an empty one at the end. */
typedef onda_status onda_block_source(void *user, onda_block *block, onda_error *error);

typedef struct onda_block_converter {
    onda_converter *converter; /* Made for planar doubles at both ends. The owner frees it. */
    int in_channels;
    int out_channels;
    onda_block pending; /* The rest of the last block, which the converter has not taken yet. */
    bool is_flushing;
} onda_block_converter;

/* Sets *made to the number of frames written, which is 0 only at the end. The source is asked for a
 * block only when there is no output to return, so a slow source never delays finished audio. */
onda_status onda_block_converter_read(onda_block_converter *self, onda_block_source *source,
                                      void *user, onda_buffer out, size_t *made, onda_error *error);

#endif
