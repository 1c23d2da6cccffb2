/* Header. */
#ifndef ONDAD_CARDS_H
#define ONDAD_CARDS_H

#include "state.h"

void card_close(ondad_server *server, ondad_card *card);

bool cards_move(ondad_server *server, ondad_subdevice *subdevice, ondad_card *to);

bool cards_ensure_open(ondad_server *server, ondad_subdevice *subdevice);

void cards_serve(ondad_server *server, ondad_card *card);

void cards_poll(ondad_server *server);

void cards_reopen(ondad_server *server);

#endif
