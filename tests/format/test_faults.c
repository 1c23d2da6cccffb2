/* Every read, write and allocation of every format fails in turn. */
#include "format/kinds.h"

static sound audio;
static sound back;

static onda_status attempt(const kind *k, bool reading, const char *path, onda_stream *stream,
                           onda_error *error)
{
    return reading ? read_audio(k, path, stream, &back, error)
                   : write_audio(k, path, stream, &audio, error);
}

static bool is_worth_trying(const kind *k)
{
    return k->is_first || !onda_pcm_has(&k->encoding);
}

static void every_failed_read_and_write_is_reported(void **state)
{
    (void)state;
    onda_error error;
    FOR_EACH_KIND (k) {
        make_audio(k, &audio, FRAMES / 4);
        for (int way = 0; way < 4 && is_worth_trying(k); way++) {
            bool reading = way % 2;
            bool failed = true;
            for (long call = 0; failed; call++) {
                onda_stream *stream = open_disk(way < 2, !reading, call);
                onda_status status = attempt(k, reading, NULL, stream, &error);
                failed = disk.calls_left < 0;
                require(status == (failed ? ONDA_ERROR_IO : ONDA_OK), "%s, way %d, call %ld: %s",
                        k->name, way, call, status ? error.message : "no failure");
                onda_stream_close(stream);
            }
        }
    }
}

static void every_failed_allocation_is_reported(void **state)
{
    (void)state;
    onda_error error;
    FOR_EACH_KIND (k) {
        make_audio(k, &audio, 9);
        for (int reading = 0; reading < 2 && is_worth_trying(k); reading++) {
            size_t before = allocation_count();
            assert_works(k, attempt(k, reading, "file", NULL, &error));
            for (long left = (long)(allocation_count() - before); left-- > 0;) {
                fail_allocation(left);
                onda_status status = attempt(k, reading, "file", NULL, &error);
                require(status != ONDA_OK && strstr(error.message, "memory"),
                        "%s, allocation %ld of %s: %s", k->name, left,
                        reading ? "reading" : "writing", status ? error.message : "no failure");
            }
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_failed_read_and_write_is_reported),
        cmocka_unit_test(every_failed_allocation_is_reported),
    };
    return cmocka_run_group_tests(tests, list_kinds, leave_scratch_folder);
}
