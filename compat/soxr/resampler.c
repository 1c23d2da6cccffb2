/* libsoxr's resampler object. The caller's buffers go straight to the converter; only input that
 * must be taken while the output is full is queued. */
#include "queue.h"
#include "spec.h"

#include <math.h>
#include <stdlib.h>

struct soxr {
    onda_converter_options options;
    double scale;
    double ratio;              /* The latest input rate / output rate; 0 until known. */
    onda_converter *converter; /* NULL until the ratio and the channels are known. */
    frame_queue input;
    frame_shape out_shape;
    bool input_ended;

    soxr_input_fn_t source;
    void *source_state;
    size_t max_request;

    soxr_error_t error;
    size_t clips;
    uint64_t clips_seen; /* The caller may write to `clips`, so it is only ever added to. */
};

/* The caller's output buffer, and how much of it is filled. */
typedef struct sink {
    void *audio;
    size_t frames;
    size_t done;
} sink;

static const char no_memory[] = "there is not enough memory";
static const char no_object[] = "the resampler is NULL";
static const char bad_ratio[] = "the rates must be positive, and differ by a factor of at most 5e7 "
                                "(or fall by at most 1024 with SOXR_VR)";

const char *soxr_version(void)
{
    return "libsoxr-" SOXR_THIS_VERSION_STR;
}

const char *soxr_engine(soxr_t soxr)
{
    (void)soxr;
    return "onda";
}

static soxr_error_t make_converter(soxr_t soxr, onda_converter_options options)
{
    size_t channels = (size_t)options.in.channels;
    double *matrix = NULL;
    if (soxr->scale != 1) {
        matrix = calloc(channels * channels, sizeof *matrix);
        if (!matrix) {
            return no_memory;
        }
        for (size_t i = 0; i < channels; i++) {
            matrix[i * channels + i] = soxr->scale;
        }
    }
    options.matrix = matrix;
    if (options.variable_rate && options.quality != ONDA_QUALITY_QUICK) {
        options.max_ratio = options.in.rate / options.out.rate;
    }
    onda_status status = onda_converter_create(&soxr->converter, &options, NULL);
    free(matrix);
    soxr->input.shape = frame_shape_of(options.in.format, options.in.channels);
    soxr->out_shape = frame_shape_of(options.out.format, options.out.channels);
    return status == ONDA_OK ? NULL : status == ONDA_ERROR_MEMORY ? no_memory : bad_ratio;
}

/* Stores the rates and channels, where 0 means unknown. Creates the converter once all are
 * known. */
static soxr_error_t configure(soxr_t soxr, double in_rate, double out_rate, unsigned channels)
{
    bool has_rates = in_rate != 0 || out_rate != 0;
    if (has_rates && !(in_rate > 0 && out_rate > 0 &&
                       fmax(in_rate / out_rate, out_rate / in_rate) <= ONDA_MAX_RATIO)) {
        return bad_ratio;
    }
    if (channels > ONDA_MAX_CHANNELS) {
        return "there are more than 1024 channels";
    }
    onda_converter_options options = soxr->options;
    options.in.rate = in_rate;
    options.out.rate = out_rate;
    options.in.channels = options.out.channels = (int)channels;
    soxr_error_t error = has_rates && channels > 0 ? make_converter(soxr, options) : NULL;
    if (!error) {
        soxr->options = options;
        soxr->ratio = has_rates ? in_rate / out_rate : 0;
    }
    return error;
}

soxr_t soxr_create(double in_rate, double out_rate, unsigned channels, soxr_error_t *error,
                   const soxr_io_spec_t *io, const soxr_quality_spec_t *quality,
                   const soxr_runtime_spec_t *runtime)
{
    (void)runtime; /* It tunes libsoxr's own engines, and has no bearing on the result. */
    soxr_io_spec_t floats = soxr_io_spec(SOXR_FLOAT32_I, SOXR_FLOAT32_I);
    soxr_quality_spec_t high = soxr_quality_spec(SOXR_HQ, 0);
    soxr_t soxr = calloc(1, sizeof *soxr);
    soxr_error_t failure = no_memory;
    if (soxr) {
        soxr->options.size = sizeof soxr->options;
        soxr->scale = io ? io->scale : 1;
        failure = translate_io(io ? io : &floats, &soxr->options);
        failure = failure ? failure : translate_quality(quality ? quality : &high, &soxr->options);
        failure = failure ? failure : configure(soxr, in_rate, out_rate, channels);
    }
    if (error) {
        *error = failure;
    }
    if (failure) {
        soxr_delete(soxr);
        return NULL;
    }
    return soxr;
}

void soxr_delete(soxr_t soxr)
{
    if (soxr) {
        onda_converter_free(soxr->converter);
        queue_release(&soxr->input);
        free(soxr);
    }
}

soxr_error_t soxr_set_num_channels(soxr_t soxr, unsigned channels)
{
    if (!soxr || soxr->error || channels == (unsigned)soxr->options.in.channels) {
        return soxr_error(soxr);
    }
    if (soxr->converter || channels == 0) {
        return "the number of channels must be positive, and cannot change once in use";
    }
    return configure(soxr, soxr->options.in.rate, soxr->options.out.rate, channels);
}

soxr_error_t soxr_set_io_ratio(soxr_t soxr, double ratio, size_t slew_len)
{
    if (!soxr || soxr->error) {
        return soxr_error(soxr);
    }
    if (!soxr->converter) {
        return configure(soxr, ratio, 1, (unsigned)soxr->options.in.channels);
    }
    if (!soxr->options.variable_rate) {
        return fabs(ratio / soxr->ratio - 1) < 1e-15 ? NULL : "only SOXR_VR lets the ratio change";
    }
    onda_status status = onda_converter_glide(soxr->converter, ratio, (int64_t)slew_len, NULL);
    if (status != ONDA_OK) {
        return status == ONDA_ERROR_STATE
                   ? "the ratio cannot change after the end of the input"
                   : "the ratio must lie between 1/1024 and the one given to soxr_create";
    }
    soxr->ratio = ratio;
    return NULL;
}

soxr_error_t soxr_set_input_fn(soxr_t soxr, soxr_input_fn_t source, void *state, size_t max_ilen)
{
    if (!soxr) {
        return no_object;
    }
    soxr->source = source;
    soxr->source_state = state;
    soxr->max_request = max_ilen > 0 ? max_ilen : SIZE_MAX;
    return NULL;
}

/* The number of input frames needed for `out_frames`, but no more than `limit`. */
static size_t input_for(soxr_t soxr, size_t out_frames, size_t limit)
{
    double frames = ceil((double)out_frames * soxr->ratio);
    return frames < (double)limit ? (size_t)frames : limit;
}

/* Converts into the sink, and returns the number of input frames used. */
static size_t convert(soxr_t soxr, const void *in, size_t frames, sink *out)
{
    frame_view view;
    size_t used = 0;
    void *destination = frames_from(&soxr->out_shape, out->audio, out->done, &view);
    out->done += onda_converter_process(soxr->converter, in, frames, &used, destination,
                                        out->frames - out->done);
    return used;
}

/* Converts the queue and then `in`, and queues what is left. */
static void feed(soxr_t soxr, const void *in, size_t frames, sink *out)
{
    frame_view view;
    frame_queue *queue = &soxr->input;
    if (queue->count > 0) {
        queue_read(queue, NULL, convert(soxr, queue_at(queue, 0, &view), queue->count, out));
    }
    size_t used = queue->count == 0 ? convert(soxr, in, frames, out) : 0;
    if (!queue_write(queue, frames_from(&queue->shape, in, used, &view), frames - used)) {
        soxr->error = no_memory;
    }
}

/* Fills the rest of the output from the input function or, at the end, the converter's tail. */
static void fill_output(soxr_t soxr, sink *out)
{
    while (soxr->source && !soxr->input_ended && !soxr->error && out->done < out->frames) {
        soxr_in_t in = soxr; /* Not NULL, since a source need not set it at the end. */
        size_t wanted = input_for(soxr, out->frames, soxr->max_request);
        size_t frames = soxr->source(soxr->source_state, &in, wanted);
        if (!in) {
            soxr->error = "the input function failed";
        } else if (frames == 0) {
            soxr->input_ended = true;
        } else {
            feed(soxr, in, frames, out);
        }
    }
    if (soxr->input_ended && soxr->input.count == 0) {
        frame_view view;
        void *destination = frames_from(&soxr->out_shape, out->audio, out->done, &view);
        out->done += onda_converter_flush(soxr->converter, destination, out->frames - out->done);
    }
    uint64_t clipped = onda_converter_clipped(soxr->converter);
    soxr->clips += (size_t)(clipped - soxr->clips_seen);
    soxr->clips_seen = clipped;
}

static soxr_error_t check_call(soxr_t soxr, size_t in_frames, const sink *out)
{
    if (!soxr || soxr->error) {
        return soxr_error(soxr);
    }
    if (!soxr->converter) {
        return "the ratio and the number of channels must be set first";
    }
    if (!out->audio && out->frames > 0) {
        return "the output buffer is NULL";
    }
    return in_frames > 0 && soxr->input_ended ? "input after the end needs soxr_clear first" : NULL;
}

soxr_error_t soxr_process(soxr_t soxr, soxr_in_t in, size_t ilen, size_t *idone, soxr_out_t out,
                          size_t olen, size_t *odone)
{
    bool is_last = !in || ilen > SIZE_MAX / 2;
    size_t offered = !in ? 0 : is_last ? ~ilen : ilen;
    size_t taken = 0;
    sink output = {out, olen, 0};
    soxr_error_t error = check_call(soxr, offered, &output);
    if (!error) {
        taken = idone ? input_for(soxr, olen, offered) : offered;
        feed(soxr, in, taken, &output);
        soxr->input_ended |= is_last && taken == offered;
        fill_output(soxr, &output);
        error = soxr->error;
    }
    if (idone) {
        *idone = taken;
    }
    if (odone) {
        *odone = output.done;
    }
    return error;
}

size_t soxr_output(soxr_t soxr, soxr_out_t out, size_t olen)
{
    sink output = {out, olen, 0};
    if (!soxr_set_error(soxr, check_call(soxr, 0, &output))) {
        feed(soxr, NULL, 0, &output);
        fill_output(soxr, &output);
    }
    return output.done;
}

soxr_error_t soxr_oneshot(double in_rate, double out_rate, unsigned channels, soxr_in_t in,
                          size_t ilen, size_t *idone, soxr_out_t out, size_t olen, size_t *odone,
                          const soxr_io_spec_t *io, const soxr_quality_spec_t *quality,
                          const soxr_runtime_spec_t *runtime)
{
    soxr_quality_spec_t low = soxr_quality_spec(SOXR_LQ, 0);
    soxr_error_t error = NULL;
    soxr_t soxr =
        soxr_create(in_rate, out_rate, channels, &error, io, quality ? quality : &low, runtime);
    soxr_error_t process_error = soxr_process(soxr, in, ~ilen, NULL, out, olen, odone);
    if (idone) {
        *idone = process_error || !in ? 0 : ilen;
    }
    soxr_delete(soxr);
    return error ? error : process_error;
}

soxr_error_t soxr_error(soxr_t soxr)
{
    return soxr ? soxr->error : no_object;
}

soxr_error_t soxr_set_error(soxr_t soxr, soxr_error_t error)
{
    if (soxr && !soxr->error) {
        soxr->error = error;
    }
    return soxr_error(soxr);
}

soxr_error_t soxr_clear(soxr_t soxr)
{
    if (!soxr) {
        return no_object;
    }
    if (soxr->converter) {
        onda_converter_reset(soxr->converter);
        soxr->ratio = soxr->options.in.rate / soxr->options.out.rate;
    }
    queue_release(&soxr->input);
    soxr->input_ended = false;
    soxr->error = NULL;
    soxr->clips = 0;
    soxr->clips_seen = 0;
    return NULL;
}

size_t *soxr_num_clips(soxr_t soxr)
{
    return soxr ? &soxr->clips : NULL;
}

double soxr_delay(soxr_t soxr)
{
    if (!soxr || !soxr->converter) {
        return 0;
    }
    if (soxr->input_ended && soxr->input.count == 0) {
        return (double)onda_converter_flush_output(soxr->converter);
    }
    return (onda_converter_delay(soxr->converter) + (double)soxr->input.count) / soxr->ratio;
}
