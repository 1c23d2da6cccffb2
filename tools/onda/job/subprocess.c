#include "job/subprocess.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Starts a program with `output` as its standard output. Returns 0 or an errno value. */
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

int start_subprocess(subprocess *process, const log_context *logger, const char *name)
{
    const char *const shell[] = {"/bin/sh", "-c", name + 1, NULL};
    const char *const wget[] = {"wget", "-q", "-O", "-", "--", name, NULL};
    const char *const *argv = *name == '|' ? shell : wget;
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return fail(logger, "cannot make a pipe for '%.400s': %s", name, strerror(errno));
    }
    *process = (subprocess){.name = name, .descriptor = ends[0]};
    int result = spawn(&process->child, argv, ends[1]);
    close(ends[1]);
    if (result != 0) {
        process->child = 0;
        close(ends[0]);
        return fail(logger, "'%.400s' needs %s, which cannot be run: %s", name, argv[0],
                    strerror(result));
    }
    onda_error error;
    return onda_stream_open_descriptor(&process->stream, name, ends[0], &error)
               ? fail_with_error(logger, &error)
               : 0;
}

int wait_subprocess(subprocess *process, const log_context *logger)
{
    if (process->child == 0) {
        return 0;
    }
    struct pollfd end = {process->descriptor, POLLIN, 0};
    bool has_finished = poll(&end, 1, 0) == 1 && end.revents & POLLHUP;
    close(process->descriptor);
    int wait_status = 0;
    while (waitpid(process->child, &wait_status, 0) < 0 && errno == EINTR) {
    }
    process->child = 0;
    int status = WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) : 128 + WTERMSIG(wait_status);
    if (has_finished && status != 0 && status != 128 + SIGINT) {
        return fail(logger, "'%.400s' failed, with the status %d", process->name, status);
    }
    return 0;
}
