/* What writing FLAC with one encoder (encoder.c) and with several (parallel_encoder.c) share. */
#ifndef ONDA_FORMAT_FLAC_ENCODER_H
#define ONDA_FORMAT_FLAC_ENCODER_H

#include "format/flac/flac.h"
#include "format/flac/framing.h"

#include <FLAC/stream_encoder.h>

/* Every libFLAC exports this for its own command, but its public header leaves it out. */
FLAC__bool FLAC__stream_encoder_set_do_md5(FLAC__StreamEncoder *encoder, FLAC__bool value);

/* clang-format off */
#define ONDA_EACH_FLAC_ENCODER_FUNCTION(f)                                                         \
    f(stream_encoder_new) f(stream_encoder_delete) f(stream_encoder_set_channels)                  \
    f(stream_encoder_set_bits_per_sample) f(stream_encoder_set_sample_rate)                        \
    f(stream_encoder_set_compression_level) f(stream_encoder_set_streamable_subset)                \
    f(stream_encoder_set_total_samples_estimate) f(stream_encoder_set_metadata)                    \
    f(stream_encoder_set_ogg_serial_number) f(stream_encoder_set_do_md5)                           \
    f(stream_encoder_get_blocksize) f(stream_encoder_get_loose_mid_side_stereo)                    \
    f(stream_encoder_init_stream) f(stream_encoder_init_ogg_stream)                                \
    f(stream_encoder_process) f(stream_encoder_finish)
/* clang-format on */

typedef struct onda_flac_settings {
    struct {
        ONDA_EACH_FLAC_ENCODER_FUNCTION(ONDA_FLAC_MEMBER)
    } call;
    onda_flac_streaminfo facts;
    uint32_t level;
} onda_flac_settings;

void onda_flac_apply(const onda_flac_settings *settings, FLAC__StreamEncoder *handle);

/* Writes the frames that one encoder would, from the file's threads. */
typedef struct onda_flac_encoders onda_flac_encoders;

/* NULL if threads would not pay or cannot be had. */
onda_flac_encoders *onda_flac_encoders_start(onda_file *file, const onda_flac_settings *settings);
onda_status onda_flac_encoders_write(onda_flac_encoders *encoders, const double *const *planes,
                                     size_t frames, onda_error *error);
/* Writes the rest, and then the facts into the header. */
onda_status onda_flac_encoders_finish(onda_flac_encoders *encoders, onda_error *error);
void onda_flac_encoders_free(onda_flac_encoders *encoders);

#endif
