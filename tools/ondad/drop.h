/* Disconnects a client. Any part may ask for that, and the main loop frees the client later. */
#ifndef ONDAD_DROP_H
#define ONDAD_DROP_H

#include "state.h"

/* Marks the client as dead and logs `reason`, which is NULL if the client left by itself. Always
 * returns false, so that a failing caller can return the result. */
bool client_drop(ondad_client *client, const char *reason);

#endif
