/* ALSA, PulseAudio and Debian's sndiod, on files and servers that the test sets up. A busy machine
 * can only add silence, which is left out of the comparisons. */
#include "support/rig.h"

#include <unistd.h>

#define FRAMES 14403
#define MONITOR "-t pulseaudio n.monitor"

static onda_error error;

static int set_up(void **state)
{
    (void)state;
    write_numbered_file("in.raw", FRAMES);
    return shell("rm -f out.raw; echo >alsa.conf");
}

static void define_pcm(const char *name, const char *slave)
{
    assert_int_equal(shell("echo 'pcm.%s { @args [ CARD ] @args.CARD { type string } type file "
                           "format raw file \"'$PWD'/out.raw\" infile \"'$PWD'/in.raw\" "
                           "slave.pcm { %s } hint.description \"A file\" }' >alsa.conf",
                           name, slave),
                     0);
}

static pid_t start_pulse(void)
{
    unlink("pulse.socket");
    pid_t server = spawn(
        "pulseaudio -n --daemonize=no --exit-idle-time=-1 --use-pid-file=no "
        "--disable-shm=yes --realtime=no --high-priority=no -L 'module-null-sink "
        "sink_name=n rate=48000 format=s16le channels=2 norewinds=1' -L "
        "\"module-native-protocol-unix auth-anonymous=1 socket=$PWD/pulse.socket\" 2>pulse.log");
    wait_until("pactl info >/dev/null 2>&1");
    return server;
}

/* alsa-lib keeps its configuration, so what uses it runs in a process of its own. */
static void play(const char *device)
{
    assert_int_equal(shell("timeout 60 onda -t s16 -r 48k -c 2 in.raw %s", device), 0);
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
    assert_int_equal(shell("timeout 60 onda -t device rsnd/0 -t s16 got.raw trim 0 %ds", FRAMES),
                     0);
    assert_int_equal(shell("cmp in.raw got.raw"), 0);
}

static void the_chain_converts_to_what_alsa_has(void **state)
{
    (void)state;
    assert_int_equal(shell("echo 'pcm.only { type plug slave { format S16_LE rate 44100 channels 2 "
                           "pcm { type file format raw file \"'$PWD'/out.raw\" slave.pcm { type "
                           "null } } } }' >alsa.conf"),
                     0);
    assert_int_equal(
        shell("timeout 60 onda -D -t s16 -r 48k -c 2 in.raw -t alsa only && onda -D -t "
              "s16 -r 48k -c 2 in.raw -r 44100 wanted.s16 && cmp -n $(wc -c <wanted.s16) "
              "wanted.s16 out.raw"),
        0);
}

static void alsa_fails_in_one_line(void **state)
{
    (void)state;
    assert_int_equal(shell("onda -n -t alsa nothing trim 0 1 2>err"), 2);
    assert_int_equal(shell("[ $(wc -l <err) = 1 ] && grep -q \"cannot open 'alsa/nothing'\" err"),
                     0);
}

static void alsa_with_a_clock_survives_an_underrun(void **state)
{
    (void)state;
    start_pulse();
    define_pcm("hw", "type pulse device n");
    assert_int_equal(
        shell("(cat in.raw; head -c 300000 /dev/zero; sleep 2.5; cat in.raw) | timeout 60 "
              "onda -t s16 -r 48k -c 2 - -t alsa hw:0"),
        0);
    size_t size = 0;
    frame *played = (frame *)read_file("out.raw", &size);
    size_t ends = 0;
    for (size_t i = 0; i < size / sizeof(frame); i++) {
        ends += !is_silent(played[i]) && number_of(played[i]) == FRAMES - 1;
    }
    assert_int_equal(ends, 2);
    free(played);
}

static void assert_heard(const char *device, const char *monitor)
{
    unlink("heard.raw");
    pid_t recorder = spawn("onda -V1 %s -t s16 - >heard.raw", monitor);
    wait_until("[ -s heard.raw ]");
    play(device);
    wait_until("od -An -v -td2 -w4 heard.raw | grep -E '^ *%d +%d$' >/dev/null",
               numbered(FRAMES - 1).left, numbered(FRAMES - 1).right);
    kill(recorder, SIGINT);
    assert_int_equal(wait_for_exit(recorder), 0);
    assert_file_is_in_order("heard.raw");
}

static void pulseaudio_plays_and_records_unchanged(void **state)
{
    (void)state;
    start_pulse();
    assert_heard("-t pulseaudio n", MONITOR);
}

static void ondad_with_no_arguments_plays_on_pulseaudio(void **state)
{
    (void)state;
    start_pulse();
    spawn("ondad -dd 2>log");
    wait_for_log("listening");
    assert_heard("-t sndio default", MONITOR);
}

static void ondad_reopens_a_device_that_stalls(void **state)
{
    (void)state;
    pid_t pulse = start_pulse();
    spawn("ondad -dd -f pulse 2>log");
    wait_for_log("listening");
    spawn("onda -n -t sndio default synth sine 440 vol 0.5");
    const char *is_heard =
        "onda " MONITOR " -n trim 0 0.1 stat 2>&1 | grep >/dev/null '^Maximum amp.* 0.[45]'";
    wait_until("%s", is_heard);
    kill(pulse, SIGSTOP);
    wait_for_log("has stalled");
    kill(pulse, SIGCONT);
    wait_until("[ $(grep -c opened log) -gt 1 ]");
    wait_until("%s", is_heard);
}

static void pulseaudio_keeps_the_position_and_tells_of_its_end(void **state)
{
    (void)state;
    pid_t server = start_pulse();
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
        assert_true(turns < 1000000 && poll(descriptors, count, PATIENCE_MS) > 0);
        onda_device_update(stream, &ready, &error);
    }
    assert_true(server == 0 && info->xruns > 0);
    assert_fails(onda_device_drain(stream, &error), ONDA_ERROR_IO, "PulseAudio");
}

static void the_default_is_sndio_then_pulseaudio_then_alsa(void **state)
{
    (void)state;
    assert_int_equal(shell("onda -n -d trim 0 0.1 2>err"), 2);
    assert_int_equal(
        shell("[ $(wc -l <err) = 1 ] && grep -q 'snd/default.*pulse.*alsa/default' err"), 0);
    define_pcm("default", "type null");
    play("-d");
    assert_file_is_in_order("out.raw");
    start_pulse();
    assert_heard("-d", MONITOR);
    hardware *card = plug_in("card");
    start_server("-f socket/card");
    run_freely(card);
    play("-d");
    wait_for_close(card);
    assert_played_in_order(card, FRAMES);
    assert_int_equal(
        shell("onda --list-devices | cut -f 1,2 | tr '\\t\\n' '  ' | grep >/dev/null '^snd/default "
              "play,rec pulse/n play pulse/n.monitor rec .*null play,rec loop'"),
        0);
}

static void our_client_plays_and_records_on_sndiod(void **state)
{
    (void)state;
    start_pulse();
    /* Started by root, it becomes another user. */
    assert_int_equal(shell("echo 'pcm.hw { @args [ CARD ] @args.CARD { type string } type pulse }' "
                           ">alsa.conf && chmod 644 alsa.conf && chmod 711 ."),
                     0);
    int unit = claim_unit();
    spawn("sndiod -d -U %d -e s16 -b 24000 -z 2400 -m play,mon -f rsnd/0 -s default 2>log", unit);
    wait_until("sndioctl >/dev/null 2>&1");
    assert_heard("-t sndio default", "-t sndio default");
}

#define TEST(test) cmocka_unit_test_setup_teardown(test, set_up, clear_rig)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(alsa_plays_and_records_unchanged),
        TEST(the_chain_converts_to_what_alsa_has),
        TEST(alsa_fails_in_one_line),
        TEST(alsa_with_a_clock_survives_an_underrun),
        TEST(pulseaudio_plays_and_records_unchanged),
        TEST(ondad_with_no_arguments_plays_on_pulseaudio),
        TEST(ondad_reopens_a_device_that_stalls),
        TEST(pulseaudio_keeps_the_position_and_tells_of_its_end),
        TEST(the_default_is_sndio_then_pulseaudio_then_alsa),
        TEST(our_client_plays_and_records_on_sndiod),
    };
    return run_in_rig(tests, COUNT(tests));
}
