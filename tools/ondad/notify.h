/* Header. */
#ifndef ONDAD_NOTIFY_H
#define ONDAD_NOTIFY_H

#include "state.h"

void notify_program(ondad_server *server, const ondad_program *program, bool is_new);

void notify_master_volume(ondad_server *server, const ondad_card *card);

void notify_time_code(ondad_server *server, const uint8_t *message, size_t length);

void notify_dump(ondad_server *server, const ondad_endpoint *from);

#endif
