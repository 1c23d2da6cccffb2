/* An application's own formats. */
#include "support/support.h"

enum {
    FRAMES = 100
};

/* The header is one byte, which holds the length. The coded form stores a running sum, so its codec
 * has state. */
static onda_status read_header(onda_format_file *file, onda_error *error)
{
    int8_t length = 0;
    onda_status status = onda_format_read(file, &length, 1, NULL, error);
    file->signal = (onda_signal){8000, 1, 0, 0, length};
    file->encoding = *(const onda_encoding *)file->user;
    return status ? status : onda_tags_add(file->tags, "Kind", "own", error);
}

static onda_status write_header(onda_format_file *file, onda_error *error)
{
    return onda_format_write(file, &(int8_t){(int8_t)file->signal.frames}, 1, error);
}

static onda_status decode(onda_format_file *file, double *const *planes, size_t frames, size_t *got,
                          onda_error *error)
{
    int8_t steps[FRAMES];
    onda_status status =
        onda_format_read(file, steps, frames < FRAMES ? frames : FRAMES, got, error);
    for (size_t i = 0; i < *got; i++) {
        planes[0][i] = *(double *)file->state += steps[i] / 128.0;
    }
    return status;
}

static onda_status encode(onda_format_file *file, const double *const *planes, size_t frames,
                          onda_error *error)
{
    onda_status status = ONDA_OK;
    for (size_t i = 0; !status && i < frames; i++) {
        int8_t step = (int8_t)(128 * (planes[0][i] - *(double *)file->state));
        *(double *)file->state = planes[0][i];
        status = onda_format_write(file, &step, 1, error);
    }
    return status;
}

static onda_encoding plain[] = {{ONDA_CODING_SIGNED, 16, ONDA_ORDER_BIG, 0}, {0}};
static onda_encoding coded[] = {{ONDA_CODING_OTHER_LOSSLESS, 8, 0, 0}, {0}};
static const onda_custom_format definitions[] = {
    {sizeof(onda_custom_format), "wav", plain, 0, plain, .read_header = read_header, write_header},
    {sizeof(onda_custom_format), "sum", coded, sizeof(double), coded, .read_header = read_header,
     write_header, decode, encode}};

static onda_format_set *set_of(const onda_custom_format *definition)
{
    onda_format_set *set = NULL;
    onda_error error;
    assert_ok(onda_format_set_create(&set, &error));
    assert_ok(onda_format_set_add(set, definition, &error));
    return set;
}

static void own_formats_come_first_and_get_their_length_and_seeking(void **state)
{
    (void)state;
    int16_t ramp[FRAMES];
    onda_error error;
    for (int i = 0; i < FRAMES; i++) {
        ramp[i] = (int16_t)(256 * i);
    }
    for (const onda_custom_format *d = definitions; d < definitions + COUNT(definitions); d++) {
        onda_format_set *set = set_of(d);
        onda_writer_options out = {sizeof out, NULL, d->name, {8000, 1, 0, 0, 0}, .formats = set};
        onda_reader_options in = {sizeof in, NULL, d->name, .formats = set};
        onda_writer *writer = NULL;
        onda_reader *reader = NULL;
        assert_ok(onda_writer_open(&writer, "own", &out, &error));
        assert_ok(onda_writer_write(writer, ONDA_S16, ramp, FRAMES, &error));
        assert_ok(onda_writer_close(writer, &error));
        assert_ok(onda_reader_open(&reader, "own", &in, &error));
        assert_int_equal(onda_reader_info(reader)->bytes, 1 + FRAMES * d->encodings->bits / 8);
        assert_int_equal(onda_reader_info(reader)->signal.frames, FRAMES);
        for (int at = 90; at >= 0; at -= 30) {
            int16_t sample = 0;
            size_t got = 0;
            assert_ok(onda_reader_seek(reader, at, &error));
            assert_ok(onda_reader_read(reader, ONDA_S16, &sample, 1, &got, &error));
            assert_int_equal(sample, ramp[at]);
        }
        assert_int_equal(onda_tags_count(onda_reader_info(reader)->tags), 1);
        onda_reader_close(reader);
        onda_format_set_free(set);
    }
}

static void a_definition_must_be_valid_and_may_only_read_or_only_write(void **state)
{
    (void)state;
    onda_custom_format d = definitions[1];
    onda_writer *writer = NULL;
    onda_error error;
    d.write_header = NULL;
    onda_format_set *set = set_of(&d);
    onda_writer_options out = {.size = sizeof out, .signal = {8000, 1, 0, 0, 0}, .formats = set};
    assert_fails(onda_writer_open(&writer, "o.SUM", &out, &error), ONDA_ERROR_UNSUPPORTED,
                 "not written");
    d.read_header = NULL;
    assert_fails(onda_format_set_add(set, &d, &error), ONDA_ERROR_ARGUMENT, "read_header");
    d = definitions[1];
    d.encode = NULL;
    assert_fails(onda_format_set_add(set, &d, &error), ONDA_ERROR_ARGUMENT, "encode");
    assert_fails(onda_format_set_add(set, NULL, &error), ONDA_ERROR_ARGUMENT, "a name");
    onda_format_set_free(set);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(own_formats_come_first_and_get_their_length_and_seeking),
        cmocka_unit_test(a_definition_must_be_valid_and_may_only_read_or_only_write),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
