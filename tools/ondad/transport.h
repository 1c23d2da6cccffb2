/* Starts streams: each as soon as it is ready or, under MIDI machine control (MMC), all together on
 * the play command. */
#ifndef ONDAD_TRANSPORT_H
#define ONDAD_TRANSPORT_H

#include "state.h"

/* Handles an MMC stop, play or locate command, given without its system-exclusive wrapping. */
void transport_handle_command(ondad_server *server, const uint8_t *command, size_t length);

/* Starts the streams that may start. Called in every iteration. */
void transport_poll(ondad_server *server);

#endif
