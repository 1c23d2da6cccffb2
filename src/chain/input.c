#include "chain/input.h"

#include "base/planes.h"
#include "convert/resample/resampler.h"
#include "effect/core/handler.h"

#include <stdlib.h>

void onda_input_set_target(onda_input *input, double rate, int channels, onda_layout layout)
{
    onda_signal *signal = &input->signal;
    *signal = onda_reader_info(input->reader)->signal;
    if (onda_is_count(signal->frames)) {
        signal->frames -= (int64_t)onda_min_left((size_t)input->first_frame, signal->frames);
    }
    if (input->volume != floor(input->volume) || signal->precision == 0 || signal->rate != rate) {
        signal->precision = ONDA_FULL_PRECISION;
    }
    bool has_more = channels != 0 && channels != signal->channels;
    input->converts = signal->rate != rate || has_more;
    if (has_more) {
        /* Mono and stereo are copied, as `channels` does. A surround layout keeps its speakers. */
        bool has_speakers = signal->channels > 1 && channels > 2 && signal->layout && layout;
        signal->layout = has_speakers ? layout : 0;
        signal->precision = has_speakers ? ONDA_FULL_PRECISION : signal->precision;
        signal->channels = channels;
    }
    if (signal->rate != rate) {
        signal->frames = onda_resampled_length(signal->frames, signal->rate, rate);
        signal->rate = rate;
    }
}

void onda_input_release(onda_input *input)
{
    onda_converter_free(input->converter);
    free((void *)input->block);
    input->converter = NULL;
    input->block = NULL;
    input->count = 0;
    input->is_flushing = false;
}

static onda_status start_converting(onda_input *input, onda_error *error)
{
    const onda_signal *in = &onda_reader_info(input->reader)->signal;
    const onda_signal *out = &input->signal;
    onda_converter_options options = {
        .size = sizeof options,
        .in = {ONDA_F64 | ONDA_PLANAR, in->channels, out->layout ? in->layout : 0, in->rate},
        .out = {ONDA_F64 | ONDA_PLANAR, out->channels, out->layout, out->rate}};
    onda_input_release(input);
    input->block = onda_planes_alloc_double(in->channels, onda_block_frames(in->channels));
    return input->block ? onda_converter_create(&input->converter, &options, error)
                        : onda_fail_memory(error);
}

static onda_status convert(onda_input *input, double *const *planes, size_t frames, size_t *got,
                           onda_error *error)
{
    int channels = onda_reader_info(input->reader)->signal.channels;
    if (!input->converter) {
        ONDA_TRY(start_converting(input, error));
    }
    while (*got < frames && !input->is_over) {
        if (input->count == 0 && !input->is_flushing) {
            input->at = 0;
            ONDA_TRY(onda_reader_read(input->reader, ONDA_F64 | ONDA_PLANAR, (void *)input->block,
                                      onda_block_frames(channels), &input->count, error));
            input->is_flushing = input->count == 0;
        }
        double *in[ONDA_MAX_CHANNELS];
        double *out[ONDA_MAX_CHANNELS];
        for (int c = 0; c < input->signal.channels; c++) {
            in[c] = c < channels ? input->block[c] + input->at : NULL;
            out[c] = planes[c] + *got;
        }
        size_t used = 0;
        *got += input->is_flushing
                    ? onda_converter_flush(input->converter, (void *)out, frames - *got)
                    : onda_converter_process(input->converter, (void *)in, input->count, &used,
                                             (void *)out, frames - *got);
        input->at += used;
        input->count -= used;
        input->is_over = input->is_flushing && *got < frames;
    }
    if (input->is_over) {
        onda_input_release(input); /* Thousands of inputs may be joined. */
    }
    return ONDA_OK;
}

onda_status onda_input_read(onda_input *input, const onda_kernels *kernels, double *const *planes,
                            size_t frames, size_t *got, onda_error *error)
{
    *got = 0;
    if (input->is_over) {
        return ONDA_OK;
    }
    ONDA_TRY(input->converts ? convert(input, planes, frames, got, error)
                             : onda_reader_read(input->reader, ONDA_F64 | ONDA_PLANAR,
                                                (void *)planes, frames, got, error));
    for (int c = 0; input->volume != 1 && c < input->signal.channels; c++) {
        onda_term term = {input->volume, c};
        kernels->vector->mix(planes[c], (const void *const *)planes, 0, &term, 1, *got);
    }
    return ONDA_OK;
}

onda_status onda_input_rewind(onda_input *input, onda_error *error)
{
    onda_input_release(input);
    input->is_over = false;
    return onda_reader_seek(input->reader, input->first_frame, error);
}
