/* Block sizes, counts, delay, and ratios that change. */
#include "convert/harness.h"

enum {
    FRAMES = 12000,
    ROOM = 4 * FRAMES
};

static const onda_polyphase_options mirrored = {
    sizeof mirrored, 19, ONDA_WINDOW_KAISER, true, 0.87, 9};
static const onda_converter_options modes[] = {
    {RATES(44100, 48000)},
    {RATES(48000, 48000), .dither = ONDA_DITHER_SHAPED},
    {RATES(44100, 44101), .quality = ONDA_QUALITY_VERY_HIGH, .dither = ONDA_DITHER_HIGH_PASS},
    {RATES(96000, 2000), .phase = -1},
    {RATES(48000, 1000), .quality = ONDA_QUALITY_QUICK},
    {RATES(16000, 44100), .quality = ONDA_QUALITY_LOW_LATENCY},
    {RATES(44100, 48000), .quality = ONDA_QUALITY_LOW_LATENCY, .polyphase = &mirrored},
    {RATES(48000, 44100), .variable_rate = true},
    {RATES(48000, 44100), .max_ratio = 3},
    {RATES(8000, 8000)},
    {RATES(48000, 32000), .max_delay_frames = 700},
};

static size_t stream(onda_converter *converter, const onda_converter_options *o, const double *in,
                     int16_t *out, size_t largest)
{
    uint64_t seed = largest;
    onda_error error;
    size_t made = 0;
    size_t allocations = allocation_count();
    onda_converter_reset(converter);
    if (o->variable_rate || o->max_ratio != 0) {
        assert_ok(onda_converter_glide(converter, 1.5, 1000, &error));
    }
    for (size_t taken = 0, used = 0; taken < FRAMES; taken += used) {
        size_t offered = random_below(&seed, largest + 1);
        size_t room = random_below(&seed, largest + 1);
        offered = offered < FRAMES - taken ? offered : FRAMES - taken;
        size_t due = onda_converter_next_output(converter, offered);
        room = room % 3 == 0 ? due : room;
        size_t given =
            onda_converter_process(converter, in + taken * (size_t)o->in.channels, offered, &used,
                                   out + made * (size_t)o->out.channels, room);
        assert_int_equal(given, room < due ? room : due);
        assert_true(used == offered || room < due);
        made += given;
    }
    size_t total = made + onda_converter_flush_output(converter);
    for (size_t given = 1; given > 0; made += given) {
        given = onda_converter_flush(converter, out + made * (size_t)o->out.channels, largest);
    }
    assert_int_equal(made, total);
    assert_int_equal(allocation_count(), allocations);
    return made;
}

static void any_block_size_gives_the_same_bits_and_exact_counts(void **state)
{
    (void)state;
    uint64_t seed = 5;
    double *in = allocate(3 * FRAMES, sizeof *in);
    int16_t *whole = allocate(3 * ROOM, sizeof *whole);
    int16_t *cut = allocate(3 * ROOM, sizeof *cut);
    for (size_t i = 0; i < 3 * FRAMES; i++) {
        in[i] = random_sample(&seed) / 2;
    }
    for (size_t m = 0; m < COUNT(modes); m++) {
        onda_converter_options o = modes[m];
        o.in.channels = 1 + (int)m % 3;
        o.out = (onda_converter_end){ONDA_S16, 1 + (int)m / 2 % 3, 0, o.out.rate};
        o.in.channels = o.in.rate == o.out.rate ? o.out.channels : o.in.channels;
        onda_converter *converter = create(&o);
        size_t frames = stream(converter, &o, in, whole, ROOM);
        for (size_t largest = 4; largest < 5000; largest *= 25) {
            assert_int_equal(stream(converter, &o, in, cut, largest), frames);
            require(memcmp(whole, cut, frames * (size_t)o.out.channels * 2) == 0,
                    "mode %zu differs", m);
        }
        onda_converter_free(converter);
    }
    free(in);
    free(whole);
    free(cut);
}

/* The input is its own frame number, so each output frame says where in the input it lies. */
static void the_reported_delay_is_the_measured_delay(void **state)
{
    (void)state;
    double *ramp = allocate(FRAMES, sizeof *ramp);
    double *out = allocate(ROOM, sizeof *out);
    for (size_t i = 0; i < FRAMES; i++) {
        ramp[i] = (double)i;
    }
    for (size_t m = 0; m < COUNT(modes); m++) {
        if (modes[m].in.rate == modes[m].out.rate || modes[m].phase != 0) {
            continue;
        }
        onda_converter *converter = create(&modes[m]);
        bool varies = onda_converter_glide(converter, 1.2, 3000, NULL) == ONDA_OK;
        assert_int_equal(varies, modes[m].variable_rate || modes[m].max_ratio != 0);
        size_t used = 0;
        onda_converter_process(converter, ramp, FRAMES, &used, out, 220);
        double delay = onda_converter_delay(converter);
        assert_int_equal(onda_converter_flush(converter, out, 1), 1);
        assert_near(delay, (double)used - out[0], 0.01);
        onda_converter_free(converter);
    }
    free(ramp);
    free(out);
}

/* Returns false if the limit is refused. Otherwise checks the delay after every frame, and the
 * audio. */
static bool check_delay_limit(const onda_converter_options *o)
{
    size_t frames = (size_t)(4000 * fmax(o->in.rate / o->out.rate, 1));
    double frequency = 0.01 * fmin(o->out.rate / o->in.rate, 1);
    onda_converter *converter = NULL;
    onda_error error;
    if (onda_converter_create(&converter, o, &error) != ONDA_OK) {
        assert_non_null(strstr(error.message, "needs at least"));
        return false;
    }
    double *tone = make_tone(frequency, frames);
    double *out = allocate(ROOM, sizeof *out);
    size_t made = 0;
    for (size_t i = 0; i < frames; i++) {
        made += onda_converter_process(converter, tone + i, 1, NULL, out + made, ROOM - made);
        double delay = (double)i + 1 - (double)made * o->in.rate / o->out.rate;
        require(delay <= (double)o->max_delay_frames + 1e-6,
                "%g to %g Hz: a delay of %g exceeds %zu", o->in.rate, o->out.rate, delay,
                o->max_delay_frames);
    }
    made += onda_converter_flush(converter, out + made, ROOM - made);
    tone_fit fit = fit_tone(out, made, frequency * o->in.rate / o->out.rate);
    require(fit.residual_db < -125 && fabs(fit.gain_db) < 0.001 && fabs(fit.delay_frames) < 0.01,
            "%g to %g Hz within %zu frames: %g dB of noise", o->in.rate, o->out.rate,
            o->max_delay_frames, fit.residual_db);
    onda_converter_free(converter);
    free(tone);
    free(out);
    return true;
}

static void a_limit_on_the_delay_holds_or_is_refused(void **state)
{
    (void)state;
    static const onda_converter_options cases[] = {
        {RATES(44100, 48000)},
        {RATES(44100, 16000)},
        {RATES(8000, 48000)},
        {RATES(44100, 44101)},
        {RATES(96000, 4000)},
        {RATES(48000, 16000), .phase = -1},
        {RATES(48000, 44100), .variable_rate = true},
        {RATES(48000, 44100), .max_ratio = 2},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        onda_converter_options o = cases[i];
        double scale = fmax(o.in.rate / o.out.rate, 1);
        for (int limit = 40; limit < 4000; limit = limit * 3 / 2) {
            o.max_delay_frames = (size_t)(limit * scale);
            bool is_met = check_delay_limit(&o);
            /* The filter itself extends about 100 frames ahead at the lower rate. */
            assert_true(is_met ? limit >= 90 : limit < (o.phase != 0 ? 650 : 200));
        }
    }
}

static void channels_do_not_leak(void **state)
{
    (void)state;
    enum {
        CHANNELS = 64,
        SHORT = 600
    };
    double *in = allocate(CHANNELS * SHORT, sizeof *in);
    for (size_t i = 0; i < (size_t)CHANNELS * SHORT; i += 2) {
        in[i] = i % 4 ? (double)NAN : 1;
    }
    for (size_t m = 0; m < COUNT(modes); m++) {
        onda_converter_options o = modes[m];
        o.in.channels = o.out.channels = CHANNELS;
        size_t made = 0;
        double *out = convert(&o, in, SHORT, &made);
        for (size_t i = 0; i < made * CHANNELS; i += 4) {
            assert_true(isfinite(out[i]) && out[i + 1] == 0 && out[i + 3] == 0);
        }
        free(out);
    }
    free(in);
}

/* Changes the ratio, and compares each output frame with the tone at the input position that the
 * change implies. */
static size_t check_change(onda_converter_options o, double ratio, int64_t extra, double tolerance)
{
    enum {
        BEFORE = 1000,
        OVER = 4000
    };
    const double frequency = 0.05;
    double *tone = make_tone(frequency, FRAMES);
    double *out = allocate(ROOM, sizeof *out);
    onda_converter *converter = create(&o);
    onda_error error;
    size_t used = 0;
    size_t made = onda_converter_process(converter, tone, FRAMES, &used, out, BEFORE);
    assert_ok(extra ? onda_converter_compensate(converter, extra, OVER, &error)
                    : onda_converter_glide(converter, ratio, OVER, &error));
    assert_fails(onda_converter_glide(converter, (double)NAN, 5, &error), ONDA_ERROR_ARGUMENT,
                 "ratio");
    assert_fails(onda_converter_compensate(converter, 5, 0, &error), ONDA_ERROR_ARGUMENT,
                 "5 frames");
    made += onda_converter_process(converter, tone + used, FRAMES - used, NULL, out + made,
                                   ROOM - made);
    made += onda_converter_flush(converter, out + made, ROOM - made);
    double position = 0;
    for (size_t i = 0; position < FRAMES - 500; i++) {
        if (position > 500) {
            assert_near(out[i], tone_at(frequency * position), tolerance);
        }
        double progress = fmin(fmax(((double)i - BEFORE) / OVER, 0), 1);
        position +=
            1 + (ratio - 1) * progress - (i >= BEFORE && progress < 1 ? (double)extra / OVER : 0);
    }
    onda_converter_free(converter);
    free(tone);
    free(out);
    return made;
}

static void drift_and_ramps_are_exact_and_without_clicks(void **state)
{
    (void)state;
    onda_converter_options o = {RATES(48000, 48000), .variable_rate = true};
    assert_int_equal(check_change(o, 1, 17, 1e-6), FRAMES + 17);
    check_change(o, 1.03, 0, 1e-6);
    o.quality = ONDA_QUALITY_LOW_LATENCY;
    assert_int_equal(check_change(o, 1, -9, 1e-5), FRAMES - 9);
    o = (onda_converter_options){RATES(48000, 48000), .max_ratio = 4};
    check_change(o, 2.5, 0, 2e-6);
    check_change(o, 0.5, 0, 2e-6);
}

static void a_followed_ratio_does_not_alias(void **state)
{
    (void)state;
    onda_converter *converter = create(&(onda_converter_options){RATES(1, 1), .max_ratio = 4});
    onda_error error;
    assert_fails(onda_converter_glide(converter, 5, 0, &error), ONDA_ERROR_ARGUMENT, "to 4");
    assert_ok(onda_converter_glide(converter, 2, 0, &error));
    double *tone = make_tone(0.252, FRAMES);
    double *out = allocate(FRAMES, sizeof *out);
    size_t made = onda_converter_process(converter, tone, FRAMES, NULL, out, FRAMES);
    assert_true(fit_tone(out, made, 0.1).all_db < -125);
    onda_converter_free(converter);
    free(tone);
    free(out);
}

static void a_sibling_changes_nothing_but_the_memory(void **state)
{
    (void)state;
    double *tone = make_tone(0.01, 1000);
    double *out = allocate(FRAMES, sizeof *out);
    size_t shared = 0;
    for (size_t pair = 0; pair < COUNT(modes) * COUNT(modes); pair++) {
        onda_converter_options options = modes[pair / COUNT(modes)];

        size_t before = allocation_count();
        onda_converter *alone = create(&options);
        size_t needed = allocation_count() - before;
        onda_converter *sibling = create(&modes[pair % COUNT(modes)]);
        options.sibling = sibling;
        before = allocation_count();
        onda_converter *converter = create(&options);
        shared += allocation_count() - before < needed;
        onda_converter_free(sibling);
        onda_converter *both[] = {alone, converter};
        for (size_t i = 0; i < 2; i++) {
            double *to = out + i * FRAMES / 2;
            size_t made = onda_converter_process(both[i], tone, 1000, NULL, to, 500);
            onda_converter_flush(both[i], to + made, 500 - made);
            onda_converter_free(both[i]);
        }
        assert_memory_equal(out, out + FRAMES / 2, FRAMES / 2 * sizeof *out);
    }
    assert_true(shared > 0);
    free(tone);
    free(out);
}

static void a_failed_allocation_is_an_error(void **state)
{
    (void)state;
    for (size_t m = 0; m < COUNT(modes); m++) {
        size_t before = allocation_count();
        onda_converter_free(create(&modes[m]));
        for (long left = (long)(allocation_count() - before); left-- > 0;) {
            onda_converter *converter = NULL;
            onda_error error;
            fail_allocation(left);
            assert_fails(onda_converter_create(&converter, &modes[m], &error), ONDA_ERROR_MEMORY,
                         "memory");
            assert_null(converter);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_block_size_gives_the_same_bits_and_exact_counts),
        cmocka_unit_test(the_reported_delay_is_the_measured_delay),
        cmocka_unit_test(a_limit_on_the_delay_holds_or_is_refused),
        cmocka_unit_test(channels_do_not_leak),
        cmocka_unit_test(drift_and_ramps_are_exact_and_without_clicks),
        cmocka_unit_test(a_followed_ratio_does_not_alias),
        cmocka_unit_test(a_sibling_changes_nothing_but_the_memory),
        cmocka_unit_test(a_failed_allocation_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
