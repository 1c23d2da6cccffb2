/* Either end of a connection: messages and payloads through two fixed buffers. */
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
    size_t payload_left; /* Of the last DATA taken. */
    size_t in_start;
    size_t in_end;
    size_t out_end;
    uint8_t in[ONDA_WIRE_BUFFER_BYTES];
    uint8_t out[ONDA_WIRE_BUFFER_BYTES];
} onda_wire;

/* Neither waits. Receiving returns whether it filled the buffer, so that more may be waiting. */
bool onda_wire_receive(onda_wire *wire);
void onda_wire_send(onda_wire *wire);

/* What to poll for. */
struct pollfd onda_wire_pollfd(const onda_wire *wire);
/* Sends, waits for that, and receives. False if the time ran out or the other end has gone; a
 * negative time has no limit. */
bool onda_wire_wait(onda_wire *wire, int milliseconds);

/* Whether a whole message is next, rather than a payload. Peeking leaves it there. */
bool onda_wire_peek(const onda_wire *wire, onda_message *message);
bool onda_wire_take(onda_wire *wire, onda_message *message);

/* As much of the payload as has arrived. */
const uint8_t *onda_wire_payload(const onda_wire *wire, size_t *count);
void onda_wire_take_payload(onda_wire *wire, size_t count);

/* The largest payload that can be put now. It leaves room for a few plain messages. */
size_t onda_wire_space(const onda_wire *wire);
/* A message that does not fit breaks the connection. */
void onda_wire_put(onda_wire *wire, const onda_message *message);
void onda_wire_put_number(onda_wire *wire, int command, int value);
/* Puts DATA of no more than the room, and returns where its payload goes. */
uint8_t *onda_wire_put_data(onda_wire *wire, size_t count);

#endif
