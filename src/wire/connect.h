/* Header. */
#ifndef ONDA_WIRE_CONNECT_H
#define ONDA_WIRE_CONNECT_H

#include "environment.h"
#include "wire.h"

#include <sys/un.h>

/* Where the socket of a unit is: in $ONDA_SOCKET_FOLDER, else in the folder that all users share,
 * else in this user's. False if the path is too long. */
bool onda_wire_address(struct sockaddr_un *address, bool is_shared, int unit);

/* What follows "TYPE/" in a name, or "" for just "TYPE"; NULL for a name of another type. */
const char *onda_name_after_type(const char *name, const char *type);

/* Connects to a name such as "snd@host,1/0.rear", and does the handshake. Disconnect also after a
 * failure. */
onda_status onda_wire_connect(onda_wire *wire, const char *name, int mode, onda_error *error);
/* Waits for the server to let go, so that what was held is free again. */
void onda_wire_disconnect(onda_wire *wire);

#endif
