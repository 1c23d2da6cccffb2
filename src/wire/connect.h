/* Parses sndio's device names, type[@host][,unit]/rest, and connects a client to the server. */
#ifndef ONDA_WIRE_CONNECT_H
#define ONDA_WIRE_CONNECT_H

#include "os/system.h"
#include "wire.h"

#include <sys/un.h>

/* Sets the address of a unit's socket. It is in $ONDA_SOCKET_FOLDER if that is set; else in the
 * folder that all users share if `is_shared`; else in this user's. Returns false if the path is too
 * long. */
bool onda_wire_address(struct sockaddr_un *address, bool is_shared, int unit);

/* Returns the text after "TYPE/" in a name, "" for just "TYPE", or NULL for another type. */
const char *onda_name_after_type(const char *name, const char *type);

/* Connects to a name such as "snd@host,1/0.rear", and does the handshake. Call onda_wire_disconnect
 * even after a failure. */
onda_status onda_wire_connect(onda_wire *wire, const char *name, int mode, onda_error *error);
/* Sends BYE and waits for the server to close, so that the device is free on return. */
void onda_wire_disconnect(onda_wire *wire);

#endif
