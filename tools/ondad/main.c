/* ondad: a sound server for sndio's clients. docs/server.md is its manual. */
#include "arguments.h"
#include "cards.h"
#include "listen.h"
#include "log.h"
#include "ports.h"
#include "server.h"

#include <errno.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

#define NICENESS (-11) /* The priority that desktops grant a sound server. */

enum {
    STATUS_USAGE = 1,
    STATUS_FAILED = 2
};

static volatile sig_atomic_t must_exit;
static volatile sig_atomic_t must_reopen;

static void on_signal(int number)
{
    *(number == SIGHUP ? &must_reopen : &must_exit) = 1;
}

/* Blocks the signals, so that they arrive only while the loop waits with `wait_mask`. */
static void catch_signals(sigset_t *wait_mask)
{
    const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    sigset_t blocked;
    sigemptyset(&blocked);
    for (size_t i = 0; i < COUNT(numbers); i++) {
        sigaddset(&blocked, numbers[i]);
        sigaction(numbers[i], &(struct sigaction){.sa_handler = on_signal}, NULL);
    }
    sigprocmask(SIG_BLOCK, &blocked, NULL);
    sigemptyset(wait_mask);
    signal(SIGPIPE, SIG_IGN);
}

/* Lets pending signals in. A poll delivers none when a descriptor is ready at once, so a flood of
 * messages could otherwise keep them out for ever. */
static void deliver_signals(const sigset_t *wait_mask)
{
    onda_os_poll(NULL, 0, 0, wait_mask);
}

static int serve(ondad_server *server)
{
    const size_t iterations_between_signals = 256;
    sigset_t wait_mask;
    catch_signals(&wait_mask);
    if (!server_open(server) || !start_listening(server)) {
        return STATUS_FAILED;
    }
    /* Devices open after the fork, which libpulse would not survive. */
    if (server->verbosity == 0 && daemon(1, 0) != 0) {
        log_message(server, 0, "cannot go into the background: %s", strerror(errno));
        return STATUS_FAILED;
    }
    server->is_in_background = server->verbosity == 0;
    setpriority(PRIO_PROCESS, 0, NICENESS); /* A failure for lack of permission is harmless. */
    log_message(server, 1, "listening on %s", server->address.sun_path);
    server_run_once(server, false, NULL);
    while (!must_exit) {
        server_run_once(server, true, &wait_mask);
        if (server->iterations % iterations_between_signals == 0) {
            deliver_signals(&wait_mask);
        }
        if (must_reopen) {
            must_reopen = 0;
            ports_close(server);
            cards_reopen(server);
            server_run_once(server, false, NULL);
        }
    }
    return 0;
}

int main(int argc, char **argv)
{
    static ondad_server server;
    if (argc == 2 && (strcmp(argv[1], "-h") == 0 || strcmp(argv[1], "--help") == 0)) {
        print_usage();
        return 0;
    }
    if (argc == 2 && strcmp(argv[1], "--version") == 0) {
        printf("ondad %s\n", onda_version());
        return 0;
    }
    int status = parse_arguments(&server, argc, argv) ? serve(&server) : STATUS_USAGE;
    stop_listening(&server);
    server_close(&server);
    return status;
}
