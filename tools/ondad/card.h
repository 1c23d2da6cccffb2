/* Opens, starts, stops and closes one card. None of these functions waits for the device: they
 * start the card's job, and card_collect_job finishes the step. */
#ifndef ONDAD_CARD_H
#define ONDAD_CARD_H

#include "state.h"

/* Opens the card, unless an attempt has failed since server->open_failures was `since`. After
 * OPEN_PENDING, call again later with the same `since`. */
open_result card_open(ondad_server *server, ondad_card *card, int64_t since);

/* These three need an open card whose job is not active. */
void card_start(ondad_server *server, ondad_card *card);
void card_stop(ondad_server *server, ondad_card *card);
void card_close(ondad_server *server, ondad_card *card);

/* Logs the reason, closes the card, and marks it to be retried. */
void card_lose(ondad_server *server, ondad_card *card, const char *reason);

/* Runs the mixer for a card whose descriptors are ready, and handles the loss of its device. */
void card_serve(ondad_server *server, ondad_card *card);

/* Acts on the outcome of the card's job, if it has ended. */
void card_collect_job(ondad_server *server, ondad_card *card);

/* Fits a sub-device's effects and streams to a card that has just opened, or been given to it. */
void card_fit_subdevice(ondad_server *server, const ondad_card *card, ondad_subdevice *subdevice);

/* Closes the card on exit. Returns false if its device hangs, and its job is still running. */
bool card_release(ondad_server *server, ondad_card *card);

#endif
