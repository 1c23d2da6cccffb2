/* The interface of libavresample 4, served by Onda's converter. Allocate a context, set its options
 * with av_opt_*, open it and convert. Counts are in frames, and failures are AVERROR codes whose
 * cause goes to av_log. */
#ifndef AVRESAMPLE_AVRESAMPLE_H
#define AVRESAMPLE_AVRESAMPLE_H

#include <libavresample/version.h>
#include <libavutil/avutil.h>
#include <libavutil/channel_layout.h>
#include <libavutil/dict.h>
#include <libavutil/frame.h>
#include <libavutil/log.h>
#include <libavutil/mathematics.h>

#define AVRESAMPLE_MAX_CHANNELS 32

typedef struct AVAudioResampleContext AVAudioResampleContext;

enum AVMixCoeffType {
    AV_MIX_COEFF_TYPE_Q8,
    AV_MIX_COEFF_TYPE_Q15,
    AV_MIX_COEFF_TYPE_FLT,
    AV_MIX_COEFF_TYPE_NB
};

enum AVResampleFilterType {
    AV_RESAMPLE_FILTER_TYPE_CUBIC,
    AV_RESAMPLE_FILTER_TYPE_BLACKMAN_NUTTALL,
    AV_RESAMPLE_FILTER_TYPE_KAISER
};

enum AVResampleDitherMethod {
    AV_RESAMPLE_DITHER_NONE,
    AV_RESAMPLE_DITHER_RECTANGULAR,
    AV_RESAMPLE_DITHER_TRIANGULAR,
    AV_RESAMPLE_DITHER_TRIANGULAR_HP,
    AV_RESAMPLE_DITHER_TRIANGULAR_NS,
    AV_RESAMPLE_DITHER_NB
};

unsigned avresample_version(void);
const char *avresample_configuration(void);
const char *avresample_license(void);
const AVClass *avresample_get_class(void);

AVAudioResampleContext *avresample_alloc_context(void);
int avresample_open(AVAudioResampleContext *context);
int avresample_is_open(AVAudioResampleContext *context);
/* Drops buffered audio, the matrix and the channel map, but keeps the options. */
void avresample_close(AVAudioResampleContext *context);
void avresample_free(AVAudioResampleContext **context);

/* The weight of input i in output o is at matrix[o * stride + i]. Set the layouts first. */
int avresample_build_matrix(uint64_t in_layout, uint64_t out_layout, double center_level,
                            double surround_level, double lfe_level, int normalize, double *matrix,
                            int stride, enum AVMatrixEncoding encoding);
int avresample_get_matrix(AVAudioResampleContext *context, double *matrix, int stride);
int avresample_set_matrix(AVAudioResampleContext *context, const double *matrix, int stride);

/* Call this before opening. map[i] is the input channel to use in place of channel i; a negative
 * value mutes it. */
int avresample_set_channel_mapping(AVAudioResampleContext *context, const int *map);

/* Adds `delta` frames over the next `distance` output frames. Equal rates need force_resampling. */
int avresample_set_compensation(AVAudioResampleContext *context, int delta, int distance);

/* Takes all the input and returns the frames written. The surplus waits in a FIFO, which is
 * delivered first. NULL `in` flushes, and NULL `out` queues everything. Plane sizes may be 0. */
int avresample_convert(AVAudioResampleContext *context, uint8_t **out, int out_plane_size,
                       int out_samples, uint8_t *const *in, int in_plane_size, int in_samples);

/* These count and read the frames in the FIFO. Reading into NULL discards frames and returns 0. */
int avresample_available(AVAudioResampleContext *context);
int avresample_read(AVAudioResampleContext *context, uint8_t **out, int samples);

/* Returns the number of input frames that the resampler holds. */
int avresample_get_delay(AVAudioResampleContext *context);
/* Returns the maximum number of frames that converting `in_samples` can deliver, with the
 * FIFO's. */
int avresample_get_out_samples(AVAudioResampleContext *context, int in_samples);

/* Closes the context, and takes layout, rate and format from each frame that is not NULL. */
int avresample_config(AVAudioResampleContext *context, AVFrame *out, AVFrame *in);
/* As avresample_convert. Opens a closed context, and allocates an output that has no buffer. */
int avresample_convert_frame(AVAudioResampleContext *context, AVFrame *out, AVFrame *in);

#endif
