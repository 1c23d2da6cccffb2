/* What writing FLAC with one encoder (encoder.c) and with several (parallel_encoder.c) share. */
#ifndef ONDA_FORMAT_FLAC_ENCODER_H
#define ONDA_FORMAT_FLAC_ENCODER_H

#include "codec/flac/header.h"
#include "format/flac/seek_table.h"
#include "format/support/external_codec.h"

#include <FLAC/stream_encoder.h>

/* To list the functions of libFLAC that are used, as members and as names. */
#define ONDA_FLAC_MEMBER(name) __typeof__(FLAC__##name) *name;
#define ONDA_FLAC_SYMBOL(name) ONDA_SYMBOL(FLAC__##name)

/* clang-format off */
#define ONDA_EACH_FLAC_ENCODER_FUNCTION(f)                                                         \
    f(stream_encoder_new) f(stream_encoder_delete) f(stream_encoder_set_channels)                  \
    f(stream_encoder_set_bits_per_sample) f(stream_encoder_set_sample_rate)                        \
    f(stream_encoder_set_compression_level) f(stream_encoder_set_streamable_subset)                \
    f(stream_encoder_set_total_samples_estimate) f(stream_encoder_set_metadata)                    \
    f(stream_encoder_set_ogg_serial_number)                                                        \
    f(stream_encoder_get_blocksize) f(stream_encoder_get_loose_mid_side_stereo)                    \
    f(stream_encoder_init_stream) f(stream_encoder_init_ogg_stream)                                \
    f(stream_encoder_process) f(stream_encoder_finish)
/* clang-format on */

typedef struct onda_flac_settings {
    struct {
        ONDA_EACH_FLAC_ENCODER_FUNCTION(ONDA_FLAC_MEMBER)
    } call;
    /* This saves time, but is not in libFLAC's public header, and so may be NULL. */
    FLAC__bool (*set_do_md5)(FLAC__StreamEncoder *handle, FLAC__bool value);
    onda_flac_streaminfo info;
    uint32_t level;
} onda_flac_settings;

/* The format of libFLAC's samples. */
static inline onda_sample_format onda_flac_samples(const onda_file *file)
{
    return ONDA_INTEGER(file->info.encoding.bits, 4) | ONDA_LOW_ALIGNED | ONDA_PLANAR;
}

void onda_flac_apply_settings(const onda_flac_settings *settings, FLAC__StreamEncoder *handle);

/* Writes the frames that one encoder would, from the file's threads. */
typedef struct onda_flac_parallel_encoder onda_flac_parallel_encoder;

/* It adds each frame to the seek table. NULL if threads would not pay or cannot be had. */
onda_flac_parallel_encoder *onda_flac_parallel_encoder_start(onda_file *file,
                                                             const onda_flac_settings *settings,
                                                             onda_flac_seek_table *seek_table);
onda_status onda_flac_parallel_encoder_write(onda_flac_parallel_encoder *self,
                                             const double *const *planes, size_t frames,
                                             onda_error *error);
/* Writes the rest, and then completes STREAMINFO. */
onda_status onda_flac_parallel_encoder_finish(onda_flac_parallel_encoder *self, onda_error *error);
void onda_flac_parallel_encoder_free(onda_flac_parallel_encoder *self);

#endif
