/* The state behind AVAudioResampleContext. */
#ifndef COMPAT_AVRESAMPLE_CONTEXT_H
#define COMPAT_AVRESAMPLE_CONTEXT_H

#include "queue.h"

#include <libavresample/avresample.h>
#include <onda/converter.h>

/* The layout, sample format and rate of the input or the output. */
typedef struct stream_end {
    int64_t layout;
    int format;
    int rate;
} stream_end;

/* Weights packed as the converter takes them. `inputs` is 0 if there is no matrix. */
typedef struct mix_matrix {
    int inputs;
    int outputs;
    double weights[AVRESAMPLE_MAX_CHANNELS * AVRESAMPLE_MAX_CHANNELS];
} mix_matrix;

struct AVAudioResampleContext {
    const AVClass *av_class;

    /* Options, which av_opt_* may write at any time. */
    stream_end in;
    stream_end out;
    int internal_sample_fmt;
    int mix_coeff_type;
    double center_mix_level;
    double surround_mix_level;
    double lfe_mix_level;
    int normalize_mix_level;
    int matrix_encoding;
    int force_resampling;
    int filter_size;
    int phase_shift;
    int linear_interp;
    double cutoff;
    int filter_type;
    int kaiser_beta;
    int dither_method;

    mix_matrix matrix;
    int map[AVRESAMPLE_MAX_CHANNELS];
    int map_length;

    onda_converter *converter; /* NULL while closed. */
    stream_end open_in;        /* This and open_out hold `in` and `out` as of opening. */
    stream_end open_out;
    frame_shape in_shape;
    frame_queue fifo;
};

/* Logs the message and returns AVERROR(EINVAL). `context` may be NULL. */
int fail_argument(AVAudioResampleContext *context, const char *message);

/* Logs a failure of Onda's and returns its AVERROR code; 0 for ONDA_OK. */
int translate_error(AVAudioResampleContext *context, onda_status status, const onda_error *error);

/* Returns the number of channels in a layout. If that is not 1 to 32, logs the fault and returns an
 * AVERROR code. */
int count_channels(AVAudioResampleContext *context, int64_t layout);

#endif
