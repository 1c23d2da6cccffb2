/* Encodes runs of audio at 48 kHz into Opus packets, through libopus.
 *
 * A run's first packets only let its encoder settle, and are dropped. A CELT packet predicts the
 * bands' energies from the packet before it, and by then the two encoders agree on those to within
 * their quantization. (Switching prediction off at the join was measured to add up to 4 dB of
 * noise, since it also stops the pitch filter.) SILK's filters have a longer memory, so only mono
 * and stereo at bit rates where libopus uses CELT alone are split. */
#ifndef ONDA_FORMAT_OGG_OPUS_RUNS_H
#define ONDA_FORMAT_OGG_OPUS_RUNS_H

#include "format/ogg/ogg.h"
#include "format/support/run_encoder.h"

#include <opus_multistream.h>

/* clang-format off */
#define ONDA_OPUS_ENCODER_FUNCTIONS(f)                                                             \
    f(opus_encoder_create) f(opus_encoder_destroy) f(opus_encoder_ctl) f(opus_encode_float)        \
    f(opus_multistream_surround_encoder_create) f(opus_multistream_encoder_destroy)                \
    f(opus_multistream_encoder_ctl) f(opus_multistream_encode_float)
/* clang-format on */

#define ONDA_OPUS_PACKET_FRAMES 960
#define ONDA_OPUS_SIZE_BYTES 4 /* In a run's `coded`, each packet follows its size. */

typedef struct onda_opus_settings {
    /* The caller sets these three. */
    int channels;
    int family;
    int bit_rate; /* 0 for libopus's default. */

    struct {
        ONDA_OPUS_ENCODER_FUNCTIONS(ONDA_MEMBER)
    } call;
    int streams;
    int coupled_streams;
    uint8_t mapping[ONDA_OGG_MAX_CHANNELS];
    int pre_skip;
    /* The frames beyond a packet that the encoder sees. It may be lowered in the last run. */
    size_t look_ahead;
    /* The frames that the last run must add, to cover the pre-skip. Set it before that run ends. */
    size_t padding;
} onda_opus_settings;

/* Loads libopus, completes the settings, and creates the run encoder. The settings must outlive
 * it. */
onda_status onda_opus_start_runs(onda_run_encoder **runs, onda_file *file,
                                 onda_opus_settings *settings, onda_run_put *put,
                                 onda_error *error);

#endif
