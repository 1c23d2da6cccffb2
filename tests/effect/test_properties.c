/* What holds for every effect: for the example in its help, and for the further lines below. */
#include "effect/sound_files.h"

static const char *const further_lines[] = {
    "sinc -M -n 99 1k",
    "tempo -q 0.7",
    "tempo 30",
    "stretch 0.4",
    "reverb -w 90 0 0 0",
    "flanger",
    "chorus -q 1 1 2 1 5 3",
    "phaser -l -t",
    "fade t 10s 3000s 2000s",
    "delay -0",
    "compand 0,0.1,0.1,0 -30,-20",
    "loudnorm -8 -9",
    "saturation sqrt",
    "saturation diode 1 0.1 0.2",
    "channels 3",
    "dither",
    "dither -S",
    "dither -a -p 20",
    "gain -3",
    "gain -l 9",
    "gain 0",
    "pad 10s 7s@-0 5s",
    "rate -M 16k",
    "rate -q 22051",
    "rate 44101",
    "remix - 0 1v.5",
    "trim 5s 100s",
    "trim 0 -10s -3s",
    "vol 0.3 power",
    "silence 1 0.001 5% 2 30 5%",
    "silence -l 2 20 8% -1 25 8%",
    "silence 1 3 0% -1 3 0%",
    "fir 1 2 3 4 5 6 7 8 9",
    "bend -f 80 -o 5 0,-12000,0.02 0,12000,0 0,12000,0.02",
    "vad -t 1 -b .1 -m .02 -f 50",
    "synth pluck A2 brown amod exp mix 50",
    "synth noise tpdf",
    "synth 0 tri 1k/10 sq fmod 3+700",
    "addnoise -s 7 room.wav -3",
    "convolve -c noise.wav",
    "phaser 0.5 -2 100 -1.5 0",
    "stat -rms",
    "spectrogram -y 75 -w dolph -L -n -z 140 -X 900",
    "speexdsp -denoise -spf 100",
};

/* Files that the examples name. */
static const char *const files[][2] = {
    {"knots.txt", "100 0\n1000 -6\n8000 -12\n"},
};

static audio *first;
static audio *again;

static bool get_line(size_t index, char *line, size_t size)
{
    if (index < COUNT(further_lines)) {
        return snprintf(line, size, "%s", further_lines[index]) > 0;
    }
    char help[8192];
    const char *name = onda_effect_list(index - COUNT(further_lines));
    if (name) {
        assert_int_equal(onda_effect_help(name, help, sizeof help),
                         onda_effect_help(name, NULL, 0));
        const char *example = strstr(help, "Example: ");
        require(example, "%s has no example", name);
        example += strlen("Example: ");
        (void)snprintf(line, size, "%.*s", (int)strcspn(example, "\n"), example);
    }
    return name != NULL;
}

static bool next_line(size_t *number, char *line, size_t size)
{
    while (get_line((*number)++, line, size)) {
        if (can_test_effect(line)) {
            return true;
        }
    }
    return false;
}

#define FOR_EACH_LINE(line)                                                                        \
    char line[512];                                                                                \
    for (size_t number = 0; next_line(&number, line, sizeof line);)

static void assert_same(const audio *a, const audio *b, const char *line)
{
    require(a->frames == b->frames, "%s: %zu frames, then %zu", line, a->frames, b->frames);
    for (int c = 0; c < a->signal.channels; c++) {
        for (size_t i = 0; i < a->frames; i++) {
            require(a->samples[c][i] == b->samples[c][i], "%s: frame %zu differs", line, i);
        }
    }
}

static void check_declaration(const char *line, unsigned changes, const audio *in, const audio *out)
{
    require(out->signal.frames == ONDA_UNKNOWN_LENGTH || out->signal.frames == (int64_t)out->frames,
            "%s promised %lld frames and gave %zu", line, (long long)out->signal.frames,
            out->frames);
    require(changes & ONDA_CHANGES_LENGTH || out->signal.frames == in->signal.frames, "%s: length",
            line);
    require(changes & ONDA_CHANGES_RATE || out->signal.rate == in->signal.rate, "%s: rate", line);
    require(changes & ONDA_CHANGES_CHANNELS || out->signal.channels == in->signal.channels,
            "%s: channels", line);
    require(changes & ONDA_CHANGES_PRECISION || out->signal.precision == in->signal.precision,
            "%s: precision", line);
    for (size_t i = 0; out->signal.precision <= 16 && i < out->frames; i++) {
        double steps = out->samples[0][i] * 32768;
        require(steps == round(steps), "%s: frame %zu has more bits than it says", line, i);
    }
}

/* Returns false if the effect rejects this kind of audio with an error. */
static bool check_line(const char *line, const audio *in)
{
    onda_error error;
    onda_effect *effect = NULL;
    assert_ok(create_effect(&effect, line, &error));
    bool suits = start_effect(effect, in, first, &error) == ONDA_OK;
    require(suits || error.status == ONDA_ERROR_ARGUMENT, "%s", error.message);
    if (suits) {
        assert_ok(stream(effect, in, first, 4000, &error));
        /* addnoise reads a file between its scan and its output, and a reader may allocate. */
        require(allocations_while_streaming == 0 || strstr(line, "addnoise") == line,
                "%s allocates", line);
        check_declaration(line, onda_effect_changes(effect), in, first);
    }
    for (size_t largest = 3; suits && largest < 1000; largest *= 37) {
        assert_ok(start_effect(effect, in, again, &error));
        assert_ok(stream(effect, in, again, largest, &error));
        assert_same(first, again, line);
    }
    onda_effect_free(effect);
    return suits;
}

static void a_restart_with_any_block_size_gives_the_promised_audio_without_allocating(void **state)
{
    (void)state;
    static const struct {
        int channels;
        size_t frames;
    } sizes[] = {{2, 20000}, {1, 0},   {2, 0},   {2, 1},   {1, 6000}, {3, 200},
                 {4, 100},   {5, 300}, {6, 500}, {7, 400}, {8, 5000}};
    for (size_t s = 0; s < COUNT(sizes); s++) {
        audio *in = make_music(44100, sizes[s].channels, sizes[s].frames);
        FOR_EACH_LINE (line) {
            require(check_line(line, in) || s > 0, "%s does not start", line);
        }
        free(in);
    }
}

static void a_nan_does_not_spread(void **state)
{
    (void)state;
    audio *in = make_music(44100, 2, 20000);
    in->signal.precision = 25;
    in->samples[0][5000] = (double)NAN;
    in->samples[1][5000] = HUGE_VAL;
    in->samples[1][7001] = -1e300;
    FOR_EACH_LINE (line) {
        onda_error error;
        assert_ok(try_effect(line, in, first, &error));
        for (int c = 0; c < first->signal.channels; c++) {
            size_t spoilt = 0;
            for (size_t i = 0; i < first->frames; i++) {
                spoilt += fabs(first->samples[c][i]) < 100 ? 0 : 1;
            }
            require(spoilt <= 6, "%s spoils %zu samples", line, spoilt);
        }
    }
    free(in);
}

static void a_failed_allocation_is_an_error(void **state)
{
    (void)state;
    audio *in = make_music(44100, 2, 5000);
    FOR_EACH_LINE (line) {
        onda_error error;
        size_t before = allocation_count();
        assert_ok(try_effect(line, in, first, &error));
        for (long left = (long)(allocation_count() - before); left-- > 0;) {
            fail_allocation(left);
            onda_status status = try_effect(line, in, first, &error);
            require(status == ONDA_ERROR_MEMORY, "%s: allocation %ld gives %d", line, left, status);
        }
    }
    free(in);
}

static int64_t discard(void *user, const void *bytes, size_t count)
{
    (void)user;
    (void)bytes;
    return (int64_t)count;
}

static int set_up(void **state)
{
    int failed = enter_scratch_folder(state);
    for (size_t i = 0; i < COUNT(files); i++) {
        write_file(files[i][0], files[i][1], strlen(files[i][1]));
    }
    onda_error error;
    audio *hiss = make_music(44100, 2, 5000);
    assert_ok(try_effect("noiseprof hiss.prof", hiss, first, &error));
    free(hiss);
    audio *sound = make_noise(44100, 1, 30000, 0.01);
    write_sound("noise.wav", sound);
    sound->signal.rate = 32000;
    sound->frames = 1500;
    write_sound("room.wav", sound);
    free(sound);
    onda_stream_callbacks callbacks = {.size = sizeof callbacks, .write = discard};
    return failed || onda_stream_open_callbacks(&report, "report", &callbacks, NULL, NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_restart_with_any_block_size_gives_the_promised_audio_without_allocating),
        cmocka_unit_test(a_nan_does_not_spread),
        cmocka_unit_test(a_failed_allocation_is_an_error),
    };
    first = make_counting(1, 1, 0);
    again = make_counting(1, 1, 0);
    int failed = cmocka_run_group_tests(tests, set_up, leave_scratch_folder);
    onda_stream_close(report);
    free(first);
    free(again);
    return failed;
}
