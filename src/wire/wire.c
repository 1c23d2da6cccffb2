#include "wire/wire.h"

#include "base/size.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>

#define RESERVED_BYTES ((size_t)8 * ONDA_WIRE_MESSAGE_BYTES)

static size_t buffered_bytes(const onda_wire *wire)
{
    return wire->in_end - wire->in_start;
}

bool onda_wire_receive(onda_wire *wire)
{
    memmove(wire->in, wire->in + wire->in_start, buffered_bytes(wire));
    wire->in_end -= wire->in_start;
    wire->in_start = 0;
    size_t space = sizeof wire->in - wire->in_end;
    if (space == 0 || wire->ended) {
        return false;
    }
    ssize_t count = recv(wire->descriptor, wire->in + wire->in_end, space, MSG_DONTWAIT);
    wire->ended = count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR);
    wire->in_end += count > 0 ? (size_t)count : 0;
    return wire->in_end == sizeof wire->in;
}

void onda_wire_send(onda_wire *wire)
{
    if (wire->out_end > 0 && !wire->broken) {
        ssize_t count =
            send(wire->descriptor, wire->out, wire->out_end, MSG_DONTWAIT | MSG_NOSIGNAL);
        wire->broken = count < 0 && errno != EAGAIN && errno != EINTR;
        if (count > 0) {
            wire->out_end -= (size_t)count;
            memmove(wire->out, wire->out + count, wire->out_end);
        }
    }
    wire->out_end = wire->broken ? 0 : wire->out_end;
}

struct pollfd onda_wire_pollfd(const onda_wire *wire)
{
    int events =
        (buffered_bytes(wire) < sizeof wire->in ? POLLIN : 0) | (wire->out_end > 0 ? POLLOUT : 0);
    return (struct pollfd){wire->descriptor, (short)events, 0};
}

bool onda_wire_wait(onda_wire *wire, int milliseconds)
{
    if (wire->ended || wire->broken) {
        return false;
    }
    struct pollfd request = onda_wire_pollfd(wire);
    int ready = poll(&request, 1, milliseconds);
    bool was_interrupted = ready < 0 && errno == EINTR;
    onda_wire_send(wire);
    onda_wire_receive(wire);
    /* With the input buffer full, recv is not called, so only poll can report a hang-up. */
    wire->broken |= (request.revents & (POLLHUP | POLLERR)) && !(request.events & POLLIN);
    return ready > 0 || was_interrupted;
}

bool onda_wire_peek(const onda_wire *wire, onda_message *message)
{
    if (wire->payload_left > 0 || buffered_bytes(wire) < ONDA_WIRE_MESSAGE_BYTES) {
        return false;
    }
    onda_message_decode(message, wire->in + wire->in_start);
    return true;
}

bool onda_wire_take(onda_wire *wire, onda_message *message)
{
    if (!onda_wire_peek(wire, message)) {
        return false;
    }
    wire->in_start += ONDA_WIRE_MESSAGE_BYTES;
    if (message->command == ONDA_WIRE_DATA && message->value > 0) {
        wire->payload_left = (size_t)message->value;
    }
    return true;
}

const uint8_t *onda_wire_payload(const onda_wire *wire, size_t *count)
{
    *count = onda_min(wire->payload_left, buffered_bytes(wire));
    return wire->in + wire->in_start;
}

void onda_wire_take_payload(onda_wire *wire, size_t count)
{
    wire->in_start += count;
    wire->payload_left -= count;
}

size_t onda_wire_space(const onda_wire *wire)
{
    size_t space = sizeof wire->out - wire->out_end;
    return space > RESERVED_BYTES ? onda_min(space - RESERVED_BYTES, ONDA_WIRE_MAX_PAYLOAD) : 0;
}

void onda_wire_put(onda_wire *wire, const onda_message *message)
{
    if (sizeof wire->out - wire->out_end < ONDA_WIRE_MESSAGE_BYTES) {
        wire->broken = true;
        return;
    }
    onda_message_encode(wire->out + wire->out_end, message);
    wire->out_end += ONDA_WIRE_MESSAGE_BYTES;
}

void onda_wire_put_number(onda_wire *wire, int command, int value)
{
    onda_wire_put(wire, &(onda_message){.command = command, .value = value});
}

uint8_t *onda_wire_put_data(onda_wire *wire, size_t count)
{
    onda_wire_put_number(wire, ONDA_WIRE_DATA, (int)count);
    wire->out_end += count;
    return wire->out + wire->out_end - count;
}
