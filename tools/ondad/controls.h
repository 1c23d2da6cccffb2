/* The control protocol, as sioctl_* and sndioctl use it.
 *
 * The controls are not stored: each is derived from the server's state by its address. A client is
 * sent the difference from what it was last sent, so one that does not read costs nothing. */
#ifndef ONDAD_CONTROLS_H
#define ONDAD_CONTROLS_H

#include "state.h"

/* Returns false if the client was dropped. */
bool controls_handle_message(ondad_client *client, const onda_message *message);

/* Queues the descriptions and values that have changed, as far as there is space. */
void controls_flush(ondad_client *client);

#endif
