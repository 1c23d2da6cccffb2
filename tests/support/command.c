#include "support/support.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MAX_LINE_BYTES = 2048,
    MAX_COMMAND_SECONDS = 120,
    SKIPPED_STATUS = 77, /* As tests/CMakeLists.txt tells CTest. */
};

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

static void report_success_as_skipped(int status, void *unused)
{
    (void)unused;
    if (status == 0) {
        (void)fflush(NULL);
        _exit(SKIPPED_STATUS);
    }
}

void needs_program(const char *name)
{
    if (is_installed(name)) {
        return;
    }
    const char *ci = getenv("CI");
    require(!ci || strcmp(ci, "true") != 0, "missing: %s", name);
    print_message("missing: %s\n", name);
    on_exit(report_success_as_skipped, NULL);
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

/* Leaves the formatted command in `line`. */
__attribute__((format(printf, 2, 0))) static int
format_and_run(char line[MAX_LINE_BYTES], const char *format, va_list arguments)
{
    int length = vsnprintf(line, MAX_LINE_BYTES, format, arguments);
    require(length > 0 && length < MAX_LINE_BYTES, "the command is too long");
    pid_t child = start_child(line, "stdout", "stderr", MAX_COMMAND_SECONDS);
    int status = 0;
    require(waitpid(child, &status, 0) == child, "cannot wait for %s", line);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

int run_command(const char *format, ...)
{
    char line[MAX_LINE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    int status = format_and_run(line, format, arguments);
    va_end(arguments);
    return status;
}

const char *command_output_at(const char *file, int line, const char *format, ...)
{
    static char text[1 << 16];
    char command[MAX_LINE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    int status = format_and_run(command, format, arguments);
    va_end(arguments);

    char *printed = read_file(status == 0 ? "stdout" : "stderr", NULL);
    (void)snprintf(text, sizeof text, "%s", printed);
    free(printed);
    size_t length = strlen(text);
    if (length > 0 && text[length - 1] == '\n') {
        text[length - 1] = '\0';
    }
    if (status != 0) {
        fail_at(file, line, "status %d from: %s\n%s", status, command, text);
    }
    return text;
}
