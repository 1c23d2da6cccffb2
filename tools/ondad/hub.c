#include "hub.h"

/* Space for the backlog, plus every sender's credit with its running status expanded. */
#define RING_BYTES                                                                                 \
    (MIDI_BACKLOG_BYTES + MAX_MIDI_CLIENTS * (2 * MIDI_CREDIT_BYTES + MIDI_MESSAGE_BYTES))

bool hub_join(ondad_server *server, ondad_endpoint *endpoint, int hub, bool receives)
{
    *endpoint = (ondad_endpoint){.hub = hub};
    if (receives && !onda_ring_allocate(&endpoint->out, RING_BYTES)) {
        return false;
    }
    endpoint->next = server->midi_endpoints;
    server->midi_endpoints = endpoint;
    return true;
}

void hub_leave(ondad_server *server, ondad_endpoint *endpoint)
{
    for (ondad_endpoint **link = &server->midi_endpoints; *link; link = &(*link)->next) {
        if (*link == endpoint) {
            *link = endpoint->next;
            break;
        }
    }
    free(endpoint->out.bytes);
    endpoint->out = (onda_ring){0};
}

void hub_send(ondad_server *server, ondad_endpoint *to, const uint8_t *message, size_t length)
{
    if (to->out.used == 0) {
        /* Restart at the front, so that only the first pages are touched. */
        onda_ring_clear(&to->out);
        to->drained_at_ms = server->now_ms;
    }
    if (onda_ring_space(&to->out) >= length) {
        onda_ring_put(&to->out, message, length);
    }
}

ondad_subdevice *hub_subdevice(ondad_server *server, const ondad_endpoint *endpoint)
{
    return endpoint->hub >= FIRST_REMOTE_HUB ? &server->subdevices[endpoint->hub - FIRST_REMOTE_HUB]
                                             : NULL;
}
