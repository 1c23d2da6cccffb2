/* Playing does not depend on recording. The device here is a second ondad, whose log shows which
 * directions are opened, or ALSA's null device with one direction missing. */
#include "server/common.h"

/* Serves "snd,1/default" on a card whose clock the test drives. */
static hardware *serve_upstream(void)
{
    hardware *card = plug_in("card");
    spawn(NULL, "upstream", "ondad -dd -U 1 -z 480 -f socket/card");
    wait_until(count_in_file("upstream", "listening on") > 0);
    start_server("-b 9600 -f snd,1/default");
    return card;
}

static void only_a_client_that_records_opens_the_microphone(void **state)
{
    (void)state;
    serve_upstream();
    start_player("snd/default");
    assert_int_equal(count_in_file("log", "opened"), 1);
    wait_until(count_in_file("upstream", "in mode 0x1") == 1);
    assert_int_equal(count_in_file("upstream", "in mode"), 1);
    onda_wire *recorder = connect_as("snd/default", ONDA_WIRE_RECORD);
    wait_until(count_in_file("upstream", "in mode 0x2") == 1);
    onda_wire_put_number(recorder, ONDA_WIRE_BYE, 0);
    assert_dropped(recorder);
    wait_for_log("closed 'snd,1/default' for recording");
    assert_int_equal(count_in_file("log", "closed"), 1);
}

static void a_full_duplex_client_plays_and_gets_the_microphone(void **state)
{
    (void)state;
    hardware *card = serve_upstream();
    onda_device *stream = start_stream("snd/default", ONDA_PLAY | ONDA_RECORD,
                                       (onda_device_parameters){.buffer_frames = 20 * BLOCK}, NULL);
    run_freely(card);
    size_t sounding = 0;
    for (time_t end = time(NULL) + timeout_ms() / 1000;
         sounding < 10 * BLOCK || card->frames_heard == 0;) {
        require(time(NULL) < end, "only %zu frames were recorded", sounding);
        feed_numbered(stream, SIZE_MAX);
        frame block[BLOCK];
        size_t done = 0;
        assert_ok(onda_device_read(stream, block, BLOCK, &done, &error));
        for (size_t i = 0; i < done; i++) {
            sounding += !is_silent(block[i]);
        }
        poll(NULL, 0, done == 0);
    }
}

static void serve_one_direction(const char *direction, const char *flags)
{
    char text[80];
    int length =
        snprintf(text, sizeof text, "pcm.half { type asym %s.pcm { type null } }", direction);
    write_file("alsa.conf", text, (size_t)length);
    onda_device *device = NULL;
    if (onda_device_open(&device, "alsa/missing", ONDA_PLAY, NULL, NULL) ==
        ONDA_ERROR_UNSUPPORTED) {
        skip();
    }
    start_server(flags);
}

static void without_a_microphone_recording_is_refused_and_playing_works(void **state)
{
    (void)state;
    serve_one_direction("playback", "-f alsa/half");
    onda_device *device = NULL;
    assert_fails(onda_device_open(&device, "snd/default", ONDA_RECORD, NULL, &error), ONDA_ERROR_IO,
                 "refused");
    wait_for_log("no microphone: ");
    wait_for_log("cannot be opened for recording");
    connect_as("snd/default", ONDA_WIRE_PLAY);
    connect_as("snd/default", ONDA_WIRE_AUDIO);
    wait_for_log("records silence");
}

static void without_an_output_playing_is_refused_and_recording_works(void **state)
{
    (void)state;
    serve_one_direction("capture", "-f alsa/half");
    connect_as("snd/default", ONDA_WIRE_RECORD);
    onda_device *device = NULL;
    assert_fails(onda_device_open(&device, "snd/default", ONDA_PLAY, NULL, &error), ONDA_ERROR_IO,
                 "refused");
}

static void a_missing_microphone_moves_only_the_recording(void **state)
{
    (void)state;
    serve_one_direction("playback", "-f null -F alsa/half");
    connect_as("snd/default", ONDA_WIRE_RECORD);
    wait_for_log("now records from 'null'");
    connect_as("snd/default", ONDA_WIRE_PLAY);
    wait_for_log("opened 'alsa/half'");
    assert_int_equal(count_in_file("log", "now uses"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(only_a_client_that_records_opens_the_microphone),
        RIG_TEST(a_full_duplex_client_plays_and_gets_the_microphone),
        RIG_TEST(without_a_microphone_recording_is_refused_and_playing_works),
        RIG_TEST(without_an_output_playing_is_refused_and_recording_works),
        RIG_TEST(a_missing_microphone_moves_only_the_recording),
    };
    return run_in_rig(tests, COUNT(tests));
}
