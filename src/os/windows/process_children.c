#include "os/libc.h"
#include "os/process.h"
#include "os/windows/win32.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>

/* Returns 0 or an errno value. */
static int start(onda_os_child *child, const wchar_t *program, const char *command_line)
{
    HANDLE ends[2] = {NULL, NULL};
    wchar_t *line = onda_win32_widen(command_line);
    bool ok = line && onda_win32_check(CreatePipe(&ends[0], &ends[1], NULL, 64 * 1024));
    if (ok) {
        SetHandleInformation(ends[1], HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
        STARTUPINFOW startup = {.cb = sizeof startup,
                                .dwFlags = STARTF_USESTDHANDLES,
                                .hStdInput = GetStdHandle(STD_INPUT_HANDLE),
                                .hStdOutput = ends[1],
                                .hStdError = GetStdHandle(STD_ERROR_HANDLE)};
        PROCESS_INFORMATION started;
        child->output = onda_win32_adopt(ends[0]);
        ok = child->output >= 0 &&
             onda_win32_check(CreateProcessW(program, line, NULL, NULL, TRUE, 0, NULL, NULL,
                                             &startup, &started));
        CloseHandle(ends[1]);
        if (ok) {
            CloseHandle(started.hThread);
            child->process = (intptr_t)started.hProcess;
        }
    }
    int cause = ok ? 0 : errno;
    if (!ok && child->output >= 0) {
        onda_os_close(child->output);
    }
    free(line);
    return cause;
}

/* Quotes a word as the C library reads it back: backslashes are doubled only before a quote. */
static char *append_quoted(char *to, const char *word)
{
    *to++ = '"';
    for (; *word; word++) {
        char after_backslashes = word[strspn(word, "\\")];
        if (after_backslashes == '"' || after_backslashes == '\0') {
            *to++ = '\\';
        }
        *to++ = *word;
    }
    *to++ = '"';
    *to++ = ' ';
    return to;
}

int onda_os_start_program(onda_os_child *child, const char *const *argv)
{
    *child = (onda_os_child){0, -1};
    onda_win32_path program;
    if (!onda_win32_search_path(argv[0], L".exe", &program)) {
        return ENOENT;
    }
    size_t size = 1;
    for (const char *const *word = argv; *word; word++) {
        size += 2 * strlen(*word) + 3;
    }
    char *line = calloc(size, 1);
    for (char *to = line; line && *argv; argv++) {
        to = append_quoted(to, *argv);
    }
    int result = line ? start(child, program.text, line) : ENOMEM;
    free(line);
    return result;
}

/* With /s, cmd removes the outer quotes and leaves the rest as it is. */
int onda_os_start_shell(onda_os_child *child, const char *command)
{
    *child = (onda_os_child){0, -1};
    wchar_t program[MAX_PATH + 16] = L"";
    GetSystemDirectoryW(program, MAX_PATH);
    wcscat(program, L"\\cmd.exe");
    char *line = NULL;
    if (asprintf(&line, "cmd.exe /d /s /c \"%s\"", command) < 0) {
        return ENOMEM;
    }
    int result = start(child, program, line);
    free(line);
    return result;
}

int onda_os_wait_for_child(onda_os_child *child, bool *had_finished)
{
    HANDLE process = (HANDLE)child->process; /* NOLINT(performance-no-int-to-ptr) */
    *had_finished = WaitForSingleObject(process, 0) == WAIT_OBJECT_0 ||
                    !PeekNamedPipe(onda_win32_handle(child->output), NULL, 0, NULL, NULL, NULL);
    onda_os_close(child->output);
    DWORD status = 0;
    WaitForSingleObject(process, INFINITE);
    GetExitCodeProcess(process, &status);
    CloseHandle(process);
    child->process = 0;
    return status == STATUS_CONTROL_C_EXIT ? 128 + SIGINT : (int)status;
}
