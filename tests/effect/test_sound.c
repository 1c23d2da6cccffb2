/* What the filters, shapers and delays do to known signals. tests/tools/ compares them with SoX. */
#include "effect/harness.h"

#include <float.h>

static audio *out;

static void run(const char *line, const audio *in)
{
    onda_error error;
    assert_ok(try_effect(line, in, out, &error));
}

static void filters_have_the_gains_that_define_them(void **state)
{
    (void)state;
    static const struct {
        const char *line;
        double hertz;
        double decibels;
        double tolerance;
    } cases[] = {
        {"lowpass 1k", 1000, -3.0103, 0.001},
        {"lowpass 22050", 15000, 0, 1e-9},
        {"highpass A4 2q", 440, 6.0206, 0.001},
        {"equalizer 2k 1o -7", 2000, -7, 0.001},
        {"bass 12 400", 400, 6, 0.001},
        {"treble -8 5k", 5000, -4, 0.001},
        {"bandpass -c 1k 5q", 1000, 13.9794, 0.001},
        {"band 1k 200", 1000, 0, 0.001},
        {"allpass 1k 1q", 1234, 0, 0.001},
        {"deemph", 10000, -7.6, 0.07}, /* H(s) = (1 + s 15 us) / (1 + s 50 us). */
        {"riaa", 1000, 0, 0.001},
        {"riaa", 10000, -13.73, 0.3},
        {"sinc 3k", 3000, -6.0206, 0.001},
        {"sinc -M -3k", 2000, 0, 0.001},
        {"sinc -I 3k-6k", 4500, 0, 0.001},
        {"sinc -p 100 6k-3k", 9000, 0, 0.001},
        {"hilbert", 5000, 0, 0.001},
        {"loudness -20", 1000, -20, 0.02},
        {"loudness -20", 100, -13.9, 0.2},
        {"loudness -40", 18842, -28.7, 0.06}, /* This gain was measured with SoX. */
        {"loudness -20 65 511", 1000, -20, 0.05},
        {"firfit 100 0 1k -6 8k -12", 1000, -6, 0.01},
        {"firfit knots.txt", 1000, -6, 0.01},
        {"firfit knots.txt", 15000, -12, 0.01},
        /* Unchanged bands sum to a flat response, even with close crossovers. */
        {"mcompand \"1,1 -9\" 800 \"1,1 -9\" 1200 \"1,1 -9\"", 1000, 0, 0.001},
        /* With no attack time, the level is compressed 3 to 1. */
        {"compand 0,99 -60,-20 0 -90", 1000, 2.0 / 3 * 6.0206, 0.01},
    };
    static const char knots[] = "\xef\xbb\xbf# Hz dB\r\n100 0\r\n\r\n1e3\t-6 # a dip\r8000 -12";
    write_file("knots.txt", knots, strlen(knots));
    for (size_t i = 0; i < COUNT(cases); i++) {
        audio *in = make_tone(44100, 1, 20000, cases[i].hertz, 0.5);
        run(cases[i].line, in);
        double decibels = 20 * log10(amplitude_at(out, 0, cases[i].hertz, 9000, 8000) / 0.5);
        require(fabs(decibels - cases[i].decibels) <= cases[i].tolerance, "%s: %g dB at %g Hz",
                cases[i].line, decibels, cases[i].hertz);
        free(in);
    }
}

static void sinc_rejects_as_much_as_it_is_asked_to_at_any_phase(void **state)
{
    (void)state;
    static const struct {
        const char *line;
        double decibels;
    } cases[] = {{"sinc -3k", 120},        {"sinc -M -3k", 119},    {"sinc -I -3k", 119},
                 {"sinc -a 170 -3k", 170}, {"sinc -a 45 4.2k", 45}, {"sinc -t 4 -3598", 120},
                 {"sinc 3700 -t 100", 120}};
    audio *in = make_tone(44100, 1, 95000, 3600.5, 1);
    for (size_t i = 0; i < COUNT(cases); i++) {
        run(cases[i].line, in);
        double decibels = -20 * log10(amplitude_at(out, 0, 3600.5, 45000, 4000));
        require(decibels >= cases[i].decibels, "%s: only %g dB", cases[i].line, decibels);
    }
    free(in);
}

static void a_long_filter_errs_far_below_the_last_of_16_bits(void **state)
{
    (void)state;
    static const char *const lines[] = {"sinc 300-3400", "sinc -t 20 100", "hilbert",
                                        "loudness 10"};
    audio *in = make_music(44100, 1, 30000);
    audio *exact = make_music(1, 1, 0);
    for (size_t i = 0; i < COUNT(lines); i++) {
        in->signal.precision = 24;
        run(lines[i], in);
        *exact = *out;
        in->signal.precision = 16;
        run(lines[i], in);
        for (size_t t = 0; t < in->frames; t++) {
            assert_near(out->samples[0][t], exact->samples[0][t], 0x1p-15 / 32);
        }
    }
    free(in);
    free(exact);
}

static void a_biquad_is_its_recursion_and_a_fir_its_sum(void **state)
{
    (void)state;
    audio *in = make_music(44100, 3, 3000);
    run("biquad 0.5 -0.2 0.3 2 -3.9 1.91", in);
    for (int c = 0; c < 3; c++) {
        const double *x = in->samples[c];
        const double *y = out->samples[c];
        for (size_t i = 2; i < 3000; i++) {
            assert_near(2 * y[i] - 3.9 * y[i - 1] + 1.91 * y[i - 2],
                        0.5 * x[i] - 0.2 * x[i - 1] + 0.3 * x[i - 2], 1e-12);
        }
    }
    write_file("taps.txt",
               "\xff\xfe"
               "1\0 \0-\0"
               "2\0\r\0\n\0"
               "4\0 \0"
               "8\0",
               20);
    run("fir taps.txt", in);
    for (size_t i = 2; i + 1 < 3000; i++) {
        const double *x = in->samples[2];
        assert_near(out->samples[2][i], x[i + 1] - 2 * x[i] + 4 * x[i - 1] + 8 * x[i - 2], 1e-13);
    }
    run("fir 0 0 0 1 -2 4 8 0 0 0", in); /* These are too many taps for direct convolution. */
    for (size_t i = 2; i + 1 < 3000; i++) {
        const double *x = in->samples[2];
        assert_near(out->samples[2][i], x[i + 1] - 2 * x[i] + 4 * x[i - 1] + 8 * x[i - 2], 1e-13);
    }
    onda_error error;
    write_file("taps.txt", "1\n\n0,5\n", 7);
    assert_fails(try_effect("fir taps.txt", in, out, &error), ONDA_ERROR_ARGUMENT,
                 "line 3 of 'taps.txt': '0,5'");
    free(in);
}

static void curves_and_mixes_follow_their_formulas(void **state)
{
    (void)state;
    const struct {
        const char *line;
        double left;
        double right;
    } cases[] = {
        {"saturation tanh 1 0 3", tanh(2.7), tanh(-0.75)},
        {"saturation tanh 0.5 0.1", 0.45 + (tanh(1) - tanh(0.1)) / 2,
         -0.125 + (tanh(-0.15) - tanh(0.1)) / 2},
        {"saturation sqrt 1 0 0", 0.9 * sqrt(0.9), -0.125},
        {"saturation sqrt 1 0 1", sqrt(0.9), -0.5},
        {"saturation diode 1 0.1", 0.4, -0.25},
        {"softvol 2", 1, -0.25 / 0.9},
        {"softvol 0.5 0 3", 0.45, -0.125},
        {"dcshift 0.3 0.05", 0.995, 0.05},
        {"vol -2 amplitude 0.05", -0.995, 0.5},
        {"divide", 0.9, -0.25 / 0.9},
        {"avg", 0.325, (double)NAN},
        {"avg -r", -0.25, (double)NAN},
    };
    audio *in = make_tone(8000, 2, 2, 0, 0);
    in->samples[0][0] = 0.9;
    in->samples[1][0] = -0.25;
    for (size_t i = 0; i < COUNT(cases); i++) {
        run(cases[i].line, in);
        assert_int_equal(out->signal.channels, isnan(cases[i].right) ? 1 : 2);
        assert_near(out->samples[0][0], cases[i].left, 1e-9);
        assert_near(isnan(cases[i].right) ? 0 : out->samples[1][0] - cases[i].right, 0, 1e-9);
        assert_near(out->samples[0][1], cases[i].line[1] == 'c' ? 0.3 : 0, 0);
    }
    free(in);
}

static void softvol_doubles_in_its_time_and_never_clips(void **state)
{
    (void)state;
    audio *in = make_tone(8000, 1, 20000, 2000, 0.01);
    run("softvol 1 0.25 6", in);
    assert_near(out->samples[0][4001] / out->samples[0][1], 4, 1e-9);
    assert_near(out->samples[0][19001], pow(10, -6.0 / 20), 1e-9);
    free(in);
}

static void riaa_follows_its_time_constants_at_the_highest_rates(void **state)
{
    (void)state;
    static const double cases[][3] = {{176400, 100, 13.088},
                                      {176400, 20000, -19.62},
                                      {192000, 100, 13.088},
                                      {192000, 20000, -19.62}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        onda_error error;
        audio *tone = make_tone(cases[i][0], 1, 40000, cases[i][1], 0.1);
        audio *filtered = make_counting(1, 1, 0);
        assert_ok(try_effect("riaa", tone, filtered, &error));
        assert_near(20 * log10(amplitude_at(filtered, 0, cases[i][1], 10000, 30000) / 0.1),
                    cases[i][2], 0.02);
        free(tone);
        free(filtered);
    }
}

static void echoes_and_voices_come_when_the_manual_says(void **state)
{
    (void)state;
    static const struct {
        const char *line;
        size_t frames;
        double taps[5][2];
    } cases[] = {
        {"echo 0.8 0.5 10 0.4 25 0.2", 225, {{0, 0.4}, {10, 0.2}, {25, 0.1}}},
        {"echo 1.5 -2 10 -0.4 25 1.2", 225, {{0, -3}, {10, 0.8}, {25, -2.4}}},
        {"chorus -n -2 0.5 50 -3 0 0", 250, {{0, -1}, {50, -1.5}}},
        {"flanger 100 0 0 300 0", 200, {{0, 0.25}, {100, 0.75}}},
        {"echos 0.8 0.5 10 0.4 25 0.2", 235, {{0, 0.4}, {10, 0.2}, {25, 0.1}, {35, 0.04}}},
        {"chorus -n 0.8 0.5 50 0.4 0.01 2 -s 30 0.2 0.01 0", 252, {{0, 0.4}, {48, 0.2}, {30, 0.1}}},
    };
    audio *in = make_tone(1000, 1, 200, 0, 0);
    in->samples[0][0] = 1;
    for (size_t i = 0; i < COUNT(cases); i++) {
        run(cases[i].line, in);
        assert_int_equal(out->frames, cases[i].frames);
        for (size_t k = 0; k < COUNT(cases[i].taps); k++) {
            out->samples[0][(size_t)cases[i].taps[k][0]] -= cases[i].taps[k][1];
        }
        for (size_t t = 0; t < out->frames; t++) {
            assert_near(out->samples[0][t], 0, 1e-15);
        }
    }
    free(in);
}

static void silence_brings_no_denormals_and_the_caller_keeps_its_own(void **state)
{
    (void)state;
    static const char *const lines[] = {"lowpass 5k", "phaser 1 1 1 0.5", "reverb 0 0 0"};
    audio *in = make_tone(44100, 1, 90000, 0, 0);
    in->samples[0][0] = 1;
    for (size_t i = 0; i < COUNT(lines); i++) {
        run(lines[i], in);
        for (size_t t = 0; t < out->frames; t++) {
            double size = fabs(out->samples[0][t]);
            require(size == 0 || size >= DBL_MIN, "%s: frame %zu is denormal", lines[i], t);
        }
    }
    volatile double least = DBL_MIN;
    assert_true(least / 4 > 0);
    free(in);
}

static void long_audio_comes_back_from_the_temporary_file_exactly(void **state)
{
    (void)state;
    audio *in = make_music(44100, 3, 45000);
    in->samples[1][20000] = 1.0 / 3; /* This block does not fit in floats. */
    in->samples[2][30000] = 1;       /* This one does not fit in 16-bit integers. */
    run("reverse", in);
    for (size_t i = 0; i < 3 * in->frames; i++) {
        assert_true(out->samples[i % 3][44999 - i / 3] == in->samples[i % 3][i / 3]);
    }
    run("repeat", in);
    for (int c = 0; c < 3; c++) {
        assert_memory_equal(out->samples[c] + 45000, in->samples[c], 45000 * sizeof(double));
    }
    free(in);
}

static void positions_from_the_end_work_when_the_length_is_not_known(void **state)
{
    (void)state;
    static const char *const lines[] = {"fade t 0 -0 100s", "fade 10s -500s", "delay -2900s +9s",
                                        "splice -1000s,20s,10s", "bend -2000s,300,-0"};
    audio *in = make_music(8000, 2, 3000);
    audio *known = make_music(1, 1, 0);
    for (size_t i = 0; i < COUNT(lines); i++) {
        in->signal.frames = 3000;
        run(lines[i], in);
        *known = *out;
        in->signal.frames = ONDA_UNKNOWN_LENGTH;
        run(lines[i], in);
        assert_int_equal(out->frames, known->frames);
        assert_memory_equal(out->samples[1], known->samples[1], out->frames * sizeof(double));
    }
    free(in);
    free(known);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(filters_have_the_gains_that_define_them),
        cmocka_unit_test(sinc_rejects_as_much_as_it_is_asked_to_at_any_phase),
        cmocka_unit_test(a_long_filter_errs_far_below_the_last_of_16_bits),
        cmocka_unit_test(a_biquad_is_its_recursion_and_a_fir_its_sum),
        cmocka_unit_test(curves_and_mixes_follow_their_formulas),
        cmocka_unit_test(softvol_doubles_in_its_time_and_never_clips),
        cmocka_unit_test(riaa_follows_its_time_constants_at_the_highest_rates),
        cmocka_unit_test(echoes_and_voices_come_when_the_manual_says),
        cmocka_unit_test(silence_brings_no_denormals_and_the_caller_keeps_its_own),
        cmocka_unit_test(long_audio_comes_back_from_the_temporary_file_exactly),
        cmocka_unit_test(positions_from_the_end_work_when_the_length_is_not_known),
    };
    out = make_counting(1, 1, 0);
    int failed = cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
    free(out);
    return failed;
}
