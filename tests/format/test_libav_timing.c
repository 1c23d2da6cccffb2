/* What libavformat reads keeps its time: lengths and seeks agree with decoding, and damage and gaps
 * are reported and filled. */
#include "support/support.h"

#include <malloc.h>

enum {
    RATE = 48000,
    FRAMES = 6 * RATE + 1,
    MAX_FRAMES = 8 * RATE,
    PART_FRAMES = 3000
};

/* A file in memory that counts the bytes read from it. */
typedef struct source {
    char *bytes;
    size_t size;
    size_t at;
    size_t bytes_read;
    onda_stream *stream;
    onda_reader *reader;
} source;

static float whole[MAX_FRAMES];
static float other[MAX_FRAMES];

static int make_inputs(void **state)
{
    int status = enter_scratch_folder(state);
    assert_runs("sox -R -n -r 48000 -b 16 in.wav synth 288001s sine 200-3000 synth pinknoise mix");
    assert_runs(
        "ffmpeg -v error -i in.wav -aac_coder fast -aac_pns 0 -b:a 128k -movflags faststart "
        "aac.m4a -c:a alac alac.m4a -b:a 128k opus.webm -b:a 12k -application voip silk.webm "
        "-c:a libvorbis vorbis.webm -c:a flac flac.mka -c:a libmp3lame -b:a 128k mp3.mp4 "
        "mp2.ts in.ac3 in.tta in.wma -c:a pcm_s16le pcm.mov");
    assert_runs("ffmpeg -v error -i aac.m4a -c copy aac.mka -c copy in.aac -c copy -frag_duration "
                "500000 fragments.m4a -c copy -ss 0.5 edited.m4a");
    assert_runs(
        "ffmpeg -v error -i opus.webm -f lavfi -i testsrc=d=6:s=16x16:r=5 -map 1 -map 0 -c:a "
        "copy -c:v mpeg4 video.mkv -map 0 -c copy -live 1 -cluster_time_limit 500 live.webm");
    return status;
}

static onda_reader *open_file(const char *path, uint64_t flags)
{
    onda_error error;
    onda_reader *reader = NULL;
    onda_reader_options options = {.size = sizeof options, .flags = flags};
    require(onda_reader_open(&reader, path, &options, &error) == ONDA_OK, "%s", error.message);
    return reader;
}

static size_t read_frames(onda_reader *reader, float *samples, size_t frames)
{
    onda_error error;
    size_t got = 0;
    assert_ok(onda_reader_read(reader, ONDA_F32, samples, frames, &got, &error));
    return got;
}

/* Checks the stated length, and that the damage has these words, or that there is none. */
static size_t read_whole(const char *path, float *samples, const char *damage)
{
    onda_reader *reader = open_file(path, 0);
    size_t frames = read_frames(reader, samples, MAX_FRAMES);
    int64_t stated = onda_reader_info(reader)->signal.frames;
    const char *found = onda_reader_damage(reader);
    require((int64_t)frames == stated, "%s gives %zu of %lld", path, frames, (long long)stated);
    require(damage ? found && strstr(found, damage) : !found, "%s: %s", path,
            found ? found : "no damage");
    onda_reader_close(reader);
    return frames;
}

static double peak_difference(const float *a, const float *b, size_t count)
{
    double peak = 0;
    for (size_t i = 0; i < count; i++) {
        peak = fmax(peak, fabs((double)a[i] - (double)b[i]));
    }
    return peak;
}

/* `whole` has the file's samples. */
static void assert_seeks(const char *path, size_t frames, double tolerance)
{
    const size_t targets[] = {200001, 1001, frames - 100, 150000, 260003, frames, 0};
    onda_error error;
    onda_reader *reader = open_file(path, 0);
    for (size_t i = 0; i < COUNT(targets); i++) {
        float part[PART_FRAMES];
        size_t left = frames - targets[i];
        assert_ok(onda_reader_seek(reader, (int64_t)targets[i], &error));
        size_t got = read_frames(reader, part, PART_FRAMES);
        double peak = peak_difference(part, whole + targets[i], got);
        require(got == (left < PART_FRAMES ? left : PART_FRAMES) && peak <= tolerance,
                "%s at %zu gives %zu frames, off by %g", path, targets[i], got, peak);
    }
    onda_reader_close(reader);
}

static void seeks_are_as_exact_as_the_manual_says(void **state)
{
    (void)state;
    const double opus = 1e-4;
    const struct {
        const char *path;
        double tolerance;
    } files[] = {{"aac.m4a", 0},      {"aac.mka", 0},      {"in.aac", 0},
                 {"edited.m4a", 0},   {"alac.m4a", 0},     {"fragments.m4a", 0},
                 {"flac.mka", 0},     {"in.tta", 0},       {"pcm.mov", 0},
                 {"mp3.mp4", 0},      {"vorbis.webm", 0},  {"in.wma", 0},
                 {"opus.webm", opus}, {"silk.webm", opus}, {"video.mkv", opus},
                 {"live.webm", opus}, {"in.ac3", 0},       {"mp2.ts", 1.0 / 32768}};
    for (size_t i = 0; i < COUNT(files); i++) {
        assert_seeks(files[i].path, read_whole(files[i].path, whole, NULL), files[i].tolerance);
    }
}

static void a_late_seek_in_ac3_differs_only_by_dither(void **state)
{
    (void)state;
    const int64_t target = INT64_C(34) * RATE + 7;
    onda_error error;
    assert_runs("ffmpeg -v error -f lavfi -i sine=r=48000:d=35 tone.ac3");
    onda_reader *reader = open_file("tone.ac3", 0);
    for (int64_t left = target; left > 0;) {
        left -= (int64_t)read_frames(reader, whole, left < RATE ? (size_t)left : RATE);
    }
    assert_int_equal(read_frames(reader, whole, PART_FRAMES), PART_FRAMES);
    assert_ok(onda_reader_seek(reader, target, &error));
    assert_int_equal(read_frames(reader, other, PART_FRAMES), PART_FRAMES);
    assert_near(peak_difference(whole, other, PART_FRAMES), 0, 1e-4);
    onda_reader_close(reader);
}

static int64_t read_source(void *user, void *bytes, size_t count)
{
    source *file = user;
    count = count < file->size - file->at ? count : file->size - file->at;
    memcpy(bytes, file->bytes + file->at, count);
    file->at += count;
    file->bytes_read += count;
    return (int64_t)count;
}

static int64_t seek_source(void *user, int64_t offset, int whence)
{
    source *file = user;
    offset += (int64_t)(whence == SEEK_SET ? 0 : (whence == SEEK_CUR ? file->at : file->size));
    file->at = (size_t)offset < file->size ? (size_t)offset : file->size;
    return offset;
}

static void open_source(source *file, const char *path, bool is_pipe)
{
    onda_error error;
    onda_stream_callbacks callbacks = {
        .size = sizeof callbacks, .read = read_source, .seek = is_pipe ? NULL : seek_source};
    *file = (source){0};
    file->bytes = read_file(path, &file->size);
    assert_ok(onda_stream_open_callbacks(&file->stream, path, &callbacks, file, &error));
    onda_reader_options options = {.size = sizeof options, .stream = file->stream};
    assert_ok(onda_reader_open(&file->reader, NULL, &options, &error));
}

static void close_source(source *file)
{
    onda_reader_close(file->reader);
    onda_stream_close(file->stream);
    free(file->bytes);
}

static void a_part_of_an_indexed_file_is_read_without_the_rest(void **state)
{
    (void)state;
    write_text("long.aac", "");
    for (int i = 0; i < 100; i++) {
        append_file("long.aac", "in.aac");
    }
    assert_runs("ffmpeg -v error -i long.aac -c copy long.m4a -c copy long.mka");
    assert_runs(
        "ffmpeg -v error -stream_loop 14 -i in.wav -ar 16k -compression_level 0 -b:a 256k -vbr off "
        "long.webm");
    const char *const paths[] = {"long.m4a", "long.mka", "long.webm"};
    for (size_t i = 0; i < COUNT(paths); i++) {
        onda_error error;
        source file;
        open_source(&file, paths[i], false);
        assert_ok(onda_reader_seek(file.reader, INT64_C(60) * RATE, &error));
        assert_int_equal(read_frames(file.reader, other, RATE), RATE);
        require(file.bytes_read < file.size / 3, "%s: %zu of %zu bytes were read", paths[i],
                file.bytes_read, file.size);
        close_source(&file);
    }
}

static void assert_pipe_reports(const char *path, size_t frames)
{
    source file;
    open_source(&file, path, true);
    assert_int_equal(read_frames(file.reader, other, MAX_FRAMES), frames);
    require(onda_reader_damage(file.reader), "%s shows no damage on a pipe", path);
    close_source(&file);
}

static void a_cut_off_file_is_reported_and_its_start_is_kept(void **state)
{
    (void)state;
    const char *const paths[] = {"aac.m4a", "fragments.m4a", "opus.webm", "live.webm", "flac.mka",
                                 "mp2.ts",  "in.tta",        "in.ac3",    "in.wma"};
    for (size_t i = 0; i < COUNT(paths); i++) {
        size_t size = 0;
        char *bytes = read_file(paths[i], &size);
        read_whole(paths[i], whole, NULL);
        write_file("cut", bytes, size / 2 + 1);
        size_t frames = read_whole("cut", other, "cut off");
        require(frames > FRAMES / 4 && peak_difference(whole, other, frames - PART_FRAMES) == 0,
                "%s keeps %zu frames", paths[i], frames);
        assert_pipe_reports("cut", frames);
        free(bytes);
    }
}

static void the_audio_after_a_hole_stays_in_time(void **state)
{
    (void)state;
    const char *const paths[] = {"aac.m4a",  "alac.m4a", "opus.webm", "live.webm",
                                 "flac.mka", "mp2.ts",   "in.tta"};
    for (size_t i = 0; i < COUNT(paths); i++) {
        size_t size = 0;
        char *bytes = read_file(paths[i], &size);
        size_t frames = read_whole(paths[i], other, NULL);
        memset(bytes + size / 3, 0, 4096);
        write_file("holed", bytes, size);
        assert_int_equal(read_whole("holed", whole, ""), frames);
        size_t last = frames - PART_FRAMES;
        require(peak_difference(whole + last, other + last, PART_FRAMES) < 1e-3, "%s", paths[i]);
        assert_seeks("holed", frames, 1e-3);
        assert_pipe_reports("holed", frames);
        free(bytes);
    }
}

static void a_cut_within_the_index_is_an_error(void **state)
{
    (void)state;
    size_t size = 0;
    char *bytes = read_file("alac.m4a", &size);
    const char *const boxes[] = {"stts", "stsz", "stco"};
    for (size_t i = 0; i < COUNT(boxes); i++) {
        const char *box = memmem(bytes + size - 2000, 2000, boxes[i], 4);
        require(box, "there is no %s box", boxes[i]);
        write_file("cut.m4a", bytes, (size_t)(box - bytes) - 4);
        onda_error error;
        onda_reader *reader = NULL;
        assert_fails(onda_reader_open(&reader, "cut.m4a", NULL, &error), ONDA_ERROR_DATA,
                     "cut off");
    }
    free(bytes);
}

static void a_flipped_bit_fails_a_checksum(void **state)
{
    (void)state;
    const char *const paths[] = {"flac.mka", "aac.mka", "in.ac3", "in.tta"};
    for (size_t i = 0; i < COUNT(paths); i++) {
        size_t size = 0;
        char *bytes = read_file(paths[i], &size);
        size_t frames = read_whole(paths[i], whole, NULL);
        bytes[size / 2 + 50] ^= 1;
        write_file("flipped", bytes, size);
        assert_int_equal(read_whole("flipped", other, ""), frames);
        free(bytes);
    }
}

static void a_gap_becomes_silence_and_a_long_jump_a_new_start(void **state)
{
    (void)state;
    const size_t packet_frames = 960;
    /* The floor is 0 before packet 100, and then 1. */
    assert_runs("ffmpeg -v error -i opus.webm "
                "-c copy -bsf:a 'setts=ts=TS+20*floor((N+900)/1000)' short.webm "
                "-c copy -bsf:a 'setts=ts=TS+1234*floor((N+900)/1000)' odd.webm "
                "-c copy -bsf:a 'setts=ts=TS+700000*floor((N+900)/1000)' jump.webm "
                "-c copy -bsf:a 'setts=ts=TS+12*abs(sin(N))' jitter.webm");
    assert_int_equal(read_whole("short.webm", whole, "gap of 0.020 s"), FRAMES + packet_frames);
    assert_seeks("short.webm", FRAMES + packet_frames, 1e-4);
    size_t frames = read_whole("odd.webm", whole, "gap of 1.23");
    assert_near(frames, FRAMES + 1.234 * RATE, RATE / 500.0);
    memset(other, 0, sizeof other);
    assert_near(peak_difference(whole + 100 * packet_frames, other, RATE), 0, 0);
    assert_seeks("odd.webm", frames, 0.05); /* One target has little pre-roll after the gap. */
    assert_int_equal(read_whole("jump.webm", whole, "new start"), FRAMES);
    assert_seeks("jump.webm", FRAMES, 1e-4);
    assert_int_equal(read_whole("jitter.webm", whole, NULL), FRAMES);
    assert_seeks("jitter.webm", FRAMES, 1e-4);
}

static onda_status read_strictly(const char *path, onda_error *error)
{
    size_t got = 0;
    onda_reader *reader = open_file(path, ONDA_STRICT);
    onda_status status = onda_reader_read(reader, ONDA_F32, other, MAX_FRAMES, &got, error);
    onda_reader_close(reader);
    return status;
}

static void a_strict_reader_verifies_the_md5_of_flac(void **state)
{
    (void)state;
    const size_t md5_offset = 30; /* From the name of the box. */
    onda_error error;
    size_t size = 0;
    assert_runs("ffmpeg -v error -i flac.mka -c copy -strict -2 -use_editlist 0 flac.mp4");
    assert_ok(read_strictly("flac.mka", &error));
    assert_ok(read_strictly("flac.mp4", &error));
    char *bytes = read_file("flac.mp4", &size);
    char *box = memmem(bytes, size, "dfLa", 4);
    require(box, "there is no dfLa box");
    box[md5_offset] ^= 1;
    write_file("flac.mp4", bytes, size);
    free(bytes);
    read_whole("flac.mp4", other, NULL);
    assert_fails(read_strictly("flac.mp4", &error), ONDA_ERROR_DATA, "MD5");
}

static size_t heap_bytes(void)
{
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

static void waiting_and_finished_readers_hold_little_memory(void **state)
{
    (void)state;
    const size_t max_bytes_each = 120000;
    onda_reader *readers[100];
    assert_runs("ffmpeg -v error -i aac.m4a -c copy -t 0.1 clip.m4a");
    read_whole("clip.m4a", other, NULL);
    size_t limit = heap_bytes() + COUNT(readers) * max_bytes_each;
    for (size_t i = 0; i < COUNT(readers); i++) {
        readers[i] = open_file("clip.m4a", 0);
    }
    assert_in_range(heap_bytes(), 0, limit);
    for (size_t i = 0; i < COUNT(readers); i++) {
        assert_in_range(read_frames(readers[i], other, RATE), 1, RATE - 1);
    }
    assert_in_range(heap_bytes(), 0, limit);
    for (size_t i = 0; i < COUNT(readers); i++) {
        onda_reader_close(readers[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(seeks_are_as_exact_as_the_manual_says),
        cmocka_unit_test(a_late_seek_in_ac3_differs_only_by_dither),
        cmocka_unit_test(a_part_of_an_indexed_file_is_read_without_the_rest),
        cmocka_unit_test(a_cut_off_file_is_reported_and_its_start_is_kept),
        cmocka_unit_test(the_audio_after_a_hole_stays_in_time),
        cmocka_unit_test(a_cut_within_the_index_is_an_error),
        cmocka_unit_test(a_flipped_bit_fails_a_checksum),
        cmocka_unit_test(a_gap_becomes_silence_and_a_long_jump_a_new_start),
        cmocka_unit_test(a_strict_reader_verifies_the_md5_of_flac),
        cmocka_unit_test(waiting_and_finished_readers_hold_little_memory),
    };
    return cmocka_run_group_tests(tests, make_inputs, leave_scratch_folder);
}
