/* ondad: a sound server for sndio's clients. docs/server.md is its manual. */
#include "server.h"

#include <errno.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

#define NICENESS (-11) /* What desktops grant a sound server. */

enum {
    STATUS_USAGE = 1,
    STATUS_FAILED = 2
};

static volatile sig_atomic_t must_end;
static volatile sig_atomic_t must_reopen;

static void on_signal(int number)
{
    *(number == SIGHUP ? &must_reopen : &must_end) = 1;
}

/* Signals come only while the loop waits, with the mask that this leaves in `waiting`. */
static void catch_signals(sigset_t *waiting)
{
    const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    sigset_t blocked;
    sigemptyset(&blocked);
    for (size_t i = 0; i < COUNT(numbers); i++) {
        sigaddset(&blocked, numbers[i]);
        sigaction(numbers[i], &(struct sigaction){.sa_handler = on_signal}, NULL);
    }
    sigprocmask(SIG_BLOCK, &blocked, NULL);
    sigemptyset(waiting);
    signal(SIGPIPE, SIG_IGN);
}

/* A wait that finds work at once lets no signal in, and a flood could make every wait so. */
static void admit_signals(const sigset_t *waiting)
{
    ppoll(NULL, 0, &(struct timespec){0}, waiting);
}

static int serve(server *self)
{
    const size_t turns_between_signals = 256;
    sigset_t waiting;
    catch_signals(&waiting);
    if (!server_open(self) || !start_listening(self)) {
        return STATUS_FAILED;
    }
    /* Devices open after the fork, which libpulse would not survive. */
    if (self->verbosity == 0 && daemon(1, 0) != 0) {
        say(self, 0, "cannot go into the background: %s", strerror(errno));
        return STATUS_FAILED;
    }
    self->is_in_background = self->verbosity == 0;
    setpriority(PRIO_PROCESS, 0, NICENESS); /* Where the user is allowed to. */
    say(self, 1, "listening on %s", self->address.sun_path);
    cards_reopen(self);
    server_turn(self, false, NULL);
    while (!must_end) {
        server_turn(self, true, &waiting);
        if (self->turns % turns_between_signals == 0) {
            admit_signals(&waiting);
        }
        if (must_reopen) {
            must_reopen = 0;
            ports_close(self);
            cards_reopen(self);
            server_turn(self, false, NULL);
        }
    }
    return 0;
}

int main(int argc, char **argv)
{
    static server self = {.events = -1};
    if (argc == 2 && (strcmp(argv[1], "-h") == 0 || strcmp(argv[1], "--help") == 0)) {
        put_usage();
        return 0;
    }
    if (argc == 2 && strcmp(argv[1], "--version") == 0) {
        printf("ondad %s\n", onda_version());
        return 0;
    }
    int status = read_arguments(&self, argc, argv) ? serve(&self) : STATUS_USAGE;
    stop_listening(&self);
    server_close(&self);
    return status;
}
