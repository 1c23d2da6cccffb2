/* Ogg files keep their time through damage and odd time stamps. In every case the stated length,
 * decoding a file, decoding a pipe, decoding on threads and seeking must agree. */
#include "base/size.h"
#include "format/io/reader.h"
#include "support/support.h"

enum {
    RATE = 48000,
    FRAMES = 6 * RATE + 123,
    MAX_FRAMES = 20 * RATE,
    MAX_PAGES = 256,
    MAX_BYTES = 1 << 20,
    /* Offsets in a page. */
    FLAGS_AT = 5,
    GRANULE_AT = 6,
    SEQUENCE_AT = 18,
    CHECKSUM_AT = 22,
    SEGMENTS_AT = 26,
};

typedef struct ogg_file {
    uint8_t bytes[MAX_BYTES];
    size_t size;
    size_t pages[MAX_PAGES + 1]; /* The offsets that they had when it was written, then its size. */
    size_t page_count;
    size_t first_audio_page;
} ogg_file;

typedef struct audio {
    float samples[MAX_FRAMES];
    size_t frames;
    char damage[200]; /* The first report, or nothing. */
} audio;

typedef struct test_case {
    const char *type;
    ogg_file original;
    audio original_audio;
} test_case;

static test_case cases[3];
static ogg_file file; /* Each test changes this copy of an original. */
static audio decoded;

static int64_t granule_of(const ogg_file *from, size_t page)
{
    uint64_t granule = 0;
    for (size_t i = 0; i < 8; i++) {
        granule |= (uint64_t)from->bytes[from->pages[page] + GRANULE_AT + i] << 8 * i;
    }
    return (int64_t)granule;
}

static void put_number(size_t at, uint64_t number, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        file.bytes[at + i] = (uint8_t)(number >> 8 * i);
    }
}

/* Changes a field of a page, and gives the page the checksum of RFC 3533. */
static void set_field(size_t page, size_t at, uint64_t number, size_t size)
{
    uint32_t crc = 0;
    put_number(file.pages[page] + at, number, size);
    put_number(file.pages[page] + CHECKSUM_AT, 0, 4);
    for (size_t i = file.pages[page]; i < file.pages[page + 1]; i++) {
        crc ^= (uint32_t)file.bytes[i] << 24;
        for (int bit = 0; bit < 8; bit++) {
            crc = crc << 1 ^ (crc >> 31) * 0x04c11db7;
        }
    }
    put_number(file.pages[page] + CHECKSUM_AT, crc, 4);
}

static void shift_granules(size_t first_page, int64_t frames)
{
    for (size_t page = first_page; page < file.page_count; page++) {
        if (granule_of(&file, page) >= 0) {
            set_field(page, GRANULE_AT, (uint64_t)(granule_of(&file, page) + frames), 8);
        }
    }
}

static void remove_bytes(size_t from, size_t to)
{
    memmove(file.bytes + from, file.bytes + to, file.size - to);
    file.size -= to - from;
}

static void append(const ogg_file *more)
{
    assert_true(file.size + more->size <= MAX_BYTES);
    memcpy(file.bytes + file.size, more->bytes, more->size);
    file.size += more->size;
}

static void load(const char *path, ogg_file *to)
{
    char *bytes = read_file(path, &to->size);
    assert_true(to->size <= MAX_BYTES);
    memcpy(to->bytes, bytes, to->size);
    free(bytes);
    to->page_count = to->first_audio_page = 0;
    for (size_t at = 0; at < to->size; to->pages[++to->page_count] = at) {
        const uint8_t *segments = to->bytes + at + SEGMENTS_AT;
        assert_true(to->page_count < MAX_PAGES);
        to->first_audio_page += granule_of(to, to->page_count) == 0;
        at += SEGMENTS_AT + 1;
        for (size_t i = 1; i <= segments[0]; i++) {
            at += 1 + (size_t)segments[i];
        }
    }
}

static void encode(const char *type, onda_signal signal, const float *samples, ogg_file *to)
{
    onda_error error;
    onda_writer *writer = NULL;
    onda_writer_options options = {.size = sizeof options, .type = type, .signal = signal};
    assert_ok(onda_writer_open(&writer, "encoded", &options, &error));
    assert_ok(onda_writer_write(writer, ONDA_F32, samples, (size_t)signal.frames, &error));
    assert_ok(onda_writer_close(writer, &error));
    load("encoded", to);
}

static int64_t read_pipe(void *user, void *bytes, size_t count)
{
    size_t *at = user;
    count = onda_min(onda_min(count, 1000), file.size - *at);
    memcpy(bytes, file.bytes + *at, count);
    *at += count;
    return (int64_t)count;
}

/* The file is a pipe if `pipe_position` is given. */
static onda_reader *open_file(size_t *pipe_position, onda_stream **stream)
{
    onda_error error;
    onda_reader *reader = NULL;
    onda_stream_callbacks pipe = {.size = sizeof pipe, .read = read_pipe};
    assert_ok(pipe_position ? onda_stream_open_callbacks(stream, "p", &pipe, pipe_position, &error)
                            : onda_stream_open_memory(stream, "m", file.bytes, file.size, &error));
    onda_reader_options options = {.size = sizeof options, .stream = *stream};
    assert_ok(onda_reader_open(&reader, NULL, &options, &error));
    return reader;
}

static void read_all(onda_reader *reader, audio *to)
{
    onda_error error;
    size_t frames = MAX_FRAMES / (size_t)onda_reader_info(reader)->signal.channels;
    assert_ok(onda_reader_read(reader, ONDA_F32, to->samples, frames, &to->frames, &error));
    const char *damage = onda_reader_damage(reader);
    (void)snprintf(to->damage, sizeof to->damage, "%s", damage ? damage : "");
}

static double difference(const float *a, const float *b, size_t count)
{
    double peak = 0;
    for (size_t i = 0; i < count; i++) {
        peak = fmax(peak, fabs((double)a[i] - (double)b[i]));
    }
    return peak;
}

/* An Opus decoder that starts late only converges: to -100 dB, even after packets of nonsense. */
static double tolerance_of(const test_case *of)
{
    return strcmp(of->type, "opus") == 0 ? 1e-5 : 0;
}

static void assert_seek_agrees(const test_case *of, onda_reader *reader, size_t frame)
{
    onda_error error;
    float part[2000];
    size_t got = 0;
    assert_ok(onda_reader_seek(reader, (int64_t)frame, &error));
    assert_ok(onda_reader_read(reader, ONDA_F32, part, COUNT(part), &got, &error));
    assert_int_equal(got, onda_min(COUNT(part), decoded.frames - frame));
    require(difference(part, decoded.samples + frame, got) <= tolerance_of(of),
            "%s differs after a seek to %zu", of->type, frame);
}

/* Decodes the file, which is mono, into `decoded`, and checks that all other ways agree. */
static void decode(const test_case *of)
{
    static audio again;
    onda_stream *stream = NULL;
    onda_reader *reader = open_file(NULL, &stream);
    onda_reader_allow_threads(reader, 3);
    read_all(reader, &decoded);
    assert_int_equal(onda_reader_info(reader)->signal.frames, decoded.frames);
    for (size_t fifth = 6; fifth-- > 0;) {
        assert_seek_agrees(of, reader, decoded.frames * fifth / 5);
    }
    /* Gaps need the most care, so seek into the end of each long silence, and just beyond it. */
    for (size_t frame = 0, zeros = 0; frame < decoded.frames; frame++) {
        if (zeros > 500 && decoded.samples[frame] != 0) {
            assert_seek_agrees(of, reader, frame - 100);
            assert_seek_agrees(of, reader, frame + 1);
        }
        zeros = decoded.samples[frame] == 0 ? zeros + 1 : 0;
    }
    onda_reader_close(reader);
    onda_stream_close(stream);

    reader = open_file(&(size_t){0}, &stream);
    read_all(reader, &again);
    assert_int_equal(again.frames, decoded.frames);
    assert_int_equal(*again.damage != 0, *decoded.damage != 0);
    assert_true(memcmp(again.samples, decoded.samples, decoded.frames * sizeof(float)) == 0);
    onda_reader_close(reader);
    onda_stream_close(stream);
}

#define assert_decodes(of, wanted_frames, words)                                                   \
    decode(of);                                                                                    \
    require(decoded.frames == (size_t)(wanted_frames) &&                                           \
                (*(words) ? strstr(decoded.damage, words) != NULL : !*decoded.damage),             \
            "%s gave %zu frames and '%s'", (of)->type, decoded.frames, decoded.damage)

/* The decoded frames from `at` are those of the original from `from`. */
#define assert_original(of, at, from, count)                                                       \
    require(difference(decoded.samples + (at), (of)->original_audio.samples + (from), count) <=    \
                tolerance_of(of),                                                                  \
            "%s has other audio", (of)->type)

static int make_originals(void **state)
{
    static const char *const types[] = {"vorbis", "opus", "oga"};
    int result = enter_scratch_folder(state);
    uint64_t seed = 1;
    for (size_t c = 0; c < COUNT(cases); c++) {
        /* The bursts make Vorbis use both its block sizes. */
        for (size_t i = 0; i < FRAMES; i++) {
            decoded.samples[i] = (float)(0.2 * sin(0.03 * (double)i) +
                                         (i % 20000 < 300 ? 0.5 : 0.01) * random_sample(&seed));
        }
        cases[c].type = types[c];
        encode(types[c], (onda_signal){RATE, 1, 16, 0, FRAMES}, decoded.samples,
               &cases[c].original);
        file = cases[c].original;
        assert_decodes(&cases[c], FRAMES, "");
        cases[c].original_audio = decoded;
    }
    return result;
}

static void a_lost_page_becomes_silence(void **state)
{
    (void)state;
    for (const test_case *c = cases; c < cases + COUNT(cases); c++) {
        for (size_t way = 0; way < 6; way++) {
            file = c->original;
            size_t page = file.first_audio_page + way / 3 * 2;
            if (way % 3 == 0) {
                remove_bytes(file.pages[page], file.pages[page + 1]);
            } else {
                file.bytes[way % 3 == 1 ? file.pages[page + 1] - 1
                                        : file.pages[page] + GRANULE_AT] ^= 4;
            }
            assert_decodes(c, FRAMES, "damaged");
            int64_t lost_from = granule_of(&c->original, page - 1);
            size_t intact = lost_from > 1000 ? (size_t)lost_from - 1000 : 0;
            assert_original(c, 0, 0, intact);
            assert_true(decoded.samples[lost_from + 10] == 0);
            assert_original(c, FRAMES - RATE, FRAMES - RATE, RATE);
        }
    }
}

static void a_bad_or_cut_last_page_is_reported(void **state)
{
    (void)state;
    for (const test_case *c = cases; c < cases + COUNT(cases); c++) {
        for (size_t way = 0; way < 3; way++) {
            file = c->original;
            size_t last = file.page_count - 1;
            file.bytes[file.size - 1] ^= 1;
            file.size = (size_t[]){file.size, file.size - 2, file.pages[last]}[way];
            size_t pre_skip = strcmp(c->type, "opus") == 0 ? 312 : 0;
            size_t kept = (size_t)granule_of(&file, last - 1) - pre_skip;
            assert_decodes(c, kept, "cut off");
            assert_original(c, 0, 0, kept);
        }
    }
}

static void a_gap_in_the_time_stamps_becomes_silence(void **state)
{
    (void)state;
    for (const test_case *c = cases; c < cases + COUNT(cases); c++) {
        file = c->original;
        shift_granules(file.first_audio_page + 2, 2 * (int64_t)RATE);
        assert_decodes(c, FRAMES + 2 * RATE, "skip 2.000 s");
        assert_original(c, FRAMES + RATE, FRAMES - RATE, RATE);
    }
}

static void a_long_or_backward_jump_is_a_new_start(void **state)
{
    (void)state;
    for (const test_case *c = cases; c < cases + COUNT(cases); c++) {
        for (int is_back = 0; is_back < 2; is_back++) {
            file = c->original;
            shift_granules(file.first_audio_page + 2, is_back ? -2000 : 601 * RATE);
            assert_decodes(c, FRAMES, "new start");
            assert_original(c, 0, 0, FRAMES);
        }
    }
}

static void a_late_start_and_sloppy_numbers_are_no_damage(void **state)
{
    (void)state;
    for (const test_case *c = cases; c < cases + COUNT(cases); c++) {
        file = c->original;
        size_t first = file.first_audio_page;
        shift_granules(first, 5 * (int64_t)RATE);
        set_field(first + 1, GRANULE_AT, (uint64_t)granule_of(&file, first + 1) + 40, 8);
        set_field(first + 2, GRANULE_AT, (uint64_t)granule_of(&file, first + 2) - 40, 8);
        assert_decodes(c, FRAMES, "");
        assert_original(c, 0, 0, FRAMES);
    }
}

static void joined_files_play_through(void **state)
{
    (void)state;
    for (const test_case *c = cases; c < cases + COUNT(cases); c++) {
        file = c->original;
        append(&c->original);
        assert_decodes(c, 2 * FRAMES, "");
        assert_original(c, FRAMES, 0, FRAMES);

        remove_bytes(c->original.size / 2, c->original.size);
        decode(c);
        assert_non_null(strstr(decoded.damage, "cut off"));
        assert_in_range(decoded.frames, FRAMES + RATE, 2 * FRAMES - RATE);
        assert_original(c, decoded.frames - FRAMES, 0, FRAMES);
    }
}

static void a_link_with_a_bad_header_is_left_out(void **state)
{
    (void)state;
    for (const test_case *c = cases; c < cases + COUNT(cases); c++) {
        for (size_t link = 0; link < 2; link++) {
            file = c->original;
            append(&c->original);
            file.bytes[link * c->original.size + file.pages[1] - 1] ^= 1;
            assert_decodes(c, FRAMES, "left out");
            assert_original(c, 0, 0, FRAMES);
        }
    }
}

/* The checksums are made right, so that the changes reach the timeline and the codec. */
static void all_ways_agree_on_pages_with_random_fields(void **state)
{
    (void)state;
    uint64_t seed = 7;
    for (const test_case *c = cases; c < cases + COUNT(cases); c++) {
        for (int round = 0; round < 12; round++) {
            file = c->original;
            for (int change = 0; change < 3; change++) {
                size_t page = file.first_audio_page +
                              random_below(&seed, file.page_count - file.first_audio_page);
                size_t size = file.pages[page + 1] - file.pages[page];
                size_t segments = file.bytes[file.pages[page] + SEGMENTS_AT];
                size_t places[] = {FLAGS_AT,
                                   GRANULE_AT + 1,
                                   SEQUENCE_AT,
                                   SEGMENTS_AT + 1,
                                   SEGMENTS_AT + 1 + segments,
                                   size - 1};
                set_field(page, places[random_below(&seed, COUNT(places))], random_bits(&seed), 1);
            }
            decode(c);
        }
    }
}

typedef struct counted_file {
    FILE *file;
    size_t bytes_read;
} counted_file;

static int64_t read_counted(void *user, void *bytes, size_t count)
{
    counted_file *from = user;
    count = fread(bytes, 1, count, from->file);
    from->bytes_read += count;
    return (int64_t)count;
}

static int64_t seek_counted(void *user, int64_t offset, int whence)
{
    const counted_file *from = user;
    return fseek(from->file, offset, whence) == 0 ? ftell(from->file) : -1;
}

/* Noise that FLAC cannot compress, and that can be computed for any frame. */
static int16_t noise_at(size_t frame)
{
    uint64_t mixed = (frame + 1) * UINT64_C(0x9e3779b97f4a7c15);
    return (int16_t)((mixed ^ mixed >> 29) * UINT64_C(0xbf58476d1ce4e5b9) >> 48);
}

static void write_noise(const char *path, size_t frames)
{
    onda_error error;
    onda_writer *writer = NULL;
    onda_writer_options options = {.size = sizeof options,
                                   .signal = {.rate = RATE, .channels = 1, .precision = 16}};
    int16_t *samples = allocate(frames, sizeof *samples);
    for (size_t i = 0; i < frames; i++) {
        samples[i] = noise_at(i);
    }
    assert_ok(onda_writer_open(&writer, path, &options, &error));
    assert_ok(onda_writer_write(writer, ONDA_S16, samples, frames, &error));
    assert_ok(onda_writer_close(writer, &error));
    free(samples);
}

static void long_links_are_measured_without_reading_them_all(void **state)
{
    (void)state;
    const size_t frames = 12000001;
    onda_error error;
    write_noise("long.oga", frames);
    append_file("joined.oga", "long.oga");
    append_file("joined.oga", "long.oga");
    counted_file counted = {fopen("joined.oga", "rb"), 0};
    onda_stream_callbacks callbacks = {
        .size = sizeof callbacks, .read = read_counted, .seek = seek_counted};
    onda_reader_options options = {.size = sizeof options};
    onda_reader *reader = NULL;
    assert_ok(onda_stream_open_callbacks(&options.stream, "c", &callbacks, &counted, &error));
    assert_ok(onda_reader_open(&reader, NULL, &options, &error));
    assert_int_equal(onda_reader_info(reader)->signal.frames, 2 * frames);
    assert_in_range(counted.bytes_read, 0, file_size("joined.oga") / 2);
    for (size_t frame = 0; frame < 2 * frames; frame += 999983) {
        int16_t sample = 0;
        assert_ok(onda_reader_seek(reader, (int64_t)frame, &error));
        assert_ok(onda_reader_read(reader, ONDA_S16, &sample, 1, &(size_t){0}, &error));
        assert_int_equal(sample, noise_at(frame % frames));
    }
    assert_null(onda_reader_damage(reader));
    onda_reader_close(reader);
    onda_stream_close(options.stream);
    assert_int_equal(fclose(counted.file), 0);
}

/* The `flac` tool goes back to put the MD5 in the first page. */
static void a_strict_reader_verifies_the_md5_of_flac(void **state)
{
    (void)state;
    const size_t md5_at = SEGMENTS_AT + 2 + 17 + 18;
    write_noise("noise.wav", RATE);
    assert_runs("flac -s --ogg --no-padding noise.wav -o signed.oga");
    load("signed.oga", &file);
    for (int is_wrong = 0; is_wrong < 2; is_wrong++) {
        set_field(0, md5_at, file.bytes[md5_at] ^ (uint64_t)is_wrong, 1);
        write_file("signed.oga", file.bytes, file.size);
        onda_error error;
        onda_reader *reader = NULL;
        onda_reader_options options = {.size = sizeof options, .flags = ONDA_STRICT};
        assert_ok(onda_reader_open(&reader, "signed.oga", &options, &error));
        onda_status status = onda_reader_read(reader, ONDA_F32, decoded.samples, MAX_FRAMES,
                                              &decoded.frames, &error);
        assert_int_equal(status, is_wrong ? ONDA_ERROR_DATA : ONDA_OK);
        assert_true(!is_wrong || strstr(error.message, "MD5"));
        onda_reader_close(reader);
    }
}

static void the_gain_in_an_opus_header_is_applied(void **state)
{
    (void)state;
    const size_t gain_at = SEGMENTS_AT + 2 + 16;
    const test_case *opus = &cases[1];
    file = opus->original;
    set_field(0, gain_at, (uint16_t)(-20 * 256), 2);
    assert_decodes(opus, FRAMES, "");
    for (size_t i = 0; i < FRAMES; i++) {
        assert_near(decoded.samples[i], opus->original_audio.samples[i] / 10, 1e-5);
    }
}

/* Each channel has a tone of its own, which is too high for an LFE channel. */
static double tone(size_t frame, size_t channel)
{
    return 0.2 * sin(2 * M_PI * (1000 + 300 * (double)channel) * (double)frame / RATE);
}

static void assert_channels_come_back(const char *type, size_t channels, onda_layout layout)
{
    const size_t frames = RATE / 4;
    for (size_t i = 0; i < frames * channels; i++) {
        decoded.samples[i] = (float)tone(i / channels, i % channels);
    }
    encode(type, (onda_signal){RATE, (int)channels, 0, layout, (int64_t)frames}, decoded.samples,
           &file);
    onda_stream *stream = NULL;
    onda_reader *reader = open_file(NULL, &stream);
    assert_int_equal(onda_reader_info(reader)->signal.layout, layout);
    read_all(reader, &decoded);
    assert_int_equal(decoded.frames, frames);
    for (size_t i = 2000 * channels; i < (frames - 2000) * channels; i++) {
        require(fabs((double)decoded.samples[i] - tone(i / channels, i % channels)) < 0.05,
                "%s spoils channel %zu of %zu", type, i % channels, channels);
    }
    onda_reader_close(reader);
    onda_stream_close(stream);
}

static void channels_with_no_lfe_keep_their_order_and_treble(void **state)
{
    (void)state;
    for (size_t c = 0; c < 2; c++) {
        for (size_t channels = 3; channels <= 9; channels++) {
            assert_channels_come_back(cases[c].type, channels, 0);
        }
        assert_channels_come_back(cases[c].type, 6, ONDA_LAYOUT_5_0 | ONDA_BACK_CENTER);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lost_page_becomes_silence),
        cmocka_unit_test(a_bad_or_cut_last_page_is_reported),
        cmocka_unit_test(a_gap_in_the_time_stamps_becomes_silence),
        cmocka_unit_test(a_long_or_backward_jump_is_a_new_start),
        cmocka_unit_test(a_late_start_and_sloppy_numbers_are_no_damage),
        cmocka_unit_test(joined_files_play_through),
        cmocka_unit_test(a_link_with_a_bad_header_is_left_out),
        cmocka_unit_test(all_ways_agree_on_pages_with_random_fields),
        cmocka_unit_test(long_links_are_measured_without_reading_them_all),
        cmocka_unit_test(a_strict_reader_verifies_the_md5_of_flac),
        cmocka_unit_test(the_gain_in_an_opus_header_is_applied),
        cmocka_unit_test(channels_with_no_lfe_keep_their_order_and_treble),
    };
    return cmocka_run_group_tests(tests, make_originals, leave_scratch_folder);
}
