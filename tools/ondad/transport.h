/* Header. */
#ifndef ONDAD_TRANSPORT_H
#define ONDAD_TRANSPORT_H

#include "state.h"

void transport_handle_command(ondad_server *server, const uint8_t *command, size_t length);

void transport_poll(ondad_server *server);

#endif
