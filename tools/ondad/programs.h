/* The table of client programs, which remembers a volume for each name; and the master volume. */
#ifndef ONDAD_PROGRAMS_H
#define ONDAD_PROGRAMS_H

#include "state.h"

/* Gives the client a program slot. Returns NULL if all are in use. */
ondad_program *program_claim(ondad_client *client);

/* These two set a volume from 0 to 127, and let control and MIDI clients know. */
void program_set_volume(ondad_server *server, ondad_program *program, int volume);

void card_set_volume(ondad_server *server, ondad_card *card, int volume);

#endif
