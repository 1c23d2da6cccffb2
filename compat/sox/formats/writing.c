/* The callbacks that write a file through an Onda writer. */
#include "formats/format_state.h"
#include "formats/onda_format.h"

#include <math.h>
#include <string.h>

/* Changes the rate and channels to the nearest that the type can hold. Callers read them back. */
static onda_status fit(sox_format_t *file, onda_writer_options *options, onda_error *error)
{
    onda_signal *wanted = &options->signal;
    onda_signal nearest = {0};
    onda_encoding encoding;
    onda_status status = onda_writer_fit(path_of(file), options, &nearest, &encoding, error);
    if (status != ONDA_OK) {
        return status;
    }
    if (nearest.rate != wanted->rate || nearest.channels != wanted->channels) {
        log_message(file->handler.flags & SOX_FILE_DEVICE ? REPORT : WARNING,
                    "%s cannot hold %d-channel audio at %g Hz, so it takes %d-channel at %g",
                    options->type, wanted->channels, wanted->rate, nearest.channels, nearest.rate);
        wanted->frames =
            wanted->frames > 0 ? llround((double)wanted->frames * nearest.rate / wanted->rate) : 0;
        wanted->rate = nearest.rate;
        wanted->channels = nearest.channels;
    }
    file->signal.precision = (unsigned)nearest.precision;
    return ONDA_OK;
}

int start_writing(sox_format_t *file)
{
    format_state *state = file->priv;
    const sox_signalinfo_t *given = &file->signal;
    size_t channels = given->channels ? min_size(given->channels, INT_MAX) : SOX_DEFAULT_CHANNELS;
    onda_error error;
    onda_file_type_facts info = {.size = sizeof info};
    extras more = {0};
    onda_status status = onda_file_type_describe(
        file->filetype ? file->filetype : file->handler.names[0], &info, &error);
    status = status ? status : oob_to_onda(&more, &file->oob, info.name, &error);
    status = status ? status : open_state(file, 'w', &error);
    bool compresses = info.flags & ONDA_TYPE_COMPRESSES && file->encoding.compression != HUGE_VAL;
    onda_writer_options options = {
        .size = sizeof options,
        .stream = state->bytes.stream,
        .type = info.name,
        .signal = {given->rate != 0 ? given->rate : SOX_DEFAULT_RATE, (int)channels,
                   (int)min_size(given->precision, 64), 0,
                   given->length < INT64_MAX ? (int64_t)(given->length / channels) : 0},
        .encoding = encoding_to_onda(&file->encoding, file->handler.flags),
        .tags = more.tags,
        .compression = compresses ? &file->encoding.compression : NULL,
        .metadata = &more.metadata};
    status = status ? status : fit(file, &options, &error);
    options.log = warnings;
    status = status ? status : onda_writer_open(&state->writer, path_of(file), &options, &error);
    status = status ? status : onda_writer_flush(state->writer, &error);
    onda_tags_free(more.tags);
    if (status != ONDA_OK) {
        return close_state(file, status, &error);
    }
    state->channels = (size_t)options.signal.channels;
    /* Report the exact rate, even if the header rounds it. */
    file->signal.rate = options.signal.rate;
    file->signal.channels = (unsigned)options.signal.channels;
    encoding_from_onda(&file->encoding, &onda_writer_info(state->writer)->encoding, info.name);
    file->signal.length = (sox_uint64_t)options.signal.frames * state->channels;
    return SOX_SUCCESS;
}

/* Flushes each write to the FILE, because the caller may flush or read that. */
static int put(sox_format_t *file, onda_sample_format format, const void *audio, size_t frames)
{
    const format_state *state = file->priv;
    uint64_t before = onda_writer_clipped(state->writer);
    onda_error error;
    bool failed = onda_writer_write(state->writer, format, audio, frames, &error) ||
                  onda_writer_flush(state->writer, &error);
    file->clips += onda_writer_clipped(state->writer) - before;
    return failed ? fail_file(file, &error) : SOX_SUCCESS;
}

/* Counts the samples that round up to full scale. libsox counts those as clipped, and Onda's writer
 * does not. */
static void count_clips(sox_format_t *file, const sox_sample_t *samples, size_t count)
{
    unsigned precision = file->signal.precision;
    bool rounds = precision > 0 && precision <= 24;
    sox_sample_t max = SOX_SAMPLE_MAX - (rounds ? 1 << (31 - precision) : 0);
    uint32_t clips = 0;
    for (size_t i = 0; i < count; i++) {
        clips += samples[i] > max;
    }
    file->clips += clips;
}

size_t write_samples(sox_format_t *file, const sox_sample_t *samples, size_t count)
{
    count_clips(file, samples, count);
    format_state *state = file->priv;
    size_t channels = state->channels;
    for (size_t done = 0, some = 0; done < count; done += some) {
        const sox_sample_t *frames = samples + done;
        size_t whole = state->partial == 0 ? (count - done) / channels : 0;
        some = whole * channels;
        if (whole == 0) {
            if (!ensure_block(file)) {
                return done;
            }
            some = min_size(count - done, channels - state->partial);
            memcpy(state->audio->samples + state->partial, frames, some * sizeof *frames);
            state->partial = (state->partial + some) % channels;
            frames = state->audio->samples;
            whole = state->partial == 0;
        }
        if (whole > 0 && put(file, ONDA_S32, frames, whole) != SOX_SUCCESS) {
            return done;
        }
    }
    return count;
}

int stop_writing(sox_format_t *file)
{
    format_state *state = file->priv;
    onda_error error;
    while (state->partial > 0 && write_samples(file, &(sox_sample_t){0}, 1) == 1) {
    }
    onda_status status = onda_writer_close(state->writer, &error);
    state->writer = NULL;
    if (state->bytes.stream) {
        stdio_stream_finish(&state->bytes);
    }
    return close_state(file, status, &error);
}

int file_write_planes(sox_format_t *file, const double *const *planes, size_t frames)
{
    int result = put(file, PLANAR, (const void *)planes, frames);
    file->olength += result == SOX_SUCCESS ? frames * ((format_state *)file->priv)->channels : 0;
    return result;
}
