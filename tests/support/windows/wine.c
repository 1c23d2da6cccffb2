/* The scratch folder and the commands of a test that runs under Wine. The commands are the Unix
 * machine's own, since that is where SoX and FFmpeg are. */
#include "support/support.h"

#include <direct.h>
#include <process.h>
#include <windows.h>

/* Wine can start a Unix program but not wait for it, so the script leaves its status in a file. */
int run_line(const char *line)
{
    const char *script = SOURCE_FOLDER "/tests/support/windows/run-line";
    write_text("command-line", line);
    (void)remove("command-status");
    (void)_spawnl(_P_NOWAIT, script, "run-line", build_folder(), NULL);
    for (DWORD start = GetTickCount(); file_size("command-status") < 0; Sleep(2)) {
        require(GetTickCount() - start < 150000, "no end came to %s", line);
    }
    char *text = read_file("command-status", NULL);
    int status = (int)strtol(text, NULL, 10);
    free(text);
    return status;
}

void needs_program(const char *name)
{
    assert_runs("which %s", name);
}

/* scripts/port caps the size of files, and removes the folder that this one is made in. */
int enter_scratch_folder(void **state)
{
    static char folder[4096];
    (void)snprintf(folder, sizeof folder, "%s/test-%d", getenv("ONDA_WINE_SCRATCH"), _getpid());
    *state = folder;
    return _mkdir(folder) || _chdir(folder);
}

int leave_scratch_folder(void **state)
{
    (void)state;
    return _chdir("..");
}

void set_variable(const char *name, const char *value)
{
    require(_putenv_s(name, value ? value : "") == 0, "cannot set %s", name);
}
