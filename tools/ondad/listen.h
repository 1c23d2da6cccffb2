/* The sockets that clients connect to. */
#ifndef ONDAD_LISTEN_H
#define ONDAD_LISTEN_H

#include "state.h"

/* Listens on the unix socket and each -L address. Returns false, after logging why, on failure. */
bool start_listening(ondad_server *server);

/* Closes the sockets, and unlinks the unix one. */
void stop_listening(ondad_server *server);

#endif
