/* Header. */
#ifndef ONDAD_PROGRAMS_H
#define ONDAD_PROGRAMS_H

#include "state.h"

ondad_program *program_claim(ondad_client *client);

void program_set_volume(ondad_server *server, ondad_program *program, int volume);

void card_set_volume(ondad_server *server, ondad_card *card, int volume);

#endif
