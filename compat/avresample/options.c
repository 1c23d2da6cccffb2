/* The AVClass and its option table, through which av_opt_* reaches a context. */
#include "context.h"

#include <libavutil/opt.h>
#include <limits.h>

#define OPTION(label, text, field, kind, member, value, minimum, maximum, group)                   \
    {                                                                                              \
        .name = label, .help = text, .offset = offsetof(AVAudioResampleContext, field),            \
        .type = AV_OPT_TYPE_##kind, .default_val.member = value, .min = minimum, .max = maximum,   \
        .flags = AV_OPT_FLAG_AUDIO_PARAM, .unit = group                                            \
    }
#define LAYOUT(label, text, field) OPTION(label, text, field, INT64, i64, 0, -0x1p63, 0x1p63, NULL)
#define INTEGER_NAMED(label, text, field, value, minimum, maximum)                                 \
    OPTION(label, text, field, INT, i64, value, minimum, maximum, NULL)
#define INTEGER(field, text, value, minimum, maximum)                                              \
    INTEGER_NAMED(#field, text, field, value, minimum, maximum)
#define REAL(field, text, value, minimum, maximum)                                                 \
    OPTION(#field, text, field, DOUBLE, dbl, value, minimum, maximum, NULL)
#define CHOICE(field, text, value, minimum, count)                                                 \
    OPTION(#field, text, field, INT, i64, value, minimum, (count)-1, #field)
#define CONSTANT(field, label, value) OPTION(label, NULL, av_class, CONST, i64, value, 0, 0, #field)

static const AVOption options[] = {
    LAYOUT("in_channel_layout", "speakers of the input", in.layout),
    INTEGER_NAMED("in_sample_fmt", "input format", in.format, AV_SAMPLE_FMT_S16, 0,
                  AV_SAMPLE_FMT_NB - 1),
    INTEGER_NAMED("in_sample_rate", "input rate in Hz", in.rate, 48000, 1, INT_MAX),
    LAYOUT("out_channel_layout", "speakers of the output", out.layout),
    INTEGER_NAMED("out_sample_fmt", "output format", out.format, AV_SAMPLE_FMT_S16, 0,
                  AV_SAMPLE_FMT_NB - 1),
    INTEGER_NAMED("out_sample_rate", "output rate in Hz", out.rate, 48000, 1, INT_MAX),
    CHOICE(internal_sample_fmt, "working format", AV_SAMPLE_FMT_NONE, -1, AV_SAMPLE_FMT_NB),
    CONSTANT(internal_sample_fmt, "u8", AV_SAMPLE_FMT_U8),
    CONSTANT(internal_sample_fmt, "s16", AV_SAMPLE_FMT_S16),
    CONSTANT(internal_sample_fmt, "s32", AV_SAMPLE_FMT_S32),
    CONSTANT(internal_sample_fmt, "flt", AV_SAMPLE_FMT_FLT),
    CONSTANT(internal_sample_fmt, "dbl", AV_SAMPLE_FMT_DBL),
    CONSTANT(internal_sample_fmt, "u8p", AV_SAMPLE_FMT_U8P),
    CONSTANT(internal_sample_fmt, "s16p", AV_SAMPLE_FMT_S16P),
    CONSTANT(internal_sample_fmt, "s32p", AV_SAMPLE_FMT_S32P),
    CONSTANT(internal_sample_fmt, "fltp", AV_SAMPLE_FMT_FLTP),
    CONSTANT(internal_sample_fmt, "dblp", AV_SAMPLE_FMT_DBLP),
    CHOICE(mix_coeff_type, "minimum precision of weights", AV_MIX_COEFF_TYPE_FLT, 0,
           AV_MIX_COEFF_TYPE_NB),
    CONSTANT(mix_coeff_type, "q8", AV_MIX_COEFF_TYPE_Q8),
    CONSTANT(mix_coeff_type, "q15", AV_MIX_COEFF_TYPE_Q15),
    CONSTANT(mix_coeff_type, "flt", AV_MIX_COEFF_TYPE_FLT),
    REAL(center_mix_level, "gain of the centre in a down-mix", M_SQRT1_2, -32, 32),
    REAL(surround_mix_level, "gain of the surrounds in a down-mix", M_SQRT1_2, -32, 32),
    REAL(lfe_mix_level, "gain of the LFE in a down-mix", 0, -32, 32),
    INTEGER(normalize_mix_level, "scale the mix so that it cannot clip", 1, 0, 1),
    INTEGER(force_resampling, "resample even between equal rates", 0, 0, 1),
    INTEGER(filter_size, "filter length at full band-width", 16, 0, 32),
    INTEGER(phase_shift, "log2 of the minimum number of filter phases", 10, 0, 30),
    INTEGER(linear_interp, "interpolate between filter phases", 0, 0, 1),
    REAL(cutoff, "filter edge, as a fraction of the output's Nyquist frequency", 0.8, 0, 1),
    OPTION("resample_cutoff", "the same as cutoff", cutoff, DOUBLE, dbl, 0.8, 0, 1, NULL),
    CHOICE(matrix_encoding, "how surrounds fold into stereo", AV_MATRIX_ENCODING_NONE, 0,
           AV_MATRIX_ENCODING_NB),
    CONSTANT(matrix_encoding, "none", AV_MATRIX_ENCODING_NONE),
    CONSTANT(matrix_encoding, "dolby", AV_MATRIX_ENCODING_DOLBY),
    CONSTANT(matrix_encoding, "dplii", AV_MATRIX_ENCODING_DPLII),
    CHOICE(filter_type, "shape of the filter", AV_RESAMPLE_FILTER_TYPE_KAISER, 0, 3),
    CONSTANT(filter_type, "cubic", AV_RESAMPLE_FILTER_TYPE_CUBIC),
    CONSTANT(filter_type, "blackman_nuttall", AV_RESAMPLE_FILTER_TYPE_BLACKMAN_NUTTALL),
    CONSTANT(filter_type, "kaiser", AV_RESAMPLE_FILTER_TYPE_KAISER),
    INTEGER(kaiser_beta, "beta of the Kaiser window", 9, 2, 16),
    CHOICE(dither_method, "dither for 16-bit output", AV_RESAMPLE_DITHER_NONE, 0,
           AV_RESAMPLE_DITHER_NB),
    CONSTANT(dither_method, "none", AV_RESAMPLE_DITHER_NONE),
    CONSTANT(dither_method, "rectangular", AV_RESAMPLE_DITHER_RECTANGULAR),
    CONSTANT(dither_method, "triangular", AV_RESAMPLE_DITHER_TRIANGULAR),
    CONSTANT(dither_method, "triangular_hp", AV_RESAMPLE_DITHER_TRIANGULAR_HP),
    CONSTANT(dither_method, "triangular_ns", AV_RESAMPLE_DITHER_TRIANGULAR_NS),
    {0},
};

const AVClass *avresample_get_class(void)
{
    static const AVClass av_class = {.class_name = "AVAudioResampleContext",
                                     .item_name = av_default_item_name,
                                     .option = options,
                                     .version = LIBAVUTIL_VERSION_INT};
    return &av_class;
}

AVAudioResampleContext *avresample_alloc_context(void)
{
    AVAudioResampleContext *context = av_mallocz(sizeof *context);
    if (context) {
        context->av_class = avresample_get_class();
        av_opt_set_defaults(context);
    }
    return context;
}

unsigned avresample_version(void)
{
    return LIBAVRESAMPLE_VERSION_INT;
}

const char *avresample_configuration(void)
{
    return "Onda " ONDA_VERSION;
}

const char *avresample_license(void)
{
    return "MIT";
}
