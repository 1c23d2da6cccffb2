/* Header. */
#ifndef ONDAD_REMOTE_H
#define ONDAD_REMOTE_H

#include "state.h"

void remote_handle_message(ondad_server *server, ondad_endpoint *from, const uint8_t *message,
                           size_t length);

#endif
