/* Every format over every kind of stream, whole and failing. */
#include "support/support.h"

#include <errno.h>

enum {
    FRAMES = 9001,
    CHANNELS = 3,
    MOST_BYTES = 1 << 18
};

typedef struct kind {
    const char *type;
    onda_encoding encoding;
} kind;

#define KIND(type, coding, bits, order)                                                            \
    {                                                                                              \
        type,                                                                                      \
        {                                                                                          \
            ONDA_CODING_##coding, bits, ONDA_ORDER_##order, 0                                      \
        }                                                                                          \
    }
static const kind kinds[] = {
    KIND("wav", UNSIGNED, 8, LITTLE), KIND("wav", SIGNED, 24, LITTLE),
    KIND("wav", SIGNED, 16, BIG),     KIND("wav", FLOAT, 64, LITTLE),
    KIND("aiff", SIGNED, 8, BIG),     KIND("aiff", SIGNED, 24, BIG),
    KIND("aifc", SIGNED, 16, LITTLE), KIND("aifc", FLOAT, 32, BIG),
    KIND("au", SIGNED, 32, BIG),      KIND("au", FLOAT, 32, LITTLE),
    KIND("sox", SIGNED, 32, LITTLE),  KIND("sox", SIGNED, 32, BIG),
    KIND("flac", FLAC, 8, DEFAULT),   KIND("flac", FLAC, 24, DEFAULT),
    KIND("raw", UNSIGNED, 24, BIG),
};

static int32_t audio[FRAMES][CHANNELS];
static int32_t back[FRAMES + 1][CHANNELS];
static uint64_t seed;

/* A file in memory that moves a random number of bytes a call, and can be made to fail. */
static struct disk {
    uint8_t bytes[MOST_BYTES];
    size_t size;
    size_t at;
    long calls_left; /* The call that finds 0 here fails. */
} disk;

static int64_t move_bytes(void *bytes, size_t count, bool writing)
{
    if (disk.calls_left-- == 0) {
        return -EIO;
    }
    size_t most = 1 + random_below(&seed, disk.at < 100 ? 7 : 30000);
    size_t end = writing ? MOST_BYTES : disk.size;
    count = count < most ? count : most;
    count = disk.at >= end ? 0 : (count < end - disk.at ? count : end - disk.at);
    if (count > 0) {
        memcpy(writing ? disk.bytes + disk.at : bytes, writing ? bytes : disk.bytes + disk.at,
               count);
    }
    disk.at += count;
    disk.size = writing && disk.at > disk.size ? disk.at : disk.size;
    return (int64_t)count;
}

static int64_t on_read(void *user, void *bytes, size_t count)
{
    (void)user;
    return move_bytes(bytes, count, false);
}

static int64_t on_write(void *user, const void *bytes, size_t count)
{
    (void)user;
    return move_bytes((void *)bytes, count, true);
}

static int64_t on_seek(void *user, int64_t offset, int whence)
{
    (void)user;
    disk.at =
        (size_t)offset + (whence == SEEK_SET ? 0 : (whence == SEEK_CUR ? disk.at : disk.size));
    return (int64_t)disk.at;
}

static onda_stream *open_disk(bool seekable, bool empty, long failing_call)
{
    onda_stream_callbacks callbacks = {sizeof callbacks, on_read, on_write,
                                       seekable ? on_seek : NULL};
    onda_stream *stream = NULL;
    onda_error error;
    disk.at = 0;
    disk.size = empty ? 0 : disk.size;
    disk.calls_left = failing_call;
    assert_ok(onda_stream_open_callbacks(&stream, "disk", &callbacks, NULL, &error));
    return stream;
}

static void make_audio(const kind *k)
{
    int bits = k->encoding.coding == ONDA_CODING_FLOAT ? 24 : k->encoding.bits;
    for (size_t i = 0; i < (size_t)FRAMES * CHANNELS; i++) {
        audio[i / CHANNELS][i % CHANNELS] = (int32_t)((uint32_t)random_bits(&seed) << (32 - bits));
    }
}

static onda_status write_audio(const kind *k, const char *path, onda_stream *stream, size_t frames,
                               onda_error *error)
{
    onda_tags *tags = NULL;
    onda_writer *writer = NULL;
    onda_status status = onda_tags_create(&tags, error);
    status = status ? status : onda_tags_add(tags, "Title", "Gr\xc3\xbc\xc3\x9f=e", error);
    onda_writer_options options = {sizeof options, stream,      k->type, {48000, CHANNELS, 0, 0, 0},
                                   k->encoding,    .tags = tags};
    status = status ? status : onda_writer_open(&writer, path, &options, error);
    for (size_t done = 0, count = 0; !status && done < frames; done += count) {
        count = 1 + random_below(&seed, frames - done);
        status = onda_writer_write(writer, ONDA_S32, audio[done], count, error);
    }
    onda_tags_free(tags);
    if (status) {
        onda_writer_discard(writer);
    }
    return status ? status : onda_writer_close(writer, error);
}

static onda_status open_reader(onda_reader **reader, const kind *k, const char *path,
                               onda_stream *stream, onda_error *error)
{
    onda_reader_options options = {.size = sizeof options, .stream = stream};
    if (strcmp(k->type, "raw") == 0) {
        options = (onda_reader_options){sizeof options, stream,   "raw",
                                        48000,          CHANNELS, .encoding = k->encoding};
    }
    return onda_reader_open(reader, path, &options, error);
}

/* Reads to the end, and requires all that it gets to be right. */
static onda_status read_audio(const kind *k, const char *path, onda_stream *stream, size_t *frames,
                              onda_error *error)
{
    onda_reader *reader = NULL;
    onda_status status = open_reader(&reader, k, path, stream, error);
    *frames = 0;
    for (size_t got = 1; !status && got > 0; *frames += got) {
        status = onda_reader_read(reader, ONDA_S32, back[*frames],
                                  1 + random_below(&seed, FRAMES + 1 - *frames), &got, error);
        require(*frames + got <= FRAMES, "%s is too long", k->type);
    }
    require(memcmp(audio, back, *frames * sizeof *audio) == 0, "%s of %d bits differs", k->type,
            k->encoding.bits);
    onda_reader_close(reader);
    return status;
}

static void audio_comes_back_exactly_over_every_kind_of_stream(void **state)
{
    (void)state;
    onda_error error;
    for (size_t i = 0; i < 2 * COUNT(kinds); i++) {
        const kind *k = &kinds[i / 2];
        size_t length = i % 2 ? FRAMES : 0;
        size_t frames = 0;
        make_audio(k);
        assert_ok(write_audio(k, "file", NULL, length, &error));
        assert_ok(read_audio(k, "file", NULL, &frames, &error));
        assert_int_equal(frames, length);
        for (int seekable = 0; seekable < 4; seekable++) {
            onda_stream *stream = open_disk(seekable & 1, true, -1);
            assert_ok(write_audio(k, NULL, stream, length, &error));
            onda_stream_close(stream);
            stream = open_disk(seekable & 2, false, -1);
            assert_ok(read_audio(k, NULL, stream, &frames, &error));
            assert_int_equal(frames, length);
            onda_stream_close(stream);
        }
        onda_stream *buffer = NULL;
        size_t size = 0;
        assert_ok(onda_stream_open_buffer(&buffer, "buffer", &error));
        assert_ok(write_audio(k, NULL, buffer, length, &error));
        const void *bytes = onda_stream_bytes(buffer, &size);
        assert_int_equal(size, disk.size);
        assert_true(size == 0 || memcmp(bytes, disk.bytes, size) == 0);
        onda_stream_close(buffer);
    }
}

static void seeks_are_exact_with_many_files_open(void **state)
{
    (void)state;
    onda_reader *readers[COUNT(kinds)];
    onda_error error;
    make_audio(&kinds[0]);
    for (size_t i = 0; i < COUNT(kinds); i++) {
        assert_ok(write_audio(&kinds[i], "file", NULL, FRAMES, &error));
        assert_ok(open_reader(&readers[i], &kinds[i], "file", NULL, &error));
        const onda_file_info *info = onda_reader_info(readers[i]);
        assert_int_equal(info->signal.frames, FRAMES);
        assert_memory_equal(&info->encoding, &kinds[i].encoding, sizeof info->encoding);
        if (!strstr("wav raw", kinds[i].type)) {
            assert_string_equal(onda_tags_key(info->tags, 0), "Title");
            assert_string_equal(onda_tags_value(info->tags, 0), "Gr\xc3\xbc\xc3\x9f=e");
        }
    }
    static const size_t targets[] = {5000, 17, FRAMES + 9, 0, FRAMES - 1, FRAMES, 4096};
    for (size_t i = 0; i < COUNT(kinds) * COUNT(targets); i++) {
        onda_reader *reader = readers[i % COUNT(kinds)];
        size_t at = targets[i / COUNT(kinds)];
        size_t got = 0;
        assert_ok(onda_reader_seek(reader, (int64_t)at, &error));
        at = at < FRAMES ? at : FRAMES;
        assert_int_equal(onda_reader_tell(reader), at);
        assert_ok(onda_reader_read(reader, ONDA_S32, back, 10, &got, &error));
        assert_int_equal(got, FRAMES - at < 10 ? FRAMES - at : 10);
        assert_memory_equal(back, audio + at, got * sizeof *audio);
    }
    for (size_t i = 0; i < COUNT(kinds); i++) {
        onda_reader_close(readers[i]);
    }
}

static void a_file_cut_anywhere_gives_right_frames_or_an_error(void **state)
{
    (void)state;
    onda_error error;
    for (const kind *k = kinds; k < kinds + COUNT(kinds); k++) {
        make_audio(k);
        assert_ok(write_audio(k, "file", NULL, FRAMES, &error));
        size_t size = 0;
        char *bytes = read_file("file", &size);
        for (size_t cut = 0; cut < size; cut += cut < 160 ? 1 : size / 3) {
            onda_stream *stream = NULL;
            size_t frames = 0;
            assert_ok(onda_stream_open_memory(&stream, "cut", bytes, cut, &error));
            if (read_audio(k, NULL, stream, &frames, &error) != ONDA_OK) {
                require(cut < 160 && strstr(error.message, "'cut'"), "%s", error.message);
            }
            assert_true(cut < size * 2 / 3 || frames > FRAMES / 3);
            onda_stream_close(stream);
        }
        free(bytes);
    }
}

static void every_failed_read_write_and_allocation_is_reported(void **state)
{
    (void)state;
    onda_error error;
    size_t frames = 0;
    for (const kind *k = kinds; k < kinds + COUNT(kinds); k++) {
        make_audio(k);
        for (int reading = 0; reading < 2; reading++) {
            bool failed = true;
            for (long call = 0; failed; call++) {
                onda_stream *stream = open_disk(true, !reading, call);
                onda_status status = reading ? read_audio(k, NULL, stream, &frames, &error)
                                             : write_audio(k, NULL, stream, FRAMES, &error);
                failed = disk.calls_left < 0;
                assert_int_equal(status, failed ? ONDA_ERROR_IO : ONDA_OK);
                onda_stream_close(stream);
            }
            size_t before = allocation_count();
            assert_ok(reading ? read_audio(k, "file", NULL, &frames, &error)
                              : write_audio(k, "file", NULL, 9, &error));
            for (long left = (long)(allocation_count() - before); left-- > 0;) {
                fail_allocation(left);
                assert_fails(reading ? read_audio(k, "file", NULL, &frames, &error)
                                     : write_audio(k, "file", NULL, 9, &error),
                             ONDA_ERROR_MEMORY, "memory");
            }
        }
    }
}

/* Keeps only the first bytes of what is written, and reads back nothing of note. */
static int64_t on_vast_write(void *user, const void *bytes, size_t count)
{
    if (disk.at == 0) {
        memcpy(user, bytes, count < 80 ? count : 80);
    }
    disk.at += count;
    return (int64_t)count;
}

static int64_t on_vast_read(void *user, void *bytes, size_t count)
{
    (void)user;
    (void)bytes;
    return (int64_t)count;
}

static void a_wav_past_4_gib_becomes_rf64(void **state)
{
    (void)state;
    enum {
        BLOCK = 1 << 16,
        BLOCKS = (1 << 13) + 1
    };
    static const double silence[BLOCK];
    uint8_t header[80];
    onda_stream_callbacks callbacks = {sizeof callbacks, on_vast_read, on_vast_write, on_seek};
    onda_writer_options options = {sizeof options,
                                   NULL,
                                   "wav",
                                   {48000, 1, 0, 0, 0},
                                   .encoding = {ONDA_CODING_FLOAT, 64, 0, 0}};
    onda_writer *writer = NULL;
    onda_error error;
    disk.at = 0;
    assert_ok(onda_stream_open_callbacks(&options.stream, "vast", &callbacks, header, &error));
    assert_ok(onda_writer_open(&writer, NULL, &options, &error));
    for (int i = 0; i < BLOCKS; i++) {
        assert_ok(onda_writer_write(writer, ONDA_F64 | ONDA_PLANAR, (const double *[]){silence},
                                    BLOCK, &error));
    }
    assert_ok(onda_writer_close(writer, &error));
    onda_stream_close(options.stream);
    assert_memory_equal(header, "RF64\xff\xff\xff\xffWAVEds64", 16);
    assert_memory_equal(header + 28, "\0\0\x08\0\x01\0\0\0", 8);
    assert_int_equal(disk.at, (size_t)BLOCK * BLOCKS * 8 + 94);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(audio_comes_back_exactly_over_every_kind_of_stream),
        cmocka_unit_test(seeks_are_exact_with_many_files_open),
        cmocka_unit_test(a_file_cut_anywhere_gives_right_frames_or_an_error),
        cmocka_unit_test(every_failed_read_write_and_allocation_is_reported),
        cmocka_unit_test(a_wav_past_4_gib_becomes_rf64),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
