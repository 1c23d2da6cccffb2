/* A connection: its handshake, and the passing on of its messages. */
#include "server.h"

#include <sys/socket.h>
#include <unistd.h>

bool client_drop(client *self, const char *reason)
{
    if (!self->is_dead && reason) {
        say(self->server, 0, "dropped '%s': %s", self->name, reason);
    }
    self->is_dead = true;
    return false;
}

void client_free(client *self)
{
    if (self->stream.program) {
        say(self->server, 1, "'%s' left, after %lld xruns", self->name,
            (long long)self->stream.xruns);
        stream_close(self);
    }
    midi_leave(self->server, &self->midi);
    close(self->wire.descriptor);
    free(self);
}

/* The first cookie holds the server until the last client that has it is gone. */
static bool admit(client *self, const uint8_t *cookie)
{
    server *host = self->server;
    bool is_held = false;
    for (size_t i = 0; i < host->client_count; i++) {
        const client *other = host->clients[i];
        is_held |= other->is_admitted && !other->is_root && !other->is_dead;
    }
    unsigned difference = 0; /* In a time that tells nothing of it. */
    for (size_t i = 0; i < sizeof host->cookie; i++) {
        difference |= host->cookie[i] ^ cookie[i];
    }
    if (!self->is_root && is_held && difference != 0) {
        return client_drop(self, "the server is held by another cookie");
    }
    if (!self->is_root) {
        memcpy(host->cookie, cookie, sizeof host->cookie);
    }
    self->is_admitted = true;
    return true;
}

static subdevice *find_subdevice(server *host, const onda_wire_hello *hello)
{
    bool by_name = hello->device == ONDA_WIRE_BY_NAME;
    bool wants_own = !by_name && strcmp(hello->option, "default") == 0;
    for (subdevice *sub = host->subdevices; sub < host->subdevices + host->subdevice_count; sub++) {
        bool is_named = !sub->is_pinned && strcmp(sub->name, hello->option) == 0;
        if ((by_name || sub->card - host->cards == hello->device) &&
            (wants_own ? sub->is_pinned : is_named)) {
            return sub;
        }
    }
    return NULL;
}

static bool has_room_for(const server *host, int kind, int most)
{
    for (size_t i = 0; i < host->client_count; i++) {
        most -= (host->clients[i]->mode & kind) != 0;
    }
    return most > 0;
}

static bool open_midi(client *self, const onda_wire_hello *hello)
{
    server *host = self->server;
    int hub = hello->device;
    size_t port = (size_t)(hub - ONDA_WIRE_FIRST_PORT);
    if (!has_room_for(host, ONDA_WIRE_MIDI, MAX_MIDI_ENDS)) {
        return client_drop(self, "there are too many MIDI clients");
    }
    if (self->subdevice) {
        hub = FIRST_REMOTE_HUB + (int)(self->subdevice - host->subdevices);
    } else if (hub < ONDA_WIRE_FIRST_THRU ||
               (hub >= ONDA_WIRE_FIRST_PORT &&
                (port >= host->port_count || !ports_provide(host, port)))) {
        return client_drop(self, "its MIDI port is not there");
    } else if (hub >= ONDA_WIRE_FIRST_PORT) {
        hub = ONDA_WIRE_FIRST_PORT + host->ports[port].group;
    }
    return midi_join(host, &self->midi, hub, hello->mode & ONDA_WIRE_MIDI_IN) ||
           client_drop(self, "out of memory");
}

static bool open_as_asked(client *self, const onda_wire_hello *hello)
{
    if (hello->mode != 0 && !(hello->mode & ~ONDA_WIRE_MIDI)) {
        return open_midi(self, hello);
    }
    if (!self->subdevice) {
        return client_drop(self, "its device is not there");
    }
    if (hello->mode != 0 && !(hello->mode & ~ONDA_WIRE_CONTROL)) {
        return has_room_for(self->server, ONDA_WIRE_CONTROL, MAX_CONTROLLERS) ||
               client_drop(self, "there are too many control clients");
    }
    if (hello->mode == 0 || hello->mode & ~ONDA_WIRE_AUDIO) {
        return client_drop(self, "its mode is impossible");
    }
    self->stream.parameters.mode = hello->mode;
    return stream_open(self);
}

static void greet(client *self, const onda_wire_hello *hello)
{
    for (size_t i = 0; hello->program[i]; i++) { /* Only ASCII is surely text. */
        bool is_plain = hello->program[i] >= ' ' && hello->program[i] <= '~';
        self->name[i] = (char)(is_plain ? hello->program[i] : '?');
    }
    self->subdevice = find_subdevice(self->server, hello);
    if (hello->version != ONDA_WIRE_VERSION) {
        client_drop(self, "it speaks another version of the protocol");
    } else if (open_as_asked(self, hello)) {
        self->mode = hello->mode;
        onda_wire_put_number(&self->wire, ONDA_WIRE_ACK, 0);
        say(self->server, 1, "'%s' connected, in mode %#x", self->name, (unsigned)self->mode);
    }
}

static bool expect_midi(client *self, const onda_message *message)
{
    if (message->command != ONDA_WIRE_DATA || !(self->mode & ONDA_WIRE_MIDI_OUT) ||
        message->value <= 0 || (size_t)message->value > self->midi.credit) {
        return client_drop(self, "it sent what is not MIDI within its credit");
    }
    self->midi.credit -= (size_t)message->value;
    return true;
}

static void obey(client *self, const onda_message *message)
{
    if (message->command == ONDA_WIRE_BYE) {
        client_drop(self, NULL);
    } else if (self->mode & ONDA_WIRE_AUDIO) {
        stream_obey(self, message);
    } else if (self->mode & ONDA_WIRE_CONTROL) {
        controls_obey(self, message);
    } else if (self->mode & ONDA_WIRE_MIDI) {
        expect_midi(self, message);
    } else if (!self->is_admitted && message->command == ONDA_WIRE_AUTH) {
        admit(self, message->cookie);
    } else if (self->is_admitted && message->command == ONDA_WIRE_HELLO) {
        greet(self, &message->hello);
    } else {
        client_drop(self, "it did not begin with the handshake");
    }
}

static void take_payload(client *self)
{
    size_t count = 0;
    const uint8_t *bytes = onda_wire_payload(&self->wire, &count);
    if (count > 0 && self->mode & ONDA_WIRE_AUDIO) {
        stream_take_audio(self, bytes, count);
    } else if (count > 0) {
        midi_take(self->server, &self->midi, bytes, count);
    }
    onda_wire_take_payload(&self->wire, count);
}

/* What may open a device or design a filter. */
static bool is_hard_work(const onda_message *message)
{
    return message->command == ONDA_WIRE_HELLO || message->command == ONDA_WIRE_START ||
           message->command == ONDA_WIRE_CTLSET;
}

void client_serve(client *self)
{
    server *host = self->server;
    self->is_due = false;
    onda_wire_send(&self->wire);
    onda_wire_receive(&self->wire);
    while (!self->is_dead) {
        take_payload(self);
        onda_message message;
        if (!onda_wire_peek(&self->wire, &message)) {
            break;
        }
        if (message.command == ONDA_WIRE_GETPAR && onda_wire_space(&self->wire) == 0) {
            break; /* Until it reads the answers that it has. */
        }
        if (is_hard_work(&message) && host->has_worked_hard) {
            self->is_due = true;
            return;
        }
        host->has_worked_hard |= is_hard_work(&message);
        onda_wire_take(&self->wire, &message);
        obey(self, &message);
    }
    if (self->wire.ended) {
        client_drop(self, NULL);
    }
}

void client_flush(client *self)
{
    if (self->is_dead) {
        return;
    }
    if (self->mode & ONDA_WIRE_AUDIO) {
        stream_flush(self);
    } else if (self->mode & ONDA_WIRE_CONTROL) {
        controls_flush(self);
    } else if (self->mode & ONDA_WIRE_MIDI) {
        midi_flush(self);
    }
    bool was_full = onda_wire_space(&self->wire) < ONDA_WIRE_MAX_PAYLOAD;
    onda_wire_send(&self->wire);
    self->is_due |= was_full && self->wire.out_end == 0; /* More may be waiting for the room. */
    if (self->wire.broken) { /* What it had sent is still read, and then comes the end. */
        shutdown(self->wire.descriptor, SHUT_RDWR);
    }
}
