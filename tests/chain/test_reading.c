/* Starting a chain and reading its result. */
#include "chain/harness.h"

#include <unistd.h>

/* The resampler works in floats, so two ways to one result differ by a few of their last bits. */
static const double float_rounding = 1e-6;

/* The first two effects cancel exactly. They keep the others from being fused with the source. */
#define UNFUSED "vol -1 vol -1 "

static void fused_conversions_give_what_the_effects_give(void **state)
{
    (void)state;
    static const char *const lines[] = {"channels 1",
                                        "swap",
                                        "rate 16k",
                                        "channels 1 rate 16k",
                                        "rate 48k channels 1",
                                        "channels 4 rate -v 8k",
                                        "remix 2 1v0.5,2 rate -M 22050 remix 1",
                                        "rate 8k rate 11025 highpass 100"};
    audio noise = make_noise(44100, 2, 30000, 1);
    save(noise, "in.wav");
    for (size_t i = 0; i < COUNT(lines); i++) {
        char unfused[100];
        (void)snprintf(unfused, sizeof unfused, UNFUSED "%s", lines[i]);
        audio wanted = apply(open_audio(noise), unfused);
        audio got = apply(open_file("in.wav"), lines[i]);
        assert_same_audio(got, wanted, float_rounding, lines[i]);
        free(got.samples);
        free(wanted.samples);
    }
    free(noise.samples);
}

static void the_result_does_not_depend_on_the_size_of_reads(void **state)
{
    (void)state;
    static const char *const lines[] = {"", "reverb", "norm -3", "trim 0.1 0.2"};
    audio noise = make_noise(44100, 2, 20000, 2);
    const onda_signal target = {.rate = 16000, .channels = 1};
    for (size_t i = 0; i < COUNT(lines); i++) {
        onda_reader *readers[] = {open_audio(noise), open_audio(noise)};
        audio whole = read_chain(make_chain(NULL, readers[0], lines[i]), &target, 50000);
        audio pieces = read_chain(make_chain(NULL, readers[1], lines[i]), &target, 7);
        assert_true(whole.signal.rate == 16000 && whole.signal.channels == 1);
        assert_same_audio(pieces, whole, 0, lines[i]);
        onda_reader_close(readers[0]);
        onda_reader_close(readers[1]);
        free(whole.samples);
        free(pieces.samples);
    }
    free(noise.samples);
}

enum {
    FORMAT_FRAMES = 2500,
    FORMAT_CHANNELS = 3
};

/* Space for FORMAT_FRAMES in any format. */
typedef struct any_audio {
    double samples[FORMAT_CHANNELS][FORMAT_FRAMES];
    void *planes[FORMAT_CHANNELS];
} any_audio;

static void *address_of(any_audio *buffer, onda_sample_format format)
{
    for (int c = 0; c < FORMAT_CHANNELS; c++) {
        buffer->planes[c] = buffer->samples[c];
    }
    return format & ONDA_PLANAR ? (void *)buffer->planes : (void *)buffer->samples;
}

/* Reads all of a reader through a chain, closes it, and opens the result as another. */
static onda_reader *convert_to(onda_reader *reader, const char *effects, onda_sample_format format,
                               any_audio *buffer)
{
    onda_error error;
    onda_signal signal;
    size_t got = 0;
    void *memory = address_of(buffer, format);
    onda_chain *chain = make_chain(NULL, reader, effects);
    assert_ok(onda_chain_start(chain, NULL, &signal, &error));
    assert_ok(onda_chain_read(chain, format, memory, FORMAT_FRAMES, &got, &error));
    assert_int_equal(got, FORMAT_FRAMES);
    onda_chain_free(chain);
    onda_reader_close(reader);
    assert_ok(onda_reader_open_samples(&reader, format, memory, &signal, &error));
    return reader;
}

static void samples_go_exactly_from_any_format_to_any_other(void **state)
{
    (void)state;
    static const onda_sample_format types[] = {
        ONDA_S16, ONDA_S24 | ONDA_SWAPPED, ONDA_INTEGER(20, 4) | ONDA_LOW_ALIGNED,
        ONDA_F32, ONDA_F32 | ONDA_SWAPPED, ONDA_F64};
    /* The samples pass the source alone, a fused mixer, and effects. The second pass undoes each.
     */
    static const char *const lines[] = {"", "remix 3 2 1", "vol -1"};
    static any_audio buffers[2];
    audio noise = make_noise(8000, FORMAT_CHANNELS, FORMAT_FRAMES, 3);
    size_t count = 2 * COUNT(types);
    for (size_t i = 0; i < count * count * COUNT(lines); i++) {
        size_t from = i % count;
        size_t to = i / count % count;
        const char *line = lines[i / count / count];
        onda_reader *reader = open_audio(noise);
        reader = convert_to(reader, line, types[from / 2] | from % 2 * ONDA_PLANAR, &buffers[0]);
        reader = convert_to(reader, line, types[to / 2] | to % 2 * ONDA_PLANAR, &buffers[1]);
        audio got = apply(reader, "");
        require(distance(got, noise) == 0, "format %zu to %zu with '%s' is wrong", from, to, line);
        free(got.samples);
    }
    free(noise.samples);
}

static void ranges_give_their_frames_and_may_share_a_reader(void **state)
{
    (void)state;
    static const int64_t ranges[][2] = {{7000, 2000}, {100, 3000}, {9500, 2000}, {20000, 5}};
    onda_error error;
    audio noise = make_noise(8000, 2, 10000, 4);
    save(noise, "in.wav");
    onda_reader *reader = open_file("in.wav");
    onda_chain *chain = make_chain(NULL, NULL, "norm " UNFUSED);
    onda_chain *plain = make_chain(NULL, NULL, "");
    assert_fails(onda_chain_add_input_range(chain, reader, 1, -1, 5, &error), ONDA_ERROR_ARGUMENT,
                 "negative");
    for (size_t i = 0; i < COUNT(ranges); i++) {
        assert_ok(onda_chain_add_input_range(chain, reader, 1, ranges[i][0], ranges[i][1], &error));
        assert_ok(onda_chain_add_input_range(plain, reader, 1, ranges[i][0], ranges[i][1], &error));
    }
    audio got = read_chain(plain, NULL, 999);
    assert_int_equal(got.signal.frames, 5500);
    assert_same_audio(slice(got, 0, 2000), slice(noise, 7000, 2000), 0, "the first");
    assert_same_audio(slice(got, 2000, 3000), slice(noise, 100, 3000), 0, "the second");
    assert_same_audio(slice(got, 5000, 500), slice(noise, 9500, 500), 0, "the third");
    /* `norm` reads the ranges twice. */
    audio normalized = read_chain(chain, NULL, 999);
    audio wanted = apply(open_audio(got), "norm");
    assert_same_audio(normalized, wanted, 0, "norm");
    onda_reader_close(reader);
    free(normalized.samples);
    free(wanted.samples);
    free(got.samples);
    free(noise.samples);
}

static void a_trim_after_conversions_seeks_and_gives_the_same_samples(void **state)
{
    (void)state;
    static const char *const conversions[] = {"channels 1", "rate 16k", "channels 1 rate 48k",
                                              "rate -v -M 8k", "rate 44101"};
    audio noise = make_noise(44100, 2, INT64_C(44100) * 20, 5);
    save(noise, "long.wav");
    for (size_t i = 0; i < COUNT(conversions); i++) {
        char line[100];
        counted_file input;
        (void)snprintf(line, sizeof line, UNFUSED "%s trim 18.01 0.2", conversions[i]);
        audio wanted = apply(open_audio(noise), line);
        open_counted(&input, "long.wav", true);
        audio got = read_chain(make_chain(NULL, input.reader, line + strlen(UNFUSED)), NULL, 4096);
        assert_same_audio(got, wanted, 3 * float_rounding, line);
        require(input.bytes_read < sample_count(noise) / 2, "%s read %zu bytes", line,
                input.bytes_read);
        close_counted(&input);
        free(got.samples);
        free(wanted.samples);
    }
    free(noise.samples);
}

static void a_sample_that_is_no_number_is_resampled_as_silence(void **state)
{
    (void)state;
    audio noise = make_noise(44100, 1, 9000, 6);
    noise.samples[100] = noise.samples[5000] = 0;
    audio wanted = apply(open_audio(noise), "rate 16k");
    noise.samples[100] = (double)NAN;
    noise.samples[5000] = -HUGE_VAL;
    audio got = apply(open_audio(noise), "rate 16k");
    assert_same_audio(got, wanted, 0, "rate");
    free(got.samples);
    free(wanted.samples);
    free(noise.samples);
}

static void a_precision_brings_dither_and_clipping_is_counted(void **state)
{
    (void)state;
    static double samples[4000];
    for (size_t i = 0; i < COUNT(samples); i++) {
        samples[i] = i < 3 ? 1.5 : 0.25 / 32768;
    }
    for (int precision = 0; precision <= 16; precision += 16) {
        onda_error error;
        int16_t out[COUNT(samples) + 1];
        size_t got = 0;
        onda_reader *reader = open_audio((audio){{8000, 1, 0, 0, COUNT(samples)}, samples});
        onda_chain *chain = make_chain(NULL, reader, "");
        assert_ok(onda_chain_start(chain, &(onda_signal){.precision = precision}, NULL, &error));
        assert_ok(onda_chain_read(chain, ONDA_S16, out, COUNT(out), &got, &error));
        double sum = 0;
        for (size_t i = 3; i < got; i++) {
            sum += out[i];
        }
        /* Dither keeps the mean of a quarter of a step, which rounding alone loses. */
        assert_near(sum / (double)(got - 3), precision ? 0.25 : 0, precision ? 0.05 : 0);
        assert_int_equal(onda_chain_clipped(chain), 3);
        onda_chain_free(chain);
        onda_reader_close(reader);
    }
}

static void damage_shows_without_a_log_and_fails_a_strict_reader(void **state)
{
    (void)state;
    onda_error error;
    audio noise = make_noise(8000, 1, 3000, 7);
    save(noise, "cut.wav");
    onda_reader *reader = open_file("cut.wav");
    free(read_chain(make_chain(NULL, reader, ""), NULL, 4096).samples);
    assert_null(onda_reader_damage(reader));
    onda_reader_close(reader);

    assert_int_equal(truncate("cut.wav", 44 + 2 * 1000), 0);
    counted_file pipe;
    open_counted(&pipe, "cut.wav", false);
    assert_null(onda_reader_damage(pipe.reader));
    audio got = read_chain(make_chain(NULL, pipe.reader, ""), NULL, 4096);
    assert_same_audio(got, slice(noise, 0, 1000), 0, "what is left");
    assert_string_equal(onda_reader_damage(pipe.reader),
                        "it is cut off after 1000 of its 3000 frames");
    close_counted(&pipe);

    onda_reader_options strict = {.size = sizeof strict, .flags = ONDA_STRICT};
    assert_fails(onda_reader_open(&reader, "cut.wav", &strict, &error), ONDA_ERROR_DATA, "cut off");
    free(got.samples);
    free(noise.samples);
}

static void calls_out_of_order_are_refused(void **state)
{
    (void)state;
    onda_error error;
    double frames[20];
    size_t got = 0;
    audio noise = make_noise(8000, 1, 10, 8);
    onda_reader *reader = open_audio(noise);
    onda_chain *chain = make_chain(NULL, reader, "");
    assert_fails(onda_chain_read(chain, ONDA_F64, frames, 1, &got, &error), ONDA_ERROR_STATE,
                 "not been started");
    assert_ok(onda_chain_start(chain, NULL, NULL, &error));
    assert_fails(onda_chain_run(chain, &error), ONDA_ERROR_STATE, "started for reading");
    assert_fails(onda_chain_start(chain, NULL, NULL, &error), ONDA_ERROR_STATE, "started");
    assert_fails(onda_chain_read(chain, 0, frames, 1, &got, &error), ONDA_ERROR_ARGUMENT, "format");
    for (size_t wanted = 10, i = 0; i < 2; i++, wanted = 0) {
        assert_ok(onda_chain_read(chain, ONDA_F64, frames, COUNT(frames), &got, &error));
        assert_int_equal(got, wanted);
    }
    onda_chain_free(chain);
    onda_reader_close(reader);
    noise.signal.frames = ONDA_UNKNOWN_LENGTH;
    assert_fails(onda_reader_open_samples(&reader, ONDA_F64, noise.samples, &noise.signal, &error),
                 ONDA_ERROR_ARGUMENT, "length");
    free(noise.samples);
}

static void skips_of_an_effect_add_up(void **state)
{
    (void)state;
    onda_error error;
    onda_effect *trim = NULL;
    onda_effect_options options = {.size = sizeof options, .in = {8000, 1, 0, 0, 100}};
    assert_ok(onda_effect_create(&trim, "trim", 1, (const char *[]){"10s"}, &error));
    assert_ok(onda_effect_start(trim, &options, NULL, &error));
    onda_effect_skip(trim, 3);
    onda_effect_skip(trim, 4);
    double in[] = {7, 8, 9, 10, 11};
    double out[COUNT(in)];
    onda_flow flow = {.in = (const double *[]){in},
                      .in_frames = COUNT(in),
                      .out = (double *[]){out},
                      .out_frames = COUNT(out)};
    assert_ok(onda_effect_process(trim, &flow, &error));
    assert_true(flow.made == 2 && out[0] == 10);
    onda_effect_free(trim);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fused_conversions_give_what_the_effects_give),
        cmocka_unit_test(the_result_does_not_depend_on_the_size_of_reads),
        cmocka_unit_test(samples_go_exactly_from_any_format_to_any_other),
        cmocka_unit_test(ranges_give_their_frames_and_may_share_a_reader),
        cmocka_unit_test(a_trim_after_conversions_seeks_and_gives_the_same_samples),
        cmocka_unit_test(a_sample_that_is_no_number_is_resampled_as_silence),
        cmocka_unit_test(a_precision_brings_dither_and_clipping_is_counted),
        cmocka_unit_test(damage_shows_without_a_log_and_fails_a_strict_reader),
        cmocka_unit_test(calls_out_of_order_are_refused),
        cmocka_unit_test(skips_of_an_effect_add_up),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
