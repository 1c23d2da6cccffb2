/* The effects of time and pitch on a steady tone, beside SoX. The tests measure its pitch in cents,
 * its level, and the noise and distortion. */
#include "effect/harness.h"

enum {
    RATE = 16000,
    FRAMES = 48000,
    FIRST = 12000,
    COUNTED = 16000
};

typedef struct measurement {
    size_t frames;
    double cents;
    double level_db;
    double residual_db; /* Noise and distortion, relative to the tone. */
} measurement;

static measurement measure(const char *program, const char *line, double hertz)
{
    size_t size = 0;
    assert_runs("%s -V1 -r %d in.f64 out.f64 %s", program, RATE, line);
    char *bytes = read_file("out.f64", &size);
    audio *got = make_tone(RATE, 1, size / sizeof(double), 0, 0);
    memcpy(got->samples[0], bytes, size);
    free(bytes);
    double best = hertz;
    double level = 0;
    for (int round = 0; round < 4; round++) {
        double centre = best;
        for (int k = -6; k <= 6; k++) {
            double tried = centre + k * pow(0.2, round);
            double amplitude = amplitude_at(got, 0, tried, FIRST, COUNTED);
            best = amplitude > level ? tried : best;
            level = fmax(level, amplitude);
        }
    }
    /* The residual is the output of a notch at the tone, which weights a sideband by its distance
     * from the tone. */
    double rest = 0;
    for (const double *x = got->samples[0] + FIRST; x < got->samples[0] + FIRST + COUNTED; x++) {
        rest += pow(x[1] - 2 * cos(2 * M_PI * best / RATE) * x[0] + x[-1], 2) / COUNTED;
    }
    measurement found = {got->frames, 1200 * log2(best / hertz), 20 * log10(level / 0.5),
                         10 * log10(rest / level / level)};
    free(got);
    return found;
}

static void a_tone_keeps_its_level_gets_its_pitch_and_is_as_clean_as_in_sox(void **state)
{
    (void)state;
    static const struct {
        const char *line;
        double cents;
    } cases[] = {{"tempo 1.25", 0},       {"tempo -s 0.8", 0},
                 {"tempo -q -m 1.5", 0},  {"pitch 300", 300},
                 {"pitch -q -500", -500}, {"speed 200c", 200},
                 {"bend 0,700,0.3", 700}, {"bend -o 4 0.1,-250,0.2 0,50,0.1", -200}};
    static const double tones[] = {217.3, 1234.5};
    for (size_t t = 0; t < COUNT(tones); t++) {
        audio *in = make_tone(RATE, 1, FRAMES, tones[t], 0.5);
        write_file("in.f64", in->samples[0], FRAMES * sizeof(double));
        free(in);
        for (size_t i = 0; i < COUNT(cases); i++) {
            double hertz = tones[t] * exp2(cases[i].cents / 1200);
            measurement ours = measure("onda", cases[i].line, hertz);
            measurement theirs = measure("sox", cases[i].line, hertz);
            print_message("%-32s %7.2f cents %5.2f dB, rest %6.1f dB; SoX %7.2f %5.2f %6.1f\n",
                          cases[i].line, ours.cents, ours.level_db, ours.residual_db, theirs.cents,
                          theirs.level_db, theirs.residual_db);
            assert_int_equal(ours.frames, theirs.frames);
            assert_near(ours.cents, 0, 2);
            assert_near(ours.level_db, 0, 0.5);
            assert_true(ours.residual_db < theirs.residual_db + 1);
        }
    }
}

static void a_bend_leaves_what_comes_before_it_where_it_was(void **state)
{
    (void)state;
    onda_error error;
    audio *in = make_music(RATE, 2, 20000);
    audio *out = make_counting(1, 1, 0);
    assert_ok(try_effect("bend 1,100,0.1", in, out, &error));
    for (size_t i = 0; i < 15000; i++) {
        assert_near(out->samples[1][i], in->samples[1][i], 0.001);
    }
    free(in);
    free(out);
}

static void a_bend_keeps_the_level_of_very_loud_audio_and_at_a_low_rate(void **state)
{
    (void)state;
    onda_error error;
    audio *in = make_tone(1000, 1, 6000, 100, 1e14);
    audio *out = make_counting(1, 1, 0);
    assert_ok(try_effect("bend 0,1200,0.1", in, out, &error));
    assert_near(amplitude_at(out, 0, 200, 2000, 2000) / 1e14, 1, 0.03);
    free(in);
    free(out);
}

static void each_note_of_a_chord_keeps_its_level_and_gets_its_pitch(void **state)
{
    (void)state;
    static const struct {
        const char *line;
        double rate;
        double cents;
        double notes[3];
    } cases[] = {{"bend 0,-200,0.05", 44100, -200, {196, 246.94, 293.66}},
                 {"bend 0,300,0.05", 16000, 300, {130.81, 164.81, 196}},
                 {"bend 0,-500,0.05", 48000, -500, {220, 261.63, 329.63}},
                 {"tempo 0.8", 16000, 0, {196, 246.94, 293.66}},
                 {"tempo 1.25", 22050, 0, {196, 246.94, 293.66}}};
    audio *out = make_counting(1, 1, 0);
    for (size_t n = 0; n < COUNT(cases); n++) {
        onda_error error;
        size_t second = (size_t)cases[n].rate;
        audio *in = make_tone(cases[n].rate, 1, 2 * second, 0, 0);
        for (size_t i = 0; i < 3 * in->frames; i++) {
            size_t frame = i / 3;
            in->samples[0][frame] +=
                sin(2 * M_PI * cases[n].notes[i % 3] * (double)frame / cases[n].rate);
        }
        assert_ok(try_effect(cases[n].line, in, out, &error));
        for (size_t k = 0; k < 3; k++) {
            double hertz = cases[n].notes[k] * exp2(cases[n].cents / 1200);
            double level = amplitude_at(out, 0, hertz, second / 4, second);
            require(fabs(level - 1) < 0.15, "%s: %g Hz has the level %g", cases[n].line, hertz,
                    level);
        }
        free(in);
    }
    free(out);
}

static void tempo_neither_doubles_nor_drops_clicks(void **state)
{
    (void)state;
    static const char *const lines[] = {"tempo 0.85", "tempo -q 0.9", "tempo 1.1"};
    audio *in = make_tone(4000, 1, 80000, 0, 0);
    audio *out = make_counting(1, 1, 0);
    uint64_t seed = 1;
    int clicks = 0;
    for (size_t at = 500; at < 79000; at += 1000 + random_below(&seed, 600), clicks++) {
        in->samples[0][at] = 1;
    }
    for (size_t n = 0; n < COUNT(lines); n++) {
        onda_error error;
        assert_ok(try_effect(lines[n], in, out, &error));
        int heard = 0;
        for (size_t i = 0; i < out->frames; i++) {
            heard += out->samples[0][i] > 0.3;
        }
        require(abs(heard - clicks) <= 1, "%s gives %d of %d clicks", lines[n], heard, clicks);
    }
    free(in);
    free(out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tone_keeps_its_level_gets_its_pitch_and_is_as_clean_as_in_sox),
        cmocka_unit_test(a_bend_keeps_the_level_of_very_loud_audio_and_at_a_low_rate),
        cmocka_unit_test(a_bend_leaves_what_comes_before_it_where_it_was),
        cmocka_unit_test(each_note_of_a_chord_keeps_its_level_and_gets_its_pitch),
        cmocka_unit_test(tempo_neither_doubles_nor_drops_clicks),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
