/* MIDI hubs: the groups of endpoints that exchange messages, and each endpoint's output queue. */
#ifndef ONDAD_HUB_H
#define ONDAD_HUB_H

#include "state.h"

/* What a client may send ahead: half a second at the speed of a MIDI cable. */
#define MIDI_CREDIT_BYTES 1562
/* Senders get no more credit while a receiver has more than this queued. */
#define MIDI_BACKLOG_BYTES 4096

/* Adds the endpoint to a hub, with a queue if it `receives`. Returns false if out of memory. */
bool hub_join(ondad_server *server, ondad_endpoint *endpoint, int hub, bool receives);

/* Also safe for a zeroed endpoint that never joined. */
void hub_leave(ondad_server *server, ondad_endpoint *endpoint);

/* Queues the whole message, or drops it if there is no space. */
void hub_send(ondad_server *server, ondad_endpoint *to, const uint8_t *message, size_t length);

/* The sub-device that the endpoint's hub controls; NULL if the hub is a thru or hardware port. */
ondad_subdevice *hub_subdevice(ondad_server *server, const ondad_endpoint *endpoint);

#endif
