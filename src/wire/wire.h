/* One end of a connection, client or server: messages and payloads through two fixed buffers. */
#ifndef ONDA_WIRE_WIRE_H
#define ONDA_WIRE_WIRE_H

#include "message.h"

#include <poll.h>

#define ONDA_WIRE_BUFFER_BYTES 16384

/* How long a client waits for an answer that should come at once. */
#define ONDA_WIRE_TIMEOUT_MS 10000

typedef struct onda_wire {
    int descriptor;
    bool ended;          /* Nothing more will arrive. */
    bool broken;         /* Nothing more can be sent. */
    size_t payload_left; /* Bytes still to take of the last DATA message's payload. */
    size_t in_start;
    size_t in_end;
    size_t out_end;
    uint8_t in[ONDA_WIRE_BUFFER_BYTES];
    uint8_t out[ONDA_WIRE_BUFFER_BYTES];
} onda_wire;

/* Neither blocks. Receiving returns true if it filled the buffer, so that more may be waiting. */
bool onda_wire_receive(onda_wire *wire);
void onda_wire_send(onda_wire *wire);

/* Returns the descriptor, with POLLIN if there is space and POLLOUT if there is output. */
struct pollfd onda_wire_pollfd(const onda_wire *wire);
/* Polls the connection, and then sends and receives. Returns false on a timeout, or if the other
 * end had gone. A negative time means no limit. */
bool onda_wire_wait(onda_wire *wire, int milliseconds);

/* These decode the next message, and return false if it is incomplete or a payload comes first.
 * Peeking leaves the message in the buffer. */
bool onda_wire_peek(const onda_wire *wire, onda_message *message);
bool onda_wire_take(onda_wire *wire, onda_message *message);

/* Returns the part of the current payload that has arrived, and sets *count to its length. */
const uint8_t *onda_wire_payload(const onda_wire *wire, size_t *count);
void onda_wire_take_payload(onda_wire *wire, size_t count);

/* The largest payload that can be queued now. Space is held back for a few plain messages. */
size_t onda_wire_space(const onda_wire *wire);
/* These queue a message. If it does not fit, the connection is marked as broken. */
void onda_wire_put(onda_wire *wire, const onda_message *message);
void onda_wire_put_number(onda_wire *wire, int command, int value);
/* Queues a DATA message, and returns where to write its payload of `count` bytes. The caller must
 * have checked that it fits. */
uint8_t *onda_wire_put_data(onda_wire *wire, size_t count);

#endif
