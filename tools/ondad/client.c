#include "client.h"

#include "controls.h"
#include "drop.h"
#include "hub.h"
#include "log.h"
#include "midi.h"
#include "ports.h"
#include "stream.h"

#include <sys/socket.h>
#include <unistd.h>

void client_free(ondad_client *client)
{
    if (client->stream.program) {
        log_message(client->server, 1, "'%s' left, after %lld xruns", client->name,
                    (long long)client->stream.xruns);
        stream_close(client);
    }
    hub_leave(client->server, &client->midi);
    close(client->wire.descriptor);
    free(client);
}

/* The first client's cookie claims the server until the last client with that cookie has left. A
 * local root is always accepted. */
static bool authenticate(ondad_client *client, const uint8_t *cookie)
{
    ondad_server *server = client->server;
    bool is_claimed = false;
    for (size_t i = 0; i < server->client_count; i++) {
        const ondad_client *other = server->clients[i];
        is_claimed |= other->is_authenticated && !other->is_root && !other->is_dead;
    }
    unsigned difference = 0; /* Compare in constant time, so that timing reveals nothing. */
    for (size_t i = 0; i < sizeof server->cookie; i++) {
        difference |= server->cookie[i] ^ cookie[i];
    }
    if (!client->is_root && is_claimed && difference != 0) {
        return client_drop(client, "the server is in use by clients with another cookie");
    }
    if (!client->is_root) {
        memcpy(server->cookie, cookie, sizeof server->cookie);
    }
    client->is_authenticated = true;
    return true;
}

static ondad_subdevice *find_subdevice(ondad_server *server, const onda_wire_hello *hello)
{
    bool by_name = hello->device == ONDA_WIRE_BY_NAME;
    bool wants_pinned = !by_name && strcmp(hello->option, "default") == 0;
    for (ondad_subdevice *subdevice = server->subdevices;
         subdevice < server->subdevices + server->subdevice_count; subdevice++) {
        bool is_named = !subdevice->is_pinned && strcmp(subdevice->name, hello->option) == 0;
        if ((by_name || subdevice->card - server->cards == hello->device) &&
            (wants_pinned ? subdevice->is_pinned : is_named)) {
            return subdevice;
        }
    }
    return NULL;
}

static bool has_space_for(const ondad_server *server, int kind, int slots_left)
{
    for (size_t i = 0; i < server->client_count; i++) {
        slots_left -= (server->clients[i]->mode & kind) != 0;
    }
    return slots_left > 0;
}

static bool open_midi(ondad_client *client, const onda_wire_hello *hello)
{
    ondad_server *server = client->server;
    int hub = hello->device;
    size_t port = (size_t)(hub - ONDA_WIRE_FIRST_PORT);
    if (!has_space_for(server, ONDA_WIRE_MIDI, MAX_MIDI_CLIENTS)) {
        return client_drop(client, "there are too many MIDI clients");
    }
    open_result result = OPEN_FAILED;
    if (!client->subdevice && port < server->port_count) {
        result = ports_ensure_open(server, port, client->request_since);
    }
    client->is_waiting = result == OPEN_PENDING;
    if (client->is_waiting) {
        return false;
    }
    if (client->subdevice) {
        hub = FIRST_REMOTE_HUB + (int)(client->subdevice - server->subdevices);
    } else if (hub < ONDA_WIRE_FIRST_THRU ||
               (hub >= ONDA_WIRE_FIRST_PORT && result == OPEN_FAILED)) {
        return client_drop(client, "its MIDI port does not exist or cannot be opened");
    } else if (hub >= ONDA_WIRE_FIRST_PORT) {
        hub = ONDA_WIRE_FIRST_PORT + server->ports[port].group;
    }
    return hub_join(server, &client->midi, hub, hello->mode & ONDA_WIRE_MIDI_IN) ||
           client_drop(client, "out of memory");
}

static bool open_for_mode(ondad_client *client, const onda_wire_hello *hello)
{
    if (hello->mode != 0 && !(hello->mode & ~ONDA_WIRE_MIDI)) {
        return open_midi(client, hello);
    }
    if (!client->subdevice) {
        return client_drop(client, "its device does not exist");
    }
    if (hello->mode != 0 && !(hello->mode & ~ONDA_WIRE_CONTROL)) {
        return has_space_for(client->server, ONDA_WIRE_CONTROL, MAX_CONTROLLERS) ||
               client_drop(client, "there are too many control clients");
    }
    if (hello->mode == 0 || hello->mode & ~ONDA_WIRE_AUDIO) {
        return client_drop(client, "its mode is invalid");
    }
    client->stream.parameters.mode = hello->mode;
    return stream_open(client);
}

static void handle_hello(ondad_client *client, const onda_wire_hello *hello)
{
    /* Keep only printable ASCII of the name, which goes into the log. */
    for (size_t i = 0; hello->program[i]; i++) {
        bool is_printable = hello->program[i] >= ' ' && hello->program[i] <= '~';
        client->name[i] = (char)(is_printable ? hello->program[i] : '?');
    }
    client->subdevice = find_subdevice(client->server, hello);
    if (hello->version != ONDA_WIRE_VERSION) {
        client_drop(client, "it speaks another version of the protocol");
    } else if (open_for_mode(client, hello)) {
        client->mode = hello->mode;
        onda_wire_put_number(&client->wire, ONDA_WIRE_ACK, 0);
        log_message(client->server, 1, "'%s' connected, in mode %#x", client->name,
                    (unsigned)client->mode);
    }
}

static bool accept_midi_header(ondad_client *client, const onda_message *message)
{
    if (message->command != ONDA_WIRE_DATA || !(client->mode & ONDA_WIRE_MIDI_OUT) ||
        message->value <= 0 || (size_t)message->value > client->midi.credit) {
        return client_drop(client,
                           "it sent an unexpected message, or more MIDI than its credit allows");
    }
    client->midi.credit -= (size_t)message->value;
    return true;
}

static void handle_message(ondad_client *client, const onda_message *message)
{
    if (message->command == ONDA_WIRE_BYE) {
        client_drop(client, NULL);
    } else if (client->mode & ONDA_WIRE_AUDIO) {
        stream_handle_message(client, message);
    } else if (client->mode & ONDA_WIRE_CONTROL) {
        controls_handle_message(client, message);
    } else if (client->mode & ONDA_WIRE_MIDI) {
        accept_midi_header(client, message);
    } else if (!client->is_authenticated && message->command == ONDA_WIRE_AUTH) {
        authenticate(client, message->cookie);
    } else if (client->is_authenticated && message->command == ONDA_WIRE_HELLO) {
        handle_hello(client, &message->hello);
    } else {
        client_drop(client, "it did not begin with the handshake");
    }
}

static void receive_payload(ondad_client *client)
{
    size_t count = 0;
    const uint8_t *bytes = onda_wire_payload(&client->wire, &count);
    if (count > 0 && client->mode & ONDA_WIRE_AUDIO) {
        stream_receive_audio(client, bytes, count);
    } else if (count > 0) {
        midi_receive(client->server, &client->midi, bytes, count);
    }
    onda_wire_take_payload(&client->wire, count);
}

/* Whether handling the message may open a device or design a filter. */
static bool is_expensive(const onda_message *message)
{
    return message->command == ONDA_WIRE_HELLO || message->command == ONDA_WIRE_START ||
           message->command == ONDA_WIRE_CTLSET;
}

void client_serve(ondad_client *client)
{
    ondad_server *server = client->server;
    client->is_due = false;
    onda_wire_send(&client->wire);
    onda_wire_receive(&client->wire);
    if (client->is_waiting && !client->is_dead) {
        client->is_waiting = false;
        handle_message(client, &client->request);
    }
    while (!client->is_dead && !client->is_waiting) {
        receive_payload(client);
        onda_message message;
        if (!onda_wire_peek(&client->wire, &message)) {
            break;
        }
        if (message.command == ONDA_WIRE_GETPAR && onda_wire_space(&client->wire) == 0) {
            break; /* Wait until the client has read the earlier replies. */
        }
        if (is_expensive(&message) && server->did_expensive_work) {
            client->is_due = true;
            return;
        }
        server->did_expensive_work |= is_expensive(&message);
        onda_wire_take(&client->wire, &message);
        client->request_since = server->open_failures;
        handle_message(client, &message);
        if (client->is_waiting) {
            client->request = message;
        }
    }
    /* A control client may send its choice of device and leave, and that choice must still apply.
     */
    if (client->wire.ended && !(client->is_waiting && client->mode)) {
        client_drop(client, NULL);
    }
}

void client_flush(ondad_client *client)
{
    if (client->is_dead) {
        return;
    }
    if (client->mode & ONDA_WIRE_AUDIO) {
        stream_flush(client);
    } else if (client->mode & ONDA_WIRE_CONTROL) {
        controls_flush(client);
    } else if (client->mode & ONDA_WIRE_MIDI) {
        midi_flush(client);
    }
    bool was_full = onda_wire_space(&client->wire) < ONDA_WIRE_MAX_PAYLOAD;
    onda_wire_send(&client->wire);
    /* More messages may have been waiting for space in the output buffer. */
    client->is_due |= was_full && client->wire.out_end == 0;
    /* Shutting down lets us read what the client had sent, and then see the end of the stream. */
    if (client->wire.broken) {
        shutdown(client->wire.descriptor, SHUT_RDWR);
    }
}
