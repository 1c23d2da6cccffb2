/* Generates MIDI time code (MTC) from the clock of the transport's card. */
#ifndef ONDAD_TIME_CODE_H
#define ONDAD_TIME_CODE_H

#include "state.h"

/* The frames per second that the hour byte of a time code selects. */
int time_code_frame_rate(uint8_t hour_byte);

/* Chooses the frame rate, and sends the transport's origin as a full-frame message. */
void time_code_send_full(ondad_server *server);

/* Sends the quarter frames that are due once period `index` of the card `clock` has been played. */
void time_code_tick(ondad_server *server, const ondad_card *clock, int64_t index);

#endif
