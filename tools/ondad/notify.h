/* Sends volumes and time code to the clients of the sub-devices' remote-control MIDI ports. */
#ifndef ONDAD_NOTIFY_H
#define ONDAD_NOTIFY_H

#include "state.h"

/* Sends a program's volume, and its name too if `is_new`. */
void notify_program(ondad_server *server, const ondad_program *program, bool is_new);

void notify_master_volume(ondad_server *server, const ondad_card *card);

/* Sends a time-code message for every sub-device that follows the transport. */
void notify_time_code(ondad_server *server, const uint8_t *message, size_t length);

/* Answers a dump request with the master volume and each program's name and volume. */
void notify_dump(ondad_server *server, const ondad_endpoint *from);

#endif
