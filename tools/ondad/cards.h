/* Opens, starts, stops and recovers the cards. A card is open while a client has a stream on it,
 * and runs while one of those streams is started. */
#ifndef ONDAD_CARDS_H
#define ONDAD_CARDS_H

#include "state.h"

void card_close(ondad_server *server, ondad_card *card);

/* Opens `to`, and moves the sub-device and its streams there. Returns false if it cannot open. */
bool cards_move(ondad_server *server, ondad_subdevice *subdevice, ondad_card *to);

/* Opens the sub-device's card, or else moves it to a fallback. Returns false if none opens. */
bool cards_ensure_open(ondad_server *server, ondad_subdevice *subdevice);

/* Runs the mixer for a card whose descriptors are ready, and handles the loss of its device. */
void cards_serve(ondad_server *server, ondad_card *card);

/* Opens, starts, stops or closes each card as its streams require. Called in every iteration. */
void cards_poll(ondad_server *server);

/* Closes and reopens each card that is open or should stay open: at start-up, and on SIGHUP. */
void cards_reopen(ondad_server *server);

#endif
