/* What holds for every effect. */
#include "effect/harness.h"

static const char *const lines[] = {
    "channels 3",   "dither",          "dither -S",     "dither -s",  "dither -a -p 20",
    "gain -3",      "gain -n -1",      "gain 0",        "norm",       "pad 10s 7s@-0 5s",
    "rate 48k",     "rate -v -M 16k",  "rate -q 22051", "rate 44101", "remix - 0 1v.5",
    "trim 5s 100s", "trim 0 -10s -3s", "vol 0.3 power",
};

static void assert_same(const audio *a, const audio *b, const char *line)
{
    require(a->frames == b->frames, "%s: %zu frames, then %zu", line, a->frames, b->frames);
    for (int c = 0; c < a->signal.channels; c++) {
        for (size_t i = 0; i < a->frames; i++) {
            require(a->samples[c][i] == b->samples[c][i], "%s: frame %zu differs", line, i);
        }
    }
}

static void every_effect_is_in_the_table_and_has_help(void **state)
{
    (void)state;
    const char *name = NULL;
    for (size_t i = 0; (name = onda_effect_list(i)); i++) {
        bool found = false;
        for (size_t k = 0; k < COUNT(lines); k++) {
            found |= strncmp(lines[k], name, strlen(name)) == 0;
        }
        require(found, "%s is not tested", name);
        char help[2000];
        assert_int_equal(onda_effect_help(name, help, sizeof help),
                         onda_effect_help(name, NULL, 0));
        assert_memory_equal(help, name, strlen(name));
    }
}

static void check_line(const char *line, const audio *in, audio *first, audio *again)
{
    onda_error error;
    onda_effect *effect = NULL;
    assert_ok(create_effect(&effect, line, &error));
    assert_ok(start_effect(effect, in, first, &error));
    size_t allocations = allocation_count();
    assert_ok(stream(effect, in, first, 4000, &error));
    assert_int_equal(allocation_count(), allocations);
    assert_int_equal(first->signal.frames, first->frames);
    for (size_t largest = 1; largest < 1000; largest *= 37) {
        assert_ok(start_effect(effect, in, again, &error));
        assert_ok(stream(effect, in, again, largest, &error));
        assert_same(first, again, line);
    }
    onda_effect_free(effect);
}

static void a_restart_with_any_block_size_gives_the_promised_audio_without_allocating(void **state)
{
    (void)state;
    static const struct {
        int channels;
        size_t frames;
    } sizes[] = {{1, 0}, {2, 1}, {1, 3000}, {2, 700}, {5, 300}, {8, 9000}};
    audio *first = make_counting(1, 1, 0);
    audio *again = make_counting(1, 1, 0);
    for (size_t s = 0; s < COUNT(sizes); s++) {
        audio *in = make_counting(44100, sizes[s].channels, sizes[s].frames);
        for (size_t i = 0; i < COUNT(lines); i++) {
            check_line(lines[i], in, first, again);
        }
        free(in);
    }
    free(first);
    free(again);
}

static void a_failed_allocation_is_an_error(void **state)
{
    (void)state;
    audio *in = make_counting(44100, 2, 50);
    audio *out = make_counting(1, 1, 0);
    for (size_t i = 0; i < COUNT(lines); i++) {
        onda_error error;
        size_t before = allocation_count();
        assert_ok(try_effect(lines[i], in, out, &error));
        for (long left = (long)(allocation_count() - before); left-- > 0;) {
            fail_allocation(left);
            assert_fails(try_effect(lines[i], in, out, &error), ONDA_ERROR_MEMORY, "memory");
        }
    }
    free(in);
    free(out);
}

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
    assert_fails(try_effect("gain -l 3", in, out, &error), ONDA_ERROR_UNSUPPORTED, "-l");
    assert_fails(try_effect("nothing", in, out, &error), ONDA_ERROR_UNSUPPORTED, "'nothing'");
    free(in);
    free(out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_effect_is_in_the_table_and_has_help),
        cmocka_unit_test(a_restart_with_any_block_size_gives_the_promised_audio_without_allocating),
        cmocka_unit_test(a_failed_allocation_is_an_error),
        cmocka_unit_test(bad_arguments_are_named),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
