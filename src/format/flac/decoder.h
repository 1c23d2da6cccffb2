/* What reading FLAC with one decoder (decoder.c) and with several (parallel_decoder.c) share. */
#ifndef ONDA_FORMAT_FLAC_DECODER_H
#define ONDA_FORMAT_FLAC_DECODER_H

#include "format/flac/flac.h"
#include "format/flac/framing.h"

#include <FLAC/stream_decoder.h>

/* clang-format off */
#define ONDA_EACH_FLAC_DECODER_FUNCTION(f)                                                         \
    f(stream_decoder_new) f(stream_decoder_delete) f(stream_decoder_set_metadata_respond)          \
    f(stream_decoder_init_stream) f(stream_decoder_init_ogg_stream)                                \
    f(stream_decoder_process_until_end_of_metadata) f(stream_decoder_process_single)               \
    f(stream_decoder_process_until_end_of_stream) f(stream_decoder_get_state)                      \
    f(stream_decoder_get_decode_position) f(stream_decoder_seek_absolute)                          \
    f(stream_decoder_flush) f(stream_decoder_reset)
/* clang-format on */

typedef struct onda_flac_decoder_functions {
    ONDA_EACH_FLAC_DECODER_FUNCTION(ONDA_FLAC_MEMBER)
} onda_flac_decoder_functions;

/* Decodes ahead on the file's threads, for as long as the frames are whole and in order. */
typedef struct onda_flac_decoders onda_flac_decoders;

/* Starts with the frame at the stream's position, which should begin with `first_sample`. NULL if
 * threads cannot be had. */
onda_flac_decoders *onda_flac_decoders_start(onda_file *file,
                                             const onda_flac_decoder_functions *call,
                                             const onda_flac_streaminfo *facts,
                                             uint64_t first_sample);

/* The samples of the next run, which last until the next call, and where its last frame begins.
 * NULL near the end or before any damage, which one decoder must deal with. */
void **onda_flac_decoders_read(onda_flac_decoders *decoders, int64_t *last_offset);
void onda_flac_decoders_free(onda_flac_decoders *decoders);

#endif
