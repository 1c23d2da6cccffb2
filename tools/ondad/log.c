#include "log.h"

#include <stdarg.h>
#include <stdio.h>
#include <syslog.h>
#include <unistd.h>

#define MAX_LINES_PER_SECOND 50

void log_message(ondad_server *server, int level, const char *format, ...)
{
    if (level > 0 && level >= server->verbosity) {
        return;
    }
    if (server->log_second != server->now_ms / 1000) {
        server->log_second = server->now_ms / 1000;
        server->log_lines = 0;
    }
    if (server->verbosity < 2 && ++server->log_lines > MAX_LINES_PER_SECOND) {
        return;
    }
    char line[1400] = "ondad: ";
    size_t start = strlen(line);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line + start, sizeof line - start - 1, format, arguments);
    va_end(arguments);
    size_t length = start;
    /* Replace control characters, so that a client's name cannot forge a line or control a
     * terminal. */
    for (; line[length]; length++) {
        if ((unsigned char)line[length] < ' ' || line[length] == '\x7f') {
            line[length] = '?';
        }
    }
    struct pollfd output = {STDERR_FILENO, POLLOUT, 0};
    if (server->is_in_background) {
        syslog(LOG_DAEMON | LOG_NOTICE, "%s", line + start);
    } else if (poll(&output, 1, 0) > 0) {
        line[length] = '\n';
        fwrite(line, 1, length + 1, stderr);
    }
}
