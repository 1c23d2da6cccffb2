/* Sample formats, mixing, dither and bad options. */
#include "convert/harness.h"

enum {
    FRAMES = 333,
    CHANNELS = 3
};

static void check_integer_format(int bits, size_t bytes, onda_sample_format flags, uint64_t *seed)
{
    static double in[FRAMES * CHANNELS];
    static uint8_t planes[CHANNELS][FRAMES * CHANNELS * 4];
    void *pointers[] = {planes[0], planes[1], planes[2]};
    void *stored = flags & ONDA_PLANAR ? (void *)pointers : planes[0];
    double steps = ldexp(1, bits - 1);
    for (size_t i = 0; i < COUNT(in); i++) {
        in[i] = floor(random_sample(seed) * steps) / steps;
    }
    onda_converter_options o = {RATES(1, 1), .dither = ONDA_DITHER_NONE};
    o.in.channels = CHANNELS;
    o.out = (onda_converter_end){ONDA_INTEGER(bits, bytes) | flags, CHANNELS, 0, 1};
    onda_converter *converter = create(&o);
    assert_int_equal(onda_converter_process(converter, in, FRAMES, NULL, stored, FRAMES), FRAMES);
    onda_converter_free(converter);

    uint64_t word = (uint64_t)(int64_t)((in[0] + (flags & ONDA_UNSIGNED ? 1 : 0)) * steps);
    word <<= flags & ONDA_LOW_ALIGNED ? 0 : 8 * bytes - (size_t)bits;
    for (size_t b = 0; b < bytes; b++) {
        bool big = (flags & ONDA_SWAPPED) == ONDA_BIG_ENDIAN;
        assert_int_equal(planes[0][big ? bytes - 1 - b : b], word >> 8 * b & 0xff);
    }
    size_t made = 0;
    double *back = convert(&(onda_converter_options){sizeof o, .in = o.out, .out = o.in}, stored,
                           FRAMES, &made);
    assert_memory_equal(back, in, sizeof in);
    free(back);
}

static void every_integer_format_has_the_right_bytes_and_comes_back_exactly(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int bits = 1; bits <= 32; bits++) {
        for (size_t bytes = ((size_t)bits + 7) / 8; bytes <= 4; bytes++) {
            for (onda_sample_format flags = 0; flags < 2 * ONDA_PLANAR; flags += ONDA_UNSIGNED) {
                check_integer_format(bits, bytes, flags, &seed);
            }
        }
    }
}

static void the_standard_mix_has_the_published_weights(void **state)
{
    (void)state;
    const double h = M_SQRT1_2;
    const double k = sqrt(1.5);
    const double wanted[][12] = {{1, 0, h, 0, h, 0, 0, 1, h, 0, 0, h},
                                 {1, 0, h, 0, -0.5, -0.5, 0, 1, h, 0, 0.5, 0.5},
                                 {1, 0, h, 0, -h * k, -0.5, 0, 1, h, 0, 0.5, h * k}};
    onda_mix_options mix = ONDA_MIX_DEFAULTS;
    double matrix[12];
    onda_error error;
    assert_ok(onda_layout_matrix(ONDA_LAYOUT_5_1, ONDA_LAYOUT_STEREO, NULL, matrix, &error));
    assert_near(matrix[0], 0.4142, 1e-4);
    mix.normalize = 0;
    for (mix.encoding = 0; mix.encoding <= ONDA_SURROUND_PRO_LOGIC_2; mix.encoding++) {
        assert_ok(onda_layout_matrix(ONDA_LAYOUT_5_1, ONDA_LAYOUT_STEREO, &mix, matrix, &error));
        for (size_t i = 0; i < COUNT(matrix); i++) {
            assert_near(matrix[i], wanted[mix.encoding][i], 1e-15);
        }
    }
}

static void a_map_and_a_new_matrix_apply_while_running(void **state)
{
    (void)state;
    onda_converter_options o = {RATES(1, 1), .channel_map = (int[]){2, 2, -1}};
    o.in.channels = o.out.channels = 3;
    onda_converter *converter = create(&o);
    const double in[] = {1, 2, 3};
    double out[3];
    onda_error error;
    onda_converter_process(converter, in, 1, NULL, out, 1);
    assert_true(out[0] == 3 && out[1] == 3 && out[2] == 0);
    double matrix[9] = {1, 1, 1, 0, 0, 0, 0, -2, 0};
    assert_ok(onda_converter_set_matrix(converter, matrix, &error));
    matrix[5] = (double)NAN;
    assert_fails(onda_converter_set_matrix(converter, matrix, &error), ONDA_ERROR_ARGUMENT,
                 "input 2 in output 1");
    onda_converter_get_matrix(converter, matrix);
    onda_converter_process(converter, in, 1, NULL, out, 1);
    assert_true(matrix[5] == 0 && out[0] == 6 && out[1] == 0 && out[2] == -6);
    onda_converter_free(converter);
}

static void dither_has_its_stated_level_and_only_where_precision_is_lost(void **state)
{
    (void)state;
    enum {
        LONG = 40000
    };
    static double in[LONG];
    /* The variance of each kind of dither, for an input a quarter of a step above 0. */
    static const double variances[] = {0.25, 0, 0.1875, 0.25};
    for (size_t i = 0; i < LONG; i++) {
        in[i] = 0.25 / 32768;
    }
    onda_converter_options o = {RATES(48000, 48000)};
    o.out.format = ONDA_S16;
    size_t made = 0;
    for (o.dither = 0; o.dither <= ONDA_DITHER_HIGH_PASS; o.dither++) {
        int16_t *out = convert(&o, in, LONG, &made);
        double sum = 0;
        double squares = 0;
        for (size_t i = 0; i < LONG; i++) {
            sum += out[i];
            squares += out[i] * out[i];
        }
        assert_near(sum / LONG, o.dither == ONDA_DITHER_NONE ? 0 : 0.25, 0.01);
        assert_near(squares / LONG - pow(sum / LONG, 2), variances[o.dither], 0.01);
        o.dither_seed++;
        int16_t *other = convert(&o, in, LONG, &made);
        assert_int_equal(memcmp(out, other, sizeof *out * LONG) == 0, o.dither == ONDA_DITHER_NONE);
        onda_converter_options same = {sizeof same, .in = o.out, .out = o.out, .dither = o.dither};
        int16_t *copy = convert(&same, out, LONG, &made);
        assert_memory_equal(copy, out, sizeof *out * LONG);
        free(out);
        free(other);
        free(copy);
    }
}

static void impossible_options_are_named(void **state)
{
    (void)state;
    const size_t size = sizeof(onda_converter_options);
    const onda_converter_end mono = {ONDA_F32, 1, 0, 8000};
    const struct {
        onda_converter_options options;
        const char *words;
    } cases[] = {
        {{RATES(0, 1)}, "rates are 0"},
        {{RATES(1, 1e9)}, "factor"},
        {{RATES(1, 2), .bandwidth = 1}, "band-width"},
        {{RATES(1, 2), .phase = 2}, "phase is 2"},
        {{RATES(1, 2), .quality = ONDA_QUALITY_QUICK, .phase = 1}, "quick"},
        {{RATES(4, 1), .max_ratio = 2}, "max_ratio"},
        {{RATES(1, 1), .channel_map = (int[]){1}}, "channel map"},
        {{size, .in = mono, .out = {ONDA_INTEGER(17, 2), 1, 0, 8000}}, "sample format"},
        {{size, .in = mono, .out = {ONDA_F32, 3, ONDA_LAYOUT_STEREO, 8000}}, "layout has 2"},
        {{size, .in = mono, .out = {ONDA_F32, 2000, 0, 8000}}, "2000 channels"},
        {{0, .in = mono, .out = mono}, "`size`"},
    };
    onda_converter *converter = NULL;
    onda_error error;
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_fails(onda_converter_create(&converter, &cases[i].options, &error),
                     ONDA_ERROR_ARGUMENT, cases[i].words);
    }
    assert_fails(
        onda_layout_matrix(ONDA_FRONT_LEFT, ONDA_LAYOUT_MONO, NULL, (double[1]){0}, &error),
        ONDA_ERROR_UNSUPPORTED, "half of a pair");
}

/* Stereo to mono has kernels of its own, which must agree with unpacking and then averaging. */
static void stereo_of_every_format_mixes_to_its_average(void **state)
{
    (void)state;
    static const onda_sample_format formats[] = {ONDA_S16,
                                                 ONDA_S24,
                                                 ONDA_S32,
                                                 ONDA_F32,
                                                 ONDA_F64,
                                                 ONDA_S32 | ONDA_PLANAR,
                                                 ONDA_INTEGER(20, 4) | ONDA_PLANAR,
                                                 ONDA_INTEGER(20, 4) | ONDA_LOW_ALIGNED |
                                                     ONDA_PLANAR};
    uint64_t seed = 1;
    for (size_t test = 0; test < 70 * COUNT(formats); test++) {
        onda_sample_format format = formats[test % COUNT(formats)];
        size_t frames = 1 + test / COUNT(formats);
        size_t bytes = frames * ONDA_SAMPLE_BYTES(format);
        char *stored = allocate(2, bytes);
        void *planes[] = {stored, stored + bytes};
        void *audio = format & ONDA_PLANAR ? (void *)planes : stored;
        double stereo[2 * 70];
        for (size_t i = 0; i < 2 * frames; i++) {
            stereo[i] = round(random_sample(&seed) * 32767) / 32768;
        }
        onda_converter_options o = {
            sizeof o, {ONDA_F64, 2, 0, 1}, {format, 2, 0, 1}, .dither = ONDA_DITHER_NONE};
        onda_converter *converter = create(&o);
        onda_converter_process(converter, stereo, frames, NULL, audio, frames);
        onda_converter_free(converter);
        o.in = o.out;
        for (size_t size = sizeof(float); size <= sizeof(double); size *= 2) {
            o.out = (onda_converter_end){
                (size == sizeof(float) ? ONDA_F32 : ONDA_F64) | ONDA_PLANAR, 1, 0, 1};
            char *mono = allocate(frames + 1, size);
            void *plane = mono + size;
            converter = create(&o);
            onda_converter_process(converter, audio, frames, NULL, (void *)&plane, frames);
            for (size_t i = 0; i < frames; i++) {
                assert_near(size == sizeof(float) ? (double)((float *)plane)[i]
                                                  : ((double *)plane)[i],
                            (stereo[2 * i] + stereo[2 * i + 1]) / 2, 0);
            }
            onda_converter_free(converter);
            free(mono);
        }
        free(stored);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stereo_of_every_format_mixes_to_its_average),
        cmocka_unit_test(every_integer_format_has_the_right_bytes_and_comes_back_exactly),
        cmocka_unit_test(the_standard_mix_has_the_published_weights),
        cmocka_unit_test(a_map_and_a_new_matrix_apply_while_running),
        cmocka_unit_test(dither_has_its_stated_level_and_only_where_precision_is_lost),
        cmocka_unit_test(impossible_options_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
