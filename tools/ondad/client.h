/* A client's connection: the handshake, and the dispatch of its messages. */
#ifndef ONDAD_CLIENT_H
#define ONDAD_CLIENT_H

#include "state.h"

/* Releases the client's stream and MIDI endpoint, closes its socket, and frees it. */
void client_free(ondad_client *client);

/* Reads from the socket once, and handles the messages that have arrived. */
void client_serve(ondad_client *client);

/* Queues the messages that are due to the client, and sends as much as its socket takes. */
void client_flush(ondad_client *client);

#endif
