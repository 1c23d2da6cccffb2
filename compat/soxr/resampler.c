/* libsoxr's resampler object: its settings, its errors, and its push and pull interfaces. */
#include "spec.h"
#include "stream.h"

#include <math.h>
#include <stdlib.h>

struct soxr {
    stream stream; /* It is opened once the rates and the channels are known. */
    bool input_ended;

    soxr_input_fn_t source;
    void *source_state;
    size_t max_request;

    soxr_error_t error;
    size_t clips; /* The caller may write to it, so it is only ever added to. */
};

static const char no_memory[] = "there is not enough memory";
static const char no_object[] = "the resampler is NULL";
static const char bad_ratio[] = "the rates must be positive, and differ by a factor of at most 5e7 "
                                "(or 1024 if the ratio varies)";

const char *soxr_version(void)
{
    return "libsoxr-" SOXR_THIS_VERSION_STR;
}

const char *soxr_engine(soxr_t soxr)
{
    (void)soxr;
    return "onda";
}

static soxr_error_t error_for(onda_status status)
{
    return status == ONDA_OK ? NULL : status == ONDA_ERROR_MEMORY ? no_memory : bad_ratio;
}

/* Stores the rates and channels, where 0 means unknown. Opens the stream once all are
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
    if (has_rates && channels > 0) {
        return error_for(stream_open(&soxr->stream, in_rate, out_rate, (int)channels));
    }
    onda_converter_options *options = &soxr->stream.options;
    options->in.rate = in_rate;
    options->out.rate = out_rate;
    options->in.channels = (int)channels;
    return NULL;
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
        soxr->stream.options.size = sizeof soxr->stream.options;
        soxr->stream.scale = io ? io->scale : 1;
        soxr->stream.ratio_may_change =
            quality && quality->flags & (SOXR_VR | LIBSAMPLERATE_RECIPE);
        failure = translate_io(io ? io : &floats, &soxr->stream.options);
        failure =
            failure ? failure : translate_quality(quality ? quality : &high, &soxr->stream.options);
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
        stream_release(&soxr->stream);
        free(soxr);
    }
}

soxr_error_t soxr_set_num_channels(soxr_t soxr, unsigned channels)
{
    if (!soxr || soxr->error || channels == (unsigned)soxr->stream.options.in.channels) {
        return soxr_error(soxr);
    }
    if (soxr->stream.converter || channels == 0) {
        return "the number of channels must be positive, and cannot change once in use";
    }
    return configure(soxr, soxr->stream.options.in.rate, soxr->stream.options.out.rate, channels);
}

soxr_error_t soxr_set_io_ratio(soxr_t soxr, double ratio, size_t slew_len)
{
    if (!soxr || soxr->error) {
        return soxr_error(soxr);
    }
    if (!soxr->stream.converter) {
        return configure(soxr, ratio, 1, (unsigned)soxr->stream.options.in.channels);
    }
    bool is_same = fabs(ratio / soxr->stream.ratio - 1) < 1e-15;
    if (!soxr->stream.ratio_may_change) {
        return is_same ? NULL : "only SOXR_VR lets the ratio change";
    }
    if (is_same && !soxr->stream.options.variable_rate) {
        return NULL;
    }
    return error_for(stream_set_ratio(&soxr->stream, ratio, slew_len));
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
    double frames = ceil((double)out_frames * soxr->stream.ratio);
    return frames < (double)limit ? (size_t)frames : limit;
}

static void feed(soxr_t soxr, const void *in, size_t frames, bool is_last, sink *out)
{
    if (!stream_feed(&soxr->stream, in, frames, is_last, out)) {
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
            feed(soxr, in, frames, false, out);
        }
    }
    if (soxr->input_ended) {
        stream_flush(&soxr->stream, out);
    }
    soxr->clips += stream_take_clips(&soxr->stream);
}

static soxr_error_t check_call(soxr_t soxr, size_t in_frames, const sink *out)
{
    if (!soxr || soxr->error) {
        return soxr_error(soxr);
    }
    if (!soxr->stream.converter) {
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
        soxr->input_ended |= is_last && taken == offered;
        feed(soxr, in, taken, soxr->input_ended, &output);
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
        feed(soxr, NULL, 0, false, &output);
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
    soxr->input_ended = false;
    soxr->clips = 0;
    soxr->error = error_for(stream_reset(&soxr->stream));
    return soxr->error;
}

size_t *soxr_num_clips(soxr_t soxr)
{
    return soxr ? &soxr->clips : NULL;
}

double soxr_delay(soxr_t soxr)
{
    return soxr && soxr->stream.converter ? stream_delay(&soxr->stream, soxr->input_ended) : 0;
}
