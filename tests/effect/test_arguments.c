/* What effects say about arguments that they cannot take. */
#include "effect/harness.h"

static void bad_arguments_are_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"rate nonsense", "'nonsense'"},
        {"rate 1e15", "from 1 to 50000000 Hz"},
        {"rate -z 8k", "'-z'"},
        {"rate -b 50 8k", "from 74 to 99.7"},
        {"rate -b", "bandwidth is missing"},
        {"rate -q -s 8k", "-q and -l"},
        {"rate -a -b 80 8k", "at least 85"},
        {"rate -M -p 40 8k", "not both"},
        {"rate 8k 9k", "'9k'"},
        {"channels 1.5", "whole number"},
        {"channels", "missing"},
        {"vol nan", "'nan'"},
        {"vol 0,5", "',5'"},
        {"vol 0x10", "'0x10'"},
        {"vol 2000dB", "at most 1000 dB"},
        {"gain inf", "'inf'"},
        {"remix", "give a list"},
        {"remix 0,1", "'0,1'"},
        {"remix 3", "has only 2"},
        {"remix 99999999999", "'99999999999'"},
        {"trim", "give a position"},
        {"trim 1.5s", "'1.5s'"},
        {"trim 1e30s", "'1e30s'"},
        {"trim 2 =1", "'=1' lies before"},
        {"pad 1 1 1", "@position"},
        {"pad 1@5", "'1@5'"},
        {"pad 99999999", "1000 hours"},
        {"dither -f x", "lipshitz"},
        {"dither -p 0", "from 1 to 24"},
    };
    audio *in = make_counting(44100, 2, 50);
    audio *out = make_counting(1, 1, 0);
    onda_error error;
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_fails(try_effect(cases[i][0], in, out, &error), ONDA_ERROR_ARGUMENT, cases[i][1]);
        assert_memory_equal(error.message, cases[i][0], strcspn(cases[i][0], " "));
    }
    assert_fails(try_effect("nothing", in, out, &error), ONDA_ERROR_UNSUPPORTED, "'nothing'");
    free(in);
    free(out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_arguments_are_named),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
