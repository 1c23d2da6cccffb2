#include "notify.h"

#include "hub.h"
#include "midi_codes.h"

#include <stdio.h>

#define LABEL_BYTES 10

static void send_program(ondad_server *server, ondad_endpoint *to, const ondad_program *program,
                         bool with_label)
{
    const ondad_subdevice *subdevice = hub_subdevice(server, to);
    uint8_t channel = (uint8_t)(program - server->programs);
    if (!subdevice || channel >= MIDI_CHANNELS || !program->subdevice ||
        program->subdevice->card != subdevice->card) {
        return;
    }
    if (with_label) {
        uint8_t message[7 + LABEL_BYTES + 1] = {
            MIDI_SYSEX, SYSEX_EDUCATIONAL, SYSEX_ANY_DEVICE, SYSEX_SNDIO, SNDIO_LABEL, channel, 0};
        char label[32];
        snprintf(label, sizeof label, "%s%d", program->name, program->unit);
        memcpy(message + 7, label, strnlen(label, LABEL_BYTES));
        message[sizeof message - 1] = MIDI_END_OF_SYSEX;
        hub_send(server, to, message, sizeof message);
    }
    const uint8_t message[] = {MIDI_CONTROL_CHANGE | channel, MIDI_VOLUME,
                               (uint8_t)program->volume};
    hub_send(server, to, message, sizeof message);
}

static void send_master(ondad_server *server, ondad_endpoint *to, const ondad_card *card)
{
    const ondad_subdevice *subdevice = hub_subdevice(server, to);
    const uint8_t message[] = {MIDI_SYSEX,
                               SYSEX_REAL_TIME,
                               SYSEX_ANY_DEVICE,
                               SYSEX_DEVICE_CONTROL,
                               SYSEX_MASTER_VOLUME,
                               0,
                               (uint8_t)card->volume,
                               MIDI_END_OF_SYSEX};
    if (subdevice && subdevice->card == card) {
        hub_send(server, to, message, sizeof message);
    }
}

/* A change is not echoed to its sender, where a motorised fader would fight the user's hand. */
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
        const ondad_subdevice *subdevice = hub_subdevice(server, to);
        if (subdevice && subdevice->follows_transport) {
            hub_send(server, to, message, length);
        }
    }
}

/* The dump goes to the whole hub, since one program may ask for it and another listen. */
void notify_dump(ondad_server *server, const ondad_endpoint *from)
{
    const uint8_t end[] = {MIDI_SYSEX,  SYSEX_EDUCATIONAL, SYSEX_ANY_DEVICE,
                           SYSEX_SNDIO, SNDIO_END_OF_DUMP, MIDI_END_OF_SYSEX};
    for (ondad_endpoint *to = server->midi_endpoints; to; to = to->next) {
        if (to->hub == from->hub && onda_ring_space(&to->out) >= sizeof end) {
            send_master(server, to, hub_subdevice(server, to)->card);
            for (size_t i = 0; i < MIDI_CHANNELS; i++) {
                send_program(server, to, &server->programs[i], true);
            }
            hub_send(server, to, end, sizeof end);
        }
    }
}
