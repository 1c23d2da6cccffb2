/* Every format that can be written, over every kind of stream. */
#include "format/kinds.h"

static sound audio;
static sound whole; /* The audio as it is read back from a file. */
static sound back;

/* These formats store whole blocks and no count of frames, so they may pad the audio. */
static bool may_pad(const kind *k)
{
    bool is_gapless = is_one_of(k, " mp3 vorbis opus ") || onda_is_g711(k->encoding.coding);
    return (onda_is_lossy(k->encoding.coding) && !is_gapless) ||
           is_one_of(k, " cdda gsrt txw sds paf fap ");
}

static double power_of(const double *samples, const double *less, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += pow(samples[i] - (less ? less[i] : 0), 2);
    }
    return sum;
}

static void write_and_read(const kind *k, size_t frames)
{
    onda_error error;
    make_audio(k, &audio, frames);
    assert_works(k, write_audio(k, "file", NULL, &audio, &error));
    assert_works(k, read_audio(k, "file", NULL, &whole, &error));
    require(whole.frames == frames || (whole.frames > frames && may_pad(k)),
            "%s has %zu frames, not %zu", k->name, whole.frames, frames);
}

static void audio_comes_back_exactly_unless_the_coding_is_lossy(void **state)
{
    (void)state;
    FOR_EACH_KIND (k) {
        write_and_read(k, FRAMES);
        size_t count = FRAMES * (size_t)k->signal.channels;
        double power = power_of(audio.samples, NULL, count);
        if (!onda_is_lossy(k->encoding.coding)) {
            require_same(k, whole.samples, audio.samples, FRAMES);
        } else if (!may_pad(k)) {
            require(power_of(whole.samples, audio.samples, count) < power / 100, "%s is noisy",
                    k->name);
        } else {
            /* The audio may be delayed, so only its level is compared. SoX's codecs lose as much of
             * a tone. */
            double wanted_db =
                is_one_of(k, " cvsd dvms ") ? -14 : (is_one_of(k, " lpc10 ") ? -9 : 0);
            double change_db = 10 * log10(power_of(whole.samples, NULL, count) / power);
            require(fabs(change_db - wanted_db) < 4, "%s changes by %.1f dB", k->name, change_db);
        }
    }
}

static void empty_audio_and_a_single_frame_go_through(void **state)
{
    (void)state;
    FOR_EACH_KIND (k) {
        write_and_read(k, 0);
        write_and_read(k, 1);
    }
}

static void memory_and_pipes_give_what_a_file_does(void **state)
{
    (void)state;
    onda_error error;
    FOR_EACH_KIND (k) {
        write_and_read(k, FRAMES);
        for (int seekable = 0; seekable < 4; seekable++) {
            onda_stream *stream = open_disk(seekable & 1, true, -1);
            assert_works(k, write_audio(k, NULL, stream, &audio, &error));
            onda_stream_close(stream);
            stream = open_disk(seekable & 2, false, -1);
            assert_works(k, read_audio(k, NULL, stream, &back, &error));
            onda_stream_close(stream);
            /* An MP3 decoder learns what to trim only from the length tag in the first frame. */
            const size_t untrimmed = 1105;
            bool is_late = !(seekable & 1) && is_one_of(k, " mp3 ");
            require(back.frames == whole.frames ||
                        (back.frames >= FRAMES && (is_late || may_pad(k))),
                    "%s has %zu frames on stream %d", k->name, back.frames, seekable);
            require_same(k, back.samples + (is_late ? untrimmed * (size_t)k->signal.channels : 0),
                         whole.samples, FRAMES);
        }
        onda_stream *buffer = NULL;
        assert_ok(onda_stream_open_buffer(&buffer, "buffer", &error));
        assert_works(k, write_audio(k, NULL, buffer, &audio, &error));
        assert_works(k, read_audio(k, NULL, buffer, &back, &error));
        assert_int_equal(back.frames, whole.frames);
        require_same(k, back.samples, whole.samples, whole.frames);
        onda_stream_close(buffer);
    }
}

static void check_info(const kind *k, const onda_file_info *info)
{
    require(info->signal.frames == (int64_t)whole.frames || info->signal.frames < 0,
            "%s says it has %lld frames", k->name, (long long)info->signal.frames);
    require(info->encoding.coding == k->encoding.coding && info->encoding.bits == k->encoding.bits,
            "%s has another encoding", k->name);
    if (k->format->has_tags) {
        require(onda_tags_count(info->tags) == 1, "%s has other tags", k->name);
        assert_string_equal(onda_tags_key(info->tags, 0), "Title");
        assert_string_equal(onda_tags_value(info->tags, 0), "Gr\xc3\xbc\xc3\x9f=e");
    }
}

static void seeks_are_exact_with_two_files_open(void **state)
{
    (void)state;
    static const size_t targets[] = {5000, 17, MAX_FRAMES, 0, FRAMES - 1, FRAMES, 4096, 1, 8000};
    onda_error error;
    FOR_EACH_KIND (k) {
        onda_reader *readers[2];
        write_and_read(k, FRAMES);
        assert_works(k, open_reader(&readers[0], k, "file", NULL, &error));
        assert_works(k, open_reader(&readers[1], k, "file", NULL, &error));
        check_info(k, onda_reader_info(readers[0]));
        for (size_t i = 0; i < 2 * COUNT(targets); i++) {
            size_t at = targets[i % COUNT(targets)];
            size_t got = 0;
            assert_works(k, onda_reader_seek(readers[i % 2], (int64_t)at, &error));
            at = at < whole.frames ? at : whole.frames;
            require(onda_reader_tell(readers[i % 2]) == (int64_t)at, "%s misses %zu", k->name, at);
            assert_works(
                k, onda_reader_read(readers[i % 2], ONDA_F64, back.samples, 10, &got, &error));
            require(got == onda_min(10, whole.frames - at), "%s gives %zu at %zu", k->name, got,
                    at);
            require_same(k, back.samples, whole.samples + at * (size_t)k->signal.channels, got);
        }
        onda_reader_close(readers[0]);
        onda_reader_close(readers[1]);
    }
}

static void a_file_cut_anywhere_gives_right_frames_or_an_error(void **state)
{
    (void)state;
    const size_t header_bytes = 200;
    onda_error error;
    FOR_EACH_KIND (k) {
        write_and_read(k, FRAMES);
        bool is_planar = is_one_of(k, " 8svx nsp "); /* In these, a cut removes whole channels. */
        size_t size = 0;
        char *bytes = read_file("file", &size);
        for (size_t cut = 0; cut < size; cut += cut < header_bytes && k->is_first ? 1 : size / 3) {
            onda_stream *stream = NULL;
            assert_ok(onda_stream_open_memory(&stream, "cut", bytes, cut, &error));
            if (read_audio(k, NULL, stream, &back, &error) == ONDA_OK) {
                /* The last sample of a text file may have lost digits, and a lossy decoder lacks
                 * the input that would have followed. */
                size_t inexact_frames = onda_is_lossy(k->encoding.coding)
                                            ? 400
                                            : k->encoding.coding == ONDA_CODING_TEXT;
                inexact_frames = is_planar ? FRAMES : inexact_frames;
                require_same(k, back.samples, whole.samples,
                             back.frames - onda_min(back.frames, inexact_frames));
            } else {
                require(strstr(error.message, "'cut'"), "%s: %s", k->name, error.message);
            }
            /* SMP stores its rate at the end. */
            bool is_plain = onda_pcm_has(&k->encoding) && !is_one_of(k, " smp ");
            require(cut < size * 2 / 3 || !is_plain || back.frames > FRAMES / 3, "%s loses audio",
                    k->name);
            onda_stream_close(stream);
        }
        free(bytes);
    }
}

static void count_wrong_lengths(void *user, const char *message)
{
    *(int *)user += strstr(message, "length in its header is wrong") != NULL;
}

static void a_pipe_that_gets_more_than_was_promised_has_a_warning(void **state)
{
    (void)state;
    static const char *const types[] = {"wav", "aiff", "mp3", "wv"};
    onda_error error;
    for (size_t i = 0; i < COUNT(types); i++) {
        int warnings = 0;
        onda_writer_options options = {sizeof options,
                                       open_disk(false, true, -1),
                                       types[i],
                                       {8000, 1, 0, 0, FRAMES / 2},
                                       .log = {count_wrong_lengths, &warnings}};
        if (!can_test_writing("file", &options)) {
            onda_stream_close(options.stream);
            continue;
        }
        onda_writer *writer = NULL;
        assert_ok(onda_writer_open(&writer, NULL, &options, &error));
        assert_ok(onda_writer_write(writer, ONDA_F64, audio.samples, FRAMES, &error));
        assert_ok(onda_writer_close(writer, &error));
        onda_stream_close(options.stream);
        require(warnings == 1, "%s has %d warnings", types[i], warnings);
    }
}

/* A stream for a huge file. It keeps only the first bytes that are written. */
static int64_t on_huge_write(void *user, const void *bytes, size_t count)
{
    if (disk.at == 0) {
        memcpy(user, bytes, count < 80 ? count : 80);
    }
    disk.at += count;
    return (int64_t)count;
}

static int64_t on_huge_read(void *user, void *bytes, size_t count)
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
    onda_stream_callbacks callbacks = {sizeof callbacks, on_huge_read, on_huge_write, on_seek};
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
        cmocka_unit_test(audio_comes_back_exactly_unless_the_coding_is_lossy),
        cmocka_unit_test(empty_audio_and_a_single_frame_go_through),
        cmocka_unit_test(memory_and_pipes_give_what_a_file_does),
        cmocka_unit_test(seeks_are_exact_with_two_files_open),
        cmocka_unit_test(a_file_cut_anywhere_gives_right_frames_or_an_error),
        cmocka_unit_test(a_pipe_that_gets_more_than_was_promised_has_a_warning),
        cmocka_unit_test(a_wav_past_4_gib_becomes_rf64),
    };
    return cmocka_run_group_tests(tests, list_kinds, leave_scratch_folder);
}
