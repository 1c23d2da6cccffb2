/* MIDI hardware ports. A group of ports is one hub, and at most one port of a group is open. */
#ifndef ONDAD_PORTS_H
#define ONDAD_PORTS_H

#include "state.h"

void ports_close(ondad_server *server);

/* Closes the ports on exit. Returns false if one hangs, and its job is still running. */
bool ports_release(ondad_server *server);

/* Acts on the outcome of each job that has opened or closed a port. */
void ports_collect_jobs(ondad_server *server);

/* Opens a port in the group of port `index`, unless one is open. For `since`, see card_open. */
open_result ports_ensure_open(ondad_server *server, size_t index, int64_t since);

/* Moves bytes to and from the ports, and opens or closes them as their clients require. */
void ports_poll(ondad_server *server);

#endif
