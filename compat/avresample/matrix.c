/* Mixing matrices and the channel map. */
#include "context.h"

#include <math.h>
#include <string.h>

/* Sizes a matrix for two layouts, and checks the caller's array against it. */
static int size_matrix(AVAudioResampleContext *context, int64_t in, int64_t out,
                       const double *array, int stride, mix_matrix *matrix)
{
    matrix->inputs = count_channels(context, in);
    matrix->outputs = count_channels(context, out);
    if (matrix->inputs < 0 || matrix->outputs < 0) {
        return AVERROR(EINVAL);
    }
    if (!array || stride < matrix->inputs) {
        return fail_argument(context,
                             "the matrix is NULL, or its stride is less than the input channels");
    }
    return 0;
}

static int size_context_matrix(AVAudioResampleContext *context, const double *array, int stride,
                               mix_matrix *matrix)
{
    const stream_end *in = context->converter ? &context->open_in : &context->in;
    const stream_end *out = context->converter ? &context->open_out : &context->out;
    return size_matrix(context, in->layout, out->layout, array, stride, matrix);
}

static void copy_out(const mix_matrix *matrix, double *array, ptrdiff_t stride)
{
    for (ptrdiff_t row = 0; row < matrix->outputs; row++) {
        memcpy(array + row * stride, matrix->weights + row * matrix->inputs,
               (size_t)matrix->inputs * sizeof *array);
    }
}

int avresample_build_matrix(uint64_t in_layout, uint64_t out_layout, double center_level,
                            double surround_level, double lfe_level, int normalize, double *matrix,
                            int stride, enum AVMatrixEncoding encoding)
{
    onda_mix_options mix = {sizeof mix, center_level,        surround_level,
                            lfe_level,  ONDA_SURROUND_PLAIN, normalize};
    if (encoding == AV_MATRIX_ENCODING_DOLBY) {
        mix.encoding = ONDA_SURROUND_DOLBY;
    } else if (encoding == AV_MATRIX_ENCODING_DPLII) {
        mix.encoding = ONDA_SURROUND_PRO_LOGIC_2;
    }
    mix_matrix built = {0};
    onda_error error;
    int result = size_matrix(NULL, (int64_t)in_layout, (int64_t)out_layout, matrix, stride, &built);
    if (result == 0) {
        onda_status status = onda_layout_matrix(in_layout, out_layout, &mix, built.weights, &error);
        result = translate_error(NULL, status, &error);
    }
    if (result == 0) {
        memset(matrix, 0, (size_t)built.outputs * (size_t)stride * sizeof *matrix);
        copy_out(&built, matrix, stride);
    }
    return result;
}

int avresample_get_matrix(AVAudioResampleContext *context, double *matrix, int stride)
{
    mix_matrix wanted;
    if (size_context_matrix(context, matrix, stride, &wanted) < 0) {
        return AVERROR(EINVAL);
    }
    if (context->matrix.inputs != wanted.inputs || context->matrix.outputs != wanted.outputs) {
        return fail_argument(context, "there is no matrix for these layouts");
    }
    copy_out(&context->matrix, matrix, stride);
    return 0;
}

int avresample_set_matrix(AVAudioResampleContext *context, const double *matrix, int stride)
{
    mix_matrix given = {0};
    if (size_context_matrix(context, matrix, stride, &given) < 0) {
        return AVERROR(EINVAL);
    }
    for (ptrdiff_t i = 0; i < given.inputs * given.outputs; i++) {
        given.weights[i] = matrix[i / given.inputs * stride + i % given.inputs];
        if (!isfinite(given.weights[i])) {
            return fail_argument(context, "a weight in the matrix is not a finite number");
        }
    }
    context->matrix = given;
    if (!context->converter) {
        return 0;
    }
    onda_error error;
    onda_status status = onda_converter_set_matrix(context->converter, given.weights, &error);
    return translate_error(context, status, &error);
}

int avresample_set_channel_mapping(AVAudioResampleContext *context, const int *map)
{
    if (context->converter || !map) {
        return fail_argument(context,
                             "a channel map must be set before opening, and cannot be NULL");
    }
    int channels = count_channels(context, context->in.layout);
    if (channels < 0) {
        return channels;
    }
    for (int i = 0; i < channels; i++) {
        if (map[i] >= channels) {
            return fail_argument(context,
                                 "the channel map names a channel that the input does not have");
        }
    }
    for (int i = 0; i < channels; i++) {
        context->map[i] = FFMAX(map[i], -1);
    }
    context->map_length = channels;
    return 0;
}
