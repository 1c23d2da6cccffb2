/* Opens and closes a context, translating libavresample's options into the converter's. */
#include "context.h"

#include <math.h>

int fail_argument(AVAudioResampleContext *context, const char *message)
{
    av_log(context, AV_LOG_ERROR, "%s\n", message);
    return AVERROR(EINVAL);
}

int translate_error(AVAudioResampleContext *context, onda_status status, const onda_error *error)
{
    if (status == ONDA_OK) {
        return 0;
    }
    int invalid = fail_argument(context, error->message);
    if (status == ONDA_ERROR_UNSUPPORTED) {
        return AVERROR_PATCHWELCOME;
    }
    return status == ONDA_ERROR_MEMORY ? AVERROR(ENOMEM) : invalid;
}

int count_channels(AVAudioResampleContext *context, int64_t layout)
{
    int channels = onda_layout_channels((onda_layout)layout);
    if (channels < 1 || channels > AVRESAMPLE_MAX_CHANNELS) {
        av_log(context, AV_LOG_ERROR, "the layout 0x%llx has %d channels, but must have 1 to 32\n",
               (unsigned long long)layout, channels);
        return AVERROR(EINVAL);
    }
    return channels;
}

static int translate_end(AVAudioResampleContext *context, stream_end from, onda_converter_end *to)
{
    static const onda_sample_format formats[] = {ONDA_U8, ONDA_S16, ONDA_S32, ONDA_F32, ONDA_F64};
    int packed = av_get_packed_sample_fmt(from.format);
    if (packed < 0 || packed > AV_SAMPLE_FMT_DBL) {
        return fail_argument(context,
                             "the sample format must be u8, s16, s32, flt or dbl, or their planar "
                             "form");
    }
    to->format = formats[packed] | (av_sample_fmt_is_planar(from.format) ? ONDA_PLANAR : 0);
    to->rate = from.rate;
    to->channels = count_channels(context, from.layout);
    return FFMIN(to->channels, 0);
}

/* The converter picks its own precision, but what libavresample cannot work in is still refused. */
static int check_internal_format(AVAudioResampleContext *context, bool mixes, bool resamples)
{
    int format = context->internal_sample_fmt;
    bool is_float = format == AV_SAMPLE_FMT_FLTP;
    if (format == AV_SAMPLE_FMT_NONE || format == AV_SAMPLE_FMT_S16P) {
        return 0;
    }
    if (mixes && !(is_float && context->mix_coeff_type == AV_MIX_COEFF_TYPE_FLT)) {
        return fail_argument(context,
                             "to mix, internal_sample_fmt must be s16p, or fltp with flt weights");
    }
    if (resamples && !is_float && format != AV_SAMPLE_FMT_S32P && format != AV_SAMPLE_FMT_DBLP) {
        return fail_argument(context,
                             "to resample, internal_sample_fmt must be s16p, s32p, fltp or dblp");
    }
    return 0;
}

/* Chooses the caller's matrix; else the standard one if the layouts differ; else none. */
static int choose_matrix(AVAudioResampleContext *context, int inputs, int outputs,
                         mix_matrix *matrix)
{
    *matrix = context->matrix;
    if ((matrix->inputs > 0 && (matrix->inputs != inputs || matrix->outputs != outputs)) ||
        (context->map_length > 0 && context->map_length != inputs)) {
        return fail_argument(context,
                             "the matrix or channel map was set for another number of channels");
    }
    if (matrix->inputs > 0 || context->in.layout == context->out.layout) {
        return 0;
    }
    matrix->inputs = inputs;
    matrix->outputs = outputs;
    return avresample_build_matrix(
        (uint64_t)context->in.layout, (uint64_t)context->out.layout, context->center_mix_level,
        context->surround_mix_level, context->lfe_mix_level, context->normalize_mix_level,
        matrix->weights, inputs, (enum AVMatrixEncoding)context->matrix_encoding);
}

static onda_polyphase_options choose_filter(const AVAudioResampleContext *context)
{
    static const onda_window windows[] = {ONDA_WINDOW_CUBIC, ONDA_WINDOW_BLACKMAN_NUTTALL,
                                          ONDA_WINDOW_KAISER};
    double cutoff = fmin(1, context->cutoff * context->out.rate / context->in.rate);
    double taps = fmin(fmax(ceil(context->filter_size / cutoff), 1), INT_MAX);
    return (onda_polyphase_options){.size = sizeof(onda_polyphase_options),
                                    .cutoff = cutoff,
                                    .kaiser_beta = context->kaiser_beta,
                                    .taps = (int)taps,
                                    .window = windows[context->filter_type],
                                    .mirror_ends = true};
}

static onda_dither choose_dither(const AVAudioResampleContext *context)
{
    static const onda_dither dithers[] = {ONDA_DITHER_NONE, ONDA_DITHER_RECTANGULAR,
                                          ONDA_DITHER_TRIANGULAR, ONDA_DITHER_HIGH_PASS,
                                          ONDA_DITHER_SHAPED};
    bool narrows = av_get_bytes_per_sample(context->out.format) == 2 &&
                   av_get_bytes_per_sample(context->in.format) > 2;
    return narrows ? dithers[context->dither_method] : ONDA_DITHER_NONE;
}

int avresample_open(AVAudioResampleContext *context)
{
    if (context->converter) {
        return fail_argument(context, "the context is already open");
    }
    onda_converter_options options = {.size = sizeof options, .dither = choose_dither(context)};
    bool resamples = context->in.rate != context->out.rate || context->force_resampling;
    mix_matrix matrix;
    int result;
    if ((result = translate_end(context, context->in, &options.in)) < 0 ||
        (result = translate_end(context, context->out, &options.out)) < 0 ||
        (result = choose_matrix(context, options.in.channels, options.out.channels, &matrix)) < 0 ||
        (result = check_internal_format(context, matrix.inputs > 0, resamples)) < 0) {
        return result;
    }
    onda_polyphase_options filter = choose_filter(context);
    options.quality = ONDA_QUALITY_LOW_LATENCY;
    options.polyphase = resamples ? &filter : NULL;
    options.variable_rate = resamples;
    options.matrix = matrix.inputs > 0 ? matrix.weights : NULL;
    options.channel_map = context->map_length > 0 ? context->map : NULL;
    onda_error error;
    result = translate_error(context, onda_converter_create(&context->converter, &options, &error),
                             &error);
    if (result == 0) {
        context->matrix = matrix;
        context->open_in = context->in;
        context->open_out = context->out;
        context->in_shape = frame_shape_of(options.in.format, options.in.channels);
        context->fifo.shape = frame_shape_of(options.out.format, options.out.channels);
    }
    return result;
}

int avresample_is_open(AVAudioResampleContext *context)
{
    return context->converter != NULL;
}

void avresample_close(AVAudioResampleContext *context)
{
    onda_converter_free(context->converter);
    context->converter = NULL;
    queue_release(&context->fifo);
    context->matrix.inputs = 0;
    context->map_length = 0;
}

void avresample_free(AVAudioResampleContext **context)
{
    if (*context) {
        avresample_close(*context);
        av_freep(context);
    }
}
