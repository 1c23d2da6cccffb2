/* Getting and setting parameters while the audio runs. */
#include "effect/harness.h"
#include "os/thread.h"

#include <stdatomic.h>

enum {
    RATE = 16000,
    FRAMES = 40000,
    CHANGE_AT = 8010
};

static audio *in;
static audio *out;
static audio *settled;

static void process(onda_effect *effect, audio *to, size_t first, size_t end)
{
    onda_error error;
    onda_flow flow = {(const double *[]){in->samples[0] + first, in->samples[1] + first},
                      end - first,
                      (double *[]){to->samples[0] + first, to->samples[1] + first},
                      end - first,
                      0,
                      0,
                      false};
    assert_ok(onda_effect_process(effect, &flow, &error));
    assert_int_equal(flow.used, end - first);
    assert_int_equal(flow.made, end - first);
}

/* The maximum third difference, which is almost zero for a low tone and large at a click. */
static double roughness(const audio *of, size_t first, size_t end)
{
    double greatest = 0;
    for (const double *x = of->samples[1] + first; x < of->samples[1] + end; x++) {
        greatest = fmax(greatest, fabs(x[0] - 3 * x[-1] + 3 * x[-2] - x[-3]));
    }
    return greatest;
}

typedef struct change {
    const char *line;
    const char *name;
    double value;
    /* The change shifts an oscillator's phase, so the result differs from a start at the new
     * value. */
    bool shifts_phase;
} change;

static void check_change(change given)
{
    onda_error error;
    onda_effect *effect = NULL;
    double value = given.value;
    assert_ok(create_effect(&effect, given.line, &error));
    assert_ok(start_effect(effect, in, out, &error));
    process(effect, out, 0, CHANGE_AT);
    size_t allocations = allocation_count();
    assert_ok(onda_effect_set(effect, given.name, &value, &error));
    assert_near(value, given.value, 0);
    process(effect, out, CHANGE_AT, FRAMES);
    assert_int_equal(allocation_count(), allocations);
    assert_ok(start_effect(effect, in, settled, &error));
    process(effect, settled, 0, FRAMES);
    onda_effect_free(effect);

    /* This is 2 % of the tone, which allows for the corners of a ramp. */
    const double step = 0.008;
    double usual = fmax(roughness(out, 4000, CHANGE_AT), roughness(settled, 4000, FRAMES));
    require(roughness(out, CHANGE_AT, FRAMES) < 2 * usual + step, "%s: setting %s clicks by %g",
            given.line, given.name, roughness(out, CHANGE_AT, FRAMES));
    double before = 0;
    double after = 0;
    for (size_t i = 0; i < 2000; i++) {
        before = fmax(before, fabs(out->samples[1][CHANGE_AT - 1 - i] -
                                   settled->samples[1][CHANGE_AT - 1 - i]));
        after = fmax(after,
                     fabs(out->samples[1][FRAMES - 1 - i] - settled->samples[1][FRAMES - 1 - i]));
    }
    require(before > 1e-3 && (given.shifts_phase || after < 1e-4), "%s: %s differs by %g, then %g",
            given.line, given.name, before, after);
}

static void a_change_does_not_click_and_arrives_at_what_a_start_with_it_gives(void **state)
{
    (void)state;
    static const change changes[] = {
        {"vol 1", "gain", -1, false},
        {"gain 0", "gain", -12, false},
        {"dcshift 0", "shift", 0.4, false},
        {"lowpass 4k", "frequency", 150, false},
        {"highpass -1 20", "frequency", 900, false},
        {"allpass 3k 1q", "frequency", 150, false},
        {"band 100 50", "width", 400, false},
        {"bandpass 200 1q", "width", 4, false},
        {"bandreject 900 1q", "frequency", 100, false},
        {"bass 0", "gain", 6, false},
        {"treble 6 200", "width", 1, false},
        {"equalizer 100 1 6", "gain", -12, false},
        {"overdrive 0", "gain", 6, false},
        {"overdrive 6", "colour", 80, false},
        {"contrast 0", "amount", 100, false},
        {"saturation", "drive", 3, false},
        {"saturation", "blend", 0, false},
        {"softvol", "volume", 0.2, false},
        {"compand 0.01,0.1 -40,-30", "gain", -12, false},
        {"mcompand \"1,1 -9\" 20 \"1,1 -9\"", "gain2", -12, false},
        {"tremolo 3", "depth", 100, false},
        {"tremolo 3 100", "speed", 11, true},
        {"phaser -l", "regen", 0.7, false},
        {"phaser -l", "gain-out", 0.1, false},
        {"phaser -l", "delay", 1, false},
        {"flanger", "delay", 13, false},
        {"flanger", "regen", 50, false},
        {"flanger", "phase", 60, false},
        {"flanger", "speed", 2, true},
        {"chorus 0.5 1 50 0.5 1 2", "depth", 6, false},
        {"chorus 0.5 1 50 0.5 1 2 30 0.5 2 1", "delay2", 64, false},
        {"echo 0.5 1 50 0.5", "delay", 183, false},
        {"echo 0.5 1 50 0.5 72 0.2", "decay", 0.1, false},
        {"echos 0.5 1 50 0.5 72 0.2", "gain_in", 0.1, false},
        {"reverb", "reverberance", 10, false},
        {"reverb 10", "wet_gain", 10, false},
        {"reverb 10", "pre_delay", 33, false},
        {"reverb 10", "room_scale", 60, false},
    };
    for (size_t i = 0; i < COUNT(changes); i++) {
        check_change(changes[i]);
    }
}

static void names_reach_stages_and_values_are_clamped(void **state)
{
    (void)state;
    onda_error error;
    onda_effect *effect = NULL;
    double value = 7e9;
    assert_ok(create_effect(&effect, "echo 1 1 10 0.5 20 0.25 30 0.125", &error));
    assert_ok(onda_effect_set(effect, "decay2", &value, &error));
    assert_near(value, 1e6, 0);
    assert_ok(onda_effect_get(effect, "decay3", &value, &error));
    assert_near(value, 0.125, 0);
    assert_ok(onda_effect_get(effect, "decay", &value, &error));
    assert_near(value, 0.5, 0);
    assert_ok(onda_effect_set(effect, "decay", &value, &error));
    assert_ok(onda_effect_get(effect, "decay3", &value, &error));
    assert_near(value, 0.5, 0);
    static const char *const unknown[] = {"decay4", "decay0", "decay1x", "gain_in1", "dec", ""};
    for (size_t i = 0; i < COUNT(unknown); i++) {
        assert_fails(onda_effect_set(effect, unknown[i], &value, &error), ONDA_ERROR_ARGUMENT,
                     unknown[i]);
    }
    value = (double)NAN;
    assert_fails(onda_effect_set(effect, "decay", &value, &error), ONDA_ERROR_ARGUMENT, "NaN");
    assert_ok(start_effect(effect, in, out, &error));
    value = HUGE_VAL;
    assert_ok(onda_effect_set(effect, "delay1", &value, &error));
    assert_near(value, 1000, 0);
    onda_effect_free(effect);

    assert_ok(create_effect(&effect, "lowpass 1k", &error));
    assert_ok(start_effect(effect, in, out, &error));
    value = 1e6;
    assert_ok(onda_effect_set(effect, "frequency", &value, &error));
    assert_near(value, RATE / 2.0, 0);
    onda_effect_free(effect);
}

/* Sets each live parameter in the effect's help to either end of its range, while it runs. */
static void try_extremes(const char *help, onda_effect *effect)
{
    for (const char *live = help; (live = strstr(live + 1, "; live\n"));) {
        const char *line = live;
        while (line[-1] != '\n') {
            line--;
        }
        char name[64];
        line += strcspn(line, ":");
        while (line[-1] != ' ') {
            line--;
        }
        (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(line, ":["), line);
        for (int end = 0; end < 3; end++) {
            onda_error error;
            double value = end == 1 ? HUGE_VAL : -HUGE_VAL;
            assert_ok(onda_effect_set(effect, name, &value, &error));
            onda_flow flow = {(const double *[]){in->samples[0], in->samples[1]},
                              600,
                              (double *[]){out->samples[0], out->samples[1]},
                              600,
                              0,
                              0,
                              false};
            assert_ok(onda_effect_process(effect, &flow, &error));
            for (size_t i = 0; i < flow.made; i++) {
                require(isfinite(out->samples[0][i]), "%s with %s at %g", onda_effect_name(effect),
                        name, value);
            }
        }
    }
}

static void every_live_parameter_can_go_to_both_ends_of_its_range(void **state)
{
    (void)state;
    const char *name = NULL;
    for (size_t i = 0; (name = onda_effect_list(i)); i++) {
        char help[8192];
        onda_effect_help(name, help, sizeof help);
        if (strstr(help, "; live\n")) {
            onda_error error;
            onda_effect *effect = NULL;
            help[strlen(help) - 1] = '\0';
            assert_ok(
                create_effect(&effect, strstr(help, "Example: ") + strlen("Example: "), &error));
            assert_ok(start_effect(effect, in, out, &error));
            try_extremes(help, effect);
            onda_effect_free(effect);
        }
    }
}

static atomic_bool is_over;

static void keep_setting(void *effect)
{
    uint64_t seed = 1;
    for (int round = 0; round < 10000000 && !is_over; round++) {
        double value = 0.75 + random_sample(&seed) / 4;
        onda_effect_set(effect, "gain", &value, NULL);
    }
    double last = 0.5;
    onda_effect_set(effect, "gain", &last, NULL);
}

static void another_thread_may_set_at_any_time(void **state)
{
    (void)state;
    onda_error error;
    onda_effect *effect = NULL;
    onda_os_thread thread;
    assert_ok(create_effect(&effect, "vol 0.75", &error));
    assert_ok(start_effect(effect, in, out, &error));
    assert_true(onda_os_thread_start(&thread, keep_setting, effect));
    for (size_t at = 0; at < FRAMES - 1000; at += 10) {
        process(effect, out, at, at + 10);
    }
    is_over = true;
    onda_os_thread_join(&thread);
    process(effect, out, FRAMES - 1000, FRAMES);
    assert_true(roughness(out, 3, FRAMES) < 0.01);
    assert_near(out->samples[1][FRAMES - 1], in->samples[1][FRAMES - 1] / 2, 0);
    onda_effect_free(effect);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_change_does_not_click_and_arrives_at_what_a_start_with_it_gives),
        cmocka_unit_test(names_reach_stages_and_values_are_clamped),
        cmocka_unit_test(every_live_parameter_can_go_to_both_ends_of_its_range),
        cmocka_unit_test(another_thread_may_set_at_any_time),
    };
    in = make_tone(RATE, 2, FRAMES, 110, 0.4);
    out = make_counting(1, 1, 0);
    settled = make_counting(1, 1, 0);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    free(in);
    free(out);
    free(settled);
    return failed;
}
