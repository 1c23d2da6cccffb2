/* Parses MIDI and forwards it within a hub, in whole messages so that senders can be merged.
 *
 * A sender gets credit only as the receivers drain, so nothing is lost. A receiver that stops
 * reading holds the others up only briefly, and then loses messages itself. */
#ifndef ONDAD_MIDI_H
#define ONDAD_MIDI_H

#include "state.h"

/* Parses bytes from an endpoint, and dispatches each complete message. */
void midi_receive(ondad_server *server, ondad_endpoint *from, const uint8_t *bytes, size_t count);

/* Queues the client's credit, and the MIDI bytes that wait for it. */
void midi_flush(ondad_client *client);

#endif
