/* The audio side of the protocol. A function here that returns false has dropped the client.
 *
 * Clients count in whole blocks of their own, but a block of the card is rarely a whole number of
 * their frames. So credit and position are kept exactly, and reported a whole block at a time. */
#ifndef ONDAD_STREAM_H
#define ONDAD_STREAM_H

#include "state.h"

/* Opens the stream's cards, claims a program slot, and sets the default parameters. It also returns
 * false, with the client's is_waiting set, while a card is still opening. */
bool stream_open(ondad_client *client);

void stream_close(ondad_client *client);

/* Queues part of a DATA message's payload. */
void stream_receive_audio(ondad_client *client, const uint8_t *bytes, size_t count);

bool stream_handle_message(ondad_client *client, const onda_message *message);

/* Queues the position, credit, volume and recorded audio that are due to the client. */
void stream_flush(ondad_client *client);

#endif
