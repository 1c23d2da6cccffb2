#include "stream.h"

#include <math.h>
#include <stdlib.h>

enum {
    /* A first block of this size or more marks a caller that wants speed and not a short delay. */
    LARGE_BLOCK_FRAMES = 2048,
    /* The input that is kept before the next output frame, for a new converter's filter. */
    HISTORY_FRAMES = 8192,
    MAX_VARIABLE_RATIO = 1024
};

/* Replaces the converter with one for `options`. A failure changes nothing. */
static onda_status replace_converter(stream *self, onda_converter_options options)
{
    size_t channels = (size_t)options.in.channels;
    double *matrix = NULL;
    if (self->scale != 1) {
        matrix = calloc(channels * channels, sizeof *matrix);
        if (!matrix) {
            return ONDA_ERROR_MEMORY;
        }
        for (size_t i = 0; i < channels; i++) {
            matrix[i * channels + i] = self->scale;
        }
    }
    options.matrix = matrix;
    onda_converter *converter = NULL;
    onda_status status = onda_converter_create(&converter, &options, NULL);
    free(matrix);
    if (status == ONDA_OK) {
        onda_converter_free(self->converter);
        self->converter = converter;
        self->clips_seen = 0;
        self->is_replaced = true;
    }
    return status;
}

/* Makes the ratio variable up to `headroom` times its value. More headroom means more delay. */
static void make_variable(onda_converter_options *options, double headroom)
{
    options->variable_rate = true;
    options->phase = 0;
    if (options->quality != ONDA_QUALITY_QUICK) {
        double ratio = options->in.rate / options->out.rate;
        options->max_ratio = fmin(fmax(ratio * headroom, 1), MAX_VARIABLE_RATIO);
    }
}

onda_status stream_open(stream *self, double in_rate, double out_rate, int channels)
{
    const double drift_headroom = 1.1;
    onda_converter_options options = self->options;
    options.in.rate = in_rate;
    options.out.rate = out_rate;
    options.in.channels = options.out.channels = channels;
    if (options.variable_rate) {
        make_variable(&options, drift_headroom);
    }
    onda_status status = replace_converter(self, options);
    if (status == ONDA_OK) {
        self->options = options;
        self->ratio = in_rate / out_rate;
        self->is_replaced = false;
        self->input.shape = self->history.shape = frame_shape_of(options.in.format, channels);
        self->out_shape = frame_shape_of(options.out.format, channels);
    }
    return status;
}

void stream_release(stream *self)
{
    onda_converter_free(self->converter);
    queue_release(&self->input);
    queue_release(&self->history);
}

onda_status stream_reset(stream *self)
{
    queue_release(&self->input);
    queue_release(&self->history);
    self->has_started = false;
    self->frames_to_drop = 0;
    self->clips_seen = 0;
    if (!self->converter) {
        return ONDA_OK;
    }
    onda_converter_reset(self->converter);
    self->ratio = self->options.in.rate / self->options.out.rate;
    return self->is_replaced ? stream_open(self, self->options.in.rate, self->options.out.rate,
                                           self->options.in.channels)
                             : ONDA_OK;
}

/* About the delay that libsoxr has with this filter, in input frames. The formula is a fit to its
 * measured delays: 930 frames at high quality from 44.1 to 48 kHz, 1800 from 48 to 16 kHz, 600 from
 * 16 to 48 kHz, four times as many with a steep filter, and as few as 21 at low quality. */
static double libsoxr_delay(const onda_converter_options *options)
{
    double ratio = options->in.rate / options->out.rate;
    double relative_length =
        options->rejection_db / 126 * 0.05 / (options->stopband - options->bandwidth);
    if (relative_length < 0.25 && options->phase == 0) {
        return 32 * fmax(ratio, 1);
    }
    double frames = ratio > 0.5 ? 1000 * pow(fmax(ratio, 1), 0.6) : 600;
    return frames * fmax(relative_length, 1);
}

/* Shortens the delay if the first block is small. Returns false if out of memory. */
static bool start(stream *self, size_t block_frames)
{
    onda_converter_options options = self->options;
    self->has_started = true;
    if (block_frames >= LARGE_BLOCK_FRAMES || options.variable_rate ||
        options.quality == ONDA_QUALITY_QUICK || options.in.rate == options.out.rate) {
        return true;
    }
    /* Some filters need more delay than libsoxr's. */
    onda_status status = ONDA_ERROR_ARGUMENT;
    options.max_delay_frames = (size_t)libsoxr_delay(&options);
    for (; status == ONDA_ERROR_ARGUMENT && options.max_delay_frames < INT32_MAX;
         options.max_delay_frames *= 2) {
        status = replace_converter(self, options);
    }
    return status != ONDA_ERROR_MEMORY;
}

/* The input frames from the next frame that the caller will get to the end of what the converter
 * has taken. */
static double converter_delay(const stream *self)
{
    return onda_converter_delay(self->converter) - (double)self->frames_to_drop * self->drop_step;
}

static void begin_ramp(stream *self)
{
    /* These fail only after a flush, and the ratio is then drop_step, which is close. */
    (void)onda_converter_glide(self->converter, self->ramp_start, 0, NULL);
    (void)onda_converter_glide(self->converter, self->ratio, (int64_t)self->ramp_frames, NULL);
}

/* Continues the stream with a new converter that reaches `ratio`. The converter starts again from
 * the history, at a ratio that lands it exactly on the position of the next output frame. */
static onda_status switch_converter(stream *self, double ratio)
{
    onda_converter_options options = self->options;
    options.in.rate = options.quality == ONDA_QUALITY_QUICK ? ratio : fmax(ratio, self->ratio);
    options.out.rate = 1;
    make_variable(&options, 2);
    double position = fmax((double)self->history.count - converter_delay(self), 0);
    if (!queue_reserve(&self->history, self->input.count)) {
        return ONDA_ERROR_MEMORY;
    }
    onda_status status = replace_converter(self, options);
    if (status != ONDA_OK) {
        return status;
    }
    frame_view view;
    frame_queue empty = self->input;
    (void)queue_write(&self->history, queue_at(&self->input, 0, &view), self->input.count);
    queue_read(&empty, NULL, empty.count);
    self->input = self->history;
    self->history = empty;

    /* The step must stay within the converter's range, so a tiny ratio is not used here. */
    double step = fmax(ratio, 1.0 / 256);
    self->frames_to_drop = position < 1.0 / 512 ? 0 : (size_t)ceil(position / step);
    self->drop_step = self->frames_to_drop > 0 ? position / (double)self->frames_to_drop : ratio;
    self->ramp_start = self->ratio;
    (void)onda_converter_glide(self->converter, self->drop_step, 0, NULL);
    return ONDA_OK;
}

onda_status stream_set_ratio(stream *self, double ratio, size_t slew_frames)
{
    if (!self->has_started && !self->options.variable_rate) {
        return stream_open(self, ratio, 1, self->options.in.channels);
    }
    slew_frames = slew_frames < INT32_MAX ? slew_frames : INT32_MAX;
    if (self->frames_to_drop == 0 &&
        onda_converter_glide(self->converter, ratio, (int64_t)slew_frames, NULL) == ONDA_OK) {
        self->ratio = ratio;
        return ONDA_OK;
    }
    if (ratio == self->ratio) {
        return ONDA_OK;
    }
    if (!(ratio >= 1.0 / MAX_VARIABLE_RATIO && ratio <= MAX_VARIABLE_RATIO)) {
        return ONDA_ERROR_ARGUMENT;
    }
    onda_status status = switch_converter(self, ratio);
    if (status == ONDA_OK) {
        self->ratio = ratio;
        self->ramp_frames = slew_frames;
        if (self->frames_to_drop == 0) {
            begin_ramp(self);
        }
    }
    return status;
}

/* Runs the converter on `in`, or flushes it, and returns the number of input frames used. Output
 * that is to be dropped is written to the free part of the sink. */
static size_t convert(stream *self, const void *in, size_t frames, bool flushes, sink *out)
{
    size_t used = 0;
    for (;;) {
        frame_view views[2];
        void *to = frames_from(&self->out_shape, out->audio, out->done, &views[0]);
        const void *from = frames_from(&self->input.shape, in, used, &views[1]);
        size_t space = out->frames - out->done;
        space =
            self->frames_to_drop > 0 && self->frames_to_drop < space ? self->frames_to_drop : space;
        size_t taken = 0;
        size_t made = flushes ? onda_converter_flush(self->converter, to, space)
                              : onda_converter_process(self->converter, from, frames - used, &taken,
                                                       to, space);
        used += taken;
        if (self->frames_to_drop == 0 || made == 0) {
            out->done += made;
            return used;
        }
        self->frames_to_drop -= made;
        self->clips_seen = onda_converter_clipped(self->converter);
        if (self->frames_to_drop == 0) {
            begin_ramp(self);
        }
    }
}

/* Adds input that the converter has taken to the history. Returns false if out of memory. */
static bool remember(stream *self, const void *in, size_t frames)
{
    if (!self->ratio_may_change || frames == 0) {
        return true;
    }
    frame_view view;
    size_t wanted = HISTORY_FRAMES + (size_t)onda_converter_delay(self->converter);
    size_t skipped = frames > wanted ? frames - wanted : 0;
    size_t kept = wanted - (frames - skipped);
    queue_read(&self->history, NULL, self->history.count > kept ? self->history.count - kept : 0);
    return queue_write(&self->history, frames_from(&self->input.shape, in, skipped, &view),
                       frames - skipped);
}

bool stream_feed(stream *self, const void *in, size_t frames, bool is_last, sink *out)
{
    frame_view view;
    frame_queue *queue = &self->input;
    if (!self->has_started && (frames > 0 || is_last) &&
        !start(self, is_last ? SIZE_MAX : frames)) {
        return false;
    }
    if (queue->count == 0 &&
        !frames_overlap(&queue->shape, in, frames, &self->out_shape, out->audio, out->frames)) {
        size_t used = convert(self, in, frames, false, out);
        return remember(self, in, used) &&
               queue_write(queue, frames_from(&queue->shape, in, used, &view), frames - used);
    }
    if (!queue_write(queue, in, frames)) {
        return false;
    }
    const void *queued = queue_at(queue, 0, &view);
    size_t used = convert(self, queued, queue->count, false, out);
    bool is_remembered = remember(self, queued, used);
    queue_read(queue, NULL, used);
    return is_remembered;
}

void stream_flush(stream *self, sink *out)
{
    if (self->input.count == 0) {
        convert(self, NULL, 0, true, out);
    }
}

double stream_delay(const stream *self, bool input_ended)
{
    if (input_ended && self->input.count == 0) {
        return fmax(
            (double)onda_converter_flush_output(self->converter) - (double)self->frames_to_drop, 0);
    }
    return fmax(converter_delay(self) + (double)self->input.count, 0) / self->ratio;
}

size_t stream_take_clips(stream *self)
{
    uint64_t seen = self->clips_seen;
    self->clips_seen = onda_converter_clipped(self->converter);
    return (size_t)(self->clips_seen - seen);
}
