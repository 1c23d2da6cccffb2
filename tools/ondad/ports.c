/* MIDI hardware. A group of ports is one hub, on which at most one of them is open. */
#include "server.h"

#define RETRY_MS 2000

static void port_close(server *self, midi_port *own)
{
    if (own->port) {
        midi_leave(self, &own->end);
        onda_port_close(own->port);
        free(own->port);
        own->port = NULL;
    }
}

void ports_close(server *self)
{
    for (size_t i = 0; i < self->port_count; i++) {
        port_close(self, &self->ports[i]);
        self->ports[i].tried_at_ms = 0;
    }
}

static bool port_open(server *self, midi_port *own)
{
    onda_error error = {.message = "out of memory"};
    own->port = malloc(sizeof *own->port);
    if (!own->port || onda_port_open(own->port, own->name, ONDA_WIRE_MIDI, &error) != ONDA_OK ||
        !midi_join(self, &own->end, ONDA_WIRE_FIRST_PORT + own->group, true)) {
        say(self, own->stays_open && own->tried_at_ms != 0, "%s", error.message);
        port_close(self, own);
    }
    own->tried_at_ms = self->now_ms;
    own->end.is_port = true;
    return own->port != NULL;
}

static bool is_open(const server *self, int group)
{
    for (size_t i = 0; i < self->port_count; i++) {
        if (self->ports[i].group == group && self->ports[i].port) {
            return true;
        }
    }
    return false;
}

/* The last of the group is preferred. */
bool ports_provide(server *self, size_t index)
{
    int group = self->ports[index].group;
    for (size_t i = self->port_count; i-- > 0 && !is_open(self, group);) {
        if (self->ports[i].group == group) {
            port_open(self, &self->ports[i]);
        }
    }
    return is_open(self, group);
}

static void exchange(server *self, midi_port *own)
{
    uint8_t bytes[ONDA_WIRE_MAX_PAYLOAD];
    int ready = onda_port_update(own->port);
    if (ready & POLLIN) {
        midi_take(self, &own->end, bytes, onda_port_read(own->port, bytes, sizeof bytes));
    }
    size_t count = 0;
    const uint8_t *waiting = onda_ring_front(&own->end.out, &count);
    onda_ring_drop(&own->end.out, onda_port_write(own->port, waiting, count));
    if (own->port->failed) {
        say(self, 0, "lost the MIDI port '%s'", own->name);
        port_close(self, own);
    }
}

static bool is_client_of(const client *own, const midi_port *port)
{
    return own->mode & ONDA_WIRE_MIDI && own->midi.hub == ONDA_WIRE_FIRST_PORT + port->group;
}

static void tend(server *self, midi_port *own, bool has_clients)
{
    if (own->port) {
        exchange(self, own);
    }
    if (own->port && !has_clients && !own->stays_open && own->end.out.used == 0) {
        port_close(self, own);
    }
    self->awaits_time |= own->stays_open && !is_open(self, own->group);
    bool is_due = own->stays_open && self->now_ms - own->tried_at_ms >= RETRY_MS;
    if ((has_clients || is_due) && !ports_provide(self, (size_t)(own - self->ports))) {
        for (size_t i = 0; i < self->client_count; i++) {
            if (is_client_of(self->clients[i], own)) {
                client_drop(self->clients[i], "its MIDI port has gone");
            }
        }
    }
}

void ports_tend(server *self)
{
    bool has_clients[MAX_PORTS] = {false};
    for (const midi_end *end = self->midi_ends; end; end = end->next) {
        if (!end->is_port && end->hub >= ONDA_WIRE_FIRST_PORT && end->hub < FIRST_REMOTE_HUB) {
            has_clients[end->hub - ONDA_WIRE_FIRST_PORT] = true;
        }
    }
    for (midi_port *own = self->ports; own < self->ports + self->port_count; own++) {
        tend(self, own, has_clients[own->group]);
    }
}
