/* Handles the messages on a sub-device's MIDI port, through which a control surface or a sequencer
 * drives the server. MIDI channel k controls the volume of program k. */
#ifndef ONDAD_REMOTE_H
#define ONDAD_REMOTE_H

#include "state.h"

/* Takes one complete message, and ignores it if it is unknown. */
void remote_handle_message(ondad_server *server, ondad_endpoint *from, const uint8_t *message,
                           size_t length);

#endif
