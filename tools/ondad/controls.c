/* Programs' names and volumes, and the control protocol.
 *
 * The controls are not stored: each is derived from the server's state by its address. A client is
 * sent the difference from what it was last told, so one that does not read costs nothing. */
#include "server.h"

#include <stdio.h>

enum {
    MASTER,
    FIRST_CHOICE,
    FIRST_PROGRAM = FIRST_CHOICE + MAX_CARDS
};

static void make_name(char *name, size_t capacity, const char *given)
{
    size_t length = 0;
    for (; *given && length + 1 < capacity; given++) {
        int letter = *given | ('a' - 'A');
        if (letter >= 'a' && letter <= 'z') {
            name[length++] = (char)letter;
        }
    }
    snprintf(name + length, capacity - length, "%s", length > 0 ? "" : "noname");
}

static int free_unit(const server *self, const char *name)
{
    bool is_taken[MAX_STREAMS + 1] = {false};
    for (const program *other = self->programs; other < self->programs + MAX_STREAMS; other++) {
        is_taken[other->unit] |= strcmp(other->name, name) == 0;
    }
    int unit = 0;
    while (is_taken[unit]) {
        unit++;
    }
    return unit;
}

/* The one that this name last had, else the one that has been free for longest. */
program *program_claim(client *self)
{
    server *host = self->server;
    char name[sizeof host->programs->name];
    make_name(name, sizeof name, self->name);
    program *same = NULL;
    program *oldest = NULL;
    for (program *own = host->programs; own < host->programs + MAX_STREAMS; own++) {
        if (!own->client && strcmp(own->name, name) == 0 && (!same || own->unit < same->unit)) {
            same = own;
        }
        if (!own->client && (!oldest || own->left_at < oldest->left_at)) {
            oldest = own;
        }
    }
    program *chosen = same ? same : oldest;
    if (!chosen) {
        return NULL;
    }
    host->version++;
    if (!same) {
        *chosen = (program){.volume = ONDA_WIRE_FULL_VOLUME, .serial = host->version};
        chosen->unit = free_unit(host, name);
        memcpy(chosen->name, name, sizeof name);
    }
    chosen->client = self;
    chosen->subdevice = self->subdevice;
    remote_tell_program(host, chosen, true);
    return chosen;
}

void program_set_volume(server *self, program *own, int volume)
{
    own->volume = volume;
    self->version++;
    remote_tell_program(self, own, false);
}

void card_set_volume(server *self, card *own, int volume)
{
    own->volume = volume;
    self->version++;
    remote_tell_card(self, own);
}

/* Returns a serial that changes with the description; 0 if the client does not see the control. */
static int64_t describe(const client *self, int address, onda_wire_control *control)
{
    const server *host = self->server;
    const subdevice *sub = self->subdevice;
    *control = (onda_wire_control){.nodes = {{"output", -1}, {"", -1}},
                                   .function = "level",
                                   .type = ONDA_WIRE_NUMBER,
                                   .address = address,
                                   .most = ONDA_WIRE_FULL_VOLUME,
                                   .value = sub->card->volume};
    if (address >= FIRST_PROGRAM) {
        const program *own = &host->programs[address - FIRST_PROGRAM];
        snprintf(control->nodes[0].name, ONDA_WIRE_LABEL_BYTES, "%.7s%u", own->name,
                 (unsigned char)own->unit);
        snprintf(control->group, ONDA_WIRE_LABEL_BYTES, "app");
        control->value = own->volume;
        return own->serial != 0 && own->subdevice->card == sub->card ? own->serial : 0;
    }
    if (address >= FIRST_CHOICE) {
        size_t index = (size_t)(address - FIRST_CHOICE);
        snprintf(control->nodes[0].name, ONDA_WIRE_LABEL_BYTES, "server");
        snprintf(control->nodes[1].name, ONDA_WIRE_LABEL_BYTES, "%u", (unsigned char)index);
        snprintf(control->function, ONDA_WIRE_LABEL_BYTES, "device");
        control->type = ONDA_WIRE_CHOICE;
        control->most = 1;
        control->value = sub->card == &host->cards[index];
        return !sub->is_pinned && index < host->card_count;
    }
    return 1;
}

static bool set_control(client *self, int address, int value)
{
    server *host = self->server;
    onda_wire_control control;
    if (address >= CONTROL_COUNT) {
        return client_drop(self, "it set a control that is not there");
    }
    if (describe(self, address, &control) == 0) {
        /* It may not yet have read that the control has gone. */
        return self->controller.was_known[address] ||
               client_drop(self, "it set a control that is not there");
    }
    if (value > control.most) {
        return client_drop(self, "it set a control beyond its range");
    }
    if (address >= FIRST_PROGRAM) {
        program_set_volume(host, &host->programs[address - FIRST_PROGRAM], value);
    } else if (address == MASTER) {
        card_set_volume(host, self->subdevice->card, value);
    } else if (value && !cards_move(host, self->subdevice, &host->cards[address - FIRST_CHOICE])) {
        /* It takes its choice to be made, so it must hear again of the one that holds. */
        self->controller.values[FIRST_CHOICE + (self->subdevice->card - host->cards)] = 0;
        host->version++;
    }
    return true;
}

bool controls_obey(client *self, const onda_message *message)
{
    controller *own = &self->controller;
    if (message->command == ONDA_WIRE_CTLSET && self->mode & ONDA_WIRE_CONTROL_WRITE) {
        return set_control(self, message->address, message->value);
    }
    if (message->command != ONDA_WIRE_CTLSUB || !(self->mode & ONDA_WIRE_CONTROL_READ)) {
        return client_drop(self, "it sent a message that is not for controls in its mode");
    }
    if (message->address && !own->wants_descriptions) {
        memset(own->serials, 0, sizeof own->serials);
        own->owes_sync = true;
    }
    own->wants_descriptions = message->address != 0;
    own->wants_values = message->value != 0;
    own->version = -1;
    return true;
}

static void put_control(client *self, const onda_wire_control *control)
{
    onda_wire_control_encode(onda_wire_put_data(&self->wire, ONDA_WIRE_CONTROL_BYTES), control);
    self->controller.owes_sync = true;
}

static void tell_control(client *self, int address)
{
    controller *own = &self->controller;
    onda_wire_control control;
    int64_t serial = describe(self, address, &control);
    if (own->wants_descriptions && own->serials[address] != serial) {
        if (own->serials[address] != 0) {
            onda_wire_control removal = control;
            removal.type = ONDA_WIRE_REMOVED;
            put_control(self, &removal);
        }
        if (serial != 0) {
            put_control(self, &control);
        }
        own->serials[address] = serial;
        own->values[address] = control.value;
        own->was_known[address] = true;
    }
    if (own->wants_values && serial != 0 && own->values[address] != control.value) {
        own->values[address] = control.value;
        /* The choice that is made says which are not. */
        if (control.type != ONDA_WIRE_CHOICE || control.value) {
            onda_wire_put(&self->wire, &(onda_message){.command = ONDA_WIRE_CTLSET,
                                                       .address = address,
                                                       .value = control.value});
        }
    }
}

void controls_flush(client *self)
{
    controller *own = &self->controller;
    if (own->version == self->server->version) {
        return;
    }
    for (int address = 0; address < CONTROL_COUNT; address++) {
        if (onda_wire_space(&self->wire) < ONDA_WIRE_MAX_PAYLOAD) {
            return;
        }
        tell_control(self, address);
    }
    if (own->owes_sync) {
        onda_wire_put_number(&self->wire, ONDA_WIRE_CTLSYNC, 0);
    }
    own->owes_sync = false;
    own->version = self->server->version;
}
