#include "common/process.h"

#include "common/console.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

volatile sig_atomic_t stop_requested;
volatile sig_atomic_t skip_requested;

static bool skip_enabled;
static unsigned stop_limit_seconds; /* 0 if there is no limit. */
static volatile sig_atomic_t is_raw;
static struct termios saved_mode;
static struct termios raw_mode;

/* Faulting in a few hundred pages one at a time takes longer than converting a short clip. To get
 * huge pages instead, where the system has them, this grows the heap with a large block, marks an
 * aligned region of it with madvise, and shrinks the block to end where that region begins. Later
 * allocations then come from the region. */
void *prepare_heap(void)
{
#ifdef M_MMAP_THRESHOLD
    const size_t huge_page_bytes = (size_t)2 << 20;
    const size_t region_bytes = 4 * huge_page_bytes;
    mallopt(M_MMAP_THRESHOLD, 2 * (int)region_bytes);
    mallopt(M_TRIM_THRESHOLD, 2 * (int)region_bytes);
    char *block = malloc(huge_page_bytes + region_bytes);
    size_t gap = huge_page_bytes - (uintptr_t)block % huge_page_bytes;
    bool marked = block && madvise(block + gap, region_bytes, MADV_HUGEPAGE) == 0;
    void *rest = realloc(block, marked ? gap : 1);
    return rest ? rest : block;
#else
    return NULL;
#endif
}

double seconds_now(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

uint64_t random_seed(void)
{
    uint64_t seed = 0;
    return getrandom(&seed, sizeof seed, GRND_NONBLOCK) > 0 ? seed
                                                            : (uint64_t)(seconds_now() * 1e9);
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

static void set_terminal_mode(const struct termios *mode)
{
    if (is_raw && tcgetpgrp(STDIN_FILENO) == getpgrp()) {
        tcsetattr(STDIN_FILENO, TCSANOW, mode);
    }
}

static void on_fatal(int number)
{
    set_terminal_mode(&saved_mode);
    signal(number, SIG_DFL);
    raise(number);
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

static void on_stop_overdue(int number)
{
    (void)number;
    on_fatal(stop_requested);
}

static void on_stop(int number)
{
    static volatile double last_skip = -1e9;
    if (stop_requested) {
        on_fatal(number);
    } else if (skip_enabled && number == SIGINT && seconds_now() - last_skip > 1) {
        last_skip = seconds_now();
        skip_requested = 1;
    } else {
        stop_requested = number;
        if (stop_limit_seconds > 0) {
            signal(SIGALRM, on_stop_overdue);
            alarm(stop_limit_seconds);
        }
    }
}

void limit_time_to_stop(void)
{
    stop_limit_seconds = 3;
}

void prepare_process(bool can_skip)
{
    skip_enabled = can_skip;
    install_handler(SIGINT, on_stop, 0);
    install_handler(SIGTERM, on_stop, 0);
    signal(SIGXFSZ, SIG_IGN); /* A write beyond the file size limit then fails instead. */
    struct rlimit files;      /* All the inputs are open at once, and may be many. */
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
}

bool enter_raw_mode(void)
{
    static const int fatal[] = {SIGHUP, SIGQUIT, SIGPIPE, SIGABRT, SIGSEGV, SIGBUS,
                                SIGFPE, SIGILL,  SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU};
    if (tcgetattr(STDIN_FILENO, &saved_mode) != 0 || tcgetpgrp(STDIN_FILENO) != getpgrp()) {
        return false;
    }
    raw_mode = saved_mode;
    raw_mode.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
    raw_mode.c_cc[VMIN] = raw_mode.c_cc[VTIME] = 0;
    for (size_t i = 0; i < COUNT(fatal); i++) {
        install_handler(fatal[i], on_fatal, 0);
    }
    install_handler(SIGTSTP, on_suspend, SA_RESTART);
    install_handler(SIGCONT, on_suspend, SA_RESTART);
    is_raw = 1;
    set_terminal_mode(&raw_mode);
    return true;
}

void restore_terminal(void)
{
    set_terminal_mode(&saved_mode);
    is_raw = 0;
}
