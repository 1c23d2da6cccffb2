/* The reader that libavformat backs, through the library. libav.bats compares it with FFmpeg. */
#include "support/support.h"

#include <dlfcn.h>

enum {
    FRAMES = 512
};

static void read_at(onda_reader *reader, int64_t frame, float *samples)
{
    onda_error error;
    size_t got = 0;
    assert_ok(onda_reader_seek(reader, frame, &error));
    assert_ok(onda_reader_read(reader, ONDA_F32, samples, FRAMES, &got, &error));
    assert_int_equal(got, FRAMES);
}

static void going_back_gives_the_same_samples(void **state)
{
    (void)state;
    assert_runs("ffmpeg -v error -f lavfi -i anoisesrc=d=1:seed=1 noise.m4a");
    onda_error error;
    onda_reader *reader = NULL;
    float first[FRAMES];
    float again[FRAMES];
    assert_ok(onda_reader_open(&reader, "noise.m4a", NULL, &error));
    read_at(reader, 20001, first);
    assert_ok(onda_reader_seek(reader, INT32_MAX, &error));
    assert_int_equal(onda_reader_tell(reader), onda_reader_info(reader)->signal.frames);
    read_at(reader, 20001, again);
    assert_memory_equal(first, again, sizeof first);
    onda_reader_close(reader);
}

static void the_log_of_ffmpeg_stays_as_another_user_expects(void **state)
{
    (void)state;
    const int usual_level = 32;
    onda_error error;
    onda_reader *reader = NULL;
    assert_runs("ffmpeg -v error -f lavfi -i sine=d=0.1 tone.m4a");
    assert_ok(onda_reader_open(&reader, "tone.m4a", NULL, &error));
    onda_reader_close(reader);
    void *library = dlopen("libavutil.so", RTLD_LAZY);
    assert_non_null(library);
    void *address = dlsym(library, "av_log_get_level");
    int (*level)(void) = NULL;
    memcpy(&level, &address, sizeof level);
    assert_int_equal(level(), usual_level);
    dlclose(library);
}

static onda_layout layout_of(const char *path)
{
    onda_error error;
    onda_reader *reader = NULL;
    assert_ok(onda_reader_open(&reader, path, NULL, &error));
    onda_layout layout = onda_reader_info(reader)->signal.layout;
    onda_reader_close(reader);
    return layout;
}

static void only_a_type_that_stores_a_layout_has_one(void **state)
{
    (void)state;
    assert_runs("ffmpeg -v error -t 0.1 -f lavfi -i anullsrc=cl=5.1 six.tta -c:a pcm_s16le six.mka "
                "six.m4a");
    assert_int_equal(layout_of("six.tta"), 0);
    assert_int_equal(layout_of("six.mka"), 0);
    assert_int_equal(layout_of("six.m4a"), ONDA_LAYOUT_5_1);
}

typedef struct bits {
    uint8_t bytes[4096];
    size_t count;
} bits;

/* Writes Shorten's Rice code: the high part in unary, as zeros and then a one, followed by the low
 * bits. */
static void put_rice(bits *out, unsigned value, int low_bits)
{
    out->count += value >> low_bits;
    for (int i = low_bits; i >= 0; i--, out->count++) {
        unsigned bit = i == low_bits ? 1 : value >> i & 1;
        out->bytes[out->count / 8] |= (uint8_t)(bit << (7 - out->count % 8));
    }
}

static void shorten_is_read_within_sphere(void **state)
{
    (void)state;
    const int energy = 9;
    const unsigned no_prediction = 0;
    const unsigned quit = 4;
    /* The settings are signed 16 bits, one channel, the block size, and no predictor, means or
     * skipped bytes. */
    const unsigned settings[] = {5, 1, FRAMES, 0, 0, 0};
    bits out = {
        "NIST_1A\n   1024\nchannel_count -i 1\nsample_rate -i 16000\nsample_n_bytes -i 2\n"
        "sample_byte_format -s2 01\nsample_coding -s26 pcm,embedded-shorten-v2.00\nend_head\n",
        8 * (1024 + 5)};
    memcpy(out.bytes + 1024, "ajkg\2", 5);
    for (size_t i = 0; i < COUNT(settings); i++) {
        put_rice(&out, 10, 2);
        put_rice(&out, settings[i], 10);
    }
    put_rice(&out, no_prediction, 2);
    put_rice(&out, energy, 3);
    for (unsigned i = 0; i < FRAMES; i++) {
        put_rice(&out, 2 * i, energy + 1); /* The low bit is the sign. */
    }
    put_rice(&out, quit, 2);
    write_file("ramp.sph", out.bytes, (out.count + 31) / 32 * 4 + 1);

    onda_error error;
    onda_reader *reader = NULL;
    float samples[FRAMES];
    assert_ok(onda_reader_open(&reader, "ramp.sph", NULL, &error));
    const onda_file_info *info = onda_reader_info(reader);
    assert_string_equal(info->type, "sph");
    assert_true(info->signal.rate == 16000 && info->signal.frames == FRAMES &&
                info->signal.precision == 16);
    read_at(reader, 0, samples);
    for (int i = 0; i < FRAMES; i++) {
        assert_near(samples[i], i / 32768.0, 0);
    }
    onda_reader_close(reader);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(going_back_gives_the_same_samples),
        cmocka_unit_test(only_a_type_that_stores_a_layout_has_one),
        cmocka_unit_test(shorten_is_read_within_sphere),
        cmocka_unit_test(the_log_of_ffmpeg_stays_as_another_user_expects),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
