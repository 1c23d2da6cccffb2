/* ALSA, PulseAudio and Debian's sndiod, on files and servers that the test sets up. A busy machine
 * can only add silence, which is left out of the comparisons. */
#include "device/servers.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <unistd.h>

#define FRAMES 14403
#define MONITOR "-t pulseaudio n.monitor"

static onda_error error;
static char folder[64];

static int set_up(void **state)
{
    (void)state;
    write_numbered_file("in.raw", FRAMES);
    unlink("out.raw");
    unlink("log");
    write_text("alsa.conf", "\n");
    return !getcwd(folder, sizeof folder);
}

/* Defines an ALSA device that records from in.raw, and plays into out.raw and on to `slave`. */
static void define_pcm(const char *name, const char *slave)
{
    char text[1024];
    (void)snprintf(text, sizeof text,
                   "pcm.%s {\n"
                   "    @args [ CARD ] @args.CARD { type string }\n"
                   "    type file format raw file '%s/out.raw' infile '%s/in.raw'\n"
                   "    slave.pcm { %s }\n"
                   "    hint.description 'A file'\n"
                   "}\n",
                   name, folder, folder, slave);
    write_text("alsa.conf", text);
}

/* Plays in.raw in a new process, because alsa-lib reads its configuration only once. */
static void play(const char *device)
{
    assert_runs("onda -t s16 -r 48k -c 2 in.raw %s", device);
}

static void assert_file_is_in_order(const char *path)
{
    hardware heard = {0};
    heard.played = (frame *)read_file(path, &heard.played_bytes);
    assert_played_in_order(&heard, FRAMES);
    free(heard.played);
}

static void alsa_plays_and_records_unchanged(void **state)
{
    (void)state;
    define_pcm("hw", "type null");
    play("-t alsa hw:0");
    assert_file_is_in_order("out.raw");
    assert_runs("onda -t device rsnd/0 -t s16 got.raw trim 0 %ds", FRAMES);
    assert_runs("cmp in.raw got.raw");
}

static void alsa_with_a_clock_survives_an_underrun(void **state)
{
    (void)state;
    start_pulse("channels=2");
    define_pcm("hw", "type pulse device n");
    assert_runs("mkfifo pipe");
    pid_t player = spawn(NULL, NULL, "onda -t s16 -r 48k -c 2 pipe -t alsa hw:0");
    int writer = open("pipe", O_WRONLY | O_CLOEXEC); /* It keeps the pipe open through the gap. */
    static const char silence[300000];
    append_file("pipe", "in.raw");
    assert_int_equal(write(writer, silence, sizeof silence), sizeof silence);
    poll(NULL, 0, 2500);
    append_file("pipe", "in.raw");
    close(writer);
    assert_int_equal(wait_for_exit(player), 0);

    size_t size = 0;
    frame *played = (frame *)read_file("out.raw", &size);
    size_t ends = 0;
    for (size_t i = 0; i < size / sizeof(frame); i++) {
        ends += !is_silent(played[i]) && number_of(played[i]) == FRAMES - 1;
    }
    assert_int_equal(ends, 2);
    free(played);
}

static void assert_heard(const char *device)
{
    pid_t listener = start_listening(2);
    play(device);
    assert_true(has_heard_up_to(listener, FRAMES - 1, timeout_ms()));
}

static void ondad_with_no_arguments_plays_on_pulseaudio(void **state)
{
    (void)state;
    start_pulse("channels=2");
    spawn(NULL, "log", "ondad -dd");
    wait_for_log("listening");
    assert_heard("-t sndio default");
}

/* Whether the monitor has a peak from 0.4 to 0.6. */
static bool is_tone_heard(void)
{
    return run_command("onda " MONITOR " -n trim 0 0.1 stat") == 0 &&
           (count_in_file("stderr", "Maximum amplitude:     0.4") > 0 ||
            count_in_file("stderr", "Maximum amplitude:     0.5") > 0);
}

static void ondad_reopens_a_device_that_stalls(void **state)
{
    (void)state;
    pid_t pulse = start_pulse("channels=2");
    spawn(NULL, "log", "ondad -dd -f pulse");
    wait_for_log("listening");
    spawn(NULL, NULL, "onda -n -t sndio default synth sine 440 vol 0.5");
    wait_until(is_tone_heard());
    kill(pulse, SIGSTOP);
    wait_for_log("has stalled");
    kill(pulse, SIGCONT);
    wait_until(count_in_file("log", "opened") > 1);
    wait_until(is_tone_heard());
}

static void pulseaudio_keeps_the_position_and_reports_its_exit(void **state)
{
    (void)state;
    pid_t server = start_pulse("channels=2");
    onda_device *stream = start_stream("pulse", ONDA_PLAY, (onda_device_parameters){0}, NULL);
    const onda_device_facts *info = onda_device_info(stream);
    struct pollfd descriptors[ONDA_MAX_DESCRIPTORS];
    int ready = 0;
    for (int turns = 0; ready != POLLHUP; turns++) {
        bool is_starving = info->written >= FRAMES && info->xruns == 0;
        if (server && !is_starving) {
            feed_numbered(stream, SIZE_MAX);
        }
        assert_in_range(info->written - info->position, 0, info->parameters->total_frames);
        if (server && info->position > 2 * FRAMES) {
            kill(server, SIGKILL);
            server = 0;
        }
        size_t count = onda_device_descriptors(stream, is_starving ? 0 : POLLOUT, descriptors);
        assert_true(turns < 1000000 && poll(descriptors, count, timeout_ms()) > 0);
        onda_device_update(stream, &ready, &error);
    }
    assert_true(server == 0 && info->xruns > 0);
    assert_fails(onda_device_drain(stream, &error), ONDA_ERROR_IO, "PulseAudio");
}

static void the_default_is_sndio_then_pulseaudio_then_alsa(void **state)
{
    (void)state;
    define_pcm("default", "type null");
    play("-d");
    assert_file_is_in_order("out.raw");
    start_pulse("channels=2");
    assert_heard("-d");
    hardware *card = plug_in("card");
    start_server("-f socket/card");
    run_freely(card);
    play("-d");
    wait_for_close(card);
    assert_played_in_order(card, FRAMES);
    const char *list = command_output("onda --list-devices");
    const char *pattern = "snd/default\tplay,rec\t*\npulse/n\tplay\t*\npulse/n.monitor\trec\t*\n"
                          "null\tplay,rec\t*\nloop\t*";
    require(fnmatch(pattern, list, 0) == 0, "the devices are:\n%s", list);
}

static void our_client_plays_and_records_on_sndiod(void **state)
{
    (void)state;
    start_pulse("channels=2");
    /* When root starts sndiod, it becomes another user, who must be able to read this file. */
    write_text("alsa.conf", "pcm.hw { @args [ CARD ] @args.CARD { type string } type pulse }\n");
    assert_runs("chmod 644 alsa.conf");
    assert_runs("chmod 711 .");
    int unit = claim_unit();
    spawn(NULL, "log", "sndiod -d -U %d -e s16 -b 24000 -z 2400 -m play,mon -f rsnd/0 -s default",
          unit);
    wait_until(run_command("sndioctl") == 0);
    unlink("heard.raw");
    pid_t listener = spawn("heard.raw", NULL, "onda -V1 -t sndio default -t s16 -");
    wait_until(file_size("heard.raw") > 0);
    play("-t sndio default");
    assert_true(has_heard_up_to(listener, FRAMES - 1, timeout_ms()));
}

#define TEST(test) cmocka_unit_test_setup_teardown(test, set_up, clear_rig)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(alsa_plays_and_records_unchanged),
        TEST(alsa_with_a_clock_survives_an_underrun),
        TEST(ondad_with_no_arguments_plays_on_pulseaudio),
        TEST(ondad_reopens_a_device_that_stalls),
        TEST(pulseaudio_keeps_the_position_and_reports_its_exit),
        TEST(the_default_is_sndio_then_pulseaudio_then_alsa),
        TEST(our_client_plays_and_records_on_sndiod),
    };
    return run_in_rig(tests, COUNT(tests));
}
