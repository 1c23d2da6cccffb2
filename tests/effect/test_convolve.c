/* convolve beside the sum that defines convolution, and what it and addnoise say of bad files. */
#include "effect/sound_files.h"

static audio *out;

static double convolved(const audio *in, int channel, const audio *response, int path, size_t frame)
{
    double sum = 0;
    for (size_t k = 0; k < response->frames && k <= frame; k++) {
        sum += frame - k < in->frames ? response->samples[path][k] * in->samples[channel][frame - k]
                                      : 0;
    }
    return sum;
}

static void convolve_for_precision(const audio *in, int bits)
{
    onda_error error;
    onda_effect *effect = NULL;
    onda_effect_options options = {
        .size = sizeof options, .in = in->signal, .target_precision = bits};
    assert_ok(create_effect(&effect, "convolve response.wav", &error));
    assert_ok(onda_effect_start(effect, &options, &out->signal, &error));
    assert_ok(stream(effect, in, out, 500, &error));
    onda_effect_free(effect);
}

static void any_length_gives_the_sum_with_its_tail_in_floats_and_doubles(void **state)
{
    (void)state;
    static const size_t lengths[] = {1, 511, 512, 513, 9000, 70000};
    onda_error error;
    audio *in = make_music(44100, 1, 20000);
    for (size_t n = 0; n < 2 * COUNT(lengths); n++) {
        audio *response = make_noise(44100, 1, lengths[n / 2], 0.01);
        write_sound("response.wav", response);
        convolve_for_precision(in, n % 2 ? 24 : 32);
        assert_int_equal(out->frames, in->frames + response->frames - 1);
        for (size_t i = 0; i < out->frames; i += i < 3 ? 1 : 397) {
            assert_near(out->samples[0][i], convolved(in, 0, response, 0, i), n % 2 ? 1e-6 : 1e-13);
        }
        assert_ok(try_effect("convolve -c response.wav", in, out, &error));
        assert_int_equal(out->frames, in->frames);
        assert_near(out->samples[0][19999], convolved(in, 0, response, 0, 19999), 1e-6);
        free(response);
    }
    free(in);
}

static void channels_follow_the_rules_of_the_manual(void **state)
{
    (void)state;
    /* The last output channel is an input channel through a channel of the response. True stereo
     * adds the left input through the second. */
    static const struct {
        int in, response, out, from, through;
    } cases[] = {
        {3, 1, 3, 2, 0}, {3, 3, 3, 2, 2}, {1, 4, 4, 0, 3}, {2, 4, 2, 1, 3}, {2, 3, 0, 0, 0}};
    for (size_t n = 0; n < COUNT(cases); n++) {
        onda_error error;
        audio *in = make_music(8000, cases[n].in, 2000);
        audio *response = make_noise(8000, cases[n].response, 700, 0.1);
        write_sound("response.wav", response);
        onda_status status = try_effect("convolve response.wav", in, out, &error);
        if (cases[n].out == 0) {
            assert_int_equal(status, ONDA_ERROR_ARGUMENT);
            assert_non_null(strstr(error.message, "has 3 channels"));
        } else {
            assert_int_equal(status, ONDA_OK);
            assert_int_equal(out->signal.channels, cases[n].out);
            assert_near(out->samples[cases[n].out - 1][1500],
                        convolved(in, cases[n].from, response, cases[n].through, 1500) +
                            (cases[n].in == 2 ? convolved(in, 0, response, 1, 1500) : 0),
                        1e-5);
        }
        free(response);
        free(in);
    }
}

static void a_response_at_another_rate_keeps_its_gain_and_timing(void **state)
{
    (void)state;
    static const double rates[] = {8000, 11025, 44101, 96000};
    audio *in = make_tone(16000, 1, 8000, 1234, 0.5);
    for (size_t n = 0; n < COUNT(rates); n++) {
        onda_error error;
        audio *response = make_tone(rates[n], 1, 301, 0, 0);
        response->samples[0][0] = 1;
        response->samples[0][300] = -0.5;
        write_sound("response.wav", response);
        assert_ok(try_effect("convolve response.wav", in, out, &error));
        assert_int_equal(out->frames, 7999 + lround(301 * 16000 / rates[n]));
        for (size_t i = 2000; i < 6000; i++) {
            double echo = -0.25 * sin(2 * M_PI * 1234 * ((double)i / 16000 - 300 / rates[n]));
            assert_near(out->samples[0][i], in->samples[0][i] + echo, 1e-4);
        }
        free(response);
    }
    free(in);
}

static void a_bad_file_is_an_error_that_names_the_effect_and_the_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {{"missing.wav", "No such file"},
                                           {"empty.wav", "has no audio"},
                                           {"silent.wav", "is silent"},
                                           {"nan.wav", "NaN"},
                                           {"cut.wav", "cut off"}};
    audio *in = make_music(8000, 1, 3000);
    audio *bad = make_tone(8000, 1, 0, 0, 0);
    write_sound("empty.wav", bad);
    bad->frames = 1000;
    memset(bad->samples[0], 0, bad->frames * sizeof(double));
    write_sound("silent.wav", bad);
    size_t size = 0;
    char *bytes = read_file("silent.wav", &size);
    write_file("cut.wav", bytes, size / 2);
    memset(bytes + size / 2, 0xff, 16);
    write_file("nan.wav", bytes, size);
    for (size_t n = 0; n < 2 * COUNT(cases); n++) {
        onda_error error;
        char line[100];
        (void)snprintf(line, sizeof line, n % 2 ? "convolve %s" : "addnoise %s 10",
                       cases[n / 2][0]);
        assert_int_not_equal(try_effect(line, in, out, &error), ONDA_OK);
        require(strncmp(error.message, line, strlen("convolve")) == 0 &&
                    strstr(error.message, cases[n / 2][0]) &&
                    strstr(error.message, cases[n / 2][1]),
                "%s: %s", line, error.message);
    }
    free(bytes);
    free(bad);
    free(in);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_length_gives_the_sum_with_its_tail_in_floats_and_doubles),
        cmocka_unit_test(channels_follow_the_rules_of_the_manual),
        cmocka_unit_test(a_response_at_another_rate_keeps_its_gain_and_timing),
        cmocka_unit_test(a_bad_file_is_an_error_that_names_the_effect_and_the_cause),
    };
    out = make_counting(1, 1, 0);
    int failed = cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
    free(out);
    return failed;
}
