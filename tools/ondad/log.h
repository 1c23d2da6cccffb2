/* Logs to standard error, or to syslog when in the background. */
#ifndef ONDAD_LOG_H
#define ONDAD_LOG_H

#include "state.h"

/* Level 0 is always logged, and level 1 only with -dd. Lines are dropped if standard error would
 * block or, without -dd, if they come too fast. */
void log_message(ondad_server *server, int level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
