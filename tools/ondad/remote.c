/* A sub-device's MIDI port, by which a fader box or a sequencer works the server. MIDI channel k is
 * the volume of program k. */
#include "server.h"

#include <stdio.h>

#define CHANNELS 16
#define LABEL_BYTES 10

enum {
    CONTROL_CHANGE = 0xb0,
    VOLUME = 7,
    SYSEX = 0xf0,
    END_OF_SYSEX = 0xf7,
    REAL_TIME = 0x7f, /* The kinds of exclusive message. */
    EDUCATIONAL = 0x7d,
    ANY_DEVICE = 0x7f,
    DEVICE_CONTROL = 4, /* Of real time. */
    MASTER_VOLUME = 1,
    MACHINE_CONTROL = 6,
    SNDIO = 0x23, /* Of educational. */
    LABEL = 1,
    DUMP = 2,
    END_OF_DUMP = 3,
};

static ondad_subdevice *subdevice_of(ondad_server *server, const ondad_endpoint *endpoint)
{
    return endpoint->hub >= FIRST_REMOTE_HUB ? &server->subdevices[endpoint->hub - FIRST_REMOTE_HUB]
                                             : NULL;
}

static void send_program(ondad_server *server, ondad_endpoint *to, const ondad_program *program,
                         bool with_label)
{
    const ondad_subdevice *subdevice = subdevice_of(server, to);
    uint8_t channel = (uint8_t)(program - server->programs);
    if (!subdevice || channel >= CHANNELS || !program->subdevice ||
        program->subdevice->card != subdevice->card) {
        return;
    }
    if (with_label) {
        uint8_t message[7 + LABEL_BYTES + 1] = {SYSEX, EDUCATIONAL, ANY_DEVICE, SNDIO,
                                                LABEL, channel,     0};
        char label[32];
        snprintf(label, sizeof label, "%s%d", program->name, program->unit);
        memcpy(message + 7, label, strnlen(label, LABEL_BYTES));
        message[sizeof message - 1] = END_OF_SYSEX;
        hub_send(server, to, message, sizeof message);
    }
    const uint8_t message[] = {CONTROL_CHANGE | channel, VOLUME, (uint8_t)program->volume};
    hub_send(server, to, message, sizeof message);
}

static void send_master(ondad_server *server, ondad_endpoint *to, const ondad_card *card)
{
    const ondad_subdevice *subdevice = subdevice_of(server, to);
    const uint8_t message[] = {
        SYSEX,       REAL_TIME, ANY_DEVICE, DEVICE_CONTROL, MASTER_VOLUME, 0, (uint8_t)card->volume,
        END_OF_SYSEX};
    if (subdevice && subdevice->card == card) {
        hub_send(server, to, message, sizeof message);
    }
}

/* The sender of a change does not hear of it: a motor fader would fight the hand. */
void notify_program(ondad_server *server, const ondad_program *program, bool is_new)
{
    for (ondad_endpoint *to = server->midi_endpoints; to; to = to->next) {
        if (to != server->remote_sender) {
            send_program(server, to, program, is_new);
        }
    }
}

void notify_master_volume(ondad_server *server, const ondad_card *card)
{
    for (ondad_endpoint *to = server->midi_endpoints; to; to = to->next) {
        if (to != server->remote_sender) {
            send_master(server, to, card);
        }
    }
}

void notify_time_code(ondad_server *server, const uint8_t *message, size_t length)
{
    for (ondad_endpoint *to = server->midi_endpoints; to; to = to->next) {
        const ondad_subdevice *subdevice = subdevice_of(server, to);
        if (subdevice && subdevice->follows_transport) {
            hub_send(server, to, message, length);
        }
    }
}

/* It goes to all, as the program that listens may not be the one that asks. */
static void dump(ondad_server *server, const ondad_endpoint *from)
{
    const uint8_t end[] = {SYSEX, EDUCATIONAL, ANY_DEVICE, SNDIO, END_OF_DUMP, END_OF_SYSEX};
    for (ondad_endpoint *to = server->midi_endpoints; to; to = to->next) {
        if (to->hub == from->hub && onda_ring_space(&to->out) >= sizeof end) {
            send_master(server, to, subdevice_of(server, to)->card);
            for (size_t i = 0; i < CHANNELS; i++) {
                send_program(server, to, &server->programs[i], true);
            }
            hub_send(server, to, end, sizeof end);
        }
    }
}

void remote_handle_message(ondad_server *server, ondad_endpoint *from, const uint8_t *message,
                           size_t length)
{
    const ondad_subdevice *subdevice = subdevice_of(server, from);
    bool is_sysex = length >= 6 && message[0] == SYSEX && message[length - 1] == END_OF_SYSEX;
    bool is_real_time = is_sysex && message[1] == REAL_TIME;
    server->remote_sender = from;
    if (length == 3 && (message[0] & 0xf0) == CONTROL_CHANGE && message[1] == VOLUME) {
        ondad_program *program = &server->programs[message[0] % CHANNELS];
        if (program->subdevice && program->subdevice->card == subdevice->card) {
            program_set_volume(server, program, message[2]);
        }
    } else if (is_real_time && length == 8 && message[3] == DEVICE_CONTROL &&
               message[4] == MASTER_VOLUME) {
        card_set_volume(server, subdevice->card, message[6]);
    } else if (is_real_time && message[3] == MACHINE_CONTROL && subdevice->follows_transport) {
        transport_handle_command(server, message + 4, length - 5);
    } else if (is_sysex && message[1] == EDUCATIONAL && message[3] == SNDIO && message[4] == DUMP) {
        dump(server, from);
    }
    server->remote_sender = NULL;
}
