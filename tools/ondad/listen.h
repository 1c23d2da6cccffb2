/* Header. */
#ifndef ONDAD_LISTEN_H
#define ONDAD_LISTEN_H

#include "state.h"

bool start_listening(ondad_server *server);

void stop_listening(ondad_server *server);

#endif
