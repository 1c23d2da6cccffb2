/* Converting AVFrames. */
#include "context.h"

static stream_end end_of(const AVFrame *frame)
{
    uint64_t layout = 0;
    if (frame->ch_layout.order == AV_CHANNEL_ORDER_NATIVE) {
        layout = frame->ch_layout.u.mask;
    }
#if LIBAVUTIL_VERSION_MAJOR < 59
    layout = frame->channel_layout ? frame->channel_layout : layout;
#endif
    return (stream_end){(int64_t)layout, frame->format, frame->sample_rate};
}

static bool differs(const AVFrame *frame, stream_end end)
{
    stream_end actual = frame ? end_of(frame) : end;
    return actual.layout != end.layout || actual.format != end.format || actual.rate != end.rate;
}

static void set_options_from_frames(AVAudioResampleContext *context, const AVFrame *out,
                                    const AVFrame *in)
{
    context->in = in ? end_of(in) : context->in;
    context->out = out ? end_of(out) : context->out;
}

int avresample_config(AVAudioResampleContext *context, AVFrame *out, AVFrame *in)
{
    if (context->converter) {
        avresample_close(context);
    }
    set_options_from_frames(context, out, in);
    return 0;
}

/* Allocates a buffer for `out` if it has none, and returns its capacity in frames. */
static int prepare_output(AVAudioResampleContext *context, AVFrame *out, int in_samples)
{
    if (out->linesize[0] != 0) {
        return out->nb_samples != 0 ? out->nb_samples
                                    : out->linesize[0] / (int)context->fifo.shape.step_bytes;
    }
    int frames = avresample_get_out_samples(context, in_samples);
    if (frames < 0) {
        return frames;
    }
    out->nb_samples = FFMAX(frames, 1); /* libavutil cannot make an empty buffer. */
    int result = av_frame_get_buffer(out, 0);
    return result < 0 ? result : frames;
}

int avresample_convert_frame(AVAudioResampleContext *context, AVFrame *out, AVFrame *in)
{
    int result;
    if (context->converter) {
        result = (differs(in, context->open_in) ? AVERROR_INPUT_CHANGED : 0) |
                 (differs(out, context->open_out) ? AVERROR_OUTPUT_CHANGED : 0);
    } else {
        set_options_from_frames(context, out, in);
        result = avresample_open(context);
    }
    if (result < 0) {
        return result;
    }
    int in_samples = in ? in->nb_samples : 0;
    int capacity = out ? prepare_output(context, out, in_samples) : 0;
    if (capacity < 0) {
        return capacity;
    }
    result = avresample_convert(context, out ? out->extended_data : NULL, 0, capacity,
                                in ? in->extended_data : NULL, 0, in_samples);
    if (out) {
        out->nb_samples = FFMAX(result, 0);
    }
    return FFMIN(result, 0);
}
