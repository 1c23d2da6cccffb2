/* MIDI hardware ports. A group of ports is one hub, and at most one port of a group is open. */
#ifndef ONDAD_PORTS_H
#define ONDAD_PORTS_H

#include "state.h"

void ports_close(ondad_server *server);

/* Opens a port in the group of port `index`, unless one is open. Returns false if none opens. */
bool ports_ensure_open(ondad_server *server, size_t index);

/* Moves bytes to and from the ports, and opens or closes them as their clients require. */
void ports_poll(ondad_server *server);

#endif
