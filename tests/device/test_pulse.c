/* The PulseAudio back end, on PulseAudio and on PipeWire. A busy machine disturbs the servers'
 * timing, so a measurement of time is repeated until it is right; a fault would spoil every one. */
#include "device/servers.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#define RATE 48000
#define STEREO "channels=2"
#define LOOPED "pulse/n,n.monitor"
#define MAX_SLIP (RATE / 10)

static onda_error error;
static char pipewire; /* Its address is the state of a test that runs on PipeWire. */

static void start_chosen_server(void **state)
{
    unsetenv("PULSE_LATENCY_MSEC");
    if (*state == &pipewire) {
        start_pipewire();
    } else {
        start_pulse(STEREO);
    }
}

static int64_t clock_frames(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * RATE + now.tv_nsec * RATE / 1000000000;
}

/* Plays numbered frames, if the stream plays, until it has recorded up to frame `end`. Returns how
 * much later than it was played the last sound was recorded, or INT32_MAX if there was none. It
 * polls one descriptor only, as many of sndio's users do. */
static int64_t run_until(onda_device *stream, int64_t end)
{
    const onda_device_facts *info = onda_device_info(stream);
    int64_t delay = INT32_MAX;
    for (time_t deadline = time(NULL) + timeout_ms() / 1000; info->read < end;) {
        struct pollfd descriptors[ONDA_MAX_DESCRIPTORS];
        int ready = 0;
        size_t polled = onda_device_descriptors(stream, POLLIN | POLLOUT, descriptors);
        assert_in_range(polled, 1, HAS_LINUX ? 1 : info->most_descriptors);
        require(poll(descriptors, polled, timeout_ms()) > 0 && time(NULL) < deadline, "it hangs");
        assert_ok(onda_device_update(stream, &ready, &error));
        if (ready & POLLOUT) {
            feed_numbered(stream, SIZE_MAX);
        }
        frame frames[BLOCK];
        size_t count = 0;
        assert_ok(onda_device_read(stream, frames, BLOCK, &count, &error));
        if (count > 0 && !is_silent(frames[count - 1])) {
            delay = info->read - 1 - (int64_t)number_of(frames[count - 1]);
        }
    }
    return delay;
}

static onda_device *start_looped(unsigned mode, onda_xrun_policy policy)
{
    onda_device_parameters asked = {.xrun_policy = policy, .buffer_frames = RATE / 5};
    return start_stream(LOOPED, mode, asked, NULL);
}

/* Plays through a pipe, which is closed before or after the audio must have been heard. */
static bool is_heard(const char *options, size_t frames, bool stays_open, int limit_ms)
{
    write_numbered_file("in.raw", frames);
    unlink("pipe");
    assert_runs("mkfifo pipe");
    pid_t listener = start_listening(2);
    pid_t player = spawn(NULL, NULL, "onda %s -t s16 -r 48k -c 2 pipe -t pulseaudio n", options);
    int writer = stays_open ? open("pipe", O_WRONLY | O_CLOEXEC) : -1;
    append_file("pipe", "in.raw");
    bool is_whole = has_heard_up_to(listener, frames - 1, limit_ms);
    assert_true(!stays_open || close(writer) == 0);
    assert_int_equal(wait_for_exit(player), 0);
    return is_whole;
}

/* PipeWire itself drops audio when it is short of processor time, so it gets more tries. */
static void assert_heard(void **state, const char *options, size_t frames, bool stays_open)
{
    if (*state == &pipewire) {
        wait_until(is_heard(options, frames, stays_open, 4000));
    } else {
        assert_true(is_heard(options, frames, stays_open, timeout_ms()));
    }
}

static void audio_is_played_and_recorded_unchanged(void **state)
{
    start_chosen_server(state);
    assert_heard(state, "", 14403, false);
}

/* The stall is long enough for audio to pile up in the server, behind a full socket. */
static bool recording_keeps_time(void)
{
    onda_device *stream = start_looped(ONDA_RECORD, ONDA_XRUN_KEEP_TIME);
    const onda_device_facts *info = onda_device_info(stream);
    run_until(stream, RATE / 2);
    int64_t before = clock_frames() - info->read;
    poll(NULL, 0, 1500);
    run_until(stream, 5 * RATE / 2);
    bool is_kept = llabs(clock_frames() - info->read - before) < MAX_SLIP && info->xruns > 0;
    end_stream(stream);
    return is_kept;
}

static void a_stalled_recording_keeps_time(void **state)
{
    start_chosen_server(state);
    wait_until(recording_keeps_time());
}

static bool duplex_keeps_step(onda_xrun_policy policy)
{
    onda_device *stream = start_looped(ONDA_PLAY | ONDA_RECORD, policy);
    int64_t before = run_until(stream, RATE / 2);
    poll(NULL, 0, 1000);
    int64_t after = run_until(stream, (policy == ONDA_XRUN_PAUSE ? 3 : 5) * RATE / 2);
    end_stream(stream);
    return before != INT32_MAX && llabs(after - before) < MAX_SLIP;
}

static void stalled_duplex_stays_in_step(void **state)
{
    start_chosen_server(state);
    wait_until(duplex_keeps_step(ONDA_XRUN_PAUSE));
    wait_until(duplex_keeps_step(ONDA_XRUN_KEEP_TIME));
}

static void duplex_runs_at_any_latency_from_the_environment(void **state)
{
    const char *const latencies[] = {"10", "30", "400"};
    start_chosen_server(state);
    for (size_t i = 0; i < COUNT(latencies); i++) {
        setenv("PULSE_LATENCY_MSEC", latencies[i], 1);
        onda_device *stream = start_looped(ONDA_PLAY | ONDA_RECORD, ONDA_XRUN_PAUSE);
        onda_device_parameters asked = {.size = sizeof asked, .buffer_frames = RATE / 5};
        assert_ok(onda_device_flush(stream, &error));
        assert_ok(onda_device_configure(stream, &asked, &error));
        assert_ok(onda_device_start(stream, &error));
        const onda_device_parameters *granted = onda_device_info(stream)->parameters;
        assert_true(2 * granted->block_frames <= granted->buffer_frames);
        run_until(stream, RATE / 2);
        end_stream(stream);
    }
    unsetenv("PULSE_LATENCY_MSEC");
}

static void a_short_sound_in_an_open_pipe_is_heard(void **state)
{
    start_chosen_server(state);
    assert_heard(state, "", 1003, true);
    assert_heard(state, "--buffer 512", 1003, true);
}

/* Whether a frame has been heard in which the 8 channels have these multiples of 256. */
static bool has_heard_levels(const char *digits)
{
    int16_t wanted[8];
    for (size_t c = 0; c < COUNT(wanted); c++) {
        wanted[c] = (int16_t)(256 * (digits[c] - '0'));
    }
    size_t size = 0;
    char *heard = read_file("heard.raw", &size);
    bool is_found = false;
    for (size_t at = 0; at + sizeof wanted <= size; at += sizeof wanted) {
        int16_t got[COUNT(wanted)];
        memcpy(got, heard + at, sizeof got);
        size_t same = 0;
        for (size_t c = 0; c < COUNT(wanted); c++) {
            same += digits[c] == '.' || got[c] == wanted[c];
        }
        is_found = is_found || same == COUNT(wanted);
    }
    free(heard);
    return is_found;
}

/* The sink is in ALSA's order, and the recording in WAV's. A dot is a speaker that the server may
 * fill as it likes. */
static void surround_reaches_its_speakers(void **state)
{
    (void)state;
    const char *const cases[] = {"12..34..", "123.45..", "123456..", "12345678"};
    start_pulse("channels=8 channel_map=front-left,front-right,rear-left,rear-right,front-center,"
                "lfe,side-left,side-right");
    start_listening(8);
    for (size_t i = 0; i < COUNT(cases); i++) {
        size_t channels = 0;
        for (const char *digit = cases[i]; *digit; digit++) {
            channels += *digit != '.';
        }
        int16_t samples[8 * BLOCK];
        for (size_t k = 0; k < channels * BLOCK; k++) {
            samples[k] = (int16_t)(256 * (k % channels + 1));
        }
        write_file("in.raw", samples, channels * BLOCK * sizeof *samples);
        assert_false(has_heard_levels(cases[i]));
        assert_runs("onda -t s16 -r 48k -c %zu in.raw -t pulseaudio n", channels);
        wait_until(has_heard_levels(cases[i]));
    }
}

static pid_t start_player(const char *seconds)
{
    unlink("log");
    pid_t player = spawn(NULL, "log", "onda -V3 -n -t pulseaudio n synth %s sine 440", seconds);
    wait_for_log("effects chain");
    poll(NULL, 0, 200);
    return player;
}

static void one_signal_ends_playing_while_the_server_is_away(void **state)
{
    (void)state;
    pid_t server = start_pulse(STEREO);
    assert_runs("pactl suspend-sink n 1");
    const char *const lengths[] = {"60", "0.1"}; /* It waits in a write, or in the drain. */
    for (size_t i = 0; i < COUNT(lengths); i++) {
        pid_t player = start_player(lengths[i]);
        kill(player, SIGINT);
        assert_int_equal(wait_for_exit(player), 0);
    }
    pid_t player = start_player("60");
    kill(server, SIGSTOP);
    kill(player, SIGTERM);
    int status = wait_for_exit(player);

    onda_device *device = NULL;
    onda_device_options options = {.size = sizeof options, .stop = &(sig_atomic_t){1}};
    onda_status opened = onda_device_open(&device, "pulse", ONDA_PLAY, &options, &error);
    kill(server, SIGCONT);
    assert_int_equal(status, 0);
    assert_fails(opened, ONDA_ERROR_IO, "not answering");
}

static void opening_after_a_fork_names_the_cause(void **state)
{
    (void)state;
    start_pulse(STEREO);
    end_stream(start_stream("pulse", ONDA_PLAY, (onda_device_parameters){0}, NULL));
    pid_t child = fork();
    if (child == 0) {
        onda_device *device = NULL;
        onda_status status = onda_device_open(&device, "pulse", ONDA_PLAY, NULL, &error);
        _exit(status == ONDA_ERROR_IO && strstr(error.message, "fork") ? 0 : 1);
    }
    assert_int_equal(wait_for_exit(child), 0);
}

#define ON_PIPEWIRE(test)                                                                          \
    {                                                                                              \
#test " on PipeWire", test, NULL, clear_rig, &pipewire                                     \
    }
#define ON_BOTH(test) RIG_TEST(test), ON_PIPEWIRE(test)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_BOTH(audio_is_played_and_recorded_unchanged),
        ON_BOTH(a_stalled_recording_keeps_time),
        ON_BOTH(stalled_duplex_stays_in_step),
        ON_BOTH(duplex_runs_at_any_latency_from_the_environment),
        ON_BOTH(a_short_sound_in_an_open_pipe_is_heard),
        RIG_TEST(surround_reaches_its_speakers),
        RIG_TEST(one_signal_ends_playing_while_the_server_is_away),
        RIG_TEST(opening_after_a_fork_names_the_cause),
    };
    return run_in_rig(tests, COUNT(tests));
}
