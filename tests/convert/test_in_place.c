/* One buffer as both the input and the output of a converter. */
#include "convert/harness.h"

enum {
    BLOCK = 2400,
    CAPACITY = 12 * BLOCK
};

static void check_in_place(onda_sample_format in, onda_sample_format out, double out_rate)
{
    static float source[2][CAPACITY];
    static float expected[2][CAPACITY];
    static float shared[2][CAPACITY];
    void *planes[3][2] = {
        {source[0], source[1]}, {expected[0], expected[1]}, {shared[0], shared[1]}};
    onda_converter_options options = {
        sizeof options, {in, 2, 0, 48000}, {out, 2, 0, out_rate}, .dither_seed = 1};
    onda_converter *separate = create(&options);
    onda_converter *in_place = create(&options);
    uint64_t seed = 1;
    for (int block = 0; block < 8; block++) {
        for (size_t i = 0; i < 2 * BLOCK; i++) {
            source[0][i] = (float)(1.01 * random_sample(&seed));
            source[1][i] = (float)random_sample(&seed);
        }
        memcpy(shared, source, sizeof shared);
        size_t used = 0;
        size_t made = onda_converter_process(
            separate, in & ONDA_PLANAR ? (void *)planes[0] : source, BLOCK, NULL,
            out & ONDA_PLANAR ? (void *)planes[1] : expected, CAPACITY);
        assert_int_equal(
            onda_converter_process(in_place, in & ONDA_PLANAR ? (void *)planes[2] : shared, BLOCK,
                                   &used, out & ONDA_PLANAR ? (void *)planes[2] : shared, CAPACITY),
            made);
        assert_int_equal(used, BLOCK);
        size_t bytes = made * ONDA_SAMPLE_BYTES(out);
        assert_memory_equal(shared, expected, out & ONDA_PLANAR ? bytes : 2 * bytes);
        assert_memory_equal(shared[1], expected[1], out & ONDA_PLANAR ? bytes : 0);
    }
    onda_converter_free(separate);
    onda_converter_free(in_place);
}

static void one_buffer_gives_what_two_give(void **state)
{
    (void)state;
    static const onda_sample_format formats[] = {ONDA_S16, ONDA_F32, ONDA_F32 | ONDA_PLANAR};
    static const double rates[] = {16000, 44101, 48000, 96000};
    for (size_t pair = 0; pair < COUNT(formats) * COUNT(formats); pair++) {
        for (size_t r = 0; r < COUNT(rates); r++) {
            check_in_place(formats[pair / COUNT(formats)], formats[pair % COUNT(formats)],
                           rates[r]);
        }
    }
}

static void a_call_that_cannot_finish_in_place_changes_nothing(void **state)
{
    (void)state;
    double buffer[] = {1, 2, 3, 4};
    onda_converter *converter = create(&(onda_converter_options){RATES(8000, 8000)});
    size_t used = 1;
    assert_int_equal(onda_converter_process(converter, buffer, 4, &used, buffer + 1, 3), 0);
    assert_int_equal(used, 0);
    fail_allocation(0);
    assert_int_equal(onda_converter_process(converter, buffer, 3, &used, buffer + 1, 3), 0);
    assert_int_equal(used, 0);
    assert_memory_equal(buffer, ((double[]){1, 2, 3, 4}), sizeof buffer);
    assert_int_equal(onda_converter_process(converter, buffer, 3, &used, buffer + 1, 3), 3);
    assert_memory_equal(buffer, ((double[]){1, 1, 2, 3}), sizeof buffer);
    onda_converter_free(converter);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_buffer_gives_what_two_give),
        cmocka_unit_test(a_call_that_cannot_finish_in_place_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
