/* The process's signals, limits and terminal. */
#include "os/process.h"

#include "os/path.h"
#include "os/system.h"

#include <errno.h>
#include <pwd.h>
#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <termios.h>
#include <unistd.h>

static volatile sig_atomic_t is_raw;
static volatile sig_atomic_t overdue_signal;
static struct termios saved_mode;
static struct termios raw_mode;

/* NOLINTNEXTLINE(readability-non-const-parameter): the Windows form changes it. */
char **onda_os_start_process(int *argc, char **argv)
{
    setvbuf(stderr, NULL, _IOLBF, BUFSIZ); /* So that lines from parallel runs do not mix. */
    if (*argc > 0) {
        argv[0] += onda_os_folder_length(argv[0]);
    }
    return argv;
}

void onda_os_prepare_for_files(void)
{
    const rlim_t macos_max_files = 10240; /* Its hard limit is infinite, which it then refuses. */
    signal(SIGXFSZ, SIG_IGN);
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        rlim_t before = files.rlim_cur;
        files.rlim_cur = files.rlim_max;
        if (setrlimit(RLIMIT_NOFILE, &files) != 0 && before < macos_max_files) {
            files.rlim_cur = macos_max_files;
            setrlimit(RLIMIT_NOFILE, &files);
        }
    }
}

void onda_os_obey_interrupts(void)
{
    signal(SIGINT, SIG_DFL);
}

/* Installs a handler, unless the parent process has set the signal to be ignored. */
static void install_handler(int number, void (*handler)(int), int flags)
{
    struct sigaction action;
    if (sigaction(number, NULL, &action) == 0 && action.sa_handler != SIG_IGN) {
        action = (struct sigaction){.sa_handler = handler, .sa_flags = flags};
        sigaction(number, &action, NULL);
    }
}

void onda_os_catch_stop_signals(void (*handler)(int number))
{
    install_handler(SIGINT, handler, 0);
    install_handler(SIGTERM, handler, 0);
}

static bool is_in_foreground(void)
{
    return tcgetpgrp(STDIN_FILENO) == getpgrp();
}

static void set_terminal_mode(const struct termios *mode)
{
    if (is_raw && is_in_foreground()) {
        tcsetattr(STDIN_FILENO, TCSANOW, mode);
    }
}

void onda_os_end_by_signal(int number)
{
    set_terminal_mode(&saved_mode);
    signal(number, SIG_DFL);
    raise(number);
}

static void on_alarm(int number)
{
    (void)number;
    onda_os_end_by_signal(overdue_signal);
}

void onda_os_end_by_signal_later(int number, unsigned seconds)
{
    overdue_signal = number;
    signal(SIGALRM, on_alarm);
    alarm(seconds);
}

static void on_suspend(int number)
{
    int saved = errno;
    if (number == SIGTSTP) {
        set_terminal_mode(&saved_mode);
        raise(SIGSTOP);
    } else {
        set_terminal_mode(&raw_mode);
    }
    errno = saved;
}

bool onda_os_enter_raw_mode(void)
{
    static const int fatal[] = {SIGHUP, SIGQUIT, SIGPIPE, SIGABRT, SIGSEGV, SIGBUS,
                                SIGFPE, SIGILL,  SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU};
    if (tcgetattr(STDIN_FILENO, &saved_mode) != 0 || !is_in_foreground()) {
        return false;
    }
    raw_mode = saved_mode;
    raw_mode.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
    raw_mode.c_cc[VMIN] = raw_mode.c_cc[VTIME] = 0;
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) {
        install_handler(fatal[i], onda_os_end_by_signal, 0);
    }
    install_handler(SIGTSTP, on_suspend, SA_RESTART);
    install_handler(SIGCONT, on_suspend, SA_RESTART);
    is_raw = 1;
    set_terminal_mode(&raw_mode);
    return true;
}

void onda_os_restore_terminal(void)
{
    set_terminal_mode(&saved_mode);
    is_raw = 0;
}

bool onda_os_read_key(char *key)
{
    return is_in_foreground() && read(STDIN_FILENO, key, 1) == 1;
}

bool onda_os_home_folder(const char *user, char *folder)
{
    const char *home = *user ? NULL : onda_os_getenv("HOME");
    const struct passwd *account = home ? NULL : (*user ? getpwnam(user) : getpwuid(getuid()));
    home = account ? account->pw_dir : home;
    return home && snprintf(folder, ONDA_OS_PATH_BYTES, "%s", home) < ONDA_OS_PATH_BYTES;
}
