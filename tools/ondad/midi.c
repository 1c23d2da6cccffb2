#include "midi.h"

#include "hub.h"
#include "midi_codes.h"
#include "remote.h"

#define STALL_MS 500

/* Clients of a hardware port do not hear each other. */
static bool is_routed(const ondad_endpoint *from, const ondad_endpoint *to)
{
    return to != from && to->hub == from->hub && from->hub < FIRST_REMOTE_HUB &&
           (from->hub < ONDA_WIRE_FIRST_PORT || to->is_port != from->is_port);
}

static void dispatch(ondad_server *server, ondad_endpoint *from, const uint8_t *message,
                     size_t length)
{
    if (from->hub >= FIRST_REMOTE_HUB) {
        remote_handle_message(server, from, message, length);
    }
    for (ondad_endpoint *to = server->midi_endpoints; to; to = to->next) {
        if (is_routed(from, to)) {
            hub_send(server, to, message, length);
        }
    }
}

static size_t message_length(uint8_t status)
{
    static const uint8_t channel_lengths[] = {3, 3, 3, 3, 2, 2, 3};
    static const uint8_t system_lengths[] = {0, 2, 3, 2, 1, 1, 1, 1};
    if (status == MIDI_SYSEX) {
        return MIDI_MESSAGE_BYTES;
    }
    return status < MIDI_SYSEX ? channel_lengths[(status - MIDI_FIRST_STATUS) >> 4]
                               : system_lengths[status - MIDI_SYSEX];
}

static void parse_byte(ondad_server *server, ondad_endpoint *from, uint8_t byte)
{
    if (byte >= MIDI_FIRST_STATUS) {
        if (from->status == MIDI_SYSEX) { /* Any status byte ends a system-exclusive message. */
            from->message[from->length++] = MIDI_END_OF_SYSEX;
            dispatch(server, from, from->message, from->length);
        }
        from->status = byte == MIDI_END_OF_SYSEX ? 0 : byte;
        from->length = 0;
    } else if (from->length == 0 && from->status != 0 && from->status != MIDI_SYSEX) {
        from->message[from->length++] = from->status;
    }
    if (from->status == 0) {
        return;
    }
    from->message[from->length++] = byte;
    if (from->length == message_length(from->status)) {
        dispatch(server, from, from->message, from->length);
        from->length = 0;
        from->status = from->status > MIDI_SYSEX ? 0 : from->status;
    }
}

void midi_receive(ondad_server *server, ondad_endpoint *from, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (bytes[i] < MIDI_FIRST_REAL_TIME) {
            parse_byte(server, from, bytes[i]);
        } else if (bytes[i] != MIDI_ACTIVE_SENSING) {
            dispatch(server, from, &bytes[i], 1);
        }
    }
}

static bool has_backlog(ondad_server *server, const ondad_endpoint *from)
{
    for (const ondad_endpoint *to = server->midi_endpoints; to; to = to->next) {
        /* A hardware port is slow and drains in bursts, so it never counts as stalled. */
        if (is_routed(from, to) && to->out.used > MIDI_BACKLOG_BYTES &&
            (to->is_port || server->now_ms - to->drained_at_ms < STALL_MS)) {
            server->has_deadline = true;
            return true;
        }
    }
    return false;
}

void midi_flush(ondad_client *client)
{
    ondad_endpoint *endpoint = &client->midi;
    size_t credit = MIDI_CREDIT_BYTES - endpoint->credit;
    if (client->mode & ONDA_WIRE_MIDI_OUT && credit > MIDI_CREDIT_BYTES / 2 &&
        onda_wire_space(&client->wire) > 0 && !has_backlog(client->server, endpoint)) {
        onda_wire_put_number(&client->wire, ONDA_WIRE_FLOWCTL, (int)credit);
        endpoint->credit += credit;
    }
    for (size_t count = 0;
         (count = min_size(endpoint->out.used, onda_wire_space(&client->wire))) > 0;) {
        onda_ring_get(&endpoint->out, onda_wire_put_data(&client->wire, count), count);
        endpoint->drained_at_ms = client->server->now_ms;
    }
}
