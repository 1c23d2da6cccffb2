/* Converting arrays of planes. Output goes straight to the caller, and the surplus to the FIFO. */
#include "context.h"

#include <math.h>

static const char not_open[] = "the context is not open";

/* libavresample passes an array even for interleaved audio. */
static void *audio_of(const frame_shape *shape, uint8_t *const *planes)
{
    return planes && !shape->planar ? (void *)planes[0] : (void *)planes;
}

static bool is_usable(const frame_shape *shape, uint8_t *const *planes, int frames)
{
    for (size_t plane = 0; planes && frames > 0 && plane < shape->planes; plane++) {
        if (!planes[plane]) {
            return false;
        }
    }
    return frames >= 0;
}

static int check_buffer(AVAudioResampleContext *context, const frame_shape *shape,
                        uint8_t *const *planes, int frames)
{
    if (!context->converter) {
        return fail_argument(context, not_open);
    }
    return is_usable(shape, planes, frames)
               ? 0
               : fail_argument(context, "a buffer has a NULL plane or a negative length");
}

int avresample_convert(AVAudioResampleContext *context, uint8_t **out, int out_plane_size,
                       int out_samples, uint8_t *const *in, int in_plane_size, int in_samples)
{
    (void)out_plane_size; /* The sizes describe padding, which the converter never needs. */
    (void)in_plane_size;
    onda_converter *converter = context->converter;
    frame_queue *fifo = &context->fifo;
    if (check_buffer(context, &context->in_shape, in, in_samples) < 0 ||
        check_buffer(context, &fifo->shape, out, out_samples) < 0) {
        return AVERROR(EINVAL);
    }
    size_t frames = (size_t)in_samples;
    size_t capacity = out ? (size_t)out_samples : 0;
    size_t produced =
        in ? onda_converter_next_output(converter, frames) : onda_converter_flush_output(converter);
    void *buffer = capacity > 0 ? audio_of(&fifo->shape, out) : NULL;
    const void *source = audio_of(&context->in_shape, in);
    /* In place, all output goes through the FIFO, so that the input is read before it is
     * overwritten. */
    bool in_place =
        frames_overlap(&context->in_shape, source, frames, &fifo->shape, buffer, capacity);
    size_t direct = in_place ? 0 : FFMIN(produced, capacity - FFMIN(capacity, fifo->count));
    size_t surplus = produced - direct;
    /* Reserving first means that a failure loses nothing. */
    if (surplus > INT_MAX - fifo->count || !queue_reserve(fifo, surplus)) {
        return AVERROR(ENOMEM);
    }

    frame_view views[3];
    size_t done = in_place ? 0 : queue_read(fifo, buffer, capacity);
    void *target = frames_from(&fifo->shape, buffer, done, &views[0]);
    void *spill = queue_at(fifo, fifo->count, &views[1]);
    if (in) {
        size_t used = 0;
        done += onda_converter_process(converter, source, frames, &used, target, direct);
        source = frames_from(&context->in_shape, source, used, &views[2]);
        fifo->count +=
            onda_converter_process(converter, source, frames - used, NULL, spill, surplus);
    } else if (produced > 0 || onda_converter_delay(converter) > 0) {
        done += onda_converter_flush(converter, target, direct);
        fifo->count += onda_converter_flush(converter, spill, surplus);
        onda_converter_reset(converter); /* Callers may carry on after a flush. */
    }
    return (int)(in_place ? queue_read(fifo, buffer, capacity) : done);
}

int avresample_available(AVAudioResampleContext *context)
{
    return (int)context->fifo.count;
}

int avresample_read(AVAudioResampleContext *context, uint8_t **out, int samples)
{
    frame_queue *fifo = &context->fifo;
    if (check_buffer(context, &fifo->shape, out, samples) < 0) {
        return AVERROR(EINVAL);
    }
    size_t frames = queue_read(fifo, audio_of(&fifo->shape, out), (size_t)samples);
    return out ? (int)frames : 0;
}

int avresample_get_delay(AVAudioResampleContext *context)
{
    return context->converter ? (int)ceil(fmax(onda_converter_delay(context->converter), 0)) : 0;
}

int avresample_get_out_samples(AVAudioResampleContext *context, int in_samples)
{
    if (check_buffer(context, &context->in_shape, NULL, in_samples) < 0) {
        return AVERROR(EINVAL);
    }
    int64_t held = (int64_t)avresample_get_delay(context) + in_samples;
    uint64_t frames =
        (uint64_t)av_rescale_rnd(held, context->open_out.rate, context->open_in.rate, AV_ROUND_UP);
    /* Compensation can make more than the rates alone would. */
    size_t next = onda_converter_next_output(context->converter, (size_t)in_samples);
    size_t tail = onda_converter_flush_output(context->converter);
    frames = FFMAX3(frames, next, tail) + context->fifo.count;
    return frames > INT_MAX ? fail_argument(context, "the output would be too long to count")
                            : (int)frames;
}

int avresample_set_compensation(AVAudioResampleContext *context, int delta, int distance)
{
    if (!context->converter) {
        return fail_argument(context, not_open);
    }
    onda_error error;
    onda_status status = onda_converter_compensate(context->converter, delta, distance, &error);
    return status == ONDA_ERROR_STATE
               ? fail_argument(context, "compensation between equal rates needs force_resampling")
               : translate_error(context, status, &error);
}
