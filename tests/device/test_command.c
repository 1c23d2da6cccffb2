/* play, rec and -d, on hardware whose clock the test drives. options.bats has the rest. */
#include "support/rig.h"

#include <fcntl.h>
#include <unistd.h>

#define LINKS "links/"
#define FRAMES 5003

static hardware *card;

static int set_up(void **state)
{
    (void)state;
    write_numbered_file("in.s16", FRAMES);
    assert_runs("rm -f out.*");
    assert_runs("ln -sfn '%s/compat/bin' links", build_folder());
    assert_runs("onda -r 48k -c 2 in.s16 in.wav");
    card = plug_in("card");
    return setenv("AUDIODEVICE", "socket/card", 1);
}

static void assert_plays(const char *line, size_t frames)
{
    card->clock = card->played_bytes = 0;
    run_freely(card);
    assert_runs("env %s", line);
    wait_for_close(card);
    assert_played_in_order(card, frames);
}

static void every_way_of_naming_a_device_plays(void **state)
{
    (void)state;
    assert_plays(LINKS "play -q in.wav", FRAMES);
    assert_plays(LINKS "play in.wav trim 0 1000s", 1000);
    assert_plays("onda in.wav -d", FRAMES);
    assert_plays("onda in.wav -t sndio", FRAMES);
    assert_plays("AUDIODEVICE=null onda in.wav -t device socket/card", FRAMES);
    assert_plays("AUDIODEVICE=null AUDIODEV=socket/card onda in.wav --default-device", FRAMES);
    assert_plays("AUDIODEVICE=null AUDIODRIVER=sndio AUDIODEV=socket/card onda in.wav -d", FRAMES);
}

static void the_chain_converts_to_what_the_device_grants(void **state)
{
    (void)state;
    run_freely(card);
    assert_runs("onda -r 11025 -n -b 24 tone.wav synth 0.2 sine 440 vol 0.3 dcshift 0.5");
    assert_runs("onda -R tone.wav -d");
    assert_int_equal(file_size("stderr"), 0);
    assert_runs("onda -R tone.wav -r 48k -c 2 out.s16");
    wait_for_close(card);
    size_t size = 0;
    char *wanted = read_file("out.s16", &size);
    assert_int_equal(card->played_bytes, size);
    assert_memory_equal(card->played, wanted, size);
    free(wanted);
}

static void record_blocks(size_t blocks)
{
    for (size_t i = 0; i < blocks; i++) {
        advance_clock(card, BLOCK);
        assert_true(receive_played(card));
    }
}

static void assert_recorded(const char *path, size_t min_frames)
{
    assert_runs("sox -V1 %s -t s16 got.raw", path);
    hardware got = {0};
    got.played = (frame *)read_file("got.raw", &got.played_bytes);
    require(frames_played(&got) >= min_frames, "%s has %zu frames", path, frames_played(&got));
    assert_played_in_order(&got, frames_played(&got));
    free(got.played);
}

static void a_recording_survives_a_kill(void **state)
{
    (void)state;
    const char *const paths[] = {"out.wav", "out.aiff", "out.au", "out.w64", "out.flac"};
    for (size_t i = 0; i < COUNT(paths); i++) {
        pid_t recorder = spawn(NULL, NULL, LINKS "rec %s trim 0 60", paths[i]);
        card->clock = card->played_bytes = 0;
        record_blocks(230);
        kill(recorder, SIGKILL);
        wait_for_exit(recorder);
        assert_recorded(paths[i], 130 * BLOCK);
        unplug_all();
        card = plug_in("card");
    }
    assert_runs("sox -V2 out.wav -n");
    assert_int_equal(file_size("stderr"), 0);
}

static void a_compressed_recording_survives_a_kill(void **state)
{
    (void)state;
    const char *const paths[] = {"out.ogg", "out.mp3", "out.opus", "out.wv"};
    for (size_t i = 0; i < COUNT(paths); i++) {
        pid_t recorder = spawn(NULL, NULL, LINKS "rec %s", paths[i]);
        record_blocks(390);
        kill(recorder, SIGKILL);
        wait_for_exit(recorder);
        assert_runs("onda -V1 %s -t s16 got.raw", paths[i]);
        require(file_size("got.raw") >= (long)(290 * BLOCK * sizeof(frame)),
                "%s lost more than a second", paths[i]);
        unplug_all();
        card = plug_in("card");
    }
}

static void an_interrupted_recording_is_complete(void **state)
{
    (void)state;
    pid_t recorder = spawn(NULL, NULL, "onda -V1 -d out.wav");
    record_blocks(37);
    kill(recorder, SIGINT);
    assert_int_equal(wait_for_exit(recorder), 0);
    assert_recorded("out.wav", 35 * BLOCK);
}

/* A shell starts a script's background jobs in this way. */
static void a_recording_stops_though_sigint_was_ignored(void **state)
{
    (void)state;
    pid_t recorder = spawn(NULL, NULL, "env --ignore-signal=INT " LINKS "rec -V1 out.wav");
    record_blocks(37);
    kill(recorder, SIGINT);
    assert_int_equal(wait_for_exit(recorder), 0);
    assert_recorded("out.wav", 35 * BLOCK);
}

static void one_signal_ends_playing_on_a_device_whose_clock_has_stopped(void **state)
{
    (void)state;
    const char *const devices[] = {"socket/card", "snd/default"};
    const char *const lengths[] = {"60", "0.1"}; /* It waits in a write, or in the drain. */
    plug_in("served");
    start_server("-f socket/served");
    for (size_t i = 0; i < COUNT(devices) * COUNT(lengths); i++) {
        unlink("out.log");
        pid_t player = spawn(NULL, "out.log", "onda -V3 -n -t device %s synth %s sine 440",
                             devices[i / 2], lengths[i % 2]);
        wait_until(count_in_file("out.log", "effects chain") > 0);
        poll(NULL, 0, 200);
        kill(player, SIGINT);
        assert_int_equal(wait_for_exit(player), 0);
    }
}

/* With a stopped clock, the player takes only its buffer: ten blocks of 1024 / 4 / 2 frames. */
static void the_buffer_option_shortens_the_latency(void **state)
{
    (void)state;
    pid_t player = spawn(NULL, NULL, "onda --buffer 1024 in.wav -d");
    do { /* The command first opens the card only to learn its capabilities. */
        card->clock = 0;
        advance_clock(card, 4 * BLOCK);
    } while (!receive_played(card));
    assert_played_in_order(card, 1280);
    kill(player, SIGINT);
    assert_int_equal(wait_for_exit(player), 0);
}

/* Opens a named pipe for writing, without waiting for ever if its reader has died. */
static bool has_reader(const char *path, int *writer)
{
    *writer = *writer >= 0 ? *writer : open(path, O_WRONLY | O_NONBLOCK | O_CLOEXEC);
    return *writer >= 0;
}

static void a_short_sound_in_an_open_pipe_reaches_a_server(void **state)
{
    (void)state;
    start_server("-f socket/card");
    run_freely(card);
    assert_runs("mkfifo out.pipe");
    pid_t player = spawn(NULL, NULL, "onda -t s16 -r 48k -c 2 out.pipe -t device snd/default");
    int writer = -1;
    wait_until(has_reader("out.pipe", &writer));
    for (size_t sounds = 1; sounds <= 2; sounds++) {
        append_file("out.pipe", "in.s16");
        wait_until(card->frames_heard == sounds * FRAMES);
    }
    close(writer);
    assert_int_equal(wait_for_exit(player), 0);
    wait_for_close(card);
}

static void a_recording_outlives_its_device(void **state)
{
    (void)state;
    assert_runs("cp in.wav out.wav");
    pid_t recorder = spawn(NULL, "log", LINKS "rec out.wav");
    record_blocks(90);
    unplug(card);
    assert_int_equal(wait_for_exit(recorder), 2);
    assert_recorded("out.wav", 60 * BLOCK);
}

static void rec_gives_the_output_that_was_asked_for(void **state)
{
    (void)state;
    run_freely(card);
    assert_runs(LINKS "rec -r 16k -c 1 -b 24 out.wav trim 0 0.5");
    assert_string_equal(command_output("soxi -r out.wav"), "16000");
    assert_string_equal(command_output("soxi -c out.wav"), "1");
    assert_string_equal(command_output("soxi -b out.wav"), "24");
    assert_string_equal(command_output("soxi -s out.wav"), "8000");
}

#define TEST(test) cmocka_unit_test_setup_teardown(test, set_up, clear_rig)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(every_way_of_naming_a_device_plays),
        TEST(the_chain_converts_to_what_the_device_grants),
        TEST(a_recording_survives_a_kill),
        TEST(a_compressed_recording_survives_a_kill),
        TEST(an_interrupted_recording_is_complete),
        TEST(a_recording_stops_though_sigint_was_ignored),
        TEST(one_signal_ends_playing_on_a_device_whose_clock_has_stopped),
        TEST(the_buffer_option_shortens_the_latency),
        TEST(a_short_sound_in_an_open_pipe_reaches_a_server),
        TEST(a_recording_outlives_its_device),
        TEST(rec_gives_the_output_that_was_asked_for),
    };
    return run_in_rig(tests, COUNT(tests));
}
