/* SoX's command tries out a device by calling these on a sox_format_t of its own making, so they
 * keep all their state in `priv`. */
#include "onda_format.h"

#include "encodings.h"
#include "file.h"
#include "oob.h"
#include "stdio_stream.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct format_state {
    stdio_stream bytes;
    onda_reader *reader;
    onda_writer *writer;
    size_t channels;
    block *audio;   /* What is read but not taken, or the start of a frame to be written. */
    size_t partial; /* The samples of its first frame that have been taken, or given. */
    uint64_t clipped;
} format_state;

static int stop(sox_format_t *file, onda_status status, const onda_error *error)
{
    format_state *state = file->priv;
    onda_reader_close(state->reader);
    onda_writer_discard(state->writer);
    onda_stream_close(state->bytes.stream);
    block_free(state->audio);
    *state = (format_state){0};
    return status == ONDA_OK ? SOX_SUCCESS : fail_file(file, error);
}

static onda_status open_stream(sox_format_t *file, char mode, onda_error *error)
{
    format_state *state = file->priv;
    const char *name = file->filename && *file->filename ? file->filename : "memory";
    onda_status status =
        file->fp ? stdio_stream_open(&state->bytes, file->fp, name, mode, file->seekable, error)
                 : ONDA_OK;
    state->bytes.tell = &file->tell_off;
    return status;
}

/* A path tells Onda the extension, or the device. */
static const char *path_of(const sox_format_t *file)
{
    return file->filename && *file->filename && file->io_type == lsx_io_file ? file->filename
                                                                             : NULL;
}

static void take_facts(sox_format_t *file, const onda_file_info *info)
{
    format_state *state = file->priv;
    state->channels = (size_t)info->signal.channels;
    file->signal.rate = info->signal.rate;
    file->signal.channels = (unsigned)info->signal.channels;
    encoding_from_onda(&file->encoding, &info->encoding, info->type);
}

static int take_input_facts(sox_format_t *file, const onda_file_info *info)
{
    sox_encodinginfo_t given = file->encoding;
    unsigned given_channels = file->signal.channels;
    bool has_length = info->signal.frames >= 0 && info->signal.frames != ONDA_ENDLESS;
    take_facts(file, info);
    file->signal.precision = (unsigned)info->signal.precision;
    file->signal.length =
        has_length ? (sox_uint64_t)info->signal.frames * file->signal.channels : SOX_UNSPEC;
    file->data_start = file->tell_off;
    if (file->handler.flags & SOX_FILE_PHONY) {
        /* Silence has no encoding for an output to inherit, and leaves its channels to synth. */
        file->signal.channels = given_channels;
        file->encoding.encoding = given.encoding;
        file->encoding.bits_per_sample = given.bits_per_sample;
        file->signal.precision =
            given.bits_per_sample ? given.bits_per_sample : SOX_SAMPLE_PRECISION;
    }
    oob_from_onda(&file->oob, info);
    const sox_format_handler_t *found = sox_find_format(info->type, sox_false);
    if (found && is_onda_format(found) && !file->filetype) {
        file->handler = *found;
    }
    if (!file->filetype) {
        file->filetype = copy_text(info->type);
    }
    return file->filetype ? SOX_SUCCESS : SOX_EOF;
}

static int start_reading(sox_format_t *file)
{
    format_state *state = file->priv;
    onda_error error;
    onda_status status = open_stream(file, 'r', &error);
    onda_reader_options options = {
        .size = sizeof options,
        .stream = state->bytes.stream,
        .type = file->filetype || file->fp ? file->filetype : file->handler.names[0],
        .rate = file->signal.rate,
        .channels = (int)least(file->signal.channels, INT_MAX),
        .ignore_length = file->signal.length == SOX_IGNORE_LENGTH,
        .encoding = encoding_to_onda(&file->encoding, file->handler.flags),
        .log = warnings};
    status = status ? status : onda_reader_open(&state->reader, path_of(file), &options, &error);
    if (status != ONDA_OK) {
        return stop(file, status, &error);
    }
    if (take_input_facts(file, onda_reader_info(state->reader)) != SOX_SUCCESS) {
        stop(file, ONDA_OK, NULL);
        return SOX_EOF;
    }
    return SOX_SUCCESS;
}

/* Not before it is needed: thousands of files may be open to be joined. */
static bool has_block(sox_format_t *file)
{
    format_state *state = file->priv;
    state->audio =
        state->audio ? state->audio : block_create(state->channels, state->reader != NULL);
    if (!state->audio) {
        lsx_fail_errno(file, SOX_ENOMEM, "out of memory");
    }
    return state->audio != NULL;
}

static int get(sox_format_t *file, double *const *planes, size_t *frames)
{
    const format_state *state = file->priv;
    onda_error error;
    return onda_reader_read(state->reader, PLANAR, (void *)planes, *frames, frames, &error)
               ? fail_file(file, &error)
               : SOX_SUCCESS;
}

static size_t read_samples(sox_format_t *file, sox_sample_t *samples, size_t count)
{
    format_state *state = file->priv;
    size_t channels = state->channels;
    size_t done = 0;
    for (int result = SOX_SUCCESS; result == SOX_SUCCESS && done < count && has_block(file);) {
        block *audio = state->audio;
        if (audio->count == 0) {
            size_t frames =
                least((state->partial + count - done - 1) / channels + 1, block_make_room(audio));
            result = get(file, block_room_planes(audio), &frames);
            audio->count = frames;
        }
        const sox_sample_t *ready = audio->count > 0 ? block_samples(audio, &file->clips) : NULL;
        if (!ready) {
            block_free(audio);
            state->audio = NULL;
            break;
        }
        size_t some = least(count - done, audio->count * channels - state->partial);
        memcpy(samples + done, ready + state->partial, some * sizeof *samples);
        done += some;
        block_take(audio, (state->partial + some) / channels);
        state->partial = (state->partial + some) % channels;
    }
    return done;
}

static int seek(sox_format_t *file, sox_uint64_t sample)
{
    format_state *state = file->priv;
    onda_error error;
    sox_uint64_t frame = sample / state->channels;
    if (state->audio) {
        block_take(state->audio, state->audio->count);
    }
    state->partial = sample % state->channels;
    return onda_reader_seek(state->reader, frame < INT64_MAX ? (int64_t)frame : INT64_MAX, &error)
               ? fail_file(file, &error)
               : SOX_SUCCESS;
}

static int stop_reading(sox_format_t *file)
{
    return stop(file, ONDA_OK, NULL);
}

/* Changes the rate and channels to the nearest that the type can hold, which callers look for. */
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
        say(file->handler.flags & SOX_FILE_DEVICE ? REPORT : WARNING,
            "%s cannot hold %d-channel audio at %g Hz, so it takes %d-channel at %g", options->type,
            wanted->channels, wanted->rate, nearest.channels, nearest.rate);
        wanted->frames =
            wanted->frames > 0 ? llround((double)wanted->frames * nearest.rate / wanted->rate) : 0;
        wanted->rate = nearest.rate;
        wanted->channels = nearest.channels;
    }
    file->signal.precision = (unsigned)nearest.precision;
    return ONDA_OK;
}

static int start_writing(sox_format_t *file)
{
    format_state *state = file->priv;
    const sox_signalinfo_t *given = &file->signal;
    size_t channels = given->channels ? least(given->channels, INT_MAX) : SOX_DEFAULT_CHANNELS;
    onda_error error;
    onda_file_type_facts facts = {.size = sizeof facts};
    extras more = {0};
    onda_status status = onda_file_type_describe(
        file->filetype ? file->filetype : file->handler.names[0], &facts, &error);
    status = status ? status : oob_to_onda(&more, &file->oob, facts.name, &error);
    status = status ? status : open_stream(file, 'w', &error);
    bool compresses = facts.flags & ONDA_TYPE_COMPRESSES && file->encoding.compression != HUGE_VAL;
    onda_writer_options options = {
        .size = sizeof options,
        .stream = state->bytes.stream,
        .type = facts.name,
        .signal = {given->rate != 0 ? given->rate : SOX_DEFAULT_RATE, (int)channels,
                   (int)least(given->precision, 64), 0,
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
        return stop(file, status, &error);
    }
    take_facts(file, onda_writer_info(state->writer));
    file->signal.rate =
        options.signal.rate; /* A header may round it, but the audio need not follow. */
    file->signal.length = (sox_uint64_t)options.signal.frames * state->channels;
    return SOX_SUCCESS;
}

/* The bytes go on to the FILE at once, where the caller may flush them. */
static int put(sox_format_t *file, onda_sample_format format, const void *audio, size_t frames)
{
    format_state *state = file->priv;
    onda_error error;
    bool failed = onda_writer_write(state->writer, format, audio, frames, &error) ||
                  onda_writer_flush(state->writer, &error);
    file->clips += onda_writer_clipped(state->writer) - state->clipped;
    state->clipped = onda_writer_clipped(state->writer);
    return failed ? fail_file(file, &error) : SOX_SUCCESS;
}

/* Onda counts the samples beyond full scale, and libsox also those that round up to it. */
static void count_clips(sox_format_t *file, const sox_sample_t *samples, size_t count)
{
    unsigned precision = file->signal.precision;
    bool rounds = precision > 0 && precision <= 24;
    sox_sample_t most = SOX_SAMPLE_MAX - (rounds ? 1 << (31 - precision) : 0);
    uint32_t clips = 0;
    for (size_t i = 0; i < count; i++) {
        clips += samples[i] > most;
    }
    file->clips += clips;
}

static size_t write_samples(sox_format_t *file, const sox_sample_t *samples, size_t count)
{
    count_clips(file, samples, count);
    format_state *state = file->priv;
    size_t channels = state->channels;
    for (size_t done = 0, some = 0; done < count; done += some) {
        const sox_sample_t *frames = samples + done;
        size_t whole = state->partial == 0 ? (count - done) / channels : 0;
        some = whole * channels;
        if (whole == 0) {
            if (!has_block(file)) {
                return done;
            }
            some = least(count - done, channels - state->partial);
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

static int stop_writing(sox_format_t *file)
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
    return stop(file, status, &error);
}

const sox_format_handler_t any_onda_format = {.sox_lib_version_code = SOX_LIB_VERSION_CODE,
                                              .names = (const char *const[]){"", NULL},
                                              .startread = start_reading,
                                              .read = read_samples,
                                              .stopread = stop_reading,
                                              .startwrite = start_writing,
                                              .write = write_samples,
                                              .stopwrite = stop_writing,
                                              .seek = seek,
                                              .priv_size = sizeof(format_state)};

bool is_onda_format(const sox_format_handler_t *handler)
{
    return handler->startread == start_reading;
}

bool file_takes_planes(const sox_format_t *file, size_t channels)
{
    const format_state *state = file->priv;
    bool is_ondas = file->mode == 'r' ? file->handler.read == read_samples
                                      : file->handler.write == write_samples;
    return is_ondas && state->channels == channels && state->partial == 0;
}

int file_read_planes(sox_format_t *file, double *const *planes, size_t *frames)
{
    int result = get(file, planes, frames);
    file->olength += *frames * ((format_state *)file->priv)->channels;
    return result;
}

int file_write_planes(sox_format_t *file, const double *const *planes, size_t frames)
{
    int result = put(file, PLANAR, (const void *)planes, frames);
    file->olength += result == SOX_SUCCESS ? frames * ((format_state *)file->priv)->channels : 0;
    return result;
}
