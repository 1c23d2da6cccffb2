/* MIDI between the ends of a hub. It is passed on in whole messages, so that senders can mix.
 *
 * A sender gets credit only as the receivers drain, so nothing is lost; but a receiver that stops
 * reading holds the others up only for a moment, and then loses messages itself. */
#include "server.h"

#define CREDIT_BYTES 1562 /* Half a second of a cable. */
#define BACKLOG_BYTES 4096
/* Room for that, and for every sender's credit with its running status spelt out. */
#define RING_BYTES (BACKLOG_BYTES + MAX_MIDI_ENDS * (2 * CREDIT_BYTES + MIDI_MESSAGE_BYTES))
#define STALL_MS 500

enum {
    FIRST_STATUS = 0x80,
    EXCLUSIVE = 0xf0,
    END_OF_EXCLUSIVE = 0xf7,
    FIRST_REAL_TIME = 0xf8,
    ACTIVE_SENSING = 0xfe,
};

bool midi_join(server *self, midi_end *end, int hub, bool receives)
{
    *end = (midi_end){.hub = hub};
    if (receives && !onda_ring_make(&end->out, RING_BYTES)) {
        return false;
    }
    end->next = self->midi_ends;
    self->midi_ends = end;
    return true;
}

void midi_leave(server *self, midi_end *end)
{
    for (midi_end **link = &self->midi_ends; *link; link = &(*link)->next) {
        if (*link == end) {
            *link = end->next;
            break;
        }
    }
    free(end->out.bytes);
    end->out = (onda_ring){0};
}

void midi_send(server *self, midi_end *to, const uint8_t *message, size_t length)
{
    if (to->out.used == 0) {
        onda_ring_clear(&to->out); /* So that only its first pages are ever touched. */
        to->moved_at_ms = self->now_ms;
    }
    if (onda_ring_space(&to->out) >= length) {
        onda_ring_put(&to->out, message, length);
    }
}

/* Clients of a hardware port do not hear each other. */
static bool reaches(const midi_end *from, const midi_end *to)
{
    return to != from && to->hub == from->hub && from->hub < FIRST_REMOTE_HUB &&
           (from->hub < ONDA_WIRE_FIRST_PORT || to->is_port != from->is_port);
}

static void pass_on(server *self, midi_end *from, const uint8_t *message, size_t length)
{
    if (from->hub >= FIRST_REMOTE_HUB) {
        remote_obey(self, from, message, length);
    }
    for (midi_end *to = self->midi_ends; to; to = to->next) {
        if (reaches(from, to)) {
            midi_send(self, to, message, length);
        }
    }
}

static size_t length_of(uint8_t status)
{
    static const uint8_t of_channel[] = {3, 3, 3, 3, 2, 2, 3};
    static const uint8_t of_system[] = {0, 2, 3, 2, 1, 1, 1, 1};
    if (status == EXCLUSIVE) {
        return MIDI_MESSAGE_BYTES;
    }
    return status < EXCLUSIVE ? of_channel[(status - FIRST_STATUS) >> 4]
                              : of_system[status - EXCLUSIVE];
}

static void take_byte(server *self, midi_end *from, uint8_t byte)
{
    if (byte >= FIRST_STATUS) {
        if (from->status == EXCLUSIVE) { /* Any status ends it. */
            from->message[from->length++] = END_OF_EXCLUSIVE;
            pass_on(self, from, from->message, from->length);
        }
        from->status = byte == END_OF_EXCLUSIVE ? 0 : byte;
        from->length = 0;
    } else if (from->length == 0 && from->status != 0 && from->status != EXCLUSIVE) {
        from->message[from->length++] = from->status;
    }
    if (from->status == 0) {
        return;
    }
    from->message[from->length++] = byte;
    if (from->length == length_of(from->status)) {
        pass_on(self, from, from->message, from->length);
        from->length = 0;
        from->status = from->status > EXCLUSIVE ? 0 : from->status;
    }
}

void midi_take(server *self, midi_end *from, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (bytes[i] < FIRST_REAL_TIME) {
            take_byte(self, from, bytes[i]);
        } else if (bytes[i] != ACTIVE_SENSING) {
            pass_on(self, from, &bytes[i], 1);
        }
    }
}

static bool must_wait(server *self, const midi_end *from)
{
    for (const midi_end *to = self->midi_ends; to; to = to->next) {
        /* A cable is slow and drains in bursts, so it is always waited for. */
        if (reaches(from, to) && to->out.used > BACKLOG_BYTES &&
            (to->is_port || self->now_ms - to->moved_at_ms < STALL_MS)) {
            self->awaits_time = true;
            return true;
        }
    }
    return false;
}

void midi_flush(client *self)
{
    midi_end *own = &self->midi;
    size_t credit = CREDIT_BYTES - own->credit;
    if (self->mode & ONDA_WIRE_MIDI_OUT && credit > CREDIT_BYTES / 2 &&
        onda_wire_space(&self->wire) > 0 && !must_wait(self->server, own)) {
        onda_wire_put_number(&self->wire, ONDA_WIRE_FLOWCTL, (int)credit);
        own->credit += credit;
    }
    for (size_t count = 0; (count = smaller(own->out.used, onda_wire_space(&self->wire))) > 0;) {
        onda_ring_get(&own->out, onda_wire_put_data(&self->wire, count), count);
        own->moved_at_ms = self->server->now_ms;
    }
}
