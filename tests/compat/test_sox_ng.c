/* What sox_ng adds to an effect's handler. */
#include <sox_i.h>

#include "sox_common.h"

/* `wanted` is NULL where the call must fail. */
static void assert_answer(char *answer, const char *wanted)
{
    assert_string_equal(answer ? answer : "NULL", wanted ? wanted : "NULL");
    free(answer);
}
#define GET(effect, name) (effect)->handler.get(effect, (char *)(name))
#define SET(effect, name, value) (effect)->handler.set(effect, (char *)(name), (char *)(value))

static void parameters_are_got_and_set_by_name(void **state)
{
    (void)state;
    sox_effect_t *echo = make_effect(sox_find_effect("echo"), "0.8 0.9 10 0.3 20 0.25");
    assert_answer(GET(echo, "gain_in"), "0.8");
    assert_answer(GET(echo, "decay2"), "0.25");
    assert_answer(SET(echo, "gain-out", "1e-1"), "0.1");
    assert_answer(SET(echo, "decay2", "7e9"), "1e+06");
    assert_answer(GET(echo, "decay1"), "0.3");
    assert_answer(SET(echo, "decay", "0.5"), "0.5");
    assert_answer(GET(echo, "decay2"), "0.5");
    assert_answer(GET(echo, "decay3"), NULL);
    assert_answer(SET(echo, "colour", "1"), NULL);
    static const char *const bad[] = {"", "loud", "0,5", "1x", "nan"};
    for (size_t i = 0; i < COUNT(bad); i++) {
        assert_answer(SET(echo, "gain_in", bad[i]), NULL);
    }
    assert_answer(GET(echo, "gain_in"), "0.8");
    assert_null(strchr(echo->handler.usage, '\n'));
    assert_non_null(strstr(echo->handler.extra_usage[1], "gain_in"));
    sox_delete_effect(echo);
}

static int fade_out(sox_bool all_done, void *user)
{
    (void)all_done;
    const job *work = user;
    if (work->out->olength >= FRAMES) {
        assert_answer(SET(work->chain->effects[1], "gain", "0"), "0");
    }
    return SOX_SUCCESS;
}

static void a_parameter_changes_while_the_chain_runs(void **state)
{
    (void)state;
    job work = begin_job("a.wav");
    add(&work, "vol", "0.5");
    add_output(&work, "o.wav", 16);
    assert_int_equal(sox_flow_effects(work.chain, fade_out, &work), SOX_SUCCESS);
    end_job(&work);
    assert_near(peak_db("o.wav", "trim 0.2 0.2"), -13.98, 0);
    assert_true(peak_db("o.wav", "trim 0.8 0.2") == -HUGE_VAL);
}

static int shift_right(sox_effect_t *effect, const sox_sample_t *in, sox_sample_t *out,
                       size_t *in_count, size_t *out_count)
{
    *in_count = *out_count = *in_count < *out_count ? *in_count : *out_count;
    for (size_t i = 0; i < *in_count; i++) {
        out[i] = in[i] >> *(int *)effect->priv;
    }
    return SOX_SUCCESS;
}

static char *get_bits(sox_effect_t *effect, char *name)
{
    char text[16];
    snprintf(text, sizeof text, "%d", *(int *)effect->priv);
    return strcmp(name, "bits") == 0 ? strdup(text) : NULL;
}

static char *set_bits(sox_effect_t *effect, char *name, char *value)
{
    for (size_t i = 0; i < effect->flows; i++) {
        *(int *)effect[i].priv = (int)strtol(value, NULL, 10);
    }
    return get_bits(effect, name);
}

static void the_callers_handler_is_in_the_manuals_order(void **state)
{
    (void)state;
    static const char *const more[] = {"bits  0 to 31", NULL};
    static const sox_effect_handler_t handler = {"shift",     "bits",      more,    0,    NULL,
                                                 NULL,        shift_right, NULL,    NULL, NULL,
                                                 sizeof(int), get_bits,    set_bits};
    job work = begin_job("a.wav");
    add_effect(&work, sox_create_effect(&handler));
    assert_answer(SET(work.chain->effects[1], "bits", "2"), "2");
    assert_answer(GET(work.chain->effects[0], "bits"), NULL);
    add(&work, "vol", "4");
    assert_int_equal(run_to(&work, "o.wav", 16), SOX_SUCCESS);
    assert_runs("cmp a.wav o.wav");
}

typedef struct scaler {
    double gain;
    char *label;
} scaler;

static int parse_scaler(sox_effect_t *effp, int argc, char **argv)
{
    scaler *p = effp->priv;
    argc--;
    argv++;
    do {
        NUMERIC_PARAMETER(gain, -20, 20)
    } while (0);
    if (argc != 1) {
        return lsx_usage(effp);
    }
    p->label = lsx_strdup(argv[0]);
    return SOX_SUCCESS;
}

static int scale(sox_effect_t *effp, const sox_sample_t *in, sox_sample_t *out, size_t *in_count,
                 size_t *out_count)
{
    *in_count = *out_count = min(*in_count, *out_count);
    for (size_t i = 0; i < *in_count; i++) {
        out[i] = (sox_sample_t)(in[i] * dB_to_linear(((scaler *)effp->priv)->gain));
    }
    return SOX_SUCCESS;
}

static int free_label(sox_effect_t *effp)
{
    free(((scaler *)effp->priv)->label);
    return SOX_SUCCESS;
}

static void an_effect_may_use_the_internal_helpers(void **state UNUSED)
{
    static const char *const more[] = {"gain  in dB", NULL};
    static const sox_effect_handler_t handler = {
        "scale", "[gain] label", more,       SOX_EFF_MCHAN,  parse_scaler, NULL, scale,
        NULL,    NULL,           free_label, sizeof(scaler), NULL,         NULL};
    sox_effect_t *effect = sox_create_effect(&handler);
    assert_int_equal(sox_effect_options(effect, 1, (char *[]){(char[]){"21"}}), SOX_EOF);
    assert_non_null(strstr(messages, "usage: scale [gain] label"));
    assert_logged("gain  in dB");
    sox_delete_effect(effect);

    job work = begin_job("a.wav");
    effect = make_effect(&handler, "-6 quiet");
    assert_string_equal(((scaler *)effect->priv)->label, "quiet");
    add_effect(&work, effect);
    assert_int_equal(run_to(&work, "o.wav", 16), SOX_SUCCESS);
    assert_near(peak_db("o.wav", "trim 0.2 0.2"), peak_db("a.wav", "trim 0.2 0.2") - 6, 0.02);

    int *zeros = lsx_calloc(3, sizeof *zeros);
    assert_true(zeros && zeros[2] == 0);
    free(zeros);
    volatile size_t too_many = SIZE_MAX / 2;
    assert_null(lsx_calloc(too_many, 4));
    assert_null(lsx_strdup(NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parameters_are_got_and_set_by_name),
        cmocka_unit_test(a_parameter_changes_while_the_chain_runs),
        cmocka_unit_test(the_callers_handler_is_in_the_manuals_order),
        cmocka_unit_test(an_effect_may_use_the_internal_helpers),
    };
    return cmocka_run_group_tests(tests, set_up, leave_scratch_folder);
}
