#include "wire/port.h"

#include "base/error.h"
#include "base/size.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static onda_status open_raw(onda_port *port, const char *name, const char *rest, onda_error *error)
{
    char card[64];
    onda_text text = onda_text_in(card, sizeof card);
    onda_text_add(&text, "/dev/snd/midiC%sD0", rest);
    int access = port->mode == ONDA_WIRE_MIDI_IN ? O_RDONLY : O_WRONLY;
    access = port->mode == ONDA_WIRE_MIDI ? O_RDWR : access;
    port->is_raw = true;
    port->wire.descriptor =
        open(*rest == '/' ? rest : card, access | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
    struct stat info;
    if (port->wire.descriptor < 0 || fstat(port->wire.descriptor, &info) != 0) {
        return onda_fail_io(error, errno, "cannot open the MIDI port '%.400s'", name);
    }
    return S_ISCHR(info.st_mode)
               ? ONDA_OK
               : onda_fail(error, ONDA_ERROR_ARGUMENT, "'%.400s' is not a device", name);
}

static void handle_messages(onda_port *port)
{
    onda_message message;
    while (!port->failed && onda_wire_take(&port->wire, &message)) {
        if (message.command == ONDA_WIRE_FLOWCTL && message.value >= 0) {
            port->credit += (size_t)message.value;
        } else {
            port->failed = message.command != ONDA_WIRE_DATA || message.value <= 0 ||
                           !(port->mode & ONDA_WIRE_MIDI_IN);
        }
    }
}

onda_status onda_port_open(onda_port *port, const char *name, int mode, onda_error *error)
{
    *port = (onda_port){.mode = mode};
    const char *rest = onda_name_after_type(name, "rmidi");
    if (rest) {
        return open_raw(port, name, rest, error);
    }
    ONDA_TRY(onda_wire_connect(&port->wire, name, mode, error));
    handle_messages(port); /* Messages that came with the ACK will not wake a poll. */
    return ONDA_OK;
}

void onda_port_close(onda_port *port)
{
    if (!port->is_raw) {
        onda_wire_disconnect(&port->wire);
    } else if (port->wire.descriptor >= 0) {
        close(port->wire.descriptor);
    }
    port->wire.descriptor = -1;
}

static size_t readable_bytes(const onda_port *port)
{
    size_t count = 0;
    onda_wire_payload(&port->wire, &count);
    return count;
}

static void exchange(onda_port *port)
{
    onda_wire_send(&port->wire);
    onda_wire_receive(&port->wire);
    handle_messages(port);
    port->failed |= port->wire.broken || (port->wire.ended && readable_bytes(port) == 0);
}

static size_t check_raw_result(onda_port *port, ssize_t count)
{
    port->failed |= count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR);
    return count > 0 ? (size_t)count : 0;
}

size_t onda_port_read(onda_port *port, void *bytes, size_t count)
{
    if (port->failed || count == 0) {
        return 0;
    }
    if (port->is_raw) {
        return check_raw_result(port, read(port->wire.descriptor, bytes, count));
    }
    exchange(port);
    size_t available = 0;
    const uint8_t *payload = onda_wire_payload(&port->wire, &available);
    count = port->failed ? 0 : onda_min(count, available);
    memcpy(bytes, payload, count);
    onda_wire_take_payload(&port->wire, count);
    handle_messages(port);
    return count;
}

size_t onda_port_write(onda_port *port, const void *bytes, size_t count)
{
    if (port->failed || count == 0) {
        return 0;
    }
    if (port->is_raw) {
        return check_raw_result(port, write(port->wire.descriptor, bytes, count));
    }
    exchange(port);
    count =
        port->failed ? 0 : onda_min(count, onda_min(port->credit, onda_wire_space(&port->wire)));
    if (count > 0) {
        memcpy(onda_wire_put_data(&port->wire, count), bytes, count);
        port->credit -= count;
        onda_wire_send(&port->wire);
    }
    return count;
}

static int ready_events(const onda_port *port)
{
    return (readable_bytes(port) > 0 ? POLLIN : 0) |
           (port->credit > 0 && onda_wire_space(&port->wire) > 0 ? POLLOUT : 0);
}

struct pollfd onda_port_pollfd(const onda_port *port, int events)
{
    if (port->is_raw) {
        return (struct pollfd){port->wire.descriptor, (short)events, 0};
    }
    struct pollfd request = onda_wire_pollfd(&port->wire);
    if (events & ready_events(port)) {
        request.events |= POLLOUT; /* The socket is writable, so poll returns at once. */
    }
    return request;
}

int onda_port_update(onda_port *port)
{
    struct pollfd raw = {port->wire.descriptor, POLLIN | POLLOUT, 0};
    if (port->is_raw) {
        poll(&raw, 1, 0);
        port->failed |= (raw.revents & (POLLHUP | POLLERR | POLLNVAL)) != 0;
    } else {
        exchange(port);
    }
    if (port->failed) {
        return POLLHUP;
    }
    return port->is_raw ? raw.revents : ready_events(port);
}
