/* A MIDI port: one of a server, or "rmidi/N" for a sound card's, or "rmidi/PATH". No call but
 * opening and closing waits. */
#ifndef ONDA_WIRE_PORT_H
#define ONDA_WIRE_PORT_H

#include "connect.h"

typedef struct onda_port {
    onda_wire wire; /* Of a raw port, only the descriptor is used. */
    int mode;
    bool is_raw;
    bool failed;
    size_t credit;
} onda_port;

/* Close it also after a failure. */
onda_status onda_port_open(onda_port *port, const char *name, int mode, onda_error *error);
void onda_port_close(onda_port *port);

size_t onda_port_read(onda_port *port, void *bytes, size_t count);
size_t onda_port_write(onda_port *port, const void *bytes, size_t count);

/* What to poll to wait for POLLIN or POLLOUT; and then which of them, or POLLHUP, holds. */
struct pollfd onda_port_pollfd(const onda_port *port, int events);
int onda_port_update(onda_port *port);

#endif
