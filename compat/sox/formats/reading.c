/* The callbacks that read a file through an Onda reader. */
#include "formats/declared_length.h"
#include "formats/format_state.h"
#include "formats/onda_format.h"

#include <string.h>

static void copy_file_info(sox_format_t *file, const onda_file_info *info)
{
    format_state *state = file->priv;
    sox_signalinfo_t *signal = &file->signal;
    state->channels = (size_t)info->signal.channels;
    state->cannot_clip =
        info->encoding.coding == ONDA_CODING_SIGNED || info->encoding.coding == ONDA_CODING_FLAC;
    signal->rate = info->signal.rate;
    if (file->handler.flags & SOX_FILE_PHONY) {
        /* The null input has no encoding for an output to inherit, and synth chooses its
         * channels. */
        unsigned bits = file->encoding.bits_per_sample;
        signal->precision = bits ? bits : SOX_SAMPLE_PRECISION;
        signal->length = SOX_UNSPEC;
        file->encoding.reverse_bytes = file->encoding.reverse_nibbles =
            file->encoding.reverse_bits = sox_option_no;
        return;
    }
    signal->channels = (unsigned)info->signal.channels;
    signal->precision = (unsigned)info->signal.precision;
    signal->length =
        info->signal.frames > 0 ? (sox_uint64_t)info->signal.frames * signal->channels : SOX_UNSPEC;
    file->data_start = file->tell_off;
    encoding_from_onda(&file->encoding, &info->encoding, info->type);
    oob_from_onda(&file->oob, info);
}

static void note_warning(void *state, const char *message)
{
    ((format_state *)state)->has_warned = true;
    warnings.warn(NULL, message);
}

int start_reading(sox_format_t *file)
{
    format_state *state = file->priv;
    onda_error error;
    onda_status status = open_state(file, 'r', &error);
    state->options = (onda_reader_options){
        .size = sizeof state->options,
        .stream = state->bytes.stream,
        .type = file->filetype || file->fp ? file->filetype : file->handler.names[0],
        .rate = file->signal.rate,
        .channels = (int)min_size(file->signal.channels, INT_MAX),
        .ignore_length = file->signal.length == SOX_IGNORE_LENGTH,
        .encoding = encoding_to_onda(&file->encoding, file->handler.flags),
        .log = {note_warning, state}};
    status =
        status ? status : onda_reader_open(&state->reader, path_of(file), &state->options, &error);
    if (status != ONDA_OK) {
        return close_state(file, status, &error);
    }
    const onda_file_info *info = onda_reader_info(state->reader);
    copy_file_info(file, info);
    if (file->fp && fileno(file->fp) < 0) {
        int64_t frames =
            declared_length(file->fp, state->options, state->has_warned ? 0 : info->signal.frames);
        file->signal.length = frames > 0 ? (sox_uint64_t)frames * state->channels : SOX_UNSPEC;
        window_prepare(&state->window, &state->bytes);
    }
    const sox_format_handler_t *found =
        file->filetype ? NULL : sox_find_format(info->type, sox_false);
    if (found && is_onda_format(found)) {
        file->handler = *found;
    }
    file->filetype = file->filetype ? file->filetype : strdup(info->type);
    return file->filetype ? SOX_SUCCESS : close_state(file, ONDA_ERROR_MEMORY, &no_memory);
}

/* Reopens the reader on all the bytes that the window has collected, at the same frame. */
static onda_status reopen(format_state *state, onda_error *error)
{
    onda_reader *reader = NULL;
    onda_status status = onda_stream_open_memory(&state->gathered, "memory", state->window.bytes,
                                                 state->window.count, error);
    state->options.stream = state->gathered;
    status = status ? status : onda_reader_open(&reader, NULL, &state->options, error);
    status = status ? status : onda_reader_seek(reader, onda_reader_tell(state->reader), error);
    if (status == ONDA_OK && (size_t)onda_reader_info(reader)->signal.channels != state->channels) {
        *error = (onda_error){ONDA_ERROR_DATA, 0,
                              "the start of the file was too short to tell its channels"};
        status = error->status;
    }
    onda_reader_close(status == ONDA_OK ? state->reader : reader);
    state->reader = status == ONDA_OK ? reader : state->reader;
    return status;
}

static int get(sox_format_t *file, onda_sample_format format, void *audio, size_t *frames)
{
    format_state *state = file->priv;
    onda_error error;
    size_t wanted = *frames;
    *frames = 0;
    window_status refill = window_follow(&state->window, &state->bytes);
    if (refill == WINDOW_MOVING || refill == WINDOW_FAILED) {
        return refill == WINDOW_FAILED ? fail_file(file, &no_memory) : SOX_EOF;
    }
    bool failed = (refill == WINDOW_ENDED && reopen(state, &error)) ||
                  onda_reader_read(state->reader, format, audio, wanted, frames, &error);
    return failed ? fail_file(file, &error) : SOX_SUCCESS;
}

size_t read_samples(sox_format_t *file, sox_sample_t *samples, size_t count)
{
    format_state *state = file->priv;
    size_t channels = state->channels;
    size_t done = 0;
    int result = SOX_SUCCESS;
    if (state->cannot_clip && state->partial == 0) {
        size_t frames = count / channels;
        result = get(file, ONDA_S32, samples, &frames);
        done = frames * channels;
        count = frames < count / channels ? done : count;
    }
    while (result == SOX_SUCCESS && done < count && ensure_block(file)) {
        block *audio = state->audio;
        if (audio->count == 0) {
            size_t frames =
                min_size((state->partial + count - done - 1) / channels + 1, block_compact(audio));
            result = get(file, PLANAR, (void *)block_write_planes(audio), &frames);
            audio->count = frames;
        }
        const sox_sample_t *ready = audio->count > 0 ? block_samples(audio, &file->clips) : NULL;
        if (!ready) {
            block_free(audio);
            state->audio = NULL;
            break;
        }
        size_t some = min_size(count - done, audio->count * channels - state->partial);
        memcpy(samples + done, ready + state->partial, some * sizeof *samples);
        done += some;
        block_consume(audio, (state->partial + some) / channels);
        state->partial = (state->partial + some) % channels;
    }
    return done;
}

int seek_sample(sox_format_t *file, sox_uint64_t sample)
{
    format_state *state = file->priv;
    onda_error error;
    sox_uint64_t frame = sample / state->channels;
    if (state->audio) {
        block_consume(state->audio, state->audio->count);
    }
    state->partial = sample % state->channels;
    return onda_reader_seek(state->reader, frame < INT64_MAX ? (int64_t)frame : INT64_MAX, &error)
               ? fail_file(file, &error)
               : SOX_SUCCESS;
}

int file_read_planes(sox_format_t *file, double *const *planes, size_t *frames)
{
    int result = get(file, PLANAR, (void *)planes, frames);
    file->olength += *frames * ((format_state *)file->priv)->channels;
    return result;
}
