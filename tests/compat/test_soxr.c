#include "support/support.h"

#include <dlfcn.h>
#include <soxr.h>

enum {
    IN = 8820,
    OUT = 9600,
    MAX_FRAMES = 20000
};

static float tone[IN], got[MAX_FRAMES], wanted[MAX_FRAMES];
static void *peer;

#define PEER(name) (__extension__(__typeof__(&name)) dlsym(peer, #name))
#define assert_done(call) assert_string_equal(text_of(call), "no error")

static const char *text_of(soxr_error_t error)
{
    return soxr_strerror(error);
}

static int set_up(void **state)
{
    (void)state;
    for (int i = 0; i < IN; i++) {
        tone[i] = (float)(0.5 * sin(i * 0.05));
    }
    peer = dlopen(SYSTEM_SOXR, RTLD_NOW | RTLD_LOCAL);
    return peer && PEER(soxr_oneshot) != soxr_oneshot ? 0 : -1;
}

static void recipes_match_debians(void **state)
{
    (void)state;
    for (unsigned long recipe = 1; recipe < 0x80; recipe++) {
        if (recipe % 16 == 0 || recipe % 16 > SOXR_32_BITQ) {
            continue;
        }
        soxr_quality_spec_t ours = soxr_quality_spec(recipe, 0);
        soxr_quality_spec_t theirs = PEER(soxr_quality_spec)(recipe, 0);
        assert_near(ours.precision, theirs.precision, 0);
        assert_near(ours.phase_response, theirs.phase_response, 0);
        assert_near(ours.passband_end, theirs.passband_end, 1e-7);
        soxr_t soxr = soxr_create(2, 1, 1, NULL, NULL, &ours, NULL);
        assert_non_null(soxr);
        soxr_delete(soxr);
    }
    assert_string_equal(soxr_version(), PEER(soxr_version)());
    assert_int_equal(soxr_runtime_spec(3).num_threads, 3);
}

static void every_quality_gives_debians_result(void **state)
{
    (void)state;
    for (unsigned long recipe = SOXR_QQ; recipe <= SOXR_32_BITQ; recipe++) {
        soxr_quality_spec_t quality = soxr_quality_spec(recipe, 0);
        size_t used = 0;
        size_t made = 0;
        assert_done(soxr_oneshot(441, 480, 1, tone, IN, &used, got, MAX_FRAMES, &made, NULL,
                                 &quality, NULL));
        assert_int_equal(used, IN);
        assert_int_equal(made, OUT);
        quality = PEER(soxr_quality_spec)(recipe, 0);
        assert_done(PEER(soxr_oneshot)(441, 480, 1, tone, IN, NULL, wanted, MAX_FRAMES, &made, NULL,
                                       &quality, NULL));
        /* A difference shows that the peer's library ran, and not ours twice. */
        assert_memory_not_equal(got, wanted, OUT * sizeof *got);
        for (int i = 500; i < OUT - 500; i++) {
            assert_near(got[i], wanted[i], recipe <= SOXR_MQ ? 1e-3 : 2e-5);
        }
    }
}

static size_t supply_input(void *state, soxr_in_t *data, size_t frames)
{
    size_t *at = state;
    assert_in_range(frames, 1, 100);
    frames = frames < IN - *at ? frames : IN - *at;
    *data = tone + *at;
    *at += frames;
    return frames;
}

static size_t fail_input(void *state, soxr_in_t *data, size_t frames)
{
    (void)state;
    (void)frames;
    *data = NULL;
    return 0;
}

static void pushing_queueing_and_pulling_agree(void **state)
{
    (void)state;
    soxr_t soxr = soxr_create(441, 480, 1, NULL, NULL, NULL, NULL);
    size_t made = 0;
    assert_done(soxr_process(soxr, tone, ~(size_t)IN, NULL, wanted, 10, &made));
    assert_near(soxr_delay(soxr), OUT - 10, 0.5);
    assert_int_equal(soxr_output(soxr, wanted + 10, MAX_FRAMES - 10), OUT - 10);
    assert_near(soxr_delay(soxr), 0, 0);
    assert_non_null(soxr_process(soxr, tone, 1, NULL, got, 1, NULL));

    assert_done(soxr_clear(soxr));
    uint64_t seed = 1;
    size_t at = 0;
    size_t total = 0;
    for (size_t used = 0; at < IN; at += used, total += made) {
        size_t room = random_below(&seed, 300);
        assert_done(soxr_process(soxr, tone + at, IN - at, &used, got + total, room, &made));
    }
    assert_done(soxr_process(soxr, NULL, 0, NULL, got + total, MAX_FRAMES - total, &made));
    assert_int_equal(total + made, OUT);
    /* Small blocks get shorter FFTs than one large block, so they differ by rounding. */
    for (int i = 0; i < OUT; i++) {
        assert_near(got[i], wanted[i], 1e-6);
    }
    memcpy(wanted, got, sizeof wanted);

    assert_done(soxr_clear(soxr));
    memset(got, 0, sizeof got);
    at = 0;
    assert_done(soxr_set_input_fn(soxr, supply_input, &at, 100));
    assert_int_equal(soxr_output(soxr, got, MAX_FRAMES), OUT);
    assert_memory_equal(got, wanted, OUT * sizeof *got);

    assert_done(soxr_clear(soxr));
    assert_done(soxr_set_input_fn(soxr, fail_input, NULL, 0));
    assert_int_equal(soxr_output(soxr, got, MAX_FRAMES), 0);
    assert_non_null(soxr_error(soxr));
    soxr_delete(soxr);
}

static void every_data_type_carries_two_channels(void **state)
{
    (void)state;
    const float in[] = {0.5F, -0.25F, 0.125F, 0};
    for (soxr_datatype_t type = SOXR_FLOAT32_I; type <= SOXR_INT16_S; type++) {
        double store[2][4];
        void *planes[] = {store[0], store[1]};
        void *audio = type & SOXR_SPLIT ? (void *)planes : (void *)store;
        soxr_io_spec_t io = soxr_io_spec(SOXR_FLOAT32_I, type);
        io.flags = SOXR_NO_DITHER;
        assert_done(soxr_oneshot(1, 1, 2, in, 2, NULL, audio, 2, NULL, &io, NULL, NULL));
        io = soxr_io_spec(type, SOXR_FLOAT32_I);
        assert_done(soxr_oneshot(1, 1, 2, audio, 2, NULL, got, 2, NULL, &io, NULL, NULL));
        assert_memory_equal(got, in, sizeof in);
    }
}

static void scale_applies_and_clips_are_counted(void **state)
{
    (void)state;
    soxr_io_spec_t io = {SOXR_FLOAT32_I, SOXR_INT16_I, 4, NULL, SOXR_NO_DITHER};
    soxr_t soxr = soxr_create(1, 1, 1, NULL, &io, NULL, NULL);
    int16_t out[2];
    *soxr_num_clips(soxr) = 10;
    assert_done(soxr_process(soxr, (float[]){0.125F, 0.5F}, 2, NULL, out, 2, NULL));
    assert_int_equal(out[0], 16384);
    assert_int_equal(out[1], 32767);
    assert_int_equal(*soxr_num_clips(soxr), 11);
    soxr_delete(soxr);
}

static void variable_rate_follows_the_ratio(void **state)
{
    (void)state;
    soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, SOXR_VR);
    soxr_t soxr = soxr_create(4, 1, 1, NULL, NULL, &quality, NULL);
    size_t made = 0;
    assert_non_null(soxr_set_io_ratio(soxr, 2000, 0));
    assert_done(soxr_set_io_ratio(soxr, 1, 0));
    assert_done(soxr_set_io_ratio(soxr, 2, 1000));
    assert_done(soxr_process(soxr, tone, ~(size_t)IN, NULL, got, MAX_FRAMES, &made));
    assert_near(made, 1000 + (IN - 1500) / 2.0, 2);
    for (int i = 1000; i < 4000; i++) {
        assert_near(got[i], 0.5 * sin((1500 + 2 * (i - 1000)) * 0.05), 0.02);
    }
    soxr_delete(soxr);
}

static void settings_may_come_late_and_bad_ones_change_nothing(void **state)
{
    (void)state;
    soxr_error_t error = NULL;
    assert_null(soxr_create(-1, 1, 1, &error, NULL, NULL, NULL));
    assert_non_null(strstr(text_of(error), "rates"));
    assert_non_null(soxr_io_spec(9, 0).e);
    soxr_t soxr = soxr_create(0, 0, 0, &error, NULL, NULL, NULL);
    assert_non_null(soxr_process(soxr, tone, 1, NULL, got, 1, NULL));
    assert_non_null(soxr_set_io_ratio(soxr, (double)NAN, 0));
    assert_non_null(soxr_set_num_channels(soxr, 5000));
    assert_done(soxr_set_error(soxr, soxr_set_io_ratio(soxr, 2, 0)));
    assert_done(soxr_set_error(soxr, soxr_set_num_channels(soxr, 1)));
    assert_non_null(soxr_set_io_ratio(soxr, 3, 0));
    assert_non_null(soxr_set_num_channels(soxr, 2));
    size_t made = 0;
    assert_done(soxr_process(soxr, tone, ~(size_t)IN, NULL, got, MAX_FRAMES, &made));
    assert_int_equal(made, IN / 2);
    assert_string_equal(soxr_engine(soxr), "onda");
    soxr_delete(soxr);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(recipes_match_debians),
        cmocka_unit_test(every_quality_gives_debians_result),
        cmocka_unit_test(pushing_queueing_and_pulling_agree),
        cmocka_unit_test(every_data_type_carries_two_channels),
        cmocka_unit_test(scale_applies_and_clips_are_counted),
        cmocka_unit_test(variable_rate_follows_the_ratio),
        cmocka_unit_test(settings_may_come_late_and_bad_ones_change_nothing),
    };
    return cmocka_run_group_tests(tests, set_up, NULL);
}
