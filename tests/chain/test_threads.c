/* Threads change neither the samples nor the bytes, and end with their chain. */
#include "chain/audio_queue.h"
#include "chain/harness.h"

/* Long enough for a chain to start threads. ADPCM is compressed, and needs no library. */
enum {
    FRAMES = 600000
};

static const onda_chain_options threaded = {.size = sizeof threaded, .flags = ONDA_USE_THREADS};

static void convert(const onda_chain_options *options, onda_reader *reader, const char *path)
{
    onda_error error;
    onda_writer_options adpcm = {.size = sizeof adpcm,
                                 .encoding = {.coding = ONDA_CODING_IMA_ADPCM}};
    onda_chain *chain = make_chain(options, reader, "vol 0.9");
    assert_ok(onda_chain_open_output(chain, path, &adpcm, &error));
    assert_ok(onda_chain_run(chain, &error));
    onda_chain_free(chain);
    onda_reader_close(reader);
}

static int write_input(void **state)
{
    int failed = enter_scratch_folder(state);
    audio noise = make_noise(16000, 1, FRAMES, 1);
    convert(NULL, open_audio(noise), "in.wav");
    free(noise.samples);
    return failed;
}

static void reading_ahead_gives_the_same_samples(void **state)
{
    (void)state;
    audio wanted = apply(open_file("in.wav"), "rate 8k");
    onda_reader *reader = open_file("in.wav");
    audio got = read_chain(make_chain(&threaded, reader, "rate 8k"), NULL, 3333);
    assert_same_audio(got, wanted, 0, "with threads");
    onda_reader_close(reader);
    free(got.samples);
    free(wanted.samples);
}

static void writing_behind_gives_the_same_bytes(void **state)
{
    (void)state;
    size_t sizes[2];
    convert(NULL, open_file("in.wav"), "one.wav");
    convert(&threaded, open_file("in.wav"), "several.wav");
    char *one = read_file("one.wav", &sizes[0]);
    char *several = read_file("several.wav", &sizes[1]);
    assert_true(sizes[0] == sizes[1] && sizes[0] > FRAMES / 2);
    assert_memory_equal(one, several, sizes[0]);
    free(one);
    free(several);
}

static void a_reader_is_usable_after_its_chain_is_freed_midway(void **state)
{
    (void)state;
    onda_error error;
    double samples[100];
    size_t got = 0;
    onda_reader *reader = open_file("in.wav");
    onda_chain *chain = make_chain(&threaded, reader, "vol -1");
    assert_ok(onda_chain_start(chain, NULL, NULL, &error));
    assert_ok(onda_chain_read(chain, ONDA_F64, samples, COUNT(samples), &got, &error));
    onda_chain_free(chain);
    assert_ok(onda_reader_seek(reader, 0, &error));
    int64_t length = onda_reader_info(reader)->signal.frames;
    audio again = apply(reader, "vol -1");
    assert_true(again.signal.frames == length && got == COUNT(samples));
    assert_memory_equal(again.samples, samples, sizeof samples);
    free(again.samples);
}

enum {
    FRAMES_BEFORE_FAILURE = 100000
};

/* Reads or writes frames that hold their own numbers, and fails part of the way through. */
static onda_status count_then_fail(void *user, double *const *planes, size_t *frames,
                                   uint64_t *mark, onda_error *error)
{
    size_t *done = user;
    if (*done >= FRAMES_BEFORE_FAILURE) {
        return onda_fail(error, ONDA_ERROR_IO, "the disk has gone");
    }
    for (size_t i = 0; i < *frames; i++) {
        planes[0][i] = (double)(*done)++;
    }
    *mark = *done;
    return ONDA_OK;
}

static void a_failure_on_a_thread_comes_after_the_frames_before_it(void **state)
{
    (void)state;
    onda_error error;
    size_t done = 0;
    size_t seen = 0;
    uint64_t mark = 0;
    onda_block block;
    onda_audio_queue *queue = onda_audio_queue_start(1, true, count_then_fail, &done);
    while (onda_audio_queue_read(queue, 777, &block, &mark, &error) == ONDA_OK) {
        const double *samples = *(double *const *)block.audio + block.offset;
        require(block.frames > 0 && samples[0] == (double)seen, "frame %zu is wrong", seen);
        seen += block.frames;
    }
    assert_string_equal(error.message, "the disk has gone");
    assert_ok(onda_audio_queue_end(queue, &error));
    assert_int_equal(seen, done);

    static double silence[FRAMES_BEFORE_FAILURE + 5000];
    done = 0;
    queue = onda_audio_queue_start(1, false, count_then_fail, &done);
    assert_ok(onda_audio_queue_write(queue, (double *[]){silence}, COUNT(silence), &mark, &error));
    assert_fails(onda_audio_queue_end(queue, &error), ONDA_ERROR_IO, "the disk has gone");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reading_ahead_gives_the_same_samples),
        cmocka_unit_test(writing_behind_gives_the_same_bytes),
        cmocka_unit_test(a_reader_is_usable_after_its_chain_is_freed_midway),
        cmocka_unit_test(a_failure_on_a_thread_comes_after_the_frames_before_it),
    };
    return cmocka_run_group_tests(tests, write_input, leave_scratch_folder);
}
