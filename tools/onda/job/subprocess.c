#include "job/subprocess.h"

#include <signal.h>

int start_subprocess(subprocess *process, const log_context *logger, const char *name)
{
    const char *const wget[] = {"wget", "-q", "-O", "-", "--", name, NULL};
    *process = (subprocess){.name = name};
    int result = *name == '|' ? onda_os_start_shell(&process->child, name + 1)
                              : onda_os_start_program(&process->child, wget);
    if (result != 0) {
        return fail(logger, "'%.400s' needs %s, which cannot be run: %s", name,
                    *name == '|' ? "the shell" : wget[0], strerror(result));
    }
    onda_error error;
    return onda_stream_open_descriptor(&process->stream, name, process->child.output, &error)
               ? fail_with_error(logger, &error)
               : 0;
}

int wait_subprocess(subprocess *process, const log_context *logger)
{
    if (process->child.process == 0) {
        return 0;
    }
    bool has_finished = false;
    int status = onda_os_wait_for_child(&process->child, &has_finished);
    if (has_finished && status != 0 && status != 128 + SIGINT) {
        return fail(logger, "'%.400s' failed, with the status %d", process->name, status);
    }
    return 0;
}
