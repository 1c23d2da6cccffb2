/* LAME's encoders, of which one file may use several with the same settings. */
#ifndef ONDA_FORMAT_MPEG_LAME_H
#define ONDA_FORMAT_MPEG_LAME_H

#include "format/mpeg/info_frame.h"
#include "format/mpeg/mpeg.h"

#include <lame/lame.h>

#define ONDA_LAME_FUNCTIONS(f)                                                                     \
    f(lame_init) f(lame_close) f(lame_set_errorf) f(lame_set_debugf) f(lame_set_msgf)              \
        f(lame_set_num_channels) f(lame_set_in_samplerate) f(lame_set_out_samplerate)              \
            f(lame_set_bWriteVbrTag) f(lame_set_brate) f(lame_set_VBR) f(lame_set_VBR_q)           \
                f(lame_set_quality) f(lame_init_params) f(lame_get_VBR) f(lame_get_brate)          \
                    f(lame_get_encoder_delay) f(get_lame_short_version) f(lame_get_scale)          \
                        f(lame_encode_buffer_ieee_float) f(lame_encode_flush)                      \
                            f(lame_encode_flush_nogap)

/* The library and the settings. They do not change after onda_lame_load. */
typedef struct onda_lame {
    struct {
        ONDA_LAME_FUNCTIONS(ONDA_MEMBER)
    } call;
    onda_signal signal;
    int kbps;        /* For a constant rate; 0 for LAME's default. */
    int vbr_quality; /* Negative for a constant rate. */
    int effort;      /* Negative for LAME's default. */
    float gain;      /* It undoes LAME's own scaling. */
} onda_lame;

/* Loads the library, takes the settings from the file, and describes the stream in `info`. It also
 * opens the first encoder. */
onda_status onda_lame_load(onda_lame *lame, onda_file *file, onda_info_frame *info, lame_t *first,
                           onda_error *error);

/* Returns NULL if memory runs out, or LAME refuses the settings. */
lame_t onda_lame_open(const onda_lame *lame);

/* These append to `out`, and set its `failed` if they fail. The samples are interleaved. */
void onda_lame_encode(const onda_lame *lame, lame_t encoder, const float *samples, size_t frames,
                      onda_builder *out);
/* Completes the frames made so far, so that the next borrows nothing from them. */
void onda_lame_empty_reservoir(const onda_lame *lame, lame_t encoder, onda_builder *out);
/* Pads the audio, and encodes the rest of it. */
void onda_lame_flush(const onda_lame *lame, lame_t encoder, onda_builder *out);

#endif
