/* Header. */
#ifndef ONDAD_DROP_H
#define ONDAD_DROP_H

#include "state.h"

bool client_drop(ondad_client *client, const char *reason);

#endif
