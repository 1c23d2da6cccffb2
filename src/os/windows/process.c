/* The process's arguments, console and Ctrl-C. */
#include "os/process.h"

#include "os/libc.h"
#include "os/system.h"
#include "os/windows/win32.h"

#include <conio.h>
#include <fcntl.h>
#include <io.h>
#include <signal.h>
#include <stdlib.h>

#define CANCEL_INTERVAL_MS 50

/* The C library's parser of the command line, which its headers do not declare. CommandLineToArgvW
 * would load the shell's libraries, and take longer than a short job. */
int parse_command_line(int *argc, wchar_t ***argv, wchar_t ***environment, int expands_wildcards,
                       int *start_info) __asm__("__wgetmainargs");

static UINT saved_code_page;
static void (*stop_handler)(int number);
static volatile DWORD stop_limit_ms = INFINITE;

static void restore_console(void)
{
    if (saved_code_page != 0) {
        SetConsoleOutputCP(saved_code_page);
    }
}

static void flush_and_restore_console(void)
{
    fflush(NULL);
    restore_console();
}

/* "C:\bin\SOX.EXE" becomes "sox". */
static char *program_name(char *path)
{
    char *name = _strlwr(path + onda_os_folder_length(path));
    const char *extension = onda_os_extension(name);
    if (extension && strcmp(extension, "exe") == 0) {
        name[extension - 1 - name] = '\0';
    }
    return name;
}

/* The C library's own arguments are in a code page that lacks most scripts. The new ones last as
 * long as the process. */
char **onda_os_start_process(int *argc, char **argv)
{
    for (int descriptor = ONDA_OS_STDIN; descriptor <= ONDA_OS_STDERR; descriptor++) {
        _setmode(descriptor, _O_BINARY);
    }
    setvbuf(stderr, NULL, _IOFBF, 4096); /* Windows has no line buffering. */
    if (onda_os_is_terminal(ONDA_OS_STDOUT) || onda_os_is_terminal(ONDA_OS_STDERR)) {
        saved_code_page = GetConsoleOutputCP();
        SetConsoleOutputCP(CP_UTF8);
        atexit(flush_and_restore_console);
    }
    int count = 0;
    wchar_t **wide = NULL;
    wchar_t **environment = NULL;
    parse_command_line(&count, &wide, &environment, false, &(int){0});
    argv = wide ? calloc((size_t)count + 1, sizeof *argv) : NULL;
    for (*argc = 0; argv && *argc < count && (argv[*argc] = onda_win32_narrow(wide[*argc]));) {
        ++*argc;
    }
    *argc = *argc == count ? count : 0;
    if (*argc > 0) {
        argv[0] = program_name(argv[0]);
    }
    return argv;
}

/* Large pages need a privilege on Windows. */
void *onda_os_prepare_heap(void)
{
    return NULL;
}

/* Windows has neither limit. */
void onda_os_prepare_for_files(void)
{
}

void onda_os_obey_interrupts(void)
{
    SetConsoleCtrlHandler(NULL, FALSE);
}

/* Keeps cancelling any wait for a pipe, since a thread may begin one just after it has looked at
 * its flag. */
static DWORD WINAPI hurry_to_stop(void *unused)
{
    (void)unused;
    for (DWORD waited_ms = 0; waited_ms < stop_limit_ms; waited_ms += CANCEL_INTERVAL_MS) {
        onda_win32_interrupt_read();
        Sleep(CANCEL_INTERVAL_MS);
    }
    onda_os_end_by_signal(SIGTERM);
    return 0;
}

/* This runs in a thread of its own. If the console is closing, Windows ends the process as soon as
 * it returns, so then it does not. */
static BOOL WINAPI on_console_event(DWORD event)
{
    stop_handler(event == CTRL_C_EVENT ? SIGINT : SIGTERM);
    bool is_key = event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT;
    if (!is_key || !CloseHandle(CreateThread(NULL, 0, hurry_to_stop, NULL, 0, NULL))) {
        hurry_to_stop(NULL);
    }
    return TRUE;
}

void onda_os_catch_stop_signals(void (*handler)(int number))
{
    stop_handler = handler;
    SetConsoleCtrlHandler(on_console_event, TRUE);
}

void onda_os_end_by_signal(int number)
{
    (void)number;
    restore_console();
    TerminateProcess(GetCurrentProcess(), STATUS_CONTROL_C_EXIT);
}

void onda_os_end_by_signal_later(int number, unsigned seconds)
{
    (void)number;
    stop_limit_ms = 1000 * seconds;
}

/* _getch reads a key without echo in any mode of the console, so there is none to change. */
bool onda_os_enter_raw_mode(void)
{
    return onda_os_is_terminal(ONDA_OS_STDIN);
}

void onda_os_restore_terminal(void)
{
}

bool onda_os_read_key(char *key)
{
    bool has_key = _kbhit();
    *key = (char)(has_key ? _getch() : 0);
    return has_key;
}

bool onda_os_home_folder(const char *user, char *folder)
{
    const char *home = *user ? NULL : onda_os_getenv("USERPROFILE");
    return home && snprintf(folder, ONDA_OS_PATH_BYTES, "%s", home) < ONDA_OS_PATH_BYTES;
}
