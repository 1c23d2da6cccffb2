/* Running a chain in parts: no frame is lost or repeated between them. */
#include "chain/harness.h"

enum {
    RATE = 8000,
    FRAMES = 3 * RATE + 123,
    MAX_PARTS = 40
};

static void count_warning(void *user, const char *message)
{
    *(int *)user += strstr(message, "between two parts") != NULL;
}

/* Runs the first line of effects and then the second, again and again, into one file. */
static audio run_parts(const char *path, bool seeks, const char *const lines[2], int *warnings)
{
    onda_error error;
    counted_file input;
    onda_chain_options options = {
        .size = sizeof options, .flags = ONDA_MORE_TO_COME, .log = {count_warning, warnings}};
    onda_writer_options doubles = {.size = sizeof doubles,
                                   .encoding = {ONDA_CODING_FLOAT, 64, 0, 0}};
    open_counted(&input, path, seeks);
    onda_chain *chain = make_chain(&options, input.reader, lines[0]);
    assert_ok(onda_chain_open_output(chain, "out.wav", &doubles, &error));
    bool more = true;
    for (int part = 1; more; part++) {
        require(part < MAX_PARTS, "'%s' never ends", lines[0]);
        assert_ok(onda_chain_run_part(chain, &more, &error));
        assert_null(onda_chain_effect(chain, 0, NULL));
        add_line(chain, lines[part % 2]);
    }
    assert_ok(onda_chain_close_output(chain, &error));
    onda_chain_free(chain);
    close_counted(&input);
    return apply(open_file("out.wav"), "");
}

static void parts_join_to_the_whole_after_any_effect(void **state)
{
    (void)state;
    static const char *const effects[] = {"",
                                          "vol 0.5",
                                          "rate 11025",
                                          "channels 1 rate 6k",
                                          "norm -3",
                                          "reverb",
                                          "tempo 1.2",
                                          "reverse",
                                          "pad 0.3 0.7",
                                          "highpass 100 delay 0.1",
                                          "trim 0.2",
                                          "silence 1 1s 10%",
                                          "vol 1 echo 1 1 50 0.5"};
    audio noise = make_noise(RATE, 2, FRAMES, 1);
    save(noise, "in.wav");
    for (size_t i = 0; i < 2 * COUNT(effects); i++) {
        char line[100];
        int warnings = 0;
        (void)snprintf(line, sizeof line, "%s trim 0 0.41", effects[i / 2]);
        audio whole = apply(open_audio(noise), effects[i / 2]);
        audio joined = run_parts("in.wav", i % 2, (const char *[]){line, line}, &warnings);
        assert_same_audio(joined, whole, 0, line);
        assert_int_equal(warnings, 0);
        free(whole.samples);
        free(joined.samples);
    }
    free(noise.samples);
}

static void parts_with_other_effects_go_on_at_the_next_frame(void **state)
{
    (void)state;
    /* Each line gives back its input, but its first effects read ahead. */
    static const char *const pairs[][2] = {
        {"vol -1 trim 0 1001s vol -1", "trim 0 777s"},
        {"swap trim 0 1001s swap", "vol 2 trim 0 2777s vol 0.5"},
        {"fade 0 -0 0 trim 0 3001s", "swap vol -1 trim 0 999s vol -1 swap"},
        {"swap trim 0 900s swap", "swap vol -1 trim 0 999s vol -1 swap"},
    };
    audio noise = make_noise(RATE, 2, FRAMES, 2);
    save(noise, "in.wav");
    for (size_t i = 0; i < 2 * COUNT(pairs); i++) {
        int warnings = 0;
        audio joined = run_parts("in.wav", i % 2, pairs[i / 2], &warnings);
        assert_same_audio(joined, noise, 0, pairs[i / 2][0]);
        assert_int_equal(warnings, 0);
        free(joined.samples);
    }
    free(noise.samples);
}

static void a_fade_before_the_cut_shapes_each_part(void **state)
{
    (void)state;
    const char *line = "fade t 100s trim 0 1";
    audio noise = make_noise(RATE, 1, FRAMES, 3);
    save(noise, "in.wav");
    audio wanted = apply(open_audio(slice(noise, RATE, RATE)), line);
    for (int seeks = 0; seeks < 2; seeks++) {
        int warnings = 0;
        audio joined = run_parts("in.wav", seeks, (const char *[]){line, line}, &warnings);
        assert_int_equal(joined.signal.frames, FRAMES);
        assert_same_audio(slice(joined, RATE, RATE), wanted, 0, "the second part");
        free(joined.samples);
    }
    free(wanted.samples);
    free(noise.samples);
}

static void the_first_cut_decides_where_a_part_ends(void **state)
{
    (void)state;
    const char *line = "trim 0 1 pad 0 1 trim 0 1";
    int warnings = 0;
    audio noise = make_noise(RATE, 1, FRAMES, 4);
    save(noise, "in.wav");
    audio joined = run_parts("in.wav", true, (const char *[]){line, line}, &warnings);
    assert_int_equal(joined.signal.frames, 4 * RATE);
    assert_same_audio(slice(joined, 0, FRAMES), noise, 0, line);
    free(joined.samples);
    free(noise.samples);
}

static void audio_that_cannot_be_found_again_gets_a_warning(void **state)
{
    (void)state;
    int warnings = 0;
    audio noise = make_noise(RATE, 1, FRAMES, 5);
    save(noise, "in.wav");
    free(run_parts("in.wav", true, (const char *[]){"reverse trim 0 1", ""}, &warnings).samples);
    assert_int_equal(warnings, 1);
    free(noise.samples);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parts_join_to_the_whole_after_any_effect),
        cmocka_unit_test(parts_with_other_effects_go_on_at_the_next_frame),
        cmocka_unit_test(a_fade_before_the_cut_shapes_each_part),
        cmocka_unit_test(the_first_cut_decides_where_a_part_ends),
        cmocka_unit_test(audio_that_cannot_be_found_again_gets_a_warning),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
