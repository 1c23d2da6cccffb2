#include "job/subprocess.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Returns an errno value. */
static int spawn(pid_t *child, const char *const *argv, int output)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t ignored;
    sigemptyset(&ignored);
    sigaddset(&ignored, SIGPIPE);
    sigaddset(&ignored, SIGXFSZ);
    posix_spawn_file_actions_init(&actions);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigdefault(&attributes, &ignored);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);
    int result = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    if (result == 0) {
        result = posix_spawnp(child, argv[0], &actions, &attributes, (char *const *)argv, environ);
    }
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return result;
}

int start_feeder(feeder *made, const console *to, const char *name)
{
    const char *const shell[] = {"/bin/sh", "-c", name + 1, NULL};
    const char *const wget[] = {"wget", "-q", "-O", "-", "--", name, NULL};
    const char *const *argv = *name == '|' ? shell : wget;
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return give_up(to, "cannot make a pipe for '%.400s': %s", name, strerror(errno));
    }
    *made = (feeder){.name = name, .descriptor = ends[0]};
    int result = spawn(&made->child, argv, ends[1]);
    close(ends[1]);
    if (result != 0) {
        made->child = 0;
        close(ends[0]);
        return give_up(to, "'%.400s' needs %s, which cannot be run: %s", name, argv[0],
                       strerror(result));
    }
    onda_error error;
    return onda_stream_open_descriptor(&made->stream, name, ends[0], &error) ? report(to, &error)
                                                                             : 0;
}

int end_feeder(feeder *running, const console *to)
{
    if (running->child == 0) {
        return 0;
    }
    struct pollfd end = {running->descriptor, POLLIN, 0};
    bool has_finished = poll(&end, 1, 0) == 1 && end.revents & POLLHUP;
    close(running->descriptor);
    int how = 0;
    while (waitpid(running->child, &how, 0) < 0 && errno == EINTR) {
    }
    running->child = 0;
    int status = WIFEXITED(how) ? WEXITSTATUS(how) : 128 + WTERMSIG(how);
    if (has_finished && status != 0 && status != 128 + SIGINT) {
        return give_up(to, "'%.400s' failed, with the status %d", running->name, status);
    }
    return 0;
}
