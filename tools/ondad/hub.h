/* Header. */
#ifndef ONDAD_HUB_H
#define ONDAD_HUB_H

#include "state.h"

#define MIDI_CREDIT_BYTES 1562
#define MIDI_BACKLOG_BYTES 4096

bool hub_join(ondad_server *server, ondad_endpoint *endpoint, int hub, bool receives);

void hub_leave(ondad_server *server, ondad_endpoint *endpoint);

void hub_send(ondad_server *server, ondad_endpoint *to, const uint8_t *message, size_t length);

ondad_subdevice *hub_subdevice(ondad_server *server, const ondad_endpoint *endpoint);

#endif
