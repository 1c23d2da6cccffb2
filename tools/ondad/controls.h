/* Header. */
#ifndef ONDAD_CONTROLS_H
#define ONDAD_CONTROLS_H

#include "state.h"

bool controls_handle_message(ondad_client *client, const onda_message *message);

void controls_flush(ondad_client *client);

#endif
