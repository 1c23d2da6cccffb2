/* A card is open while a client has a stream on it, and runs while one of them is started. */
#include "server.h"

#include <stdio.h>

#define RETRY_MS 500
#define STALL_MS 4000
#define GIVE_UP_MS 30000

static bool is_on(const client *own, const card *host)
{
    return own && !own->is_dead && own->subdevice->card == host;
}

static bool is_started(const stream *own)
{
    return own->state != STREAM_IDLE && own->state != STREAM_STOPPED;
}

static bool is_transport_on(const server *self, const card *own)
{
    return self->transport.state != TRANSPORT_STOPPED && self->transport.subdevice->card == own;
}

static void stop(server *self, card *own)
{
    mixer_settle(self, own);
    own->is_running = false;
    own->descriptor_count = 0;
    own->mixed = own->sounded = own->captured = own->needed = 0;
    own->work.unwritten_frames = own->work.input_frames = 0;
    if (self->transport.subdevice && self->transport.subdevice->card == own) {
        self->transport.first_period = 0;
    }
}

void card_close(server *self, card *own)
{
    if (own->device) {
        stop(self, own);
        say(self, 1, "closed '%s', after %lld xruns", onda_device_info(own->device)->name,
            (long long)own->xruns);
    }
    onda_device_close(own->device);
    own->device = NULL;
    workspace_release(&own->work);
}

static int reach(int channels, range wanted)
{
    return wanted.first + wanted.count > channels ? wanted.first + wanted.count : channels;
}

/* What its sub-devices need, and those that may fall back on it. */
static onda_device_parameters needs_of(const server *self, const card *own)
{
    onda_device_parameters needs = own->asked;
    for (size_t i = 0; i < self->subdevice_count; i++) {
        const subdevice *sub = &self->subdevices[i];
        unsigned mode = sub->card->group == own->group ? sub->mode : 0;
        if (mode & ONDA_PLAY) {
            needs.play_channels = reach(needs.play_channels, sub->play);
        }
        if (mode & MODE_MONITOR) {
            needs.play_channels = reach(needs.play_channels, sub->record);
        }
        if (mode & ONDA_RECORD) {
            needs.record_channels = reach(needs.record_channels, sub->record);
        }
    }
    return needs;
}

static bool try_device(card *own, const char *name, unsigned mode,
                       const onda_device_parameters *needs, onda_error *error)
{
    mode |= ONDA_NONBLOCKING | ONDA_NO_CONVERSION;
    if (onda_device_open(&own->device, name, mode, NULL, error) != ONDA_OK ||
        onda_device_configure(own->device, needs, error) != ONDA_OK) {
        onda_device_close(own->device);
        own->device = NULL;
    }
    return own->device != NULL;
}

/* Many devices have only one direction, so a failure in both is followed by a try of each. */
static bool open_device(const server *self, card *own, char *reasons, size_t capacity)
{
    onda_device_parameters needs = needs_of(self, own);
    unsigned mode =
        (needs.play_channels ? ONDA_PLAY : 0) | (needs.record_channels ? ONDA_RECORD : 0);
    for (size_t i = 0; i < COUNT(own->names) && own->names[i]; i++) {
        const char *name = own->names[i];
        onda_error error;
        if (try_device(own, name, mode, &needs, &error) ||
            (mode == (ONDA_PLAY | ONDA_RECORD) &&
             (try_device(own, name, ONDA_PLAY, &needs, NULL) ||
              try_device(own, name, ONDA_RECORD, &needs, NULL)))) {
            return true;
        }
        size_t length = strlen(reasons);
        snprintf(reasons + length, capacity - length, "%s%.500s", i > 0 ? "; " : "", error.message);
    }
    return false;
}

/* Fits a sub-device's effects and streams to its card, which has just been opened or changed. */
static void refit(server *self, subdevice *sub)
{
    const onda_device_parameters *granted = &sub->card->granted;
    onda_error error;
    if (sub->effects.text && effects_start(&sub->effects, granted->rate,
                                           range_within(sub->play, granted->play_channels).count,
                                           (size_t)granted->block_frames, &error) != ONDA_OK) {
        say(self, 0, "playing without the effects '%.200s': %s", sub->effects.text, error.message);
    }
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        client *member = self->programs[i].client;
        if (member && member->subdevice == sub) {
            stream *own = &member->stream;
            own->is_attached = false;
            own->first_period = own->first_period < 0 ? -1 : 0;
            if (is_started(own)) {
                route_attach(member);
            }
        }
    }
}

static bool card_open(server *self, card *own)
{
    char reasons[1024] = "";
    if (own->device) {
        return true;
    }
    own->tried_at_ms = self->now_ms;
    if (!open_device(self, own, reasons, sizeof reasons)) {
        say(self, own->is_lost, "%s", reasons);
        return false;
    }
    const onda_device_facts *info = onda_device_info(own->device);
    own->granted = *info->parameters;
    own->depth = (own->granted.total_frames - 1) / own->granted.block_frames + 1;
    own->xruns = 0;
    say(self, !own->is_lost,
        "opened '%s': %d Hz, %d bits, %d channels out and %d in, %d x %d frames", info->name,
        own->granted.rate, ONDA_SAMPLE_BITS(own->granted.format), own->granted.play_channels,
        own->granted.record_channels, own->depth, own->granted.block_frames);
    own->is_lost = false;
    for (size_t i = 0; i < self->subdevice_count; i++) {
        if (self->subdevices[i].card == own) {
            refit(self, &self->subdevices[i]);
        }
    }
    if (!workspace_make(own)) {
        say(self, 0, "out of memory for '%s'", info->name);
        card_close(self, own);
    }
    return own->device != NULL;
}

bool cards_move(server *self, subdevice *sub, card *to)
{
    if (sub->card == to || !card_open(self, to)) {
        return sub->card == to;
    }
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        client *member = self->programs[i].client;
        if (member && member->subdevice == sub) {
            /* Its periods on the old card count as heard, and as recorded in silence. */
            stream *own = &member->stream;
            int64_t unrecorded = own->periods_to_record;
            while (unrecorded-- > 0) {
                route_record(member, sub->card->work.silence);
            }
            own->heard = own->heard > own->consumed ? own->heard : own->consumed;
            mixer_forget(member);
        }
    }
    sub->card = to;
    refit(self, sub);
    if (sub == self->transport.subdevice) {
        self->transport.first_period = to->mixed;
    }
    self->version++;
    say(self, 0, "'%s' now uses '%s'", sub->name, onda_device_info(to->device)->name);
    return true;
}

/* Tries the others of its group, from the one before it backwards. */
static bool fall_back(server *self, subdevice *sub)
{
    size_t index = (size_t)(sub->card - self->cards);
    for (size_t step = 1; !sub->is_pinned && step < self->card_count; step++) {
        card *other = &self->cards[(index + self->card_count - step) % self->card_count];
        if (other->group == sub->card->group && cards_move(self, sub, other)) {
            return true;
        }
    }
    return false;
}

bool cards_provide(server *self, subdevice *sub)
{
    return card_open(self, sub->card) || fall_back(self, sub);
}

static bool has_streams(const server *self, const subdevice *sub)
{
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        if (self->programs[i].client && self->programs[i].client->subdevice == sub) {
            return true;
        }
    }
    return false;
}

static void move_away(server *self, const card *own)
{
    for (subdevice *sub = self->subdevices; sub < self->subdevices + self->subdevice_count; sub++) {
        if (sub->card == own && has_streams(self, sub)) {
            fall_back(self, sub);
        }
    }
}

static void lose(server *self, card *own)
{
    card_close(self, own);
    own->is_lost = true;
    own->lost_at_ms = own->tried_at_ms = self->now_ms;
    move_away(self, own);
}

void cards_serve(server *self, card *own)
{
    onda_error error;
    if (mixer_run(self, own, &error) != ONDA_OK) {
        say(self, 0, "lost the device: %s", error.message);
        lose(self, own);
        return;
    }
    own->descriptor_count =
        onda_device_descriptors(own->device, POLLIN | POLLOUT, own->descriptors);
}

/* Its streams pause while it is gone, but not for ever. */
static void try_to_recover(server *self, card *own)
{
    self->awaits_time = true;
    if (self->now_ms - own->tried_at_ms >= RETRY_MS && !card_open(self, own)) {
        move_away(self, own);
    }
    for (size_t i = 0; !own->device && i < MAX_STREAMS; i++) {
        client *member = self->programs[i].client;
        if (is_on(member, own) && self->now_ms - own->lost_at_ms > GIVE_UP_MS) {
            client_drop(member, "its device has not come back");
        }
    }
}

static void set_running(server *self, card *own, bool must_run)
{
    onda_error error;
    onda_status status = ONDA_OK;
    if (must_run && !own->is_running) {
        own->is_running = true;
        own->watched = -1;
        status = onda_device_start(own->device, &error);
        if (status == ONDA_OK) {
            cards_serve(self, own);
        }
    } else if (!must_run && own->is_running && own->sounded >= own->needed + own->depth) {
        /* A position can be early, so a whole buffer more has been let through. */
        own->xruns += onda_device_info(own->device)->xruns;
        stop(self, own);
        status = onda_device_flush(own->device, &error);
    }
    if (status != ONDA_OK) {
        say(self, 0, "lost the device: %s", error.message);
        lose(self, own);
    }
}

/* A device can stop without an error. One whose clock is another program's is allowed to. */
static void watch(server *self, card *own)
{
    self->awaits_time = true;
    if (own->watched != own->mixed) {
        own->watched = own->mixed;
        own->watched_at_ms = self->now_ms;
    } else if (self->now_ms - own->watched_at_ms >
               STALL_MS + own->granted.total_frames * INT64_C(1000) / own->granted.rate) {
        say(self, 0, "lost the device: '%s' has stalled", onda_device_info(own->device)->name);
        lose(self, own);
    }
}

static void tend(server *self, card *own)
{
    bool must_run = is_transport_on(self, own);
    bool is_wanted = must_run || own->stays_open;
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        const client *member = self->programs[i].client;
        is_wanted |= is_on(member, own);
        must_run |= is_on(member, own) && is_started(&member->stream);
    }
    if (!own->device && is_wanted) {
        try_to_recover(self, own);
    }
    for (size_t i = 0; own->is_running && i < self->subdevice_count; i++) {
        const subdevice *sub = &self->subdevices[i];
        must_run |= sub->card == own && sub->effects.is_started && sub->effects.tail_frames > 0;
    }
    if (own->device) {
        set_running(self, own, must_run);
    }
    if (own->is_running && !onda_name_after(own->names[0], "socket")) {
        watch(self, own);
    }
    if (own->device && !is_wanted && !own->is_running) {
        card_close(self, own);
    }
    own->is_lost &= is_wanted;
}

void cards_tend(server *self)
{
    /* A loss can move streams to a card that has had its turn. */
    for (int64_t version = -1; version != self->version;) {
        version = self->version;
        for (size_t i = 0; i < self->card_count; i++) {
            tend(self, &self->cards[i]);
        }
    }
}

void cards_reopen(server *self)
{
    for (card *own = self->cards; own < self->cards + self->card_count; own++) {
        if (own->device || own->stays_open) {
            card_close(self, own);
            if (!card_open(self, own)) {
                lose(self, own);
            }
        }
    }
}
