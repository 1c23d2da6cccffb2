/* Header. */
#ifndef ONDAD_LOG_H
#define ONDAD_LOG_H

#include "state.h"

void log_message(ondad_server *server, int level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
