/* Header. */
#ifndef ONDAD_CLIENT_H
#define ONDAD_CLIENT_H

#include "state.h"

void client_free(ondad_client *client);

void client_serve(ondad_client *client);

void client_flush(ondad_client *client);

#endif
