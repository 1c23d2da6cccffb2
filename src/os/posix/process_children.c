#include "os/process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ; /* NOLINT(readability-redundant-declaration): only glibc declares it. */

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

int onda_os_start_program(onda_os_child *child, const char *const *argv)
{
    int ends[2];
    *child = (onda_os_child){0, -1};
    if (pipe(ends) != 0) {
        return errno;
    }
    fcntl(ends[0], F_SETFD, FD_CLOEXEC);
    fcntl(ends[1], F_SETFD, FD_CLOEXEC);
    pid_t process = 0;
    int result = spawn(&process, argv, ends[1]);
    close(ends[1]);
    if (result == 0) {
        *child = (onda_os_child){process, ends[0]};
    } else {
        close(ends[0]);
    }
    return result;
}

int onda_os_start_shell(onda_os_child *child, const char *command)
{
    return onda_os_start_program(child, (const char *const[]){"/bin/sh", "-c", command, NULL});
}

int onda_os_wait_for_child(onda_os_child *child, bool *had_finished)
{
    struct pollfd end = {child->output, POLLIN, 0};
    *had_finished = poll(&end, 1, 0) == 1 && end.revents & POLLHUP;
    close(child->output);
    int status = 0;
    while (waitpid((pid_t)child->process, &status, 0) < 0 && errno == EINTR) {
    }
    child->process = 0;
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
