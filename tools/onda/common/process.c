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

volatile sig_atomic_t stop;
volatile sig_atomic_t skip;

static bool skips;
static volatile sig_atomic_t is_listening;
static struct termios usual_mode;
static struct termios listening_mode;

/* Faulting in a few hundred pages one at a time takes longer than the work on a short clip. This
 * has the heap go on in huge pages, where the system has them: it grows the heap, marks an aligned
 * stretch, and gives back all from there on. */
void *prepare_heap(void)
{
#ifdef M_MMAP_THRESHOLD
    const size_t huge = (size_t)2 << 20;
    const size_t stretch = 4 * huge;
    mallopt(M_MMAP_THRESHOLD, 2 * (int)stretch);
    mallopt(M_TRIM_THRESHOLD, 2 * (int)stretch);
    char *block = malloc(huge + stretch);
    size_t gap = huge - (uintptr_t)block % huge;
    bool marked = block && madvise(block + gap, stretch, MADV_HUGEPAGE) == 0;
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

uint64_t fresh_seed(void)
{
    uint64_t seed = 0;
    return getrandom(&seed, sizeof seed, GRND_NONBLOCK) > 0 ? seed
                                                            : (uint64_t)(seconds_now() * 1e9);
}

/* A signal that the parent has us ignore stays so. */
static void handle(int number, void (*handler)(int), int flags)
{
    struct sigaction action;
    if (sigaction(number, NULL, &action) == 0 && action.sa_handler != SIG_IGN) {
        action = (struct sigaction){.sa_handler = handler, .sa_flags = flags};
        sigaction(number, &action, NULL);
    }
}

static void set_mode(const struct termios *mode)
{
    if (is_listening && tcgetpgrp(STDIN_FILENO) == getpgrp()) {
        tcsetattr(STDIN_FILENO, TCSANOW, mode);
    }
}

static void on_fatal(int number)
{
    set_mode(&usual_mode);
    signal(number, SIG_DFL);
    raise(number);
}

static void on_suspend(int number)
{
    int saved = errno;
    if (number == SIGTSTP) {
        set_mode(&usual_mode);
        raise(SIGSTOP);
    } else {
        set_mode(&listening_mode);
    }
    errno = saved;
}

static void on_stop(int number)
{
    static volatile double last_skip = -1e9;
    if (stop) {
        on_fatal(number);
    } else if (skips && number == SIGINT && seconds_now() - last_skip > 1) {
        last_skip = seconds_now();
        skip = 1;
    } else {
        stop = number;
    }
}

void prepare_process(bool can_skip)
{
    skips = can_skip;
    handle(SIGINT, on_stop, 0);
    handle(SIGTERM, on_stop, 0);
    signal(SIGXFSZ, SIG_IGN); /* So that it shows as a failed write. */
    struct rlimit files;      /* All the inputs are open at once. */
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
}

bool listen_to_keys(void)
{
    static const int fatal[] = {SIGHUP, SIGQUIT, SIGPIPE, SIGABRT, SIGSEGV, SIGBUS,
                                SIGFPE, SIGILL,  SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU};
    if (tcgetattr(STDIN_FILENO, &usual_mode) != 0 || tcgetpgrp(STDIN_FILENO) != getpgrp()) {
        return false;
    }
    listening_mode = usual_mode;
    listening_mode.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
    listening_mode.c_cc[VMIN] = listening_mode.c_cc[VTIME] = 0;
    for (size_t i = 0; i < COUNT(fatal); i++) {
        handle(fatal[i], on_fatal, 0);
    }
    handle(SIGTSTP, on_suspend, SA_RESTART);
    handle(SIGCONT, on_suspend, SA_RESTART);
    is_listening = 1;
    set_mode(&listening_mode);
    return true;
}

void restore_terminal(void)
{
    set_mode(&usual_mode);
    is_listening = 0;
}
