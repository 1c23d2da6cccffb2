/* The resampler's filters, measured with tones. */
#include "convert/harness.h"

/* Resamples a tone and measures it. `fraction` is its frequency over the lower of the two Nyquist
 * frequencies, and `low_frames` its length at the lower rate. */
static tone_fit measure(const onda_converter_options *options, double fraction, double low_frames)
{
    double low = fmin(options->in.rate, options->out.rate);
    size_t frames = (size_t)(low_frames * options->in.rate / low);
    double *tone = make_tone(fraction * low / 2 / options->in.rate, frames);
    size_t made = 0;
    double *out = convert(options, tone, frames, &made);
    assert_int_equal(made, floor((double)frames * options->out.rate / options->in.rate + 0.5));
    tone_fit fit = fit_tone(out, made, fraction * low / 2 / options->out.rate);
    free(tone);
    free(out);
    return fit;
}

static void assert_clean(const onda_converter_options *o, double fraction, double rejection_db,
                         double low_frames)
{
    tone_fit fit = measure(o, fraction, low_frames);
    double dirt_db = fraction < 1 ? fit.residual_db : fit.all_db;
    require(dirt_db < -rejection_db, "%g to %g Hz, quality %d, phase %g, at %g: only %.1f dB",
            o->in.rate, o->out.rate, (int)o->quality, o->phase, fraction, dirt_db);
}

static void each_quality_is_flat_clean_and_on_time(void **state)
{
    (void)state;
    static const double rates[][2] = {{44100, 48000},   {48000, 44100}, {48000, 16000},
                                      {44100, 16000},   {8000, 48000},  {44100, 44101},
                                      {48000, 11025.5}, {22050, 44100}};
    static const double rejections_db[] = {125, 170, 100, 100};
    for (size_t r = 0; r < COUNT(rates); r++) {
        for (onda_quality quality = 0; quality <= ONDA_QUALITY_LOW; quality++) {
            onda_converter_options o = {RATES(rates[r][0], rates[r][1]), .quality = quality};
            bool low = quality == ONDA_QUALITY_LOW;
            tone_fit edge = measure(&o, low ? 0.65 : 0.91, 2000);
            assert_near(edge.gain_db, 0, 0.01);
            assert_near(edge.delay_frames, 0, 1e-4);
            assert_near(measure(&o, low ? 0.8 : 0.95, 2000).gain_db, -3.01, 0.02);
            const double shares[] = {0.1, 0.914, 0.998, 1.002, 1.08};
            for (size_t s = 0; s < (o.in.rate > o.out.rate ? 5U : 3U); s++) {
                assert_clean(&o, shares[s], rejections_db[quality], 5000);
            }
        }
    }
}

static void far_ratios_are_as_clean(void **state)
{
    (void)state;
    static const double rates[][2] = {{256, 1}, {1, 256}, {384000, 1001}, {100, 4410}};
    for (size_t r = 0; r < COUNT(rates); r++) {
        onda_converter_options o = {RATES(rates[r][0], rates[r][1])};
        assert_clean(&o, 0.9, 125, 600);
        assert_clean(&o, o.in.rate > o.out.rate ? 31.5 : 0.2, 125, 600);
    }
    onda_converter_options o = {RATES(ONDA_MAX_RATE, 1)};
    size_t made = 0;
    free(convert(&o, (double[4]){1}, 4, &made));
    assert_int_equal(made, 0);
}

static void phase_steepness_and_aliasing_keep_the_rejection(void **state)
{
    (void)state;
    static const double phases[] = {-1, -0.5, 0.1, 1};
    for (size_t i = 0; i < 2 * COUNT(phases); i++) {
        onda_converter_options o = {RATES(48000, i % 2 ? 44100 : 44101), .phase = phases[i / 2]};
        for (o.quality = 0; o.quality <= ONDA_QUALITY_VERY_HIGH; o.quality++) {
            const double shares[] = {0.3, 0.95, 0.985, 0.998, 1.002};
            for (size_t s = 0; s < COUNT(shares); s++) {
                assert_clean(&o, shares[s], o.quality ? 170 : 125, 8000);
            }
            assert_near(measure(&o, 0.01, 4000).delay_frames, 0, 0.01);
        }
    }
    for (int up = 0; up < 2; up++) {
        onda_converter_options o = {RATES(48000, up ? 96000 : 32000), .bandwidth = 0.997};
        assert_near(measure(&o, 0.997, 20000).gain_db, -3.01, 0.02);
        assert_clean(&o, up ? 0.999 : 1.001, 125, 20000);
        o = (onda_converter_options){RATES(48000, up ? 50000 : 32000), .stopband = 1.05};
        assert_near(measure(&o, 0.95, 4000).gain_db, -3.01, 0.02);
        assert_clean(&o, 0.949, 125, 8000);
        assert_clean(&o, up ? 0.2 : 1.051, 125, 8000);
    }
}

static void minimum_phase_has_no_pre_echo(void **state)
{
    (void)state;
    double click[1000] = {[500] = 1};
    onda_converter_options o = {RATES(48000, 96000), .phase = -1};
    size_t made = 0;
    double *out = convert(&o, click, COUNT(click), &made);
    for (size_t i = 0; i < 980; i++) {
        assert_near(out[i], 0, 1e-5);
    }
    assert_true(fabs(out[1000]) > 0.5);
    free(out);
}

static void the_ends_are_as_if_silence_lay_beyond(void **state)
{
    (void)state;
    enum {
        SILENCE = 4410,
        SOUND = 882
    };
    static const double rates[] = {48000, 44110, 1000};
    double *in = allocate(2 * SILENCE + SOUND, sizeof *in);
    uint64_t seed = 1;
    for (size_t i = 0; i < SOUND; i++) {
        in[SILENCE + i] = random_sample(&seed);
    }
    for (size_t r = 0; r < COUNT(rates); r++) {
        onda_converter_options o = {RATES(44100, rates[r]), .quality = ONDA_QUALITY_VERY_HIGH};
        size_t made = 0;
        double *padded = convert(&o, in, 2 * SILENCE + SOUND, &made);
        double *bare = convert(&o, in + SILENCE, SOUND, &made);
        for (size_t i = 0; i < made; i++) {
            assert_near(bare[i], padded[(size_t)rates[r] / 10 + i], 1e-8);
        }
        free(padded);
        free(bare);
    }
    free(in);
}

static void low_latency_is_under_2_ms_and_100_db_clean(void **state)
{
    (void)state;
    static const double rates[][2] = {{44100, 48000}, {48000, 44100}, {8000, 48000},
                                      {48000, 16000}, {22050, 48001}, {96000, 48000}};
    for (size_t r = 0; r < COUNT(rates); r++) {
        onda_converter_options o = {RATES(rates[r][0], rates[r][1]),
                                    .quality = ONDA_QUALITY_LOW_LATENCY};
        double nyquist = fmin(o.in.rate, o.out.rate) / 2;
        double top = fmin(20000 / nyquist, 0.999);
        for (int step = 1; step <= 8; step++) {
            assert_clean(&o, top * step / 8, 100, 1000);
        }
        if (o.in.rate >= 2 * o.out.rate) {
            assert_clean(&o, 2 - top, 100, 1000);
        }
        assert_near(measure(&o, nyquist > 20000 ? top : 0.5, 1000).gain_db, 0, 0.01);
        onda_converter *converter = create(&o);
        size_t frames = 1;
        while (onda_converter_next_output(converter, frames) == 0) {
            frames++;
        }
        assert_true((double)(frames - 1) / o.in.rate < 0.002);
        onda_converter_free(converter);
    }
}

static void quick_quality_reproduces_a_cubic(void **state)
{
    (void)state;
    double curve[50];
    for (size_t i = 0; i < COUNT(curve); i++) {
        curve[i] = pow((double)i / 50, 3);
    }
    onda_converter_options o = {RATES(3, 7), .quality = ONDA_QUALITY_QUICK};
    size_t made = 0;
    double *out = convert(&o, curve, COUNT(curve), &made);
    for (size_t i = 5; i < 100; i++) {
        assert_near(out[i], pow((double)i * 3 / 7 / 50, 3), 1e-6);
    }
    free(out);
}

static void a_limit_on_the_delay_keeps_the_quality(void **state)
{
    (void)state;
    for (size_t limit = 150; limit < 2000; limit *= 2) {
        onda_converter_options o = {RATES(48000, 44100), .max_delay_frames = limit};
        assert_near(measure(&o, 0.9, 6000).gain_db, 0, 0.01);
        assert_near(measure(&o, 0.95, 6000).gain_db, -3, 0.3);
        assert_clean(&o, 0.9, 125, 6000);
        assert_clean(&o, 1.01, 125, 6000);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_limit_on_the_delay_keeps_the_quality),
        cmocka_unit_test(each_quality_is_flat_clean_and_on_time),
        cmocka_unit_test(far_ratios_are_as_clean),
        cmocka_unit_test(phase_steepness_and_aliasing_keep_the_rejection),
        cmocka_unit_test(minimum_phase_has_no_pre_echo),
        cmocka_unit_test(the_ends_are_as_if_silence_lay_beyond),
        cmocka_unit_test(low_latency_is_under_2_ms_and_100_db_clean),
        cmocka_unit_test(quick_quality_reproduces_a_cubic),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
