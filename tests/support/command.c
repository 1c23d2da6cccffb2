#include "support/support.h"

#define MAX_LINE_BYTES 2048

/* Leaves the formatted command in `line`. */
ONDA_VPRINTF(2)
static int format_and_run(char line[MAX_LINE_BYTES], const char *format, va_list arguments)
{
    int length = vsnprintf(line, MAX_LINE_BYTES, format, arguments);
    require(length > 0 && length < MAX_LINE_BYTES, "the command is too long");
    return run_line(line);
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
