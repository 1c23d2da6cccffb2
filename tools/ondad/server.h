/* Header. */
#ifndef ONDAD_SERVER_H
#define ONDAD_SERVER_H

#include "state.h"

bool server_open(ondad_server *server);

void server_close(ondad_server *server);

void server_add_client(ondad_server *server, int descriptor);

void server_run_once(ondad_server *server, bool may_wait, const sigset_t *mask);

#endif
