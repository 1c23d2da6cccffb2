#include "ports.h"

#include "drop.h"
#include "hub.h"
#include "log.h"
#include "midi.h"

#define RETRY_MS 2000

static void port_close(ondad_server *server, ondad_port *midi_port)
{
    if (midi_port->port) {
        hub_leave(server, &midi_port->end);
        onda_port_close(midi_port->port);
        free(midi_port->port);
        midi_port->port = NULL;
    }
}

void ports_close(ondad_server *server)
{
    for (size_t i = 0; i < server->port_count; i++) {
        port_close(server, &server->ports[i]);
        server->ports[i].tried_at_ms = 0;
    }
}

static bool port_open(ondad_server *server, ondad_port *midi_port)
{
    onda_error error = {.message = "out of memory"};
    midi_port->port = malloc(sizeof *midi_port->port);
    if (!midi_port->port ||
        onda_port_open(midi_port->port, midi_port->name, ONDA_WIRE_MIDI, &error) != ONDA_OK ||
        !hub_join(server, &midi_port->end, ONDA_WIRE_FIRST_PORT + midi_port->group, true)) {
        log_message(server, midi_port->stays_open && midi_port->tried_at_ms != 0, "%s",
                    error.message);
        port_close(server, midi_port);
    }
    midi_port->tried_at_ms = server->now_ms;
    midi_port->end.is_port = true;
    return midi_port->port != NULL;
}

static bool is_open(const ondad_server *server, int group)
{
    for (size_t i = 0; i < server->port_count; i++) {
        if (server->ports[i].group == group && server->ports[i].port) {
            return true;
        }
    }
    return false;
}

/* The last port of the group is preferred. */
bool ports_ensure_open(ondad_server *server, size_t index)
{
    int group = server->ports[index].group;
    for (size_t i = server->port_count; i-- > 0 && !is_open(server, group);) {
        if (server->ports[i].group == group) {
            port_open(server, &server->ports[i]);
        }
    }
    return is_open(server, group);
}

static void exchange(ondad_server *server, ondad_port *midi_port)
{
    uint8_t bytes[ONDA_WIRE_MAX_PAYLOAD];
    int ready = onda_port_update(midi_port->port);
    if (ready & POLLIN) {
        midi_receive(server, &midi_port->end, bytes,
                     onda_port_read(midi_port->port, bytes, sizeof bytes));
    }
    size_t count = 0;
    const uint8_t *pending = onda_ring_front(&midi_port->end.out, &count);
    onda_ring_drop(&midi_port->end.out, onda_port_write(midi_port->port, pending, count));
    if (midi_port->port->failed) {
        log_message(server, 0, "lost the MIDI port '%s'", midi_port->name);
        port_close(server, midi_port);
    }
}

static bool is_client_of(const ondad_client *client, const ondad_port *port)
{
    return client->mode & ONDA_WIRE_MIDI && client->midi.hub == ONDA_WIRE_FIRST_PORT + port->group;
}

static void poll_port(ondad_server *server, ondad_port *midi_port, bool has_clients)
{
    if (midi_port->port) {
        exchange(server, midi_port);
    }
    if (midi_port->port && !has_clients && !midi_port->stays_open && midi_port->end.out.used == 0) {
        port_close(server, midi_port);
    }
    server->has_deadline |= midi_port->stays_open && !is_open(server, midi_port->group);
    bool is_due = midi_port->stays_open && server->now_ms - midi_port->tried_at_ms >= RETRY_MS;
    if ((has_clients || is_due) &&
        !ports_ensure_open(server, (size_t)(midi_port - server->ports))) {
        for (size_t i = 0; i < server->client_count; i++) {
            if (is_client_of(server->clients[i], midi_port)) {
                client_drop(server->clients[i], "its MIDI port has gone");
            }
        }
    }
}

void ports_poll(ondad_server *server)
{
    bool has_clients[MAX_PORTS] = {false};
    for (const ondad_endpoint *endpoint = server->midi_endpoints; endpoint;
         endpoint = endpoint->next) {
        if (!endpoint->is_port && endpoint->hub >= ONDA_WIRE_FIRST_PORT &&
            endpoint->hub < FIRST_REMOTE_HUB) {
            has_clients[endpoint->hub - ONDA_WIRE_FIRST_PORT] = true;
        }
    }
    for (ondad_port *midi_port = server->ports; midi_port < server->ports + server->port_count;
         midi_port++) {
        poll_port(server, midi_port, has_clients[midi_port->group]);
    }
}
