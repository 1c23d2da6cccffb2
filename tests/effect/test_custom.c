/* An application's own effects. examples/skeleton_effect.c runs in tests/tools/. */
#include "effect/harness.h"

typedef struct calls {
    int options;
    int stops;
    int releases;
    bool is_stuck;
    double other_rate;
} calls;

static const onda_custom_parameter parameters[] = {
    {"gain", NULL, -4, 4, 0, ONDA_PARAMETER_REQUIRED | ONDA_PARAMETER_LIVE},
    {"tail", "frames", 0, 100, 0, ONDA_PARAMETER_WHOLE},
};

static onda_status options(onda_effect *effect, onda_error *error)
{
    ((calls *)onda_effect_user(effect))->options++;
    if (onda_effect_word(effect, 0) && onda_effect_word(effect, 1)) {
        (void)snprintf(error->message, sizeof error->message, "'%s' is too much",
                       onda_effect_word(effect, 1));
        return ONDA_ERROR_ARGUMENT;
    }
    return ONDA_OK;
}

static onda_status start(onda_effect *effect, onda_effect_plan *plan, onda_error *error)
{
    (void)error;
    *(double *)onda_effect_state(effect) = 0;
    plan->out.rate += ((calls *)onda_effect_user(effect))->other_rate;
    plan->out.frames = plan->in.frames;
    plan->tail = (int64_t)onda_effect_value(effect, 1);
    plan->latency = 1;
    plan->greatest_gain = fabs(onda_effect_value(effect, 0));
    return ONDA_OK;
}

/* Applies a gain to mono audio, with a latency of one frame. */
static onda_status process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    double *last = onda_effect_state(effect);
    if (!((calls *)onda_effect_user(effect))->is_stuck) {
        flow->out[0][flow->made++] = *last * onda_effect_value(effect, 0);
        *last = flow->in[0][flow->used++];
    }
    return ONDA_OK;
}

static void stop(onda_effect *effect)
{
    ((calls *)onda_effect_user(effect))->stops++;
}

static void release(onda_effect *effect)
{
    ((calls *)onda_effect_user(effect))->releases++;
}

static onda_custom_effect define(const char *name, calls *counts)
{
    return (onda_custom_effect){sizeof(onda_custom_effect),
                                name,
                                parameters,
                                COUNT(parameters),
                                ONDA_CHANGES_LENGTH | ONDA_CHANGES_PRECISION,
                                true,
                                sizeof(double),
                                counts,
                                options,
                                start,
                                NULL,
                                process,
                                NULL,
                                stop,
                                release};
}

static void it_gets_parsing_a_tail_and_its_latency_removed(void **state)
{
    (void)state;
    onda_error error;
    calls counts = {0};
    onda_custom_effect late = define("late", &counts);
    onda_effect *effect = NULL;
    audio *in = make_counting(8000, 1, 50);
    audio *out = make_counting(1, 1, 0);
    in->samples[0][7] = (double)NAN;
    assert_ok(
        onda_effect_create_custom(&effect, &late, 3, (const char *[]){"-2", "5", "word"}, &error));
    assert_ok(start_effect(effect, in, out, &error));
    assert_near(onda_effect_greatest_gain(effect), 2, 0);
    assert_ok(stream(effect, in, out, 9, &error));
    assert_true(out->frames == 55 && out->signal.frames == 55 && out->signal.precision > 32);
    for (size_t i = 0; i < out->frames; i++) {
        assert_near(out->samples[0][i], i == 7 ? 0 : -2 * in->samples[0][i], 0);
    }
    counts.is_stuck = true;
    assert_ok(start_effect(effect, in, out, &error));
    assert_fails(stream(effect, in, out, 9, &error), ONDA_ERROR_STATE, "late: it neither takes");
    counts.other_rate = 1;
    assert_fails(start_effect(effect, in, out, &error), ONDA_ERROR_ARGUMENT, "does not declare");
    onda_effect_free(effect);
    assert_true(counts.options == 1 && counts.stops == 3 && counts.releases == 1);

    const char *const words[] = {"1", "2", "a", "b"};
    assert_int_equal(onda_effect_create_custom(&effect, &late, 4, words, NULL),
                     ONDA_ERROR_ARGUMENT);
    assert_fails(onda_effect_create_custom(&effect, &late, 4, words, &error), ONDA_ERROR_ARGUMENT,
                 "late: 'b' is too much");
    assert_fails(onda_effect_create_custom(&effect, &late, 0, words, &error), ONDA_ERROR_ARGUMENT,
                 "gain is missing");
    late.process = NULL;
    assert_fails(onda_effect_create_custom(&effect, &late, 1, words, &error), ONDA_ERROR_ARGUMENT,
                 "definition");
    free(in);
    free(out);
}

/* Sets the gain of a chain's first effect, runs a constant of 0.5 through the chain, and returns
 * the last sample. */
static double run_chain(uint64_t flags, int count, const char *const *words, double gain)
{
    onda_error error;
    calls counts = {0};
    onda_custom_effect rate = define("rate", &counts);
    onda_chain_options given = {.size = sizeof given, .flags = flags};
    onda_reader *reader = NULL;
    onda_chain *chain = NULL;
    assert_runs("onda -r 8k -n in.f64 trim 0 1 dcshift 0.5");
    assert_ok(onda_reader_open(&reader, "in.f64", NULL, &error));
    assert_ok(onda_chain_create(&chain, &given, &error));
    assert_ok(onda_chain_register_effect(chain, &rate, &error));
    assert_ok(onda_chain_add_input(chain, reader, 1, &error));
    assert_ok(onda_chain_add_effects(chain, count, words, &error));
    assert_ok(onda_chain_open_output(chain, "out.f64", NULL, &error));
    onda_effect *first = onda_chain_effect(chain, 0, NULL);
    if (first) {
        assert_ok(onda_effect_set(first, "gain", &gain, &error));
    }
    assert_ok(onda_chain_run(chain, &error));
    onda_chain_free(chain);
    onda_reader_close(reader);
    double *samples = (double *)read_file("out.f64", NULL);
    double last = samples[7999];
    free(samples);
    return last;
}

static void a_chain_prefers_it_makes_headroom_for_it_and_can_keep_idle_effects_live(void **state)
{
    (void)state;
    assert_near(run_chain(0, 2, (const char *[]){"rate", "3"}, -1), -0.5, 0);
    assert_near(run_chain(0, 4, (const char *[]){"gain", "-h", "rate", "4"}, 0), 0.5, 0);
    assert_near(run_chain(0, 2, (const char *[]){"vol", "1"}, 3), 0.5, 0);
    assert_near(run_chain(ONDA_KEEP_LIVE, 2, (const char *[]){"vol", "1"}, 3), 1.5, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_gets_parsing_a_tail_and_its_latency_removed),
        cmocka_unit_test(a_chain_prefers_it_makes_headroom_for_it_and_can_keep_idle_effects_live),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
