/* Debian's programs on ondad, with Debian's libsndio and with ours. */
#include "server/common.h"

#define FRAMES 24000

static hardware *card;
static int unit;

/* The state is the folder of the library to use, if not Debian's. */
static int set_up(void **state)
{
    /* Files from the run with the other library must not pass for results. */
    assert_runs("rm -f changes out.raw out.mid");
    unit = claim_unit();
    card = serve_card("-b 1920 -f socket/card -f null");
    write_numbered_file("in.s16", FRAMES);
    return (*state ? setenv("LD_LIBRARY_PATH", *state, 1) : unsetenv("LD_LIBRARY_PATH")) ||
           run_command("onda -r 48k -c 2 in.s16 in.wav");
}

static void run_to_the_end(const char *line)
{
    run_freely(card);
    assert_runs("%s", line);
    wait_for_close(card);
}

static void aucat_plays_unchanged(void **state)
{
    (void)state;
    needs_program("aucat");
    run_to_the_end("aucat -i in.wav");
    assert_played_in_order(card, FRAMES);
}

static void aucat_plays_and_records_in_step(void **state)
{
    (void)state;
    pid_t aucat = spawn(NULL, NULL, "aucat -i in.wav -h raw -e s16 -o out.raw");
    for (int ticks = 0; ticks < 1500 && file_size("out.raw") < (long)(FRAMES * sizeof(frame));
         ticks++) {
        tick(card);
    }
    kill(aucat, SIGKILL);
    size_t size = 0;
    frame *recorded = (frame *)read_file("out.raw", &size);
    assert_true(size >= FRAMES * sizeof(frame));
    for (size_t i = 0; i < FRAMES; i++) {
        assert_int_equal(number_of(card->played[number_of(recorded[i])]), i);
    }
    free(recorded);
}

static void sndioctl_shows_and_sets_the_controls(void **state)
{
    (void)state;
    onda_device *stream = start_player("default");
    assert_string_equal(command_output("sndioctl"),
                        "output.level=1.000\nserver.device=0\napp/serverp0.level=1.000");
    spawn("changes", NULL, "stdbuf -oL sndioctl -m");
    /* The monitor prints only changes, so the level is changed until the monitor has connected. */
    int turn = 0;
    wait_until(run_command("sndioctl -q app/serverp0.level=0.%d", turn++ % 9) == 0 &&
               file_size("changes") > 0);
    assert_runs("sndioctl -q output.level=0.858 app/serverp0.level=0.717");
    assert_int_equal(play_level(card, &stream, 1, 8000).left, 1000);
    assert_near(onda_device_info(stream)->volume, 0.25, 0);
    end_stream(stream);
    stream = start_player("default");
    assert_near(onda_device_info(stream)->volume, 0.25, 0);
    start_player("default");
    wait_until(count_in_file("changes", "output.level=0.858") > 0);
    wait_until(count_in_file("changes", "serverp1.level=1") > 0);
    assert_runs("sndioctl -q server.device=1");
    assert_string_equal(command_output("sndioctl -n server.device"), "1");
    wait_for_log("'default' now uses 'null'");
}

static void midicat_goes_through(void **state)
{
    (void)state;
    static const uint8_t note_and_sysex[] = {0x90, 0x3c, 0x40, 0xf0, 0x01, 0x02, 0xf7};
    uint8_t messages[3000 * sizeof note_and_sysex];
    for (size_t i = 0; i < sizeof messages; i++) {
        messages[i] = note_and_sysex[i % sizeof note_and_sysex];
    }
    write_file("in.mid", messages, sizeof messages);
    spawn("out.mid", NULL, "midicat -q midithru,%d/2 -o -", unit);
    wait_for_log("'midicat' connected");
    assert_runs("midicat -q midithru,%d/2 -i in.mid", unit);
    wait_until(run_command("cmp in.mid out.mid") == 0);
}

/* ffplay and mpg123 change the samples and drop the end, so only the level is checked. */
static void assert_level_was_heard(void)
{
    size_t count = 0;
    for (size_t i = 0; i < frames_played(card); i++) {
        count += abs(abs(card->played[i].left) - 8192) < 2000;
    }
    require(count > FRAMES / 2, "only %zu frames were heard", count);
}

static void ffplay_plays_through_sdl(void **state)
{
    (void)state;
    needs_program("ffplay");
    assert_runs("sox -D -r 48k -c 2 -n -b 16 level.wav synth 2 square 100 vol 0.25");
    run_to_the_end("env SDL_AUDIODRIVER=sndio SDL_VIDEODRIVER=dummy "
                   "ffplay -v error -nodisp -autoexit level.wav");
    assert_level_was_heard();
}

static void mpg123_plays_through_openal(void **state)
{
    (void)state;
    needs_program("mpg123");
    assert_runs("sox -r 48k -c 2 -n level.mp3 synth 2 square 100 vol 0.25");
    /* mpg123 never ends if the clock runs faster than it does, so the test kills it once it is
     * heard. */
    card->pause_ms = 20;
    run_freely(card);
    pid_t player = spawn(NULL, NULL, "env ALSOFT_DRIVERS=sndio mpg123 -q -o openal level.mp3");
    for (int waited = 0; card->frames_heard < FRAMES && waited < timeout_ms(); waited += 10) {
        poll(NULL, 0, 10);
    }
    kill(player, SIGKILL);
    wait_for_close(card);
    assert_level_was_heard();
}

/* Programs built without a sanitizer cannot load a library built with one. */
#ifdef ONDA_SANITIZED
#define TEST(test) cmocka_unit_test_setup_teardown(test, set_up, clear_rig)
#else
static char ours[] = BUILD_FOLDER "/compat/lib";
#define TEST(test)                                                                                 \
    cmocka_unit_test_setup_teardown(test, set_up, clear_rig),                                      \
    {                                                                                              \
#test " on our library", test, set_up, clear_rig, ours                                     \
    }
#endif

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(aucat_plays_unchanged),
        TEST(aucat_plays_and_records_in_step),
        TEST(sndioctl_shows_and_sets_the_controls),
        TEST(midicat_goes_through),
        TEST(ffplay_plays_through_sdl),
        TEST(mpg123_plays_through_openal),
    };
    return run_in_rig(tests, COUNT(tests));
}
