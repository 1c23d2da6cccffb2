#include "controls.h"

#include "cards.h"
#include "drop.h"
#include "programs.h"

#include <stdio.h>

/* Control addresses: the master volume, a choice for each card, and a volume for each program. */
enum {
    MASTER,
    FIRST_CHOICE,
    FIRST_PROGRAM = FIRST_CHOICE + MAX_CARDS
};

/* Fills in the control at `address`. Returns a serial number that changes with the description, or
 * 0 if the control is not visible to this client. */
static int64_t describe(const ondad_client *client, int address, onda_wire_control *control)
{
    const ondad_server *server = client->server;
    const ondad_subdevice *subdevice = client->subdevice;
    *control = (onda_wire_control){.nodes = {{"output", -1}, {"", -1}},
                                   .function = "level",
                                   .type = ONDA_WIRE_NUMBER,
                                   .address = address,
                                   .max_value = ONDA_WIRE_FULL_VOLUME,
                                   .value = subdevice->card->volume};
    if (address >= FIRST_PROGRAM) {
        const ondad_program *program = &server->programs[address - FIRST_PROGRAM];
        snprintf(control->nodes[0].name, ONDA_WIRE_LABEL_BYTES, "%.7s%u", program->name,
                 (unsigned char)program->unit);
        snprintf(control->group, ONDA_WIRE_LABEL_BYTES, "app");
        control->value = program->volume;
        return program->serial != 0 && program->subdevice->card == subdevice->card ? program->serial
                                                                                   : 0;
    }
    if (address >= FIRST_CHOICE) {
        size_t index = (size_t)(address - FIRST_CHOICE);
        snprintf(control->nodes[0].name, ONDA_WIRE_LABEL_BYTES, "server");
        snprintf(control->nodes[1].name, ONDA_WIRE_LABEL_BYTES, "%u", (unsigned char)index);
        snprintf(control->function, ONDA_WIRE_LABEL_BYTES, "device");
        snprintf(control->display, sizeof control->display, "%s",
                 index < server->card_count ? server->cards[index].names[0] : "");
        control->type = ONDA_WIRE_CHOICE;
        control->max_value = 1;
        control->value = subdevice->card == &server->cards[index];
        return !subdevice->is_pinned && index < server->card_count;
    }
    return 1;
}

static void choose_card(ondad_client *client, ondad_card *card)
{
    ondad_server *server = client->server;
    open_result result = cards_move(server, client->subdevice, card, client->request_since);
    client->is_waiting = result == OPEN_PENDING;
    if (result == OPEN_FAILED) {
        /* The client assumes that its choice took effect, so resend the card that is in use. */
        client->controller.values[FIRST_CHOICE + (client->subdevice->card - server->cards)] = 0;
        server->version++;
    }
}

static bool set_control(ondad_client *client, int address, int value)
{
    ondad_server *server = client->server;
    onda_wire_control control;
    if (address >= CONTROL_COUNT) {
        return client_drop(client, "it set a control that does not exist");
    }
    if (describe(client, address, &control) == 0) {
        /* The client may not yet have read that the control was removed. */
        return client->controller.was_known[address] ||
               client_drop(client, "it set a control that does not exist");
    }
    if (value > control.max_value) {
        return client_drop(client, "it set a control beyond its range");
    }
    if (address >= FIRST_PROGRAM) {
        program_set_volume(server, &server->programs[address - FIRST_PROGRAM], value);
    } else if (address == MASTER) {
        card_set_volume(server, client->subdevice->card, value);
    } else if (value) {
        choose_card(client, &server->cards[address - FIRST_CHOICE]);
    }
    return true;
}

bool controls_handle_message(ondad_client *client, const onda_message *message)
{
    ondad_controller *controller = &client->controller;
    if (message->command == ONDA_WIRE_CTLSET && client->mode & ONDA_WIRE_CONTROL_WRITE) {
        return set_control(client, message->address, message->value);
    }
    bool is_long = message->command == ONDA_WIRE_CTLSUB_LONG;
    if ((message->command != ONDA_WIRE_CTLSUB && !is_long) ||
        !(client->mode & ONDA_WIRE_CONTROL_READ)) {
        return client_drop(client, "it sent a message that its control mode does not allow");
    }
    if (message->address && !controller->wants_descriptions) {
        memset(controller->serials, 0, sizeof controller->serials);
        controller->needs_sync = true;
    }
    controller->record_bytes = is_long ? ONDA_WIRE_LONG_CONTROL_BYTES : ONDA_WIRE_CONTROL_BYTES;
    controller->wants_descriptions = message->address != 0;
    controller->wants_values = message->value != 0;
    controller->version = -1;
    return true;
}

static void put_control(ondad_client *client, const onda_wire_control *control)
{
    size_t size = client->controller.record_bytes;
    uint8_t *record = onda_wire_put_data(&client->wire, size);
    if (size == ONDA_WIRE_LONG_CONTROL_BYTES) {
        onda_wire_long_control_encode(record, control);
    } else {
        onda_wire_control_encode(record, control);
    }
    client->controller.needs_sync = true;
}

static void send_control_changes(ondad_client *client, int address)
{
    ondad_controller *controller = &client->controller;
    onda_wire_control control;
    int64_t serial = describe(client, address, &control);
    if (controller->wants_descriptions && controller->serials[address] != serial) {
        if (controller->serials[address] != 0) {
            onda_wire_control removal = control;
            removal.type = ONDA_WIRE_REMOVED;
            put_control(client, &removal);
        }
        if (serial != 0) {
            put_control(client, &control);
        }
        controller->serials[address] = serial;
        controller->values[address] = control.value;
        controller->was_known[address] = true;
    }
    if (controller->wants_values && serial != 0 && controller->values[address] != control.value) {
        controller->values[address] = control.value;
        /* Only the selected choice is sent, since it implies that the others are off. */
        if (control.type != ONDA_WIRE_CHOICE || control.value) {
            onda_wire_put(&client->wire, &(onda_message){.command = ONDA_WIRE_CTLSET,
                                                         .address = address,
                                                         .value = control.value});
        }
    }
}

void controls_flush(ondad_client *client)
{
    ondad_controller *controller = &client->controller;
    if (controller->version == client->server->version) {
        return;
    }
    for (int address = 0; address < CONTROL_COUNT; address++) {
        if (onda_wire_space(&client->wire) < ONDA_WIRE_MAX_PAYLOAD) {
            return;
        }
        send_control_changes(client, address);
    }
    if (controller->needs_sync) {
        onda_wire_put_number(&client->wire, ONDA_WIRE_CTLSYNC, 0);
    }
    controller->needs_sync = false;
    controller->version = client->server->version;
}
