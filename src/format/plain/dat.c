/* Samples as text: a line for each frame, of its time and then its samples. Lines that begin with a
 * semicolon give the rate and the channels. */
#include "base/text.h"
#include "base/unicode.h"
#include "format/support/fields.h"

#include <stdlib.h>
#include <string.h>

enum {
    WORD_BYTES = 64,
    MAX_LINE_BYTES = WORD_BYTES * (ONDA_MAX_CHANNELS + 1)
};

typedef struct dat {
    char *line;
    bool ends_in_lf; /* The line that was last peeked at ends in LF. */
    bool is_utf16;
    int64_t line_number;
    int64_t first_line_number; /* The number of the first line after the header. */
} dat;

static const onda_encoding encodings[] = {ONDA_ENCODING(TEXT, 0), {0}};

static const char *skip_space(const char *text)
{
    return text + strspn(text, " \t\r,");
}

/* Copies the next line into the state without consuming it. *size is 0 at the end of the file. */
static onda_status peek_line(onda_file *file, size_t *size, onda_error *error)
{
    dat *state = file->state;
    onda_cursor in = {0};
    size_t length = 0;
    for (size_t wanted = 1; length + 1 == wanted && length < MAX_LINE_BYTES; wanted = in.left + 1) {
        ONDA_TRY(onda_stream_peek(file->stream, wanted, &in, error));
        while (length < in.left && in.bytes[length] != '\n' && in.bytes[length] != '\r') {
            length++;
        }
        if (in.left < wanted) {
            break;
        }
    }
    if (length >= MAX_LINE_BYTES) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "line %lld is over %d bytes long",
                              (long long)state->line_number + 1, MAX_LINE_BYTES);
    }
    char *to = state->line;
    /* Only ASCII matters, so UTF-16 is decoded by dropping all other bytes. */
    for (size_t i = 0; i < length; i++) {
        *to = (char)in.bytes[i];
        to += !state->is_utf16 || (in.bytes[i] != 0 && in.bytes[i] < 0x80);
    }
    *to = 0;
    *size = onda_min(length + 1, in.left);
    state->ends_in_lf = *size > 0 && in.bytes[*size - 1] == '\n';
    return ONDA_OK;
}

/* Both CR and LF end a line, but only LF advances the line number. */
static void take_line(onda_file *file, size_t size)
{
    onda_stream_take(file->stream, size);
    dat *state = file->state;
    state->line_number += state->ends_in_lf;
}

static const char *text_of(const dat *state)
{
    const char *mark = "\xef\xbb\xbf"; /* Windows editors begin UTF-8 with a byte order mark. */
    return skip_space(state->line + (onda_starts_with(state->line, mark) ? strlen(mark) : 0));
}

static bool holds_frame(const dat *state)
{
    return *text_of(state) != ';' && *text_of(state) != 0;
}

static void parse_setting(const char *text, const char *name, double *value)
{
    text = skip_space(text + (*text == ';'));
    if (onda_starts_with(text, name)) {
        onda_scan_number(skip_space(text + strlen(name)), value);
    }
}

static int count_words(const char *text)
{
    int count = 0;
    for (; *text; text = skip_space(text + strcspn(text, " \t,"))) {
        count++;
    }
    return count;
}

static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    dat *state = file->state;
    if (frame >= file->position) {
        return ONDA_OK;
    }
    file->position = 0;
    state->line_number = state->first_line_number;
    return onda_stream_seek(file->stream, file->data_start, error);
}

static onda_status count_frames(onda_file *file, onda_error *error)
{
    for (size_t size = 1; size > 0; file->position += holds_frame(file->state)) {
        ONDA_TRY(peek_line(file, &size, error));
        onda_stream_take(file->stream, size);
    }
    file->info.signal.frames = file->position;
    return seek(file, -1, error);
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    dat *state = file->state;
    state->line = malloc(MAX_LINE_BYTES);
    if (!state->line) {
        return onda_fail_memory(error);
    }
    onda_cursor start = {0};
    ONDA_TRY(onda_stream_peek(file->stream, 2, &start, error));
    state->is_utf16 = onda_is_utf16(&start, &(bool){false});
    double rate = 0;
    double channels = 0;
    size_t size = 0;
    ONDA_TRY(peek_line(file, &size, error));
    while (size > 0 && !holds_frame(state)) {
        parse_setting(text_of(state), "Sample Rate", &rate);
        parse_setting(text_of(state), "Channels", &channels);
        take_line(file, size);
        ONDA_TRY(peek_line(file, &size, error));
    }
    if (rate == 0 && file->given.rate == 0) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              "it has no line '; Sample Rate', so its rate must be given");
    }
    int columns = count_words(text_of(state));
    channels = channels != 0 ? channels : (columns > 1 ? columns - 1 : 1);
    channels = file->given.channels != 0 ? file->given.channels : channels;
    onda_describe(file, rate, channels >= 1 && channels < INT16_MAX ? (int)channels : 0,
                  encodings[0]);
    file->info.signal.frames = ONDA_UNKNOWN_LENGTH;
    file->data_start = file->stream->position;
    state->first_line_number = state->line_number;
    ONDA_TRY(onda_file_begin_decoding(file, error));
    return file->stream->seekable ? count_frames(file, error) : ONDA_OK;
}

static onda_status scan_frame(onda_file *file, double *const *planes, size_t frame,
                              onda_error *error)
{
    const dat *state = file->state;
    double time = 0;
    const char *text = onda_scan_number(text_of(state), &time);
    /* If only some numbers are separated by commas, those are decimal commas, which are an
     * error. */
    bool has_commas = strchr(text_of(state), ',');
    for (int i = 0; text && i < file->info.signal.channels; i++) {
        const char *next = skip_space(text);
        bool is_separated = next > text && has_commas == !!memchr(text, ',', (size_t)(next - text));
        text = is_separated ? onda_scan_number(next, &planes[i][frame]) : NULL;
    }
    text = text && has_commas && *skip_space(text) && !file->given.channels ? NULL : text;
    return text ? ONDA_OK
                : onda_fail_file(error, ONDA_ERROR_DATA, file,
                                 "line %lld is not a time and a sample for each of %d channels%s",
                                 (long long)state->line_number + 1, file->info.signal.channels,
                                 has_commas ? ": a decimal comma must be a point" : "");
}

static onda_status read_lines(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    double *const *planes = NULL;
    ONDA_TRY(onda_file_planes(file, &planes, &wanted, error));
    *block = onda_block_of_planes(planes, 0, 0);
    for (size_t size = 0; block->frames < wanted; take_line(file, size)) {
        ONDA_TRY(peek_line(file, &size, error));
        if (size == 0) {
            break;
        }
        if (holds_frame(file->state)) {
            ONDA_TRY(scan_frame(file, planes, block->frames, error));
            block->frames++;
        }
    }
    return ONDA_OK;
}

static onda_status start_writing(onda_file *file, onda_error *error)
{
    char header[2 * WORD_BYTES];
    onda_text text = onda_text_in(header, sizeof header);
    onda_text_add(&text, "; Sample Rate %.10g\r\n; Channels %d\r\n", file->info.signal.rate,
                  file->info.signal.channels);
    return onda_stream_write(file->stream, header, text.length, error);
}

static onda_status write_lines(onda_file *file, const double *const *planes, size_t frames,
                               onda_error *error)
{
    const onda_signal *signal = &file->info.signal;
    for (size_t frame = 0; frame < frames; frame++) {
        uint8_t *bytes = NULL;
        size_t room = 0;
        ONDA_TRY(onda_stream_reserve(file->stream, WORD_BYTES * (size_t)(signal->channels + 1),
                                     &bytes, &room, error));
        onda_text text = onda_text_in((char *)bytes, room);
        onda_text_add(&text, " %15.8g ", ((double)file->position + (double)frame) / signal->rate);
        for (int i = 0; i < signal->channels; i++) {
            onda_text_add(&text, " %15.11g", planes[i][frame]);
        }
        onda_text_add(&text, " \r\n");
        onda_stream_commit(file->stream, text.length);
    }
    return ONDA_OK;
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    return onda_stream_flush(file->stream, error);
}

static void stop(onda_file *file)
{
    free(((dat *)file->state)->line);
}

const onda_format onda_dat_format = {
    .names = ONDA_LIST("dat", ),
    .description = "Samples as lines of text",
    .encodings = encodings,
    .state_size = sizeof(dat),
    .start_reading = start_reading,
    .read = read_lines,
    .seek = seek,
    .start_writing = start_writing,
    .write = write_lines,
    .finish_writing = finish_writing,
    .stop = stop,
};
