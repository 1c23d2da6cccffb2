/* What a chain does to keep sound and levels: its warnings about mixes, the place of conversions
 * around loudnorm, how often it reads for a scan, and how it stops effects that make long audio. */
#include "chain/harness.h"

typedef struct warnings {
    int count;
    char last[512];
} warnings;

static void keep_warning(void *user, const char *message)
{
    warnings *seen = user;
    seen->count++;
    (void)snprintf(seen->last, sizeof seen->last, "%s", message);
}

/* Runs effects on a reader, which is then closed. */
static warnings warnings_of(onda_reader *reader, const char *effects)
{
    warnings seen = {0};
    onda_chain_options options = {.size = sizeof options, .log = {keep_warning, &seen}};
    free(read_chain(make_chain(&options, reader, effects), NULL, 1000).samples);
    onda_reader_close(reader);
    return seen;
}

static void assert_warns(audio sound, const char *effects, const char *words)
{
    /* The first two effects keep the others from being fused with the source. */
    static const char *const prefixes[] = {"", "vol -1 vol -1 "};
    static const char *const paths[] = {"in.wav", "in.flac"};
    for (size_t i = 0; i < COUNT(paths) * COUNT(prefixes) && can_test_writing(paths[i / 2], NULL);
         i++) {
        char line[100];
        (void)snprintf(line, sizeof line, "%s%s", prefixes[i % 2], effects);
        save(sound, paths[i / 2]);
        warnings seen = warnings_of(open_file(paths[i / 2]), line);
        require(words ? seen.count == 1 && strstr(seen.last, words) : seen.count == 0,
                "%s on %s: %d warnings: %s", line, paths[i / 2], seen.count, seen.last);
    }
}

static void a_mono_mix_uses_every_channel_of_a_surround_layout(void **state)
{
    (void)state;
    audio noise = make_noise(8000, 6, 100, 1);
    noise.signal.layout = ONDA_LAYOUT_5_1;
    audio got = apply(open_audio(noise), "channels 1");
    audio wanted = apply(open_audio(noise), "remix -");
    assert_same_audio(got, wanted, 1e-7, "channels 1");
    free(got.samples);
    free(wanted.samples);
    free(noise.samples);
}

static void a_down_mix_says_that_it_leaves_out_an_lfe_with_sound(void **state)
{
    (void)state;
    audio noise = make_noise(8000, 6, 9000, 1);
    noise.signal.layout = ONDA_LAYOUT_5_1;
    for (size_t i = 3; i < sample_count(noise); i += 6) {
        noise.samples[i] = (i % 4 == 1 ? 1 : -1) / 32768.0;
    }
    assert_warns(noise, "channels 2", NULL);
    noise.samples[6 * 7777 + 3] = 0.125;
    assert_warns(noise, "channels 2", "channel 4");
    assert_warns(noise, "rate 4k channels 4 norm", "channel 4");
    assert_warns(noise, "channels 1", NULL);
    assert_warns(noise, "remix 1 2", NULL);
    free(noise.samples);
}

static void a_mono_mix_says_that_its_channels_cancel(void **state)
{
    (void)state;
    audio noise = make_noise(8000, 2, 9000, 1);
    assert_warns(noise, "channels 1", NULL);
    for (size_t i = 0; i < sample_count(noise); i += 2) {
        noise.samples[i + 1] = -0.75 * noise.samples[i];
    }
    assert_warns(noise, "channels 1", "cancel");
    assert_warns(noise, "rate 4k remix - trim 0 0.5", "cancel");
    assert_warns(noise, "channels 1 norm -1", "cancel");
    assert_warns(noise, "remix 1", NULL);
    assert_warns(noise, "remix 1v0.5,2v-0.5", NULL);
    free(noise.samples);
}

static void cancelling_is_found_in_one_passage_of_a_long_recording(void **state)
{
    (void)state;
    audio noise = make_noise(44100, 2, INT64_C(44100) * 70, 1);
    for (size_t i = sample_count(noise) / 7; i < sample_count(noise) * 5 / 7; i += 2) {
        noise.samples[i + 1] = -noise.samples[i];
    }
    assert_int_equal(warnings_of(open_audio(noise), "channels 1").count, 1);
    free(noise.samples);
}

static void loudnorm_works_on_the_signal_of_the_target(void **state)
{
    (void)state;
    audio noise = make_noise(44100, 1, 30000, 1);
    const onda_signal target = {.rate = 16000, .channels = 2};
    onda_reader *reader = open_audio(noise);
    audio got = read_chain(make_chain(NULL, reader, "loudnorm -12 -6"), &target, 1000);
    audio wanted = apply(open_audio(noise), "rate 16k channels 2 loudnorm -12 -6");
    assert_same_audio(got, wanted, 0, "loudnorm");
    onda_reader_close(reader);
    free(got.samples);
    free(wanted.samples);
    free(noise.samples);
}

static size_t times_read(const char *effects)
{
    counted_file in;
    open_counted(&in, "in.wav", true);
    free(read_chain(make_chain(NULL, in.reader, effects), NULL, 4096).samples);
    size_t times = in.bytes_read / (size_t)file_size("in.wav");
    close_counted(&in);
    return times;
}

static void trial_passes_do_not_repeat_slow_effects(void **state)
{
    (void)state;
    audio noise = make_noise(44100, 2, 200000, 1);
    save(noise, "in.wav");
    assert_true(times_read("highpass 80 loudnorm -9 -6") > 2);
    assert_int_equal(times_read("reverb loudnorm -9 -6"), 1);
    free(noise.samples);
}

/* Returns the frames that the effects give when the chain is stopped after its first frame. */
static size_t frames_after_stop(audio sound, const char *effects, size_t max_frames, warnings *seen)
{
    onda_error error;
    volatile sig_atomic_t stop = 0;
    onda_chain_options options = {
        .size = sizeof options, .stop = &stop, .log = {keep_warning, seen}};
    onda_reader *reader = open_audio(sound);
    onda_chain *chain = make_chain(&options, reader, effects);
    float *samples = allocate(max_frames, sizeof *samples);
    size_t got = 0;
    assert_ok(onda_chain_start(chain, NULL, NULL, &error));
    assert_ok(onda_chain_read(chain, ONDA_F32, samples, 1, &got, &error));
    stop = 1;
    assert_ok(onda_chain_read(chain, ONDA_F32, samples, max_frames, &got, &error));
    onda_chain_free(chain);
    onda_reader_close(reader);
    free(samples);
    return 1 + got;
}

static void a_stop_ends_effects_that_make_long_audio_without_reading(void **state)
{
    (void)state;
    static const char *const lines[] = {"pad 0 999:00:00",      "pad 999:00:00",
                                        "fade 0 999:00:00 1",   "delay 999:00:00",
                                        "echo 1 1 3600000 0.5", "stretch 1000"};
    audio noise = make_noise(1000, 1, 1000, 1);
    for (size_t i = 0; i < COUNT(lines); i++) {
        warnings seen = {0};
        size_t frames = frames_after_stop(noise, lines[i], 500000, &seen);
        require(frames < 200000 && strstr(seen.last, "interrupted"), "%s gave %zu", lines[i],
                frames);
    }
    free(noise.samples);
}

static void a_stop_keeps_held_audio_and_short_tails(void **state)
{
    (void)state;
    warnings seen = {0};
    audio noise = make_noise(1000, 1, 200000, 1);
    assert_int_equal(frames_after_stop(noise, "reverse tempo 0.5 pad 5 5", 500000, &seen), 410000);
    assert_int_equal(seen.count, 0);
    free(noise.samples);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mono_mix_uses_every_channel_of_a_surround_layout),
        cmocka_unit_test(a_down_mix_says_that_it_leaves_out_an_lfe_with_sound),
        cmocka_unit_test(a_mono_mix_says_that_its_channels_cancel),
        cmocka_unit_test(cancelling_is_found_in_one_passage_of_a_long_recording),
        cmocka_unit_test(loudnorm_works_on_the_signal_of_the_target),
        cmocka_unit_test(trial_passes_do_not_repeat_slow_effects),
        cmocka_unit_test(a_stop_ends_effects_that_make_long_audio_without_reading),
        cmocka_unit_test(a_stop_keeps_held_audio_and_short_tails),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
