/* Header. */
#ifndef ONDAD_PORTS_H
#define ONDAD_PORTS_H

#include "state.h"

void ports_close(ondad_server *server);

bool ports_ensure_open(ondad_server *server, size_t index);

void ports_poll(ondad_server *server);

#endif
