#include "chain/input.h"

#include "base/planes.h"
#include "convert/resample/resampler.h"
#include "effect/core/toolkit.h"
#include "format/io/reader.h"

#include <stdlib.h>

void onda_input_set_target(onda_input *input, double rate, int channels, onda_layout layout)
{
    onda_signal *signal = &input->signal;
    *signal = onda_reader_info(input->reader)->signal;
    if (onda_is_count(signal->frames)) {
        signal->frames -= signal->frames < input->first_frame ? signal->frames : input->first_frame;
    }
    signal->frames = signal->frames < input->max_frames ? signal->frames : input->max_frames;
    if (input->volume != floor(input->volume) || signal->precision == 0 || signal->rate != rate) {
        signal->precision = ONDA_FULL_PRECISION;
    }
    bool has_more = channels != 0 && channels != signal->channels;
    input->converts = signal->rate != rate || has_more;
    if (has_more) {
        /* Mono and stereo are copied, as `channels` does. A surround layout keeps its speakers,
         * unless the standard mix would drop one that the target lacks. */
        const onda_layout mixable = (ONDA_LAYOUT_7_1 | ONDA_BACK_CENTER) & ~ONDA_LOW_FREQUENCY;
        bool has_speakers = signal->channels > 1 && channels > 2 && signal->layout && layout &&
                            !(signal->layout & ~layout & ~mixable);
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
    onda_converter_free(input->conversion.converter);
    onda_free_aligned((void *)input->copy);
    input->conversion = (onda_block_converter){0};
    input->copy = NULL;
}

/* Puts the reader where the range goes on, and lowers *frames to what is left of the range. */
static onda_status enter_range(onda_input *input, size_t *frames, onda_error *error)
{
    int64_t next = input->first_frame + input->frames_read;
    *frames = onda_min_left(*frames, input->max_frames - input->frames_read);
    if (input->is_range && *frames > 0 && onda_reader_tell(input->reader) != next) {
        ONDA_TRY(onda_reader_seek(input->reader, next, error));
    }
    return ONDA_OK;
}

onda_status onda_input_next_block(onda_input *input, size_t max_frames, onda_block *block,
                                  onda_error *error)
{
    *block = (onda_block){0};
    ONDA_TRY(enter_range(input, &max_frames, error));
    ONDA_TRY(onda_reader_next_block(input->reader, max_frames, block, error));
    input->frames_read += (int64_t)block->frames;
    return ONDA_OK;
}

static onda_status read_unconverted(onda_input *input, double *const *planes, size_t frames,
                                    size_t *got, onda_error *error)
{
    ONDA_TRY(enter_range(input, &frames, error));
    ONDA_TRY(
        onda_reader_read(input->reader, ONDA_DOUBLE_PLANES, (void *)planes, frames, got, error));
    input->frames_read += (int64_t)*got;
    return ONDA_OK;
}

static onda_status feed_converter(void *user, onda_block *block, onda_error *error)
{
    onda_input *input = user;
    int channels = input->conversion.in_channels;
    size_t frames = onda_block_frames(channels);
    if (!input->is_range) {
        return onda_input_next_block(input, frames, block, error);
    }
    /* Another input may use the reader while the converter still holds part of this block. */
    input->copy = input->copy ? input->copy : onda_planes_alloc_double(channels, frames);
    if (!input->copy) {
        return onda_fail_memory(error);
    }
    *block = onda_block_of_planes(input->copy, 0, 0);
    return read_unconverted(input, input->copy, frames, &block->frames, error);
}

static onda_status start_converting(onda_input *input, onda_error *error)
{
    const onda_signal *in = &onda_reader_info(input->reader)->signal;
    const onda_signal *out = &input->signal;
    onda_converter_options options = {
        .size = sizeof options,
        .in = {ONDA_DOUBLE_PLANES, in->channels, out->layout ? in->layout : 0, in->rate},
        .out = {ONDA_DOUBLE_PLANES, out->channels, out->layout, out->rate}};
    input->conversion.in_channels = in->channels;
    input->conversion.out_channels = out->channels;
    ONDA_TRY(onda_converter_create(&input->conversion.converter, &options, error));
    onda_converter_sanitize_input(input->conversion.converter);
    return ONDA_OK;
}

static onda_status read_converted(onda_input *input, double *const *planes, size_t frames,
                                  size_t *got, onda_error *error)
{
    if (!input->conversion.converter) {
        ONDA_TRY(start_converting(input, error));
    }
    for (size_t made = 0; *got < frames && !input->is_over; *got += made) {
        ONDA_TRY(onda_block_converter_read(&input->conversion, feed_converter, input,
                                           onda_buffer_of_planes(planes, *got, frames - *got),
                                           &made, error));
        input->is_over = made == 0;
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
    ONDA_TRY(
        (input->converts ? read_converted : read_unconverted)(input, planes, frames, got, error));
    for (int c = 0; input->volume != 1 && c < input->signal.channels; c++) {
        onda_term term = {input->volume, c};
        kernels->vector->mix(planes[c], (const void *const *)planes, 0, &term, 1, *got);
    }
    return ONDA_OK;
}

bool onda_input_can_skip(const onda_input *input)
{
    return input->signal.rate == onda_reader_info(input->reader)->signal.rate;
}

onda_status onda_input_skip(onda_input *input, int64_t frames, int64_t *skipped, onda_error *error)
{
    onda_block *pending = &input->conversion.pending;
    *skipped = (int64_t)onda_block_take(pending, onda_min_left(pending->frames, frames)).frames;
    int64_t left = input->max_frames - input->frames_read;
    frames = frames - *skipped < left ? frames - *skipped : left;
    if (frames <= 0 || input->is_over) {
        return ONDA_OK;
    }
    int64_t from =
        input->is_range ? input->first_frame + input->frames_read : onda_reader_tell(input->reader);
    ONDA_TRY(onda_reader_seek(input->reader, from + frames, error));
    int64_t moved = onda_reader_tell(input->reader) - from;
    moved = moved > 0 ? moved : 0; /* A range may begin beyond the end. */
    input->frames_read += moved;
    *skipped += moved;
    return ONDA_OK;
}

onda_status onda_input_rewind(onda_input *input, onda_error *error)
{
    onda_input_release(input);
    input->is_over = false;
    input->frames_read = 0;
    return input->is_range ? ONDA_OK : onda_reader_seek(input->reader, input->first_frame, error);
}
