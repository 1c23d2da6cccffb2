/* The libsoxr drop-in as players and sound servers call it: in place, in small blocks, and with a
 * ratio that changes. */
#include "support/support.h"

#include <soxr.h>

enum {
    BLOCK = 2400,
    CAPACITY = 100000
};

static float in[CAPACITY];
static float out[CAPACITY];

static const double radians_per_frame = 0.02;

static int make_tone(void **state)
{
    (void)state;
    for (int i = 0; i < CAPACITY; i++) {
        in[i] = (float)(0.5 * sin(radians_per_frame * i));
    }
    return 0;
}

static soxr_t create(double from, double to, unsigned long recipe, unsigned long flags)
{
    soxr_quality_spec_t quality = soxr_quality_spec(recipe, flags);
    soxr_t soxr = soxr_create(from, to, 1, NULL, NULL, &quality, NULL);
    assert_non_null(soxr);
    return soxr;
}

static void one_buffer_gives_what_two_give(void **state)
{
    (void)state;
    static const double rates[] = {16000, 44100, 48000, 96000};
    for (size_t i = 0; i < 2 * COUNT(rates); i++) {
        soxr_t separate = create(48000, rates[i / 2], SOXR_HQ, 0);
        soxr_t in_place = create(48000, rates[i / 2], SOXR_HQ, 0);
        for (size_t at = 0; at < 10 * BLOCK; at += BLOCK) {
            float shared[BLOCK];
            size_t used = 0;
            size_t made[2];
            memcpy(shared, in + at, sizeof shared);
            assert_null(
                soxr_process(separate, in + at, BLOCK, i % 2 ? &used : NULL, out, BLOCK, &made[0]));
            assert_null(soxr_process(in_place, shared, BLOCK, i % 2 ? &used : NULL, shared, BLOCK,
                                     &made[1]));
            assert_int_equal(made[1], made[0]);
            assert_memory_equal(shared, out, made[0] * sizeof *out);
        }
        soxr_delete(separate);
        soxr_delete(in_place);
    }
}

/* The limits are 1.4 times the delays of libsoxr 0.1.3, in input frames. */
static void small_blocks_get_about_libsoxrs_delay(void **state)
{
    (void)state;
    static const struct {
        double from, to;
        unsigned long recipe;
        double libsoxr_frames;
    } cases[] = {{44100, 48000, SOXR_HQ, 924},
                 {44100, 48000, SOXR_LQ, 21},
                 {48000, 44100, SOXR_MQ, 934},
                 {44100, 16000, SOXR_VHQ, 3719},
                 {16000, 48000, SOXR_HQ, 585},
                 {44100, 44101, SOXR_HQ, 924},
                 {48000, 16000, SOXR_HQ | SOXR_MINIMUM_PHASE, 1476}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        soxr_t soxr = create(cases[i].from, cases[i].to, cases[i].recipe, 0);
        double ratio = cases[i].from / cases[i].to;
        size_t total = 0;
        for (size_t at = 0, made = 0; at < 20000; at += 200) {
            assert_null(
                soxr_process(soxr, in + at, 200, NULL, out + total, CAPACITY - total, &made));
            total += made;
            double delay = (double)at + 200 - (double)total * ratio;
            require(delay < 1.4 * cases[i].libsoxr_frames, "case %zu has a delay of %g", i, delay);
            assert_near(soxr_delay(soxr) * ratio, delay, 1e-6);
        }
        for (size_t frame = 3000; frame < total; frame++) {
            assert_near(out[frame], 0.5 * sin(radians_per_frame * (double)frame * ratio), 1e-4);
        }
        soxr_delete(soxr);
    }
}

/* Sets each ratio for 3000 input frames, and compares every output frame with the tone at the
 * position that the ratios lead to. */
static void check_ratios(soxr_t soxr, const double *ratios, size_t count, size_t block,
                         double tolerance)
{
    const size_t span = 3000;
    double position = 0;
    size_t made = 0;
    for (size_t at = 0; at < span * count; at += block) {
        double ratio = ratios[at / span];
        assert_null(soxr_set_io_ratio(soxr, ratio, 0));
        bool is_last = at + block == span * count;
        assert_null(
            soxr_process(soxr, in + at, is_last ? ~block : block, NULL, out, CAPACITY, &made));
        for (size_t i = 0; i < made; i++) {
            if (position > 1000 && position < (double)(span * count) - 1000) {
                assert_near(out[i], 0.5 * sin(radians_per_frame * position), tolerance);
            }
            position += ratio;
        }
    }
    assert_near(position, (double)(span * count), ratios[count - 1]);
}

static void a_variable_ratio_moves_both_ways_without_a_gap(void **state)
{
    (void)state;
    static const double ratios[] = {1, 1.01, 0.99, 1.7, 5.3, 0.3, 1.2};
    soxr_t soxr = create(1, 1, SOXR_HQ, SOXR_VR);
    for (size_t block = 10; block <= 1000; block *= 10) {
        check_ratios(soxr, ratios, COUNT(ratios), block, 1e-5);
        assert_null(soxr_clear(soxr));
    }
    check_ratios(soxr, ratios + 4, 3, 100, 1e-5);
    soxr_delete(soxr);
}

static void libsamplerate_recipes_take_a_new_ratio_at_any_time(void **state)
{
    (void)state;
    static const double ratios[] = {44100.0 / 48000, 1, 2.5, 0.5, 6, 1.001};
    for (unsigned long recipe = SOXR_LSR0Q; recipe <= SOXR_LSR0Q + 4; recipe++) {
        soxr_t soxr = create(0, 0, recipe, 0);
        for (size_t first = 0; first < 3; first++) {
            check_ratios(soxr, ratios + first, COUNT(ratios) - first, first == 0 ? 3000 : 100,
                         1e-4);
            assert_null(soxr_clear(soxr));
        }
        soxr_delete(soxr);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_buffer_gives_what_two_give),
        cmocka_unit_test(small_blocks_get_about_libsoxrs_delay),
        cmocka_unit_test(a_variable_ratio_moves_both_ways_without_a_gap),
        cmocka_unit_test(libsamplerate_recipes_take_a_new_ratio_at_any_time),
    };
    return cmocka_run_group_tests(tests, make_tone, NULL);
}
