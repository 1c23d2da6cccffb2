/* The calls on a card's device that may block. They run as the card's job, so that a device that is
 * slow or hangs holds up no other. */
#ifndef ONDAD_DEVICE_CALLS_H
#define ONDAD_DEVICE_CALLS_H

#include "state.h"

/* Starts the call on card->device. The card's job must not be active. When the job has been
 * collected, card->call has the outcome. */
void device_call_start(ondad_server *server, ondad_card *card, device_call_kind kind);

/* Whether the device plays and records through one connection and on one clock, as `loop` does. */
bool is_inseparable(const char *name);

#endif
