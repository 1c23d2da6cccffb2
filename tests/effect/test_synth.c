/* What synth makes, against the formulas of its waves. */
#include "effect/harness.h"

enum {
    RATE = 48000
};

static audio *in;
static audio *out;

static const double *synthesize(const char *line)
{
    onda_error error;
    assert_ok(try_effect(line, in, out, &error));
    return out->samples[0];
}

static void a_sweep_is_the_integral_of_its_frequency(void **state)
{
    (void)state;
    static const char laws[] = ":+/";
    for (int law = 0; law < 3; law++) {
        char line[64];
        (void)snprintf(line, sizeof line, "synth 1 sine 100%c10k", laws[law]);
        const double *made = synthesize(line);
        for (int i = 0; i < RATE; i++) {
            double t = (double)i / RATE;
            double turns[] = {100 * t + 9900 * t * t / 2, 100 * t + 9900 * t * t * t / 3,
                              100 * pow(100, t) / log(100)};
            assert_near(made[i], sin(2 * M_PI * turns[law]), 1e-8);
        }
    }
}

static void each_shape_follows_its_percentages(void **state)
{
    (void)state;
    static const struct {
        const char *line;
        double cycle[8];
    } cases[] = {
        {"synth square 6k 0 0 25", {1, 1, -1, -1, -1, -1, -1, -1}},
        {"synth triangle 6k 0 25", {0, 0.5, 1, 0.5, 0, -0.5, -1, -0.5}},
        {"synth sawtooth 6k 50", {0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875}},
        {"synth trapezium 6k 0 0 25 50 75", {-1, 0, 1, 1, 1, 0, -1, -1}},
        {"synth exp 6k 0 0 50 40", {-0.9998, -0.998, -0.98, -0.8, 1, -0.8, -0.98, -0.998}},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        const double *made = synthesize(cases[k].line);
        for (int i = 0; i < RATE; i++) {
            assert_near(made[i], cases[k].cycle[i % 8], 1e-8);
        }
    }
}

static void pink_noise_falls_3_db_an_octave_and_brown_6(void **state)
{
    (void)state;
    static const char *const lines[] = {"synth noise", "synth pinknoise", "synth brownnoise"};
    for (int slope = 0; slope < 3; slope++) {
        synthesize(lines[slope]);
        double low = 0;
        double high = 0;
        for (int first = 0; first + 128 <= RATE; first += 64) {
            low += pow(amplitude_at(out, 0, 2000, (size_t)first, 128), 2);
            high += pow(amplitude_at(out, 0, 8000, (size_t)first, 128), 2);
        }
        assert_near(10 * log10(low / high) / 2, 3.01 * slope, 0.6);
    }
}

static void a_pluck_is_in_tune_and_dies_away(void **state)
{
    (void)state;
    synthesize("synth pluck A5");
    double on_pitch = amplitude_at(out, 0, 880, 0, RATE);
    double two_cents = exp2(2.0 / 1200);
    assert_true(on_pitch > amplitude_at(out, 0, 880 * two_cents, 0, RATE));
    assert_true(on_pitch > amplitude_at(out, 0, 880 / two_cents, 0, RATE));
    assert_true(amplitude_at(out, 0, 880, 0, 4800) >
                2 * amplitude_at(out, 0, 880, RATE - 4800, 4800));
}

static void just_intonation_makes_a_third_five_to_four(void **state)
{
    (void)state;
    const double *made = synthesize("synth -j A sine C#5");
    assert_near(made[RATE - 7], sin(2 * M_PI * 550 * (RATE - 7) / RATE), 1e-8);
}

static void a_live_frequency_moves_one_voice_without_a_jump(void **state)
{
    (void)state;
    onda_error error;
    onda_effect *effect = NULL;
    assert_ok(create_effect(&effect, "synth sine 300 sine 400", &error));
    assert_ok(start_effect(effect, in, out, &error));
    assert_ok(
        onda_effect_process(effect,
                            &(onda_flow){.in = (const double *[]){in->samples[0], in->samples[1]},
                                         .out = (double *[]){out->samples[2], out->samples[3]},
                                         .in_frames = 1234,
                                         .out_frames = 1234},
                            &error));
    assert_ok(onda_effect_set(effect, "frequency2", &(double){500}, &error));
    assert_ok(stream(effect, in, out, 300, &error));
    double last = out->samples[3][1233];
    for (size_t i = 0; i < out->frames; last = out->samples[1][i++]) {
        assert_near(out->samples[1][i], last, 2 * M_PI * 500 / RATE);
    }
    assert_near(amplitude_at(out, 0, 300, 4800, 4800), 1, 1e-6);
    assert_near(amplitude_at(out, 1, 500, 4800, 4800), 1, 1e-6);
    onda_effect_free(effect);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sweep_is_the_integral_of_its_frequency),
        cmocka_unit_test(each_shape_follows_its_percentages),
        cmocka_unit_test(pink_noise_falls_3_db_an_octave_and_brown_6),
        cmocka_unit_test(a_pluck_is_in_tune_and_dies_away),
        cmocka_unit_test(just_intonation_makes_a_third_five_to_four),
        cmocka_unit_test(a_live_frequency_moves_one_voice_without_a_jump),
    };
    in = make_tone(RATE, 2, RATE, 0, 0);
    out = make_counting(1, 1, 0);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    free(in);
    free(out);
    return failed;
}
