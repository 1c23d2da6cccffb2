/* A sub-device's MIDI port, by which a fader box or a sequencer works the server. MIDI channel k is
 * the volume of program k. */
#include "server.h"

#include <stdio.h>

#define CHANNELS 16
#define LABEL_BYTES 10

enum {
    CONTROL_CHANGE = 0xb0,
    VOLUME = 7,
    EXCLUSIVE = 0xf0,
    END = 0xf7,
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

static subdevice *subdevice_of(server *self, const midi_end *end)
{
    return end->hub >= FIRST_REMOTE_HUB ? &self->subdevices[end->hub - FIRST_REMOTE_HUB] : NULL;
}

static void send_program(server *self, midi_end *to, const program *own, bool with_label)
{
    const subdevice *sub = subdevice_of(self, to);
    uint8_t channel = (uint8_t)(own - self->programs);
    if (!sub || channel >= CHANNELS || !own->subdevice || own->subdevice->card != sub->card) {
        return;
    }
    if (with_label) {
        uint8_t message[7 + LABEL_BYTES + 1] = {EXCLUSIVE, EDUCATIONAL, ANY_DEVICE, SNDIO,
                                                LABEL,     channel,     0};
        char label[32];
        snprintf(label, sizeof label, "%s%d", own->name, own->unit);
        memcpy(message + 7, label, strnlen(label, LABEL_BYTES));
        message[sizeof message - 1] = END;
        midi_send(self, to, message, sizeof message);
    }
    const uint8_t message[] = {CONTROL_CHANGE | channel, VOLUME, (uint8_t)own->volume};
    midi_send(self, to, message, sizeof message);
}

static void send_master(server *self, midi_end *to, const card *own)
{
    const subdevice *sub = subdevice_of(self, to);
    const uint8_t message[] = {EXCLUSIVE,     REAL_TIME, ANY_DEVICE,           DEVICE_CONTROL,
                               MASTER_VOLUME, 0,         (uint8_t)own->volume, END};
    if (sub && sub->card == own) {
        midi_send(self, to, message, sizeof message);
    }
}

/* The sender of a change does not hear of it: a motor fader would fight the hand. */
void remote_tell_program(server *self, const program *own, bool is_new)
{
    for (midi_end *to = self->midi_ends; to; to = to->next) {
        if (to != self->remote_sender) {
            send_program(self, to, own, is_new);
        }
    }
}

void remote_tell_card(server *self, const card *own)
{
    for (midi_end *to = self->midi_ends; to; to = to->next) {
        if (to != self->remote_sender) {
            send_master(self, to, own);
        }
    }
}

void remote_tell_time(server *self, const uint8_t *message, size_t length)
{
    for (midi_end *to = self->midi_ends; to; to = to->next) {
        const subdevice *sub = subdevice_of(self, to);
        if (sub && sub->obeys_transport) {
            midi_send(self, to, message, length);
        }
    }
}

/* It goes to all, as the program that listens may not be the one that asks. */
static void dump(server *self, const midi_end *from)
{
    const uint8_t end[] = {EXCLUSIVE, EDUCATIONAL, ANY_DEVICE, SNDIO, END_OF_DUMP, END};
    for (midi_end *to = self->midi_ends; to; to = to->next) {
        if (to->hub == from->hub && onda_ring_space(&to->out) >= sizeof end) {
            send_master(self, to, subdevice_of(self, to)->card);
            for (size_t i = 0; i < CHANNELS; i++) {
                send_program(self, to, &self->programs[i], true);
            }
            midi_send(self, to, end, sizeof end);
        }
    }
}

void remote_obey(server *self, midi_end *from, const uint8_t *message, size_t length)
{
    const subdevice *sub = subdevice_of(self, from);
    bool is_exclusive = length >= 6 && message[0] == EXCLUSIVE && message[length - 1] == END;
    bool is_real_time = is_exclusive && message[1] == REAL_TIME;
    self->remote_sender = from;
    if (length == 3 && (message[0] & 0xf0) == CONTROL_CHANGE && message[1] == VOLUME) {
        program *own = &self->programs[message[0] % CHANNELS];
        if (own->subdevice && own->subdevice->card == sub->card) {
            program_set_volume(self, own, message[2]);
        }
    } else if (is_real_time && length == 8 && message[3] == DEVICE_CONTROL &&
               message[4] == MASTER_VOLUME) {
        card_set_volume(self, sub->card, message[6]);
    } else if (is_real_time && message[3] == MACHINE_CONTROL && sub->obeys_transport) {
        transport_obey(self, message + 4, length - 5);
    } else if (is_exclusive && message[1] == EDUCATIONAL && message[3] == SNDIO &&
               message[4] == DUMP) {
        dump(self, from);
    }
    self->remote_sender = NULL;
}
