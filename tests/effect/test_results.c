/* What each effect gives. */
#include "effect/harness.h"

static audio *out;

static void edits_keep_the_right_frames_whether_or_not_the_length_is_known(void **state)
{
    (void)state;
    /* The input is nine frames at 2 Hz. Each case lists the numbers of the output frames, with 0
     * for silence. */
    static const char *const cases[][2] = {
        {"trim 1", "3456789"},
        {"trim 1 1.5", "345"},
        {"trim 1s =2 -1", "23489"},
        {"trim 0 -0", "123456789"},
        {"trim -0:01+1s", "9"},
        {"trim 0.25 1e1s", "23456789"},
        {"trim 0 0", ""},
        {"trim 0:0:9", ""},
        {"trim -9 2-1s", "123"},
        {"pad 1", "00123456789"},
        {"pad 0 1t", "12345678900"},
        {"pad 1s@2 1s@2", "12340056789"},
        {"pad 1s@-1 1s@+1s", "12345670809"},
        {"pad 1s@9s", "1234567890"},
        {"pad %2", "123456789000"},
        {"pad 1s %6s", "012345678900"},
        {"pad 0 %3s", "123456789"},
        {"pad %2@1s %2@2s", "100020003456789"},
        {"trim 5e-1 1E+0", "23"},
        {"trim .1e1+1s", "456789"},
    };
    audio *in = make_counting(2, 1, 9);
    onda_error error;
    for (size_t i = 0; i < 2 * COUNT(cases); i++) {
        in->signal.frames = i % 2 ? ONDA_UNKNOWN_LENGTH : 9;
        assert_ok(try_effect(cases[i / 2][0], in, out, &error));
        char got[32] = "";
        for (size_t k = 0; k < out->frames && k + 1 < sizeof got; k++) {
            got[k] = (char)('0' + (int)(out->samples[0][k] * 0x1p20));
        }
        require(strcmp(got, cases[i / 2][1]) == 0, "%s gave %s", cases[i / 2][0], got);
    }
    assert_fails(try_effect("pad 1@5", in, out, &error), ONDA_ERROR_ARGUMENT, "ends at 4.5 s");
    free(in);
}

static void cutting_leaves_endless_audio_endless_unless_it_can_end_it(void **state)
{
    (void)state;
    static const struct {
        const char *line;
        int64_t frames;
    } cases[] = {{"vad", ONDA_ENDLESS},
                 {"splice 1", ONDA_ENDLESS},
                 {"silence 1 1 1%", ONDA_ENDLESS},
                 {"silence 0 -1 1 1%", ONDA_ENDLESS},
                 {"silence 0 1 1 1%", ONDA_UNKNOWN_LENGTH}};
    audio *in = make_counting(16000, 1, 0);
    in->signal.frames = ONDA_ENDLESS;
    onda_error error;
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_ok(try_effect(cases[i].line, in, out, &error));
        require(out->signal.frames == cases[i].frames, "%s", cases[i].line);
    }
    free(in);
}

static void a_fade_out_that_is_longer_than_the_audio_is_shortened(void **state)
{
    (void)state;
    static const double gains[] = {0, 0.5, 1, 0.75, 0.5, 0.25};
    audio *in = make_counting(8000, 1, COUNT(gains));
    onda_error error;
    assert_ok(try_effect("fade t 2s -0 1", in, out, &error));
    assert_int_equal(out->frames, COUNT(gains));
    for (size_t i = 0; i < COUNT(gains); i++) {
        assert_near(out->samples[0][i] / in->samples[0][i], gains[i], 1e-15);
    }
    free(in);
}

static void levels_and_mixes_follow_the_manual(void **state)
{
    (void)state;
    /* The input is one frame with the channels 1, 2, 3 and 4. `last` is the last output channel. */
    static const struct {
        const char *line;
        double last;
    } cases[] = {
        {"vol 0.5", 2},
        {"vol -4 power", -8},
        {"vol 20dB", 40},
        {"vol -20 d", 0.4},
        {"gain -20", 0.4},
        {"norm", 0x1p20},
        {"gain -n -20", 0x1p20 / 10},
        {"channels 1", 2.5},
        {"channels 2", 3},
        {"channels 3", 3},
        {"channels 6", 2},
        {"remix 1 0", 0},
        {"remix -", 2.5},
        {"remix 3-1", 2},
        {"remix 2-", 3},
        {"remix 3,4v0.5", 5},
        {"remix -a 3,4v0.5", 3.5},
        {"remix -m 1,2", 3},
        {"remix -m -a 3,4v0.5", 3.5},
        {"remix -p 1-4", 5},
        {"remix 1,2i", -1},
        {"remix 1p20", 10},
    };
    audio *in = make_counting(8000, 4, 1);
    onda_error error;
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_ok(try_effect(cases[i].line, in, out, &error));
        double got = out->samples[out->signal.channels - 1][0] * 0x1p20;
        require(fabs(got - cases[i].last) < 1e-9, "%s gave %g", cases[i].line, got);
    }
    free(in);
}

static void a_declared_surround_layout_folds_by_the_standard_mix(void **state)
{
    (void)state;
    audio *in = make_counting(8000, 6, 1);
    in->signal.layout = ONDA_LAYOUT_5_1;
    onda_error error;
    assert_ok(try_effect("channels 2", in, out, &error));
    assert_near(out->samples[0][0] * 0x1p20, (1 + M_SQRT1_2 * (3 + 5)) / (1 + M_SQRT2), 1e-12);
    assert_near(out->samples[1][0] * 0x1p20, (2 + M_SQRT1_2 * (3 + 6)) / (1 + M_SQRT2), 1e-12);
    assert_int_equal(out->signal.layout, ONDA_LAYOUT_STEREO);
    free(in);
}

static void norm_ignores_infinities_and_spills_long_audio_whole(void **state)
{
    (void)state;
    audio *in = make_counting(8000, 3, 70000);
    in->samples[0][5] = HUGE_VAL;
    in->samples[1][5] = (double)NAN;
    onda_error error;
    assert_ok(try_effect("norm", in, out, &error));
    assert_int_equal(out->frames, 70000);
    for (size_t i = 0; i < out->frames; i++) {
        assert_near(out->samples[2][i], (double)(i + 1) / 70000, 1e-15);
    }
    assert_true(out->samples[2][69999] <= 1);
    set_variable("TMPDIR", "missing");
    assert_fails(try_effect("norm", in, out, &error), ONDA_ERROR_IO, "'missing'");
    set_variable("TMPDIR", NULL);
    free(in);
}

static void a_live_gain_is_clamped_and_moves_without_a_jump(void **state)
{
    (void)state;
    audio *in = make_counting(8000, 1, 200);
    onda_effect *effect = NULL;
    onda_error error;
    double value = 1e30;
    assert_ok(create_effect(&effect, "vol 1", &error));
    assert_ok(start_effect(effect, in, out, &error));
    assert_true(onda_effect_is_idle(effect));
    assert_ok(onda_effect_set(effect, "gain", &value, &error));
    assert_near(value, 1e9, 0);
    assert_fails(onda_effect_get(effect, "type", &value, &error), ONDA_ERROR_ARGUMENT, "'type'");
    value = 3;
    assert_ok(onda_effect_set(effect, "gain", &value, &error));
    assert_ok(stream(effect, in, out, 30, &error));
    for (size_t i = 0; i < 200; i++) {
        assert_near(out->samples[0][i] / in->samples[0][i], fmin(1 + 2 * (double)i / 80, 3), 1e-12);
    }
    onda_effect_free(effect);

    assert_ok(create_effect(&effect, "rate 16k", &error));
    assert_ok(onda_effect_get(effect, "rate", &value, &error));
    assert_near(value, 16000, 0);
    assert_ok(start_effect(effect, in, out, &error));
    assert_fails(onda_effect_set(effect, "rate", &value, &error), ONDA_ERROR_STATE, "rate");
    onda_effect_free(effect);
    free(in);
}

/* The noise's density from 3 to 5 kHz, in dB above that of plain triangular dither. */
static double sensitive_band_db(const char *line, double rate)
{
    enum {
        FRAMES = 16384,
        PROBES = 100
    };
    audio *in = make_counting(rate, 1, FRAMES);
    onda_error error;
    assert_ok(try_effect(line, in, out, &error));
    double power = 0;
    for (int probe = 0; probe < PROBES; probe++) {
        double turn = 2 * M_PI * (3000 + 2000.0 * probe / PROBES) / rate;
        double re = 0;
        double im = 0;
        for (int i = 0; i < FRAMES; i++) {
            /* The mean square of this window is 1.5. */
            double hann = 1 - cos(2 * M_PI * i / FRAMES);
            double noise = (out->samples[0][i] - in->samples[0][i]) * 32768 * hann;
            re += noise * cos(turn * i);
            im += noise * sin(turn * i);
        }
        power += (re * re + im * im) / (1.5 * FRAMES * PROBES);
    }
    free(in);
    return 10 * log10(power / 0.25);
}

static void shaped_dither_is_quiet_where_the_ear_is_most_sensitive(void **state)
{
    (void)state;
    assert_near(sensitive_band_db("dither", 44100), 0, 1.5);
    assert_near(sensitive_band_db("dither -S", 44100), -3.5, 1.5);
    assert_true(sensitive_band_db("dither -s", 48000) < -16);
    static const char *const shaped[] = {"dither -s",
                                         "dither -f lipshitz",
                                         "dither -f f-weighted",
                                         "dither -f modified-e-weighted",
                                         "dither -f improved-e-weighted",
                                         "dither -f gesemann",
                                         "dither -f low-shibata",
                                         "dither -f high-shibata"};
    for (size_t i = 0; i < COUNT(shaped); i++) {
        double level = sensitive_band_db(shaped[i], 44100);
        require(level < -12, "%s is at %.1f dB", shaped[i], level);
    }
}

static void automatic_dither_leaves_exact_stretches_alone(void **state)
{
    (void)state;
    audio *in = make_counting(44100, 1, 2000);
    for (size_t i = 1000; i < 2000; i++) {
        in->samples[0][i] = (double)i / 32768;
    }
    onda_error error;
    assert_ok(try_effect("dither -a", in, out, &error));
    for (size_t i = 0; i < 2000; i++) {
        double steps = out->samples[0][i] * 32768;
        assert_near(steps, round(steps), 0);
        assert_near(steps, in->samples[0][i] * 32768, i < 1032 ? 1.5 : 0);
    }
    free(in);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(edits_keep_the_right_frames_whether_or_not_the_length_is_known),
        cmocka_unit_test(cutting_leaves_endless_audio_endless_unless_it_can_end_it),
        cmocka_unit_test(a_fade_out_that_is_longer_than_the_audio_is_shortened),
        cmocka_unit_test(levels_and_mixes_follow_the_manual),
        cmocka_unit_test(a_declared_surround_layout_folds_by_the_standard_mix),
        cmocka_unit_test(norm_ignores_infinities_and_spills_long_audio_whole),
        cmocka_unit_test(a_live_gain_is_clamped_and_moves_without_a_jump),
        cmocka_unit_test(shaped_dither_is_quiet_where_the_ear_is_most_sensitive),
        cmocka_unit_test(automatic_dither_leaves_exact_stretches_alone),
    };
    out = make_counting(1, 1, 0);
    int failed = cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
    free(out);
    return failed;
}
