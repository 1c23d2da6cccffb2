/* Decides which cards are open and running, and which card a sub-device uses. A card is open while
 * a client has a stream on it, and runs while one of those streams is started. */
#ifndef ONDAD_CARDS_H
#define ONDAD_CARDS_H

#include "state.h"

/* Works out the cards' channels, and splits off their microphones. Called once, at start-up. */
void cards_set_up(ondad_server *server);

/* Opens `to`, and moves the sub-device and its streams there. For `since`, see card_open. */
open_result cards_move(ondad_server *server, ondad_subdevice *subdevice, ondad_card *to,
                       int64_t since);

/* Opens a card of the sub-device, or else moves the sub-device to a fallback for that card. */
open_result cards_ensure_open(ondad_server *server, ondad_subdevice *subdevice, ondad_card *card,
                              int64_t since);

/* Opens, starts, stops or closes each card as its streams require. Called in every iteration. */
void cards_poll(ondad_server *server);

/* Has each card that is open closed and opened again, as SIGHUP asks. */
void cards_reopen(ondad_server *server);

#endif
