/* Converts between a stream's audio and its card's, at the exact ratio of their rates. Only
 * attaching allocates. */
#ifndef ONDAD_ROUTE_H
#define ONDAD_ROUTE_H

#include "state.h"

/* The part of `wanted` that exists on a card with this many channels. */
ondad_range range_clip(ondad_range wanted, int channels);

void route_release(ondad_stream *stream);

/* Creates or resets the stream's converters. Returns false if the client was dropped. */
bool route_attach(ondad_client *client);

/* Fits a started stream to a microphone that has opened or changed, and leaves its playing alone.
 * The client is dropped if memory runs out. */
void route_attach_input(ondad_client *client);

/* Converts queued audio, and returns whether a whole block is ready for the card. */
bool route_fill(ondad_client *client);

/* Discards the ready block, once it has been mixed. */
void route_drop_block(ondad_client *client);

/* Whether there is space to record the periods in progress, and one more. */
bool route_can_record(const ondad_client *client);

/* A silent block to record from, or NULL if the card is closed. */
const uint8_t *route_silence(const ondad_client *client);

/* Records silence for the periods lost to an overrun, as far as there is space. */
void route_fill_lost_periods(ondad_client *client);

/* Records one period from `block`, which the card recorded or, for a monitor, played. Returns false
 * if the period was lost for lack of space. */
bool route_record(ondad_client *client, const uint8_t *block);

#endif
