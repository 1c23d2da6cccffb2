/* Skipping in a chain's result, aborting it, keeping it from adding steps, and splitting lines. */
#include "chain/harness.h"

#include <unistd.h>

static void skipping_leaves_the_frames_that_reading_would_give(void **state)
{
    (void)state;
    static const char *const lines[] = {"", "channels 1 rate 16k", "highpass 80", "norm -3"};
    audio noise = make_noise(44100, 2, 60000, 1);
    for (size_t i = 0; i < COUNT(lines); i++) {
        onda_error error;
        audio whole = apply(open_audio(noise), lines[i]);
        onda_reader *reader = open_audio(noise);
        onda_chain *chain = make_chain(NULL, reader, lines[i]);
        double samples[2 * 100];
        audio part = slice((audio){whole.signal, samples}, 0, 100);
        int64_t skipped = 0;
        size_t got = 0;
        assert_ok(onda_chain_start(chain, NULL, NULL, &error));
        for (int64_t at = 9001; at < 20000; at += 9101) {
            assert_ok(onda_chain_skip(chain, 9001, &skipped, &error));
            assert_ok(onda_chain_read(chain, ONDA_F64, samples, 100, &got, &error));
            assert_true(skipped == 9001 && got == 100);
            assert_same_audio(part, slice(whole, at, 100), 1e-6, lines[i]);
        }
        assert_int_equal(onda_chain_skip(chain, -1, &skipped, NULL), ONDA_ERROR_ARGUMENT);
        assert_ok(onda_chain_skip(chain, ONDA_ENDLESS, &skipped, &error));
        assert_int_equal(skipped, whole.signal.frames - 2 * 9101);
        onda_chain_free(chain);
        onda_reader_close(reader);
        free(whole.samples);
    }
    free(noise.samples);
}

static void a_first_skip_seeks(void **state)
{
    (void)state;
    onda_error error;
    audio noise = make_noise(44100, 1, 441000, 2);
    save(noise, "long.wav");
    counted_file file;
    open_counted(&file, "long.wav", true);
    onda_chain *chain = make_chain(NULL, file.reader, "rate 16k");
    int64_t skipped = 0;
    assert_ok(onda_chain_start(chain, NULL, NULL, &error));
    assert_ok(onda_chain_skip(chain, 170000, &skipped, &error));
    assert_int_equal(skipped, 160000);
    assert_in_range(file.bytes_read, 1, 441000 / 2);
    onda_chain_free(chain);
    close_counted(&file);
    free(noise.samples);
}

static bool has_read_enough(void *limit, const onda_progress *progress)
{
    return progress->frames_read + progress->samples_drained > *(const int64_t *)limit;
}

static void aborting_ends_a_call_that_has_given_nothing_yet(void **state)
{
    (void)state;
    static const char *const lines[] = {"norm", "trim 0 10s repeat - trim 100000000"};
    audio noise = make_noise(8000, 1, 100000, 3);
    int64_t limit = 10000;
    onda_chain_options options = {
        .size = sizeof options, .should_abort = has_read_enough, .should_abort_user = &limit};
    for (size_t i = 0; i < COUNT(lines); i++) {
        onda_error error;
        onda_reader *reader = open_audio(noise);
        onda_chain *chain = make_chain(&options, reader, lines[i]);
        double sample = 0;
        size_t got = 0;
        assert_ok(onda_chain_start(chain, NULL, NULL, &error));
        assert_int_equal(onda_chain_read(chain, ONDA_F64, &sample, 1, &got, NULL),
                         ONDA_ERROR_INTERRUPTED);
        onda_chain_free(chain);
        onda_reader_close(reader);
    }
    onda_error error;
    onda_reader *reader = open_audio(noise);
    onda_chain *chain = make_chain(&options, reader, "");
    assert_ok(onda_chain_open_output(chain, "aborted.wav", NULL, &error));
    assert_int_equal(onda_chain_run(chain, NULL), ONDA_ERROR_INTERRUPTED);
    assert_int_equal(access("aborted.wav", F_OK), -1);
    onda_chain_free(chain);
    onda_reader_close(reader);
    free(noise.samples);
}

static void a_chain_can_be_kept_from_adding_steps(void **state)
{
    (void)state;
    audio noise = make_noise(8000, 2, 1000, 4);
    onda_chain_options options = {.size = sizeof options, .flags = ONDA_NO_ADDED_STEPS};
    const onda_signal target = {.rate = 4000, .channels = 1, .precision = 8};
    onda_reader *reader = open_audio(noise);
    audio fast = read_chain(make_chain(&options, reader, "speed 2"), &target, 500);
    assert_true(fast.signal.rate == 16000);
    assert_same_audio(fast, noise, 0, "speed 2");
    assert_int_equal(onda_reader_seek(reader, 0, NULL), ONDA_OK);
    audio slow = read_chain(make_chain(&options, reader, "rate"), &target, 500);
    assert_true(slow.signal.rate == 4000 && slow.signal.channels == 2);
    onda_chain *chain = make_chain(&options, reader, "");
    assert_int_equal(onda_chain_open_output(chain, "out.wav", NULL, NULL), ONDA_ERROR_STATE);
    onda_chain_free(chain);
    onda_reader_close(reader);
    free(fast.samples);
    free(slow.samples);
    free(noise.samples);
}

static void lines_are_split_as_a_shell_splits_them(void **state)
{
    (void)state;
    static const char *const wanted[] = {"a", "b c", "d'e", "", "f g", "C#3", "h\\i", "j"};
    onda_error error;
    char **words = NULL;
    int count = 0;
    assert_ok(onda_split_words(" a\t'b c' \"d'e\" '' f\\ g C#3 h\\i # no 'more\r\nj", &count,
                               &words, &error));
    assert_int_equal(count, COUNT(wanted));
    for (size_t i = 0; i < COUNT(wanted); i++) {
        assert_string_equal(words[i], wanted[i]);
    }
    free((void *)words);
    assert_ok(onda_split_words("", &count, &words, &error));
    assert_int_equal(count, 0);
    free((void *)words);
    assert_int_equal(onda_split_words("a 'b", &count, &words, NULL), ONDA_ERROR_ARGUMENT);
    assert_null(words);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(skipping_leaves_the_frames_that_reading_would_give),
        cmocka_unit_test(a_first_skip_seeks),
        cmocka_unit_test(aborting_ends_a_call_that_has_given_nothing_yet),
        cmocka_unit_test(a_chain_can_be_kept_from_adding_steps),
        cmocka_unit_test(lines_are_split_as_a_shell_splits_them),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
