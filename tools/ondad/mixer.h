/* A card's mixing cycle, which neither allocates nor waits.
 *
 * Each block is a period, which is mixed, later played, and then recorded. A period remembers which
 * streams were in it, and only those get its position update and its recording. That keeps a
 * full-duplex stream in step through any pause.
 *
 * The sum is in double, so a single stream that needs no conversion passes bit for bit. Dither is
 * added only to a block that needs it. */
#ifndef ONDAD_MIXER_H
#define ONDAD_MIXER_H

#include "state.h"

/* For a card that has just opened. Returns false if out of memory; free the buffers even then. */
bool mixer_allocate_buffers(ondad_card *card);

void mixer_free_buffers(ondad_buffers *buffers);

/* Takes the client's stream out of the periods in progress. */
void mixer_remove_stream(ondad_client *client);

/* Removes the stream likewise, and marks it as stopped. */
void mixer_end_stream(ondad_client *client);

/* Records the periods that the stream's bridge still owes, before that bridge is replaced. */
void mixer_empty_bridge(ondad_client *client);

/* For a stream that is about to move: counts its periods on the old card as played, and records
 * silence for them. */
void mixer_leave_card(ondad_client *client);

/* Ends the periods in progress as if they had been played, and records silence for them. */
void mixer_finalize_periods(ondad_server *server, ondad_card *card);

/* Writes and reads as much as the device allows now. An error means that the device is lost. */
onda_status mixer_run(ondad_server *server, ondad_card *card, onda_error *error);

#endif
