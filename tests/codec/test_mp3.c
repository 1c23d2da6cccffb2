/* The MP3 decoder beside mpg123, and beside itself on other paths. */
#include "base/cpu.h"
#include "codec/mp3_builder.h"
#include "format/io/reader.h"
#include "support/support.h"

#define TOLERANCE 3e-5
#define MAX_SAMPLES ((size_t)4 << 20)

static float decoded[MAX_SAMPLES];
static float other[MAX_SAMPLES];
static mp3_builder builder;

static onda_reader *open_mp3(const char *path, uint64_t flags)
{
    onda_error error;
    onda_reader *reader = NULL;
    onda_reader_options options = {.size = sizeof options, .flags = flags};
    assert_ok(onda_reader_open(&reader, path, &options, &error));
    return reader;
}

static size_t channels_of(const onda_reader *reader)
{
    return (size_t)onda_reader_info(reader)->signal.channels;
}

/* Returns the number of samples, which must be the stated number. */
static size_t decode(const char *path, uint64_t flags, size_t threads, float *samples)
{
    onda_error error;
    onda_reader *reader = open_mp3(path, flags);
    size_t channels = channels_of(reader);
    size_t frames = 0;
    onda_reader_allow_threads(reader, threads);
    assert_ok(onda_reader_read(reader, ONDA_F32, samples, MAX_SAMPLES / channels, &frames, &error));
    assert_int_equal(frames, onda_reader_info(reader)->signal.frames);
    onda_reader_close(reader);
    return frames * channels;
}

static void require_as_mpg123(const char *path, const char *description)
{
    static const char *const levels[] = {"baseline", "avx2", "avx512"};
    assert_runs("mpg123 -q -e f32 -O expected.f32 %s", path);
    size_t size = 0;
    float *expected = (float *)read_file("expected.f32", &size);
    for (size_t level = 0; level <= onda_cpu_best(); level++) {
        set_variable("ONDA_CPU", levels[level]);
        size_t count = decode(path, ONDA_STRICT, 1, decoded);
        require(count > 0 && count == size / sizeof(float), "%s has %zu samples", description,
                count);
        for (size_t i = 0; i < count; i++) {
            require(fabsf(decoded[i] - expected[i]) <= (float)TOLERANCE,
                    "%s, %s: sample %zu is %g, not %g", description, levels[level], i,
                    (double)decoded[i], (double)expected[i]);
        }
    }
    free(expected);
}

/* Writes stereo floats: tones and noise, whose levels and likeness jump at random. */
static void write_signal(const char *path, size_t frames, uint64_t *seed)
{
    double levels[3] = {0};
    double step = 0;
    for (size_t i = 0, next_jump = 0; i < frames; i++) {
        if (i == next_jump) {
            next_jump += 1 + random_below(seed, 4000);
            step = random_sample(seed);
            for (int k = 0; k < 3; k++) {
                levels[k] =
                    0.45 * pow(random_sample(seed), 4 + 2 * k) * (double)random_below(seed, 2);
            }
        }
        double both = levels[0] * sin(step * (double)i) + levels[1] * random_sample(seed);
        other[2 * i] = (float)both;
        other[2 * i + 1] = (float)(both + levels[2] * random_sample(seed));
    }
    onda_error error;
    onda_writer *writer = NULL;
    onda_writer_options options = {.size = sizeof options,
                                   .signal = {44100, 2, 16, 0, (int64_t)frames}};
    assert_ok(onda_writer_open(&writer, path, &options, &error));
    assert_ok(onda_writer_write(writer, ONDA_F32, other, frames, &error));
    assert_ok(onda_writer_close(writer, &error));
}

static void lame_s_files_decode_as_in_mpg123(void **state)
{
    (void)state;
    static const char *const rates[] = {"8",  "11.025", "12",   "16", "22.05",
                                        "24", "32",     "44.1", "48"};
    static const char *const modes[] = {"m", "s", "j", "f", "d"};
    static const char *const codings[] = {
        "-b 8", "-b 64", "-b 320", "-V 0", "-V 9", "--abr 80", "--freeformat -b 100"};
    static const char *const extras[] = {"", "-p", "-t", "--nores", "-q 0", "-p -t", "-q 9", "-Y"};
    uint64_t seed = 1;
    for (size_t i = 0; i < COUNT(rates) * COUNT(codings); i++) {
        char options[100];
        const char *mode = modes[random_below(&seed, COUNT(modes))];
        (void)snprintf(options, sizeof options, "--resample %s -m %s %s %s",
                       rates[i % COUNT(rates)], mode, codings[i / COUNT(rates)],
                       extras[random_below(&seed, COUNT(extras))]);
        write_signal("in.wav", 20000 + random_below(&seed, 10000), &seed);
        assert_runs("lame --quiet %s in.wav in.mp3", options);
        require_as_mpg123("in.mp3", options);
    }
}

static void built_streams_decode_as_in_mpg123(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 108; seed++) {
        char description[40];
        build_mp3(&builder, seed);
        write_file("in.mp3", builder.bytes, builder.size);
        (void)snprintf(description, sizeof description, "seed %d at %d Hz", (int)seed,
                       builder.rate);
        require_as_mpg123("in.mp3", description);
    }
}

/* Threads and seeks must give the very bits that one thread gives from the start. */
static void require_same_on_all_paths(const char *path, uint64_t *seed)
{
    onda_error error;
    size_t count = decode(path, 0, 1, decoded);
    assert_int_equal(decode(path, 0, 3, other), count);
    assert_memory_equal(decoded, other, count * sizeof(float));

    onda_reader *reader = open_mp3(path, 0);
    size_t channels = channels_of(reader);
    onda_reader_allow_threads(reader, 2);
    for (int i = 0; i < 40; i++) {
        size_t frame = random_below(seed, count / channels);
        size_t wanted = i % 10 ? 3000 : 100000;
        size_t got = 0;
        assert_ok(onda_reader_seek(reader, (int64_t)frame, &error));
        assert_ok(onda_reader_read(reader, ONDA_F32, other, wanted, &got, &error));
        require(got == onda_min(wanted, count / channels - frame) &&
                    memcmp(other, decoded + frame * channels, got * channels * sizeof(float)) == 0,
                "%s differs after a seek to %zu", path, frame);
    }
    onda_reader_close(reader);
}

static void damage(const char *path, uint64_t *seed)
{
    size_t size = 0;
    char *bytes = read_file(path, &size);
    for (int i = 0; i < 20; i++) {
        bytes[1000 + random_below(seed, size - 1000)] ^= 0x10;
        memset(bytes + 1000 + random_below(seed, size - 2000), 0, random_below(seed, 1000));
    }
    write_file(path, bytes, size);
    free(bytes);
}

static void threads_and_seeks_change_no_bit(void **state)
{
    (void)state;
    static const char *const options[] = {"-V 0", "-b 160 --resample 22.05 -m m", "-t -b 192",
                                          "-b 8 --resample 24 -m j -p"};
    uint64_t seed = 2;
    write_signal("in.wav", 400000, &seed);
    for (size_t i = 0; i < COUNT(options); i++) {
        assert_runs("lame --quiet -q 9 %s in.wav in.mp3", options[i]);
        write_file("joined.mp3", "", 0);
        append_file("joined.mp3", "in.mp3");
        append_file("joined.mp3", "in.mp3");
        require_same_on_all_paths("joined.mp3", &seed);
        damage("in.mp3", &seed);
        require_same_on_all_paths("in.mp3", &seed);
    }
}

static void threads_and_seeks_follow_changes_of_channels(void **state)
{
    (void)state;
    uint64_t seed = 3;
    write_file("joined.mp3", "", 0);
    for (uint64_t i = 0; i < 40; i++) {
        build_mp3(&builder, 9 * i);
        write_file("in.mp3", builder.bytes, builder.size);
        append_file("joined.mp3", "in.mp3");
    }
    require_same_on_all_paths("joined.mp3", &seed);
}

static void a_strict_reader_checks_the_music_crc(void **state)
{
    (void)state;
    onda_error error;
    uint64_t seed = 4;
    write_signal("in.wav", 20000, &seed);
    assert_runs("lame --quiet in.wav in.mp3");
    size_t size = 0;
    char *bytes = read_file("in.mp3", &size);
    bytes[size - 1] ^= 1; /* No decoder uses this byte. */
    write_file("in.mp3", bytes, size);
    free(bytes);
    onda_reader *reader = open_mp3("in.mp3", ONDA_STRICT);
    assert_fails(onda_reader_read(reader, ONDA_F32, decoded, 30000, &size, &error), ONDA_ERROR_DATA,
                 "CRC");
    onda_reader_close(reader);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_and_seeks_change_no_bit),
        cmocka_unit_test(threads_and_seeks_follow_changes_of_channels),
        cmocka_unit_test(a_strict_reader_checks_the_music_crc),
        /* These come last, as they change ONDA_CPU. */
        cmocka_unit_test(lame_s_files_decode_as_in_mpg123),
        cmocka_unit_test(built_streams_decode_as_in_mpg123),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
