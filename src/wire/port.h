/* A MIDI port: either a server's, or a raw one named "rmidi/N" or "rmidi/PATH". Only opening and
 * closing can block. */
#ifndef ONDA_WIRE_PORT_H
#define ONDA_WIRE_PORT_H

#include "connect.h"

typedef struct onda_port {
    onda_wire wire; /* A raw port uses only the descriptor. */
    int mode;
    bool is_raw;
    bool failed;
    size_t credit; /* Bytes that the server allows us to send. */
} onda_port;

/* Call onda_port_close even after a failure. */
onda_status onda_port_open(onda_port *port, const char *name, int mode, onda_error *error);
void onda_port_close(onda_port *port);

/* These return the number of bytes moved, which may be 0. An error sets `failed`. */
size_t onda_port_read(onda_port *port, void *bytes, size_t count);
size_t onda_port_write(onda_port *port, const void *bytes, size_t count);

/* Returns what to poll in order to wait for `events`, which are POLLIN, POLLOUT or both. */
struct pollfd onda_port_pollfd(const onda_port *port, int events);
/* Returns the events that are ready now, or POLLHUP if the port has failed. */
int onda_port_update(onda_port *port);

#endif
