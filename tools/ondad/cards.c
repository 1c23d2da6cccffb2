#include "cards.h"

#include "drop.h"
#include "effects.h"
#include "log.h"
#include "mixer.h"
#include "route.h"

#include <stdio.h>

#define RETRY_MS 500
#define STALL_MS 4000
#define RECOVERY_TIMEOUT_MS 30000

static bool uses_card(const ondad_client *client, const ondad_card *card)
{
    return client && !client->is_dead && client->subdevice->card == card;
}

static bool is_started(const ondad_stream *stream)
{
    return stream->state != STREAM_IDLE && stream->state != STREAM_STOPPED;
}

static bool is_transport_on(const ondad_server *server, const ondad_card *card)
{
    return server->transport.state != TRANSPORT_STOPPED &&
           server->transport.subdevice->card == card;
}

static void stop(ondad_server *server, ondad_card *card)
{
    mixer_finalize_periods(server, card);
    card->is_running = false;
    card->descriptor_count = 0;
    card->periods_mixed = card->periods_played = card->periods_captured = card->periods_needed = 0;
    card->buffers.unwritten_frames = card->buffers.input_frames = 0;
    if (server->transport.subdevice && server->transport.subdevice->card == card) {
        server->transport.first_period = 0;
    }
}

void card_close(ondad_server *server, ondad_card *card)
{
    if (card->device) {
        stop(server, card);
        log_message(server, 1, "closed '%s', after %lld xruns",
                    onda_device_info(card->device)->name, (long long)card->xruns);
    }
    onda_device_close(card->device);
    card->device = NULL;
    mixer_free_buffers(&card->buffers);
}

static int channels_to_cover(int channels, ondad_range wanted)
{
    return wanted.first + wanted.count > channels ? wanted.first + wanted.count : channels;
}

/* The parameters that cover the card's sub-devices, and those that may fall back on it. */
static onda_device_parameters required_parameters(const ondad_server *server,
                                                  const ondad_card *card)
{
    onda_device_parameters required = card->asked;
    for (size_t i = 0; i < server->subdevice_count; i++) {
        const ondad_subdevice *subdevice = &server->subdevices[i];
        unsigned mode = subdevice->card->group == card->group ? subdevice->mode : 0;
        if (mode & ONDA_PLAY) {
            required.play_channels = channels_to_cover(required.play_channels, subdevice->play);
        }
        if (mode & MODE_MONITOR) {
            required.play_channels = channels_to_cover(required.play_channels, subdevice->record);
        }
        if (mode & ONDA_RECORD) {
            required.record_channels =
                channels_to_cover(required.record_channels, subdevice->record);
        }
    }
    return required;
}

static bool try_device(ondad_card *card, const char *name, unsigned mode,
                       const onda_device_parameters *required, onda_error *error)
{
    mode |= ONDA_NONBLOCKING | ONDA_NO_CONVERSION;
    if (onda_device_open(&card->device, name, mode, NULL, error) != ONDA_OK ||
        onda_device_configure(card->device, required, error) != ONDA_OK) {
        onda_device_close(card->device);
        card->device = NULL;
    }
    return card->device != NULL;
}

/* Many devices have only one direction, so if full duplex fails, each direction is tried alone. */
static bool open_device(const ondad_server *server, ondad_card *card, char *reasons,
                        size_t capacity)
{
    onda_device_parameters required = required_parameters(server, card);
    unsigned mode =
        (required.play_channels ? ONDA_PLAY : 0) | (required.record_channels ? ONDA_RECORD : 0);
    for (size_t i = 0; i < COUNT(card->names) && card->names[i]; i++) {
        const char *name = card->names[i];
        onda_error error;
        if (try_device(card, name, mode, &required, &error) ||
            (mode == (ONDA_PLAY | ONDA_RECORD) &&
             (try_device(card, name, ONDA_PLAY, &required, NULL) ||
              try_device(card, name, ONDA_RECORD, &required, NULL)))) {
            return true;
        }
        size_t length = strlen(reasons);
        snprintf(reasons + length, capacity - length, "%s%.500s", i > 0 ? "; " : "", error.message);
    }
    return false;
}

/* Fits a sub-device's effects and streams to its card, which has just been opened or changed. */
static void reconfigure_subdevice(ondad_server *server, ondad_subdevice *subdevice)
{
    const onda_device_parameters *granted = &subdevice->card->granted;
    onda_error error;
    if (subdevice->effects.text &&
        effects_start(&subdevice->effects, granted->rate,
                      range_clip(subdevice->play, granted->play_channels).count,
                      (size_t)granted->block_frames, &error) != ONDA_OK) {
        log_message(server, 0, "playing without the effects '%.200s': %s", subdevice->effects.text,
                    error.message);
    }
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        ondad_client *client = server->programs[i].client;
        if (client && client->subdevice == subdevice) {
            ondad_stream *stream = &client->stream;
            stream->is_attached = false;
            stream->first_period = stream->first_period < 0 ? -1 : 0;
            if (is_started(stream)) {
                route_attach(client);
            }
        }
    }
}

static bool card_open(ondad_server *server, ondad_card *card)
{
    char reasons[1024] = "";
    if (card->device) {
        return true;
    }
    card->tried_at_ms = server->now_ms;
    if (!open_device(server, card, reasons, sizeof reasons)) {
        log_message(server, card->is_lost, "%s", reasons);
        return false;
    }
    const onda_device_facts *info = onda_device_info(card->device);
    card->granted = *info->parameters;
    card->buffer_blocks = (card->granted.total_frames - 1) / card->granted.block_frames + 1;
    card->xruns = 0;
    log_message(server, !card->is_lost,
                "opened '%s': %d Hz, %d bits, %d channels out and %d in, %d x %d frames",
                info->name, card->granted.rate, ONDA_SAMPLE_BITS(card->granted.format),
                card->granted.play_channels, card->granted.record_channels, card->buffer_blocks,
                card->granted.block_frames);
    card->is_lost = false;
    for (size_t i = 0; i < server->subdevice_count; i++) {
        if (server->subdevices[i].card == card) {
            reconfigure_subdevice(server, &server->subdevices[i]);
        }
    }
    if (!mixer_allocate_buffers(card)) {
        log_message(server, 0, "out of memory for '%s'", info->name);
        card_close(server, card);
    }
    return card->device != NULL;
}

bool cards_move(ondad_server *server, ondad_subdevice *subdevice, ondad_card *to)
{
    if (subdevice->card == to || !card_open(server, to)) {
        return subdevice->card == to;
    }
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        ondad_client *client = server->programs[i].client;
        if (client && client->subdevice == subdevice) {
            /* Count the stream's periods on the old card as played, and record silence for them. */
            ondad_stream *stream = &client->stream;
            int64_t unrecorded = stream->periods_to_record;
            while (unrecorded-- > 0) {
                route_record(client, subdevice->card->buffers.silence);
            }
            stream->frames_played =
                stream->frames_played > stream->consumed ? stream->frames_played : stream->consumed;
            mixer_remove_stream(client);
        }
    }
    subdevice->card = to;
    reconfigure_subdevice(server, subdevice);
    if (subdevice == server->transport.subdevice) {
        server->transport.first_period = to->periods_mixed;
    }
    server->version++;
    log_message(server, 0, "'%s' now uses '%s'", subdevice->name,
                onda_device_info(to->device)->name);
    return true;
}

/* Tries the other cards of the group, going backwards from the current one. */
static bool fall_back(ondad_server *server, ondad_subdevice *subdevice)
{
    size_t index = (size_t)(subdevice->card - server->cards);
    for (size_t step = 1; !subdevice->is_pinned && step < server->card_count; step++) {
        ondad_card *other =
            &server->cards[(index + server->card_count - step) % server->card_count];
        if (other->group == subdevice->card->group && cards_move(server, subdevice, other)) {
            return true;
        }
    }
    return false;
}

bool cards_ensure_open(ondad_server *server, ondad_subdevice *subdevice)
{
    return card_open(server, subdevice->card) || fall_back(server, subdevice);
}

static bool has_streams(const ondad_server *server, const ondad_subdevice *subdevice)
{
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        if (server->programs[i].client && server->programs[i].client->subdevice == subdevice) {
            return true;
        }
    }
    return false;
}

static void move_to_fallbacks(ondad_server *server, const ondad_card *card)
{
    for (ondad_subdevice *subdevice = server->subdevices;
         subdevice < server->subdevices + server->subdevice_count; subdevice++) {
        if (subdevice->card == card && has_streams(server, subdevice)) {
            fall_back(server, subdevice);
        }
    }
}

static void mark_lost(ondad_server *server, ondad_card *card)
{
    card_close(server, card);
    card->is_lost = true;
    card->lost_at_ms = card->tried_at_ms = server->now_ms;
    move_to_fallbacks(server, card);
}

void cards_serve(ondad_server *server, ondad_card *card)
{
    onda_error error;
    if (mixer_run(server, card, &error) != ONDA_OK) {
        log_message(server, 0, "lost the device: %s", error.message);
        mark_lost(server, card);
        return;
    }
    card->descriptor_count =
        onda_device_descriptors(card->device, POLLIN | POLLOUT, card->descriptors);
}

/* Retries a lost card. Its streams pause meanwhile, and are dropped after RECOVERY_TIMEOUT_MS. */
static void try_to_recover(ondad_server *server, ondad_card *card)
{
    server->has_deadline = true;
    if (server->now_ms - card->tried_at_ms >= RETRY_MS && !card_open(server, card)) {
        move_to_fallbacks(server, card);
    }
    for (size_t i = 0; !card->device && i < MAX_STREAMS; i++) {
        ondad_client *client = server->programs[i].client;
        if (uses_card(client, card) && server->now_ms - card->lost_at_ms > RECOVERY_TIMEOUT_MS) {
            client_drop(client, "its device was lost and could not be reopened");
        }
    }
}

static void set_running(ondad_server *server, ondad_card *card, bool must_run)
{
    onda_error error;
    onda_status status = ONDA_OK;
    if (must_run && !card->is_running) {
        card->is_running = true;
        card->watchdog_periods = -1;
        status = onda_device_start(card->device, &error);
        if (status == ONDA_OK) {
            cards_serve(server, card);
        }
    } else if (!must_run && card->is_running &&
               card->periods_played >= card->periods_needed + card->buffer_blocks) {
        /* The device may report its position early, so one more whole buffer has been played. */
        card->xruns += onda_device_info(card->device)->xruns;
        stop(server, card);
        status = onda_device_flush(card->device, &error);
    }
    if (status != ONDA_OK) {
        log_message(server, 0, "lost the device: %s", error.message);
        mark_lost(server, card);
    }
}

/* A device can stop without reporting an error. This check is skipped for socket/ devices, whose
 * clock belongs to another program. */
static void check_for_stall(ondad_server *server, ondad_card *card)
{
    server->has_deadline = true;
    if (card->watchdog_periods != card->periods_mixed) {
        card->watchdog_periods = card->periods_mixed;
        card->watchdog_at_ms = server->now_ms;
    } else if (server->now_ms - card->watchdog_at_ms >
               STALL_MS + card->granted.total_frames * INT64_C(1000) / card->granted.rate) {
        log_message(server, 0, "lost the device: '%s' has stalled",
                    onda_device_info(card->device)->name);
        mark_lost(server, card);
    }
}

static void poll_card(ondad_server *server, ondad_card *card)
{
    bool must_run = is_transport_on(server, card);
    bool is_wanted = must_run || card->stays_open;
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        const ondad_client *client = server->programs[i].client;
        is_wanted |= uses_card(client, card);
        must_run |= uses_card(client, card) && is_started(&client->stream);
    }
    if (!card->device && is_wanted) {
        try_to_recover(server, card);
    }
    for (size_t i = 0; card->is_running && i < server->subdevice_count; i++) {
        const ondad_subdevice *subdevice = &server->subdevices[i];
        must_run |= subdevice->card == card && subdevice->effects.is_started &&
                    subdevice->effects.tail_frames > 0;
    }
    if (card->device) {
        set_running(server, card, must_run);
    }
    if (card->is_running && !onda_name_after_type(card->names[0], "socket")) {
        check_for_stall(server, card);
    }
    if (card->device && !is_wanted && !card->is_running) {
        card_close(server, card);
    }
    card->is_lost &= is_wanted;
}

void cards_poll(ondad_server *server)
{
    /* Repeat after any change: losing a card can move streams to one that was already polled. */
    for (int64_t version = -1; version != server->version;) {
        version = server->version;
        for (size_t i = 0; i < server->card_count; i++) {
            poll_card(server, &server->cards[i]);
        }
    }
}

void cards_reopen(ondad_server *server)
{
    for (ondad_card *card = server->cards; card < server->cards + server->card_count; card++) {
        if (card->device || card->stays_open) {
            card_close(server, card);
            if (!card_open(server, card)) {
                mark_lost(server, card);
            }
        }
    }
}
