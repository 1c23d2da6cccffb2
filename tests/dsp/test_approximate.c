/* The branchless functions against the C library's. */
#include "dsp/approximate.h"
#include "support/support.h"

static void sine_logarithm_and_exponential_are_right_to_ten_digits(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 100000; i++) {
        double x = random_sample(&seed);
        assert_near(onda_sine(50 * x), sin(2 * M_PI * 50 * x), 2e-11);
        assert_near(onda_exp2(900 * x) / exp2(900 * x), 1, 2e-11);
        assert_near(onda_log2(exp2(900 * x)), 900 * x, 5e-11);
    }
    assert_true(onda_sine(0) == 0 && onda_exp2(0) == 1 && onda_log2(1) == 0);
    assert_true(onda_log2(0) == -1023);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sine_logarithm_and_exponential_are_right_to_ten_digits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
