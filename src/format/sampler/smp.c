/* Turtle Beach's SampleVision. The rate comes after the audio, behind the loops and markers. */
#include "format/fields.h"
#include "format/spool.h"

static const char magic[] = "SOUND SAMPLE DATA ";

enum {
    HEADER_BYTES = 116,
    VERSION_BYTES = 4,
    COMMENT_BYTES = 60,
    NAME_BYTES = 30,
    SAMPLE_BYTES = 2,
    SLOTS = 8, /* For loops, and again for markers. */
    LOOP_BYTES = 11,
    LABEL_BYTES = 10,
    RATE_AT = 2 + SLOTS * (LOOP_BYTES + LABEL_BYTES + 4) + 1,
    MIDDLE_C = 60
};

static const onda_encoding encodings[] = {ONDA_ENCODING(SIGNED, 16), {0}};

static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, 0, magic, sizeof magic - 1);
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_spool_input(file, error));
    ONDA_TRY(onda_take_header(file, HEADER_BYTES, &in, error));
    onda_get_bytes(&in, sizeof magic - 1 + VERSION_BYTES);
    ONDA_TRY(onda_get_comment_field(file, &in, COMMENT_BYTES, error));
    ONDA_TRY(onda_get_comment_field(file, &in, NAME_BYTES, error));
    int64_t data_bytes = (int64_t)onda_get(&in, 4) * SAMPLE_BYTES;
    int64_t data_start = file->stream->position;
    ONDA_TRY(onda_stream_seek(file->stream, data_start + data_bytes + RATE_AT, error));
    ONDA_TRY(onda_stream_peek(file->stream, 4, &in, error));
    if (in.left < 4 && file->given.rate == 0) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              "it is cut off before its rate, which must then be given");
    }
    onda_describe(file, (double)onda_get(&in, 4), 1, encodings[0]);
    ONDA_TRY(onda_stream_seek(file->stream, data_start, error));
    return onda_simple_begin(file, data_bytes, error);
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    const uint32_t unused = UINT32_MAX;
    ONDA_TRY(onda_check_length(file, INT32_MAX, error));
    onda_builder out = {0};
    onda_put_text(&out, magic);
    onda_put_text(&out, "2.1 ");
    onda_put_comment_field(file, &out, COMMENT_BYTES, ' ');
    onda_put_repeated(&out, ' ', NAME_BYTES);
    onda_put(&out, (uint64_t)file->position, 4);
    ONDA_TRY(onda_library_write_built(file, &out, error));
    ONDA_TRY(onda_spool_pour(file, error));
    onda_put(&out, 0, 2);
    for (int i = 0; i < SLOTS; i++) {
        onda_put(&out, unused, 4);
        onda_put(&out, 0, LOOP_BYTES - 4);
    }
    for (int i = 0; i < SLOTS; i++) {
        onda_put_repeated(&out, ' ', LABEL_BYTES);
        onda_put(&out, unused, 4);
    }
    onda_put(&out, MIDDLE_C, 1);
    onda_put(&out, onda_file_whole_rate(file), 4);
    onda_put(&out, 0, 4);      /* An offset in SMPTE time. */
    onda_put(&out, unused, 4); /* The length of one cycle of the note. */
    return onda_library_write_built(file, &out, error);
}

const onda_format onda_smp_format = {
    .names = ONDA_LIST("smp", ),
    .description = "Turtle Beach's SampleVision",
    .has_tags = true,
    .encodings = encodings,
    .byte_order = ONDA_ORDER_LITTLE,
    .fixes_byte_order = true,
    .state_size = sizeof(onda_stream *),
    .most_channels = 1,
    .probe = probe,
    .start_reading = start_reading,
    .read = onda_simple_read,
    .seek = onda_simple_seek,
    .finish_writing = finish_writing,
    ONDA_SPOOL_ROUTINES,
};
