#include "support/support.h"

#include <libavresample/avresample.h>
#include <libavutil/opt.h>
#include <libswresample/swresample.h>

#define STEREO "in_channel_layout=3:out_channel_layout=3:"
#define PLANE(samples) ((uint8_t *[]){(uint8_t *)(samples)})
#define INVALID AVERROR(EINVAL)

static int16_t got[2 * 50000];
static AVAudioResampleContext *context;

static void configure(const char *options)
{
    avresample_free(&context);
    context = avresample_alloc_context();
    assert_true(av_set_options_string(context, options, "=", ":") > 0);
}

static void open_with(const char *options)
{
    configure(options);
    assert_int_equal(avresample_open(context), 0);
}

static double tone(int channel, double seconds)
{
    return 0.8 * sin(2 * M_PI * (200 + 130 * channel) * seconds);
}

static void surround_becomes_stereo_in_random_blocks(void **state)
{
    (void)state;
    open_with("in_channel_layout=63:in_sample_fmt=8:out_channel_layout=3:out_sample_rate=44100");
    uint64_t seed = 1;
    ptrdiff_t made = 0;
    for (int at = 0, frames = 0; at < 48000; at += frames) {
        float block[6][700];
        uint8_t *planes[6];
        frames = (int)random_below(&seed, 700);
        frames = FFMIN(frames, 48000 - at);
        for (int channel = 0; channel < 6; channel++) {
            planes[channel] = (uint8_t *)block[channel];
            for (int i = 0; i < frames; i++) {
                block[channel][i] = (float)tone(channel, (at + i) / 48000.0);
            }
        }
        int bound = avresample_get_out_samples(context, frames);
        int room = (int)random_below(&seed, 700);
        int count = avresample_convert(context, PLANE(got + 2 * made), 0, room, planes, 0, frames);
        assert_in_range(count, 0, room);
        assert_true(count + avresample_available(context) <= bound);
        made += count;
    }
    assert_in_range(avresample_get_delay(context), 9, 12);
    assert_int_equal(avresample_convert(context, NULL, 0, 0, NULL, 0, 0), 0);
    made += avresample_read(context, PLANE(got + 2 * made), 50000);
    assert_int_equal(made, 44100);
    for (int i = 2 * 20; i < 2 * 44080; i++) {
        int side = i % 2;
        double time = (i - side) / 88200.0;
        double mix = tone(side, time) + M_SQRT1_2 * (tone(2, time) + tone(4 + side, time));
        assert_near(got[i], 32768 * mix / (1 + M_SQRT2), 2);
    }
}

static void compensation_adds_frames_and_a_flush_is_not_the_end(void **state)
{
    (void)state;
    static const int16_t silence[2 * 4000];
    open_with(STEREO "force_resampling=1");
    assert_int_equal(avresample_set_compensation(context, 1, 0), INVALID);
    assert_int_equal(avresample_set_compensation(context, 10, 1000), 0);
    for (int wanted = 4010; wanted >= 4000; wanted -= 10) {
        assert_int_equal(avresample_convert(context, NULL, 0, 0, PLANE(silence), 0, 4000), 0);
        assert_int_equal(avresample_convert(context, PLANE(got), 0, 5000, NULL, 0, 0), wanted);
    }
}

static void filter_and_dither_options_change_the_output(void **state)
{
    (void)state;
    static const char *const options[] = {
        "cutoff=0.8",      "resample_cutoff=0.5", "filter_size=0",   "filter_size=32",
        "kaiser_beta=4",   "filter_type=cubic",   "dither_method=1", "filter_type=blackman_nuttall",
        "dither_method=2", "dither_method=3",     "dither_method=4"};
    float noise[2 * 400];
    uint64_t seed = 1;
    for (size_t i = 0; i < COUNT(noise); i++) {
        noise[i] = (float)random_sample(&seed) / 2;
    }
    for (size_t i = 0; i < COUNT(options); i++) {
        configure(STEREO "in_sample_fmt=3:in_sample_rate=44100");
        assert_int_equal(av_set_options_string(context, options[i], "=", ":"), 1);
        assert_int_equal(avresample_open(context), 0);
        assert_int_equal(
            avresample_convert(context, PLANE(got + 600 * i), 0, 300, PLANE(noise), 0, 400), 300);
        for (size_t earlier = 0; earlier < i; earlier++) {
            assert_memory_not_equal(got + 600 * i, got + 600 * earlier, 1200);
        }
    }
}

static void default_matrices_match_libswresample(void **state)
{
    (void)state;
    static const uint64_t layouts[] = {
        AV_CH_LAYOUT_MONO,    AV_CH_LAYOUT_STEREO,       AV_CH_LAYOUT_2POINT1,
        AV_CH_LAYOUT_2_1,     AV_CH_LAYOUT_SURROUND,     AV_CH_LAYOUT_4POINT0,
        AV_CH_LAYOUT_QUAD,    AV_CH_LAYOUT_2_2,          AV_CH_LAYOUT_5POINT0,
        AV_CH_LAYOUT_5POINT1, AV_CH_LAYOUT_5POINT1_BACK, AV_CH_LAYOUT_6POINT1,
        AV_CH_LAYOUT_7POINT1, AV_CH_LAYOUT_7POINT1_WIDE};
    for (size_t pair = 0; pair < COUNT(layouts) * COUNT(layouts); pair++) {
        AVChannelLayout in;
        AVChannelLayout out;
        av_channel_layout_from_mask(&in, layouts[pair / COUNT(layouts)]);
        av_channel_layout_from_mask(&out, layouts[pair % COUNT(layouts)]);
        double ours[64 * 64] = {0};
        double theirs[64 * 64] = {0};
        assert_int_equal(avresample_build_matrix(in.u.mask, out.u.mask, 0.6, 0.5, 0.3, 1, ours, 64,
                                                 AV_MATRIX_ENCODING_NONE),
                         0);
        assert_int_equal(swr_build_matrix2(&in, &out, 0.6, 0.5, 0.3, 1, 1, theirs, 64,
                                           AV_MATRIX_ENCODING_NONE, NULL),
                         0);
        for (int i = 0; i < 64 * out.nb_channels; i++) {
            require(fabs(ours[i] - theirs[i]) < 1e-9, "pair %zu differs at %d", pair, i);
        }
    }
}

static void bad_settings_leave_the_context_usable(void **state)
{
    (void)state;
    configure("in_channel_layout=3");
    assert_int_equal(avresample_open(context), INVALID);
    av_opt_set_int(context, "out_channel_layout", AV_CH_FRONT_LEFT, 0);
    assert_int_equal(avresample_open(context), AVERROR_PATCHWELCOME);
    av_opt_set_int(context, "out_channel_layout", 3, 0);
    av_opt_set_int(context, "in_sample_rate", 1, 0);
    av_opt_set_int(context, "out_sample_rate", INT_MAX, 0);
    assert_int_equal(avresample_open(context), INVALID);
    av_opt_set_int(context, "out_sample_rate", 1, 0);
    double matrix[4];
    assert_int_equal(avresample_get_matrix(context, matrix, 2), INVALID);
    assert_int_equal(avresample_set_channel_mapping(context, (int[]){0, 2}), INVALID);
    assert_int_equal(avresample_set_channel_mapping(context, (int[]){1, -1}), 0);
    assert_false(avresample_is_open(context));
    assert_int_equal(avresample_open(context), 0);
    assert_int_equal(avresample_open(context), INVALID);
    assert_int_equal(avresample_set_compensation(context, 1, 100), INVALID);
    assert_int_equal(avresample_set_matrix(context, (double[]){2, 1, 9, -1, 1}, 3), 0);
    assert_int_equal(avresample_set_matrix(context, (double[]){(double)NAN, 0, 0, 1}, 2), INVALID);
    assert_int_equal(avresample_get_matrix(context, matrix, 2), 0);
    assert_near(matrix[2], -1, 0);
    const int16_t in[] = {5, 100};
    assert_int_equal(avresample_convert(context, PLANE(NULL), 0, 1, PLANE(in), 0, 1), INVALID);
    assert_int_equal(avresample_convert(context, PLANE(got), 0, 1, PLANE(in), 0, 1), 1);
    assert_memory_equal(got, ((int16_t[]){200, -100}), 4);
    avresample_close(context);
    assert_int_equal(avresample_convert(context, PLANE(got), 0, 1, PLANE(in), 0, 1), INVALID);
}

static AVFrame *make_frame(int rate)
{
    AVFrame *frame = av_frame_alloc();
    frame->format = AV_SAMPLE_FMT_S16;
    frame->sample_rate = rate;
    av_channel_layout_default(&frame->ch_layout, 1);
    return frame;
}

static void frames_configure_allocate_and_report_changes(void **state)
{
    (void)state;
    configure("cutoff=0.8");
    AVFrame *in = make_frame(44100);
    AVFrame *out = make_frame(48000);
    in->nb_samples = 44100;
    assert_int_equal(av_frame_get_buffer(in, 0), 0);
    memset(in->data[0], 1, 88200);
    assert_int_equal(avresample_convert_frame(context, out, in), 0);
    int made = out->nb_samples;
    out->nb_samples = 0;
    assert_int_equal(avresample_convert_frame(context, out, NULL), 0);
    assert_int_equal(made + out->nb_samples, 48000);
    assert_near(((int16_t *)out->data[0])[out->nb_samples - 1], 257, 0);
    in->sample_rate = 8000;
    assert_int_equal(avresample_convert_frame(context, out, in), AVERROR_INPUT_CHANGED);
    assert_int_equal(avresample_config(context, out, in), 0);
    assert_false(avresample_is_open(context));
    av_frame_free(&in);
    av_frame_free(&out);
}

static void the_library_names_itself(void **state)
{
    (void)state;
    assert_int_equal(avresample_version(), LIBAVRESAMPLE_VERSION_INT);
    assert_string_equal(avresample_get_class()->class_name, "AVAudioResampleContext");
    assert_string_equal(avresample_license(), "MIT");
    assert_non_null(strstr(avresample_configuration(), ONDA_VERSION));
}

static void one_buffer_may_be_both_input_and_output(void **state)
{
    (void)state;
    static int16_t block[2 * 3000];
    for (int in_place = 0; in_place < 2; in_place++) {
        open_with(STEREO "in_sample_rate=32000:out_sample_rate=48000");
        ptrdiff_t made = 0;
        for (int at = 0; at < 10000; at += 2000) {
            for (int i = 0; i < 2 * 2000; i++) {
                block[i] = (int16_t)(32768 * tone(i % 2, (2 * at + i) / 64000.0));
            }
            /* The capacity is too small, so each call starts with frames in the FIFO. */
            int16_t *out = in_place ? block : got + 2 * made;
            assert_int_equal(
                avresample_convert(context, PLANE(out), 0, 2500, PLANE(block), 0, 2000), 2500);
            if (in_place) {
                assert_memory_equal(block, got + 2 * made, sizeof *block * 2 * 2500);
            }
            made += 2500;
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_buffer_may_be_both_input_and_output),
        cmocka_unit_test(surround_becomes_stereo_in_random_blocks),
        cmocka_unit_test(compensation_adds_frames_and_a_flush_is_not_the_end),
        cmocka_unit_test(filter_and_dither_options_change_the_output),
        cmocka_unit_test(default_matrices_match_libswresample),
        cmocka_unit_test(bad_settings_leave_the_context_usable),
        cmocka_unit_test(frames_configure_allocate_and_report_changes),
        cmocka_unit_test(the_library_names_itself),
    };
    av_log_set_level(AV_LOG_QUIET);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    avresample_free(&context);
    return failures;
}
