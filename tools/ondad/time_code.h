/* Header. */
#ifndef ONDAD_TIME_CODE_H
#define ONDAD_TIME_CODE_H

#include "state.h"

int time_code_frame_rate(uint8_t hour_byte);

void time_code_send_full(ondad_server *server);

void time_code_tick(ondad_server *server, const ondad_card *clock, int64_t index);

#endif
