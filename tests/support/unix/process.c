#include "support/unix/process.h"

#include "support/support.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MAX_COMMAND_SECONDS = 120,
    SKIPPED_STATUS = 77, /* As tests/CMakeLists.txt tells CTest. */
};

static bool is_program_missing;

/* The linker sends the result of main() here. */
int real_main(int argc, char **argv) __asm__("__real_main");
int wrap_main(int argc, char **argv) __asm__("__wrap_main");
int wrap_main(int argc, char **argv)
{
    int status = real_main(argc, argv);
    return status == 0 && is_program_missing ? SKIPPED_STATUS : status;
}

static bool is_installed(const char *name)
{
    for (const char *folder = getenv("PATH"); folder && *folder;) {
        char path[4096];
        size_t length = strcspn(folder, ":");
        (void)snprintf(path, sizeof path, "%.*s/%s", (int)length, folder, name);
        if (access(path, X_OK) == 0) {
            return true;
        }
        folder += length + (folder[length] == ':');
    }
    return false;
}

void needs_program(const char *name)
{
    if (is_installed(name)) {
        return;
    }
    const char *ci = getenv("CI");
    require(!ci || strcmp(ci, "true") != 0, "missing: %s", name);
    print_message("missing: %s\n", name);
    is_program_missing = true;
    skip();
}

void split_command(const char *line, wordexp_t *words)
{
    require(wordexp(line, words, WRDE_NOCMD | WRDE_UNDEF) == 0 && words->we_wordc > 0,
            "this is not one plain command: %s", line);
}

/* Onda's own programs are not packages, so a test fails if they are missing. */
static void skip_unless_installed(const char *line)
{
    char name[256] = "";
    if (sscanf(line, "%255s", name) == 1 && !strchr(name, '/') && strncmp(name, "onda", 4) != 0) {
        needs_program(name);
    }
}

static void redirect(int descriptor, const char *path, int flags)
{
    if (path && dup2(open(path, flags | O_CLOEXEC, 0644), descriptor) < 0) {
        _exit(126);
    }
}

/* `max_seconds` is 0 for no limit. */
static pid_t start_child(const char *line, const char *output, const char *errors,
                         unsigned max_seconds)
{
    wordexp_t words;
    skip_unless_installed(line);
    split_command(line, &words);
    pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        alarm(max_seconds);
        redirect(STDIN_FILENO, "/dev/null", O_RDONLY);
        redirect(STDOUT_FILENO, output, O_WRONLY | O_CREAT | O_TRUNC);
        redirect(STDERR_FILENO, errors, O_WRONLY | O_CREAT | O_TRUNC);
        execvp(words.we_wordv[0], words.we_wordv);
        _exit(127);
    }
    wordfree(&words);
    require(child > 0, "cannot start %s", line);
    return child;
}

pid_t start_command(const char *line, const char *output, const char *errors)
{
    return start_child(line, output, errors, 0);
}

int run_line(const char *line)
{
    pid_t child = start_child(line, "stdout", "stderr", MAX_COMMAND_SECONDS);
    int status = 0;
    require(waitpid(child, &status, 0) == child, "cannot wait for %s", line);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
