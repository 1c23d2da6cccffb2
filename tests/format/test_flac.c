/* The FLAC decoder gives exactly the samples that were encoded, at each instruction set. */
#include "codec/flac/crc.h"
#include "support/flac_builder.h"
#include "support/support.h"

static const char *const levels[] = {"baseline", "avx2", "avx512"};

typedef struct pipe_source {
    const uint8_t *bytes;
    size_t left;
} pipe_source;

static int64_t read_pipe(void *user, void *bytes, size_t count)
{
    pipe_source *source = user;
    count = count < source->left ? count : source->left;
    count = count < 777 ? count : 777;
    memcpy(bytes, source->bytes, count);
    source->bytes += count;
    source->left -= count;
    return (int64_t)count;
}

static void assert_reads(onda_reader *reader, const flac_stream *wanted, size_t first, size_t count)
{
    onda_error error;
    size_t channels = (size_t)wanted->channels;
    int32_t *samples = allocate((count + 1) * channels, sizeof *samples);
    size_t got = 0;
    assert_ok(onda_reader_read(reader, ONDA_S32, samples, count + (first + count == wanted->length),
                               &got, &error));
    assert_int_equal(got, count);
    for (size_t i = 0; i < count * channels; i++) {
        require(samples[i] == wanted->samples[first * channels + i],
                "%s, %d channels of %d bits in blocks of %zu: sample %zu is %d, not %d", onda_cpu(),
                wanted->channels, wanted->bits, wanted->block_size, first + i / channels,
                samples[i], wanted->samples[first * channels + i]);
    }
    free(samples);
}

static void assert_decodes_once(const flac_stream *wanted, uint64_t flags, bool is_piped,
                                bool is_damaged)
{
    onda_error error;
    pipe_source source = {wanted->bytes, wanted->size};
    onda_stream_callbacks callbacks = {.size = sizeof callbacks, .read = read_pipe};
    onda_reader_options options = {.size = sizeof options, .flags = flags};
    assert_ok(is_piped
                  ? onda_stream_open_callbacks(&options.stream, "pipe", &callbacks, &source, &error)
                  : onda_stream_open_memory(&options.stream, "file", wanted->bytes, wanted->size,
                                            &error));
    onda_reader *reader = NULL;
    assert_ok(onda_reader_open(&reader, NULL, &options, &error));
    assert_true(is_piped || onda_reader_info(reader)->signal.frames == (int64_t)wanted->length);
    assert_reads(reader, wanted, 0, wanted->length);
    assert_int_equal(onda_reader_damage(reader) != NULL, is_damaged);
    uint64_t seed = wanted->size;
    for (int i = 0; !is_piped && i < 4; i++) {
        size_t first = random_below(&seed, wanted->length);
        assert_ok(onda_reader_seek(reader, (int64_t)first, &error));
        assert_reads(reader, wanted, first,
                     wanted->length - first < 300 ? wanted->length - first : 300);
    }
    onda_reader_close(reader);
    onda_stream_close(options.stream);
}

/* Checks the stated length, the samples from a file and from a pipe, and seeking. */
static void assert_decodes(const flac_stream *wanted, bool is_damaged)
{
    for (size_t i = 0; i < COUNT(levels); i++) {
        set_variable("ONDA_CPU", levels[i]);
        assert_decodes_once(wanted, is_damaged || i == 2 ? 0 : ONDA_STRICT, false, is_damaged);
    }
    assert_decodes_once(wanted, is_damaged ? 0 : ONDA_STRICT, true, is_damaged);
}

static flac_stream random_stream(uint64_t *seed)
{
    static const size_t sizes[] = {16, 33, 192, 256, 576, 1000, 1152, 2048};
    flac_stream stream = {0};
    stream.channels = 1 + (int)random_below(seed, random_below(seed, 4) ? 2 : 8);
    stream.bits = random_below(seed, 3) ? 4 + (int)random_below(seed, 29) : 16;
    stream.block_size = sizes[random_below(seed, COUNT(sizes))];
    stream.is_variable = stream.block_size > 16 && random_below(seed, 4) == 0;
    stream.frame_count = 3 + random_below(seed, 40);
    build_flac(&stream, seed);
    return stream;
}

static void every_way_of_coding_a_frame_is_decoded(void **state)
{
    (void)state;
    for (uint64_t i = 1; i <= 200; i++) {
        flac_stream stream = random_stream(&(uint64_t){i});
        assert_decodes(&stream, false);
        free_flac(&stream);
    }
}

/* Otherwise the builder and the decoder could share a misreading of the standard. */
static void the_built_streams_are_what_flac_decodes_too(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 12; seed++) {
        flac_stream stream = {.channels = 2,
                              .bits = 8 + 8 * (int)(seed % 4),
                              .block_size = 512,
                              .is_variable = seed % 3 == 0,
                              .frame_count = 30};
        build_flac(&stream, &(uint64_t){seed});
        write_file("built.flac", stream.bytes, stream.size);
        assert_runs("flac -sdf --force-raw-format --endian=big --sign=signed built.flac -o raw");
        size_t size = 0;
        uint8_t *raw = (uint8_t *)read_file("raw", &size);
        size_t width = (size_t)stream.bits / 8;
        assert_int_equal(size, 2 * stream.length * width);
        for (size_t i = 0; i < size; i++) {
            assert_int_equal(raw[i], (uint8_t)(stream.samples[i / width] >> (24 - i % width * 8)));
        }
        free(raw);
        free_flac(&stream);
    }
}

static void the_largest_blocks_are_decoded(void **state)
{
    (void)state;
    for (int channels = 1; channels <= 3; channels++) {
        flac_stream stream = {
            .channels = channels, .bits = 8 + 8 * channels, .block_size = 65535, .frame_count = 3};
        build_flac(&stream, &(uint64_t){(uint64_t)channels});
        assert_decodes(&stream, false);
        free_flac(&stream);
    }
}

static void a_header_among_the_samples_is_not_taken_for_a_frame(void **state)
{
    (void)state;
    flac_stream stream = {
        .channels = 1, .bits = 8, .block_size = 256, .frame_count = 20, .holds_decoy = true};
    build_flac(&stream, &(uint64_t){1});
    assert_decodes(&stream, false);
    free_flac(&stream);
}

/* Tones and noise, written raw for the `flac` command. */
static void write_signal(flac_stream *stream, uint64_t *seed)
{
    size_t count = stream->length * (size_t)stream->channels;
    size_t width = (size_t)stream->bits / 8;
    uint8_t *raw = allocate(count, width);
    stream->samples = allocate(count, sizeof *stream->samples);
    double noise = ldexp(0.4, -(int)random_below(seed, 14));
    for (size_t i = 0; i < count; i++) {
        double time = floor((double)i / stream->channels);
        double sample = 0.6 * sin(0.03 * time) * sin(1e-4 * time) + noise * random_sample(seed);
        stream->samples[i] = (int32_t)((uint32_t)(int32_t)(sample * 0x1p31) >>
                                       (32 - stream->bits) << (32 - stream->bits));
        for (size_t byte = 0; byte < width; byte++) {
            raw[i * width + byte] = (uint8_t)(stream->samples[i] >> (24 - 8 * byte));
        }
    }
    write_file("raw", raw, count * width);
    free(raw);
}

static void what_flac_encodes_is_decoded_and_matches_its_md5(void **state)
{
    (void)state;
    static const size_t sizes[] = {16, 192, 1000, 1152, 4096, 4608, 16384};
    for (uint64_t i = 1, seed = 1; i <= 48; i++) {
        flac_stream stream = {.channels = i % 3 ? 1 + (int)(i / 3 % 2) : 1 + (int)(i / 3 % 8)};
        stream.bits = 8 + 8 * (int)random_below(&seed, 4);
        stream.block_size = sizes[random_below(&seed, COUNT(sizes))];
        stream.length = 1 + random_below(&seed, 80000 / (size_t)stream.channels);
        write_signal(&stream, &seed);
        size_t order = random_below(&seed, stream.block_size > 32 && i % 2 ? 33 : 13);
        size_t precision = 5 + random_below(&seed, 11);
        assert_runs("flac -sf --lax --force-raw-format --endian=big --sign=signed --channels=%d "
                    "--bps=%d --sample-rate=%d -%d -b %zu -l %zu -q %zu -r %d %s raw -o coded",
                    stream.channels, stream.bits, (int)(1000 * i + i % 3), (int)(i % 9),
                    stream.block_size, order, precision, (int)(i % 13), i % 5 ? "" : "--ogg");
        stream.bytes = (uint8_t *)read_file("coded", &stream.size);
        assert_decodes(&stream, false);
        free_flac(&stream);
    }
}

static void damaged_frames_become_silence_and_the_rest_stays_in_time(void **state)
{
    (void)state;
    for (uint64_t i = 1; i <= 100; i++) {
        uint64_t seed = 1000 + i;
        flac_stream stream = random_stream(&seed);
        size_t first = random_below(&seed, stream.frame_count - 2);
        size_t end = first + 1 + (i % 2 ? 0 : random_below(&seed, stream.frame_count - first - 2));
        uint8_t *from = stream.bytes + stream.frame_offsets[first];
        size_t size = stream.frame_offsets[end] - stream.frame_offsets[first];
        if (i % 2) {
            from[random_below(&seed, size)] ^= (uint8_t)(1 << i / 2 % 8);
        } else if (i % 4) {
            memset(from + 3, 0, size - 3);
        } else {
            memmove(from + 3, from + size, stream.size - stream.frame_offsets[end]);
            stream.size -= size - 3;
        }
        size_t channels = (size_t)stream.channels;
        memset(stream.samples + stream.frame_starts[first] * channels, 0,
               (stream.frame_starts[end] - stream.frame_starts[first]) * channels *
                   sizeof(int32_t));
        assert_decodes(&stream, true);
        free_flac(&stream);
    }
}

static void a_file_cut_anywhere_gives_its_whole_frames(void **state)
{
    (void)state;
    for (uint64_t i = 1; i <= 40; i++) {
        uint64_t seed = 2000 + i;
        flac_stream stream = random_stream(&seed);
        size_t kept = 1 + random_below(&seed, stream.frame_count - 1);
        stream.size = stream.frame_offsets[kept];
        stream.size +=
            i % 4 ? random_below(&seed, stream.frame_offsets[kept + 1] - stream.size) : 0;
        stream.length = stream.frame_starts[kept];
        assert_decodes(&stream, true);
        free_flac(&stream);
    }
}

static void joined_copies_are_whole_and_have_their_true_length(void **state)
{
    (void)state;
    for (uint64_t i = 1; i <= 24; i++) {
        flac_stream one = random_stream(&(uint64_t){3000 + i});
        size_t copies = 2 + i % 7;
        size_t sample_bytes = one.length * (size_t)one.channels * sizeof *one.samples;
        flac_stream all = one;
        all.bytes = allocate(copies, one.size);
        all.samples = allocate(copies, sample_bytes);
        for (size_t copy = 0; copy < copies; copy++) {
            memcpy(all.bytes + copy * one.size, one.bytes, one.size);
            memcpy((char *)all.samples + copy * sample_bytes, one.samples, sample_bytes);
        }
        all.size *= copies;
        all.length *= copies;
        assert_decodes(&all, false);
        free_flac(&all);
        free_flac(&one);
    }
}

static void only_a_strict_reader_checks_the_md5(void **state)
{
    (void)state;
    flac_stream stream = random_stream(&(uint64_t){1});
    stream.bytes[30] = 1;
    assert_decodes_once(&stream, 0, false, false);
    onda_error error;
    onda_reader_options options = {.size = sizeof options, .flags = ONDA_STRICT};
    write_file("wrong.flac", stream.bytes, stream.size);
    onda_reader *reader = NULL;
    assert_ok(onda_reader_open(&reader, "wrong.flac", &options, &error));
    int16_t *samples = allocate(stream.length + 1, (size_t)stream.channels * sizeof *samples);
    assert_fails(
        onda_reader_read(reader, ONDA_S16, samples, stream.length + 1, &(size_t){0}, &error),
        ONDA_ERROR_DATA, "MD5");
    free(samples);
    onda_reader_close(reader);
    free_flac(&stream);
}

static void the_fast_crc_check_agrees_with_the_plain_crc(void **state)
{
    (void)state;
    uint64_t seed = 1;
    uint8_t bytes[1002];
    for (size_t count = 1; count + 2 <= sizeof bytes; count++) {
        for (size_t i = 0; i < count; i++) {
            bytes[i] = (uint8_t)random_bits(&seed);
        }
        uint32_t crc = onda_flac_crc16(bytes, count);
        bytes[count] = (uint8_t)(crc >> 8);
        bytes[count + 1] = (uint8_t)crc;
        assert_true(onda_flac_crc16_holds(bytes, count + 2));
        /* Each error is a multiple of one of the polynomial's two factors. */
        size_t at = random_below(&seed, count + 1);
        bytes[at] ^= (uint8_t)(count % 2 << 7);
        bytes[at + 1] ^= 3;
        assert_false(onda_flac_crc16_holds(bytes, count + 2));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_fast_crc_check_agrees_with_the_plain_crc),
        cmocka_unit_test(every_way_of_coding_a_frame_is_decoded),
        cmocka_unit_test(the_built_streams_are_what_flac_decodes_too),
        cmocka_unit_test(the_largest_blocks_are_decoded),
        cmocka_unit_test(a_header_among_the_samples_is_not_taken_for_a_frame),
        cmocka_unit_test(what_flac_encodes_is_decoded_and_matches_its_md5),
        cmocka_unit_test(only_a_strict_reader_checks_the_md5),
        cmocka_unit_test(damaged_frames_become_silence_and_the_rest_stays_in_time),
        cmocka_unit_test(a_file_cut_anywhere_gives_its_whole_frames),
        cmocka_unit_test(joined_copies_are_whole_and_have_their_true_length),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
