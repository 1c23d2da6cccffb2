/* Header. */
#ifndef ONDAD_MIDI_H
#define ONDAD_MIDI_H

#include "state.h"

void midi_receive(ondad_server *server, ondad_endpoint *from, const uint8_t *bytes, size_t count);

void midi_flush(ondad_client *client);

#endif
