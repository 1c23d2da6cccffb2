/* A chain whose input is pushed to it in blocks. */
#include "chain/harness.h"

#define MAX_FRAMES 100000

static onda_chain *start_pushed(const onda_signal *signal, const char *effects, audio *result)
{
    onda_error error;
    onda_chain *chain = make_chain(NULL, NULL, effects);
    assert_ok(onda_chain_add_pushed_input(chain, signal, &error));
    assert_ok(onda_chain_start(chain, NULL, &result->signal, &error));
    result->signal.frames = 0;
    result->samples = allocate(MAX_FRAMES * (size_t)result->signal.channels, sizeof(double));
    return chain;
}

/* Appends all that the chain can give now. */
static void collect(onda_chain *chain, audio *result)
{
    const size_t step = 100;
    onda_error error;
    for (size_t got = step; got == step; result->signal.frames += (int64_t)got) {
        assert_in_range(result->signal.frames, 0, MAX_FRAMES - step);
        assert_ok(onda_chain_read(chain, ONDA_F64, result->samples + sample_count(*result), step,
                                  &got, &error));
    }
}

/* Each block is freed once it has been read, so a sanitizer sees any later use. */
static audio push_in_blocks(audio sound, const char *effects, int64_t step)
{
    onda_error error;
    audio result = {0};
    onda_chain *chain = start_pushed(&sound.signal, effects, &result);
    for (int64_t at = 0; at < sound.signal.frames; at += step) {
        int64_t left = sound.signal.frames - at;
        audio part = slice(sound, at, step < left ? step : left);
        double *block = allocate(sample_count(part), sizeof *block);
        memcpy(block, part.samples, sample_count(part) * sizeof *block);
        assert_ok(onda_chain_push(chain, ONDA_F64, block, (size_t)part.signal.frames, &error));
        collect(chain, &result);
        free(block);
    }
    assert_ok(onda_chain_flush(chain, &error));
    collect(chain, &result);
    onda_chain_free(chain);
    return result;
}

static void pushed_blocks_give_what_a_reader_gives(void **state)
{
    (void)state;
    static const char *const lines[] = {"",        "channels 1 rate 16k", "highpass 80 speed 1.1",
                                        "norm -3", "trim 0.1 0.1",        "echo 1 1 100 0.3"};
    static const int64_t steps[] = {1, 333, 5000, 20000};
    audio noise = make_noise(44100, 2, 12000, 1);
    for (size_t i = 0; i < COUNT(lines); i++) {
        audio wanted = apply(open_audio(noise), lines[i]);
        for (size_t s = 0; s < COUNT(steps); s++) {
            audio got = push_in_blocks(noise, lines[i], steps[s]);
            assert_same_audio(got, wanted, 0, lines[i]);
            free(got.samples);
        }
        free(wanted.samples);
    }
    free(noise.samples);
}

static void a_block_comes_out_before_the_next_goes_in(void **state)
{
    (void)state;
    onda_error error;
    audio noise = make_noise(8000, 1, 250, 2);
    audio result = {0};
    onda_chain *chain = start_pushed(&noise.signal, "vol 0.5", &result);
    collect(chain, &result);
    assert_int_equal(result.signal.frames, 0);
    assert_ok(onda_chain_push(chain, ONDA_F64, noise.samples, 250, &error));
    assert_int_equal(onda_chain_push(chain, ONDA_F64, noise.samples, 1, NULL), ONDA_ERROR_STATE);
    collect(chain, &result);
    assert_int_equal(result.signal.frames, 250);
    assert_true(result.samples[249] == noise.samples[249] / 2);
    assert_ok(onda_chain_flush(chain, &error));
    assert_int_equal(onda_chain_push(chain, ONDA_F64, noise.samples, 1, NULL), ONDA_ERROR_STATE);
    onda_chain_free(chain);
    free(result.samples);
    free(noise.samples);
}

static void a_pushed_input_stands_alone_and_is_only_read(void **state)
{
    (void)state;
    onda_error error;
    audio noise = make_noise(8000, 1, 10, 3);
    onda_reader *reader = open_audio(noise);
    onda_chain *chain = make_chain(NULL, reader, "");
    assert_int_equal(onda_chain_add_pushed_input(chain, &noise.signal, NULL), ONDA_ERROR_STATE);
    assert_ok(onda_chain_start(chain, NULL, NULL, &error));
    assert_int_equal(onda_chain_push(chain, ONDA_F64, noise.samples, 1, NULL), ONDA_ERROR_STATE);
    assert_int_equal(onda_chain_flush(chain, NULL), ONDA_ERROR_STATE);
    onda_chain_free(chain);

    chain = make_chain(NULL, NULL, "");
    const onda_signal invalid[] = {{.rate = 0, .channels = 1}, {.rate = 8000, .channels = 0}};
    for (size_t i = 0; i < COUNT(invalid); i++) {
        assert_int_equal(onda_chain_add_pushed_input(chain, &invalid[i], NULL),
                         ONDA_ERROR_ARGUMENT);
    }
    assert_ok(onda_chain_add_pushed_input(chain, &noise.signal, &error));
    assert_int_equal(onda_chain_add_input(chain, reader, 1, NULL), ONDA_ERROR_STATE);
    assert_int_equal(onda_chain_push(chain, ONDA_F64, noise.samples, 1, NULL), ONDA_ERROR_STATE);
    assert_int_equal(onda_chain_open_output(chain, "out.wav", NULL, NULL), ONDA_ERROR_STATE);
    onda_chain_free(chain);
    onda_reader_close(reader);
    free(noise.samples);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pushed_blocks_give_what_a_reader_gives),
        cmocka_unit_test(a_block_comes_out_before_the_next_goes_in),
        cmocka_unit_test(a_pushed_input_stands_alone_and_is_only_read),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
