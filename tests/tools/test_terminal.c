/* Keys, Ctrl-C and progress, on a pseudo-terminal. The audio goes to a pipe that the test reads, so
 * the command goes only as fast as the test lets it. */
#include "support/support.h"
#include "support/unix/process.h"

#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <signal.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
#include <utmp.h>

enum {
    MAX_ROUNDS = 20000,
    AUDIO_DESCRIPTOR = 9
};

static struct {
    pid_t child;
    int keyboard;
    int terminal;
    int audio;
    float level; /* The value of the last sample read. */
    char screen[1 << 16];
    size_t screen_bytes;
} run;

static void launch(const char *line)
{
    int ends[2];
    wordexp_t words;
    split_command(line, &words);
    memset(&run, 0, sizeof run);
    assert_int_equal(openpty(&run.keyboard, &run.terminal, NULL, NULL, NULL), 0);
    assert_int_equal(pipe(ends), 0);
    run.child = fork();
    if (run.child == 0) {
        signal(SIGINT, SIG_DFL);
        signal(SIGHUP, SIG_DFL);
        close(ends[0]);
        close(run.keyboard);
        login_tty(run.terminal);
        dup2(ends[1], AUDIO_DESCRIPTOR);
        execvp(words.we_wordv[0], words.we_wordv);
        _exit(127);
    }
    wordfree(&words);
    close(ends[1]);
    run.audio = ends[0];
}

/* Reads what is on the screen, and a little audio. Returns false at the end of the audio. */
static bool read_some(void)
{
    float samples[1024];
    struct pollfd screen = {run.keyboard, POLLIN, 0};
    ssize_t size = read(run.audio, samples, sizeof samples);
    run.level = size >= 4 ? samples[size / 4 - 1] : run.level;
    if (poll(&screen, 1, size > 0 ? 1 : 200) == 1) {
        ssize_t count = read(run.keyboard, run.screen + run.screen_bytes,
                             sizeof run.screen - 1 - run.screen_bytes);
        run.screen_bytes += count > 0 ? (size_t)count : 0;
    }
    return size > 0;
}

#define read_until(condition)                                                                      \
    for (int round = 0; !(condition); round++) {                                                   \
        require((read_some() || (condition)) && round < MAX_ROUNDS, "never %s: %s", #condition,    \
                run.screen);                                                                       \
    }

static void press(const char *keys)
{
    assert_int_equal(write(run.keyboard, keys, strlen(keys)), strlen(keys));
}

static bool echoes(void)
{
    struct termios mode;
    assert_int_equal(tcgetattr(run.terminal, &mode), 0);
    return (mode.c_lflag & (ICANON | ECHO)) == (ICANON | ECHO);
}

/* Waits for the command, asserts that it restored the terminal, and returns its wait status. */
static int finish(void)
{
    int status = 0;
    for (int round = 0; read_some(); round++) {
        require(round < MAX_ROUNDS, "it does not end");
    }
    assert_int_equal(waitpid(run.child, &status, 0), run.child);
    run.child = 0;
    assert_true(echoes());
    return status;
}

static int clean_up(void **state)
{
    (void)state;
    if (run.child > 0) {
        kill(run.child, SIGKILL);
        waitpid(run.child, NULL, 0);
    }
    return close(run.audio) || close(run.keyboard) || close(run.terminal);
}

#define STEADY "-n -t f32 /dev/fd/9 dcshift 0.5 "

static void keys_change_live_parameters_and_ctrl_c_stops(void **state)
{
    (void)state;
    launch("onda -q -k 'h:vol2.gain/2' --keymap z:vol.gain=-1 -k 'p:dcshift.shift-0.25' " STEADY
           "vol 1 vol 1");
    read_until(run.level == 0.5F);
    assert_false(echoes());
    press("xh");
    read_until(run.level == 0.25F);
    press("zp");
    read_until(run.level == -0.125F && strstr(run.screen, "dcshift.shift = 0.25"));
    press("\3");
    assert_int_equal(finish(), 0);
    assert_null(strstr(run.screen, "In:"));
}

static double seconds_now(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void ctrl_c_skips_a_file_that_is_playing_and_a_second_stops(void **state)
{
    (void)state;
    assert_runs("onda -r 8k -n 5.f32 trim 0 300 dcshift .5");
    assert_runs("onda -r 8k -n 25.f32 trim 0 300 dcshift .25");
    assert_runs("onda -r 8k -n 125.f32 trim 0 300 dcshift .125");
    launch("onda -r 8k 5.f32 -r 8k 25.f32 -r 8k 125.f32 -t alsa file:/dev/fd/9,raw");
    read_until(run.level == 0.5F);
    double first_press = seconds_now();
    press("\3");
    int reads = 0;
    read_until(++reads > 0 && run.level == 0.25F);
    assert_in_range(reads, 1, 1000); /* A whole file takes over 2300 reads. */
    press("\3");
    for (reads = 0; read_some() && run.level != 0.125F;) {
        reads++;
    }
    assert_in_range(reads, 0, 1000);
    /* The third file may play only if the machine stalled between the presses. */
    if (run.level == 0.125F) {
        assert_true(seconds_now() - first_press > 1);
        press("\3");
    }
    assert_int_equal(finish(), 0);
}

static void a_fatal_signal_restores_the_terminal(void **state)
{
    (void)state;
    launch("onda -k h:vol.gain=0 " STEADY "vol 1");
    read_until(run.level == 0.5F);
    int status = 0;
    kill(run.child, SIGTSTP);
    assert_true(waitpid(run.child, &status, WUNTRACED) == run.child && WIFSTOPPED(status) &&
                echoes());
    kill(run.child, SIGCONT);
    read_until(!echoes());
    kill(run.child, SIGHUP);
    status = finish();
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGHUP);
}

static void long_work_shows_its_progress_speed_and_time_left(void **state)
{
    (void)state;
    assert_runs("truncate -s 28800000 long.u8");
    launch("onda -V2 -r 8k long.u8 -t f32 /dev/fd/9");
    read_until(strstr(run.screen, "s left"));
    assert_non_null(strstr(run.screen, "\rIn:"));
    press("\3");
    assert_int_equal(finish(), 0);
}

/* Returns the wait status of a command that asks before it replaces o.u8. */
static int answer_no_clobber(const char *keys)
{
    write_text("o.u8", "old");
    launch("onda --no-clobber -n o.u8 trim 0 9s");
    press(keys);
    return finish();
}

static void no_clobber_keeps_the_file_after_no(void **state)
{
    (void)state;
    int status = answer_no_clobber("n\n");
    assert_true(WIFEXITED(status) && WEXITSTATUS(status) == 2);
    assert_string_equal(command_output("cat o.u8"), "old");
}

static void no_clobber_replaces_the_file_after_yes(void **state)
{
    (void)state;
    assert_int_equal(answer_no_clobber("y\n"), 0);
    assert_int_equal(file_size("o.u8"), 9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(keys_change_live_parameters_and_ctrl_c_stops, clean_up),
        cmocka_unit_test_teardown(ctrl_c_skips_a_file_that_is_playing_and_a_second_stops, clean_up),
        cmocka_unit_test_teardown(a_fatal_signal_restores_the_terminal, clean_up),
        cmocka_unit_test_teardown(long_work_shows_its_progress_speed_and_time_left, clean_up),
        cmocka_unit_test_teardown(no_clobber_keeps_the_file_after_no, clean_up),
        cmocka_unit_test_teardown(no_clobber_replaces_the_file_after_yes, clean_up),
    };
    if (!HAS_LIBRARIES) {
        cmocka_set_skip_filter("ctrl_c_skips_*"); /* It plays through ALSA. */
    }
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
