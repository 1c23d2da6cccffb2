#include "cards.h"

#include "card.h"
#include "connect.h"
#include "device_calls.h"
#include "drop.h"
#include "log.h"
#include "mixer.h"

#include <stdio.h>

#define RETRY_MS 500
#define STALL_MS 4000
#define RECOVERY_TIMEOUT_MS 30000

static int channels_to_cover(int channels, ondad_range wanted)
{
    return wanted.first + wanted.count > channels ? wanted.first + wanted.count : channels;
}

/* Asks for the channels of the card's sub-devices, and of those that may fall back on it. */
static void cover_subdevices(const ondad_server *server, ondad_card *card)
{
    onda_device_parameters *asked = &card->asked;
    for (size_t i = 0; i < server->subdevice_count; i++) {
        const ondad_subdevice *subdevice = &server->subdevices[i];
        unsigned mode = subdevice->card->group == card->group ? subdevice->mode : 0;
        if (mode & ONDA_PLAY) {
            asked->play_channels = channels_to_cover(asked->play_channels, subdevice->play);
        }
        if (mode & MODE_MONITOR) {
            asked->play_channels = channels_to_cover(asked->play_channels, subdevice->record);
        }
        if (mode & ONDA_RECORD) {
            asked->record_channels = channels_to_cover(asked->record_channels, subdevice->record);
        }
    }
}

void cards_set_up(ondad_server *server)
{
    server->all_card_count = server->card_count;
    for (ondad_card *card = server->cards; card < server->cards + server->card_count; card++) {
        cover_subdevices(server, card);
        card->input = card;
        if (card->asked.play_channels && card->asked.record_channels &&
            !is_inseparable(card->names[0])) {
            card->input = &server->cards[server->all_card_count++];
            *card->input = (ondad_card){.names = {card->names[0], card->names[1]},
                                        .group = card->group,
                                        .asked = card->asked,
                                        .is_microphone = true};
            card->asked.record_channels = card->input->asked.play_channels = 0;
        }
    }
    /* A stream can be attached to a card that has yet to open, and then assumes these values. */
    for (ondad_card *card = server->cards; card < server->cards + server->all_card_count; card++) {
        card->granted = card->asked;
        card->granted.total_frames = card->asked.buffer_frames + card->asked.block_frames;
        card->buffer_blocks = card->granted.total_frames / card->granted.block_frames;
    }
    for (size_t i = 0; i < server->subdevice_count; i++) {
        server->subdevices[i].input = server->subdevices[i].card->input;
    }
}

/* Gives the sub-device another card for playing, for recording, or both. */
static void set_cards(ondad_server *server, ondad_subdevice *subdevice, ondad_card *card,
                      ondad_card *input)
{
    ondad_subdevice moved = {.card = card,
                             .input = input,
                             .mode = subdevice->mode,
                             .follows_transport = subdevice->follows_transport};
    for (size_t i = 0; i < MAX_STREAMS; i++) {
        ondad_client *client = server->programs[i].client;
        if (client && client->subdevice == subdevice &&
            card_of(client) != card_for(&moved, client->stream.parameters.mode)) {
            mixer_leave_card(client);
        }
    }
    bool has_new_card = subdevice->card != card;
    bool has_new_input = subdevice->input != input;
    subdevice->card = card;
    subdevice->input = input;
    if (has_new_card) {
        card_fit_subdevice(server, card, subdevice);
        log_message(server, 0, "'%s' now uses '%s'", subdevice->name, card->names[0]);
    } else if (has_new_input) {
        log_message(server, 0, "'%s' now records from '%s'", subdevice->name, input->names[0]);
    }
    if (has_new_input && !(has_new_card && input == card)) {
        card_fit_subdevice(server, input, subdevice);
    }
    if (has_new_card && subdevice == server->transport.subdevice) {
        server->transport.first_period = card->periods_mixed;
    }
    server->version++;
}

open_result cards_move(ondad_server *server, ondad_subdevice *subdevice, ondad_card *to,
                       int64_t since)
{
    open_result result = subdevice->card == to ? OPEN_DONE : card_open(server, to, since);
    if (result == OPEN_FAILED) { /* The device may have nothing but a microphone. */
        result = card_open(server, to->input, since);
    }
    if (result == OPEN_DONE) {
        set_cards(server, subdevice, to, to->input);
    }
    return result;
}

/* Tries the other cards of the group, going backwards from the one that has failed. The failure of
 * a microphone moves only the recording, and a microphone that works is kept. */
static open_result fall_back(ondad_server *server, ondad_subdevice *subdevice,
                             const ondad_card *failed, int64_t since)
{
    bool is_input = failed != subdevice->card;
    size_t index = 0;
    while (&server->cards[index] != failed && server->cards[index].input != failed) {
        index++;
    }
    for (size_t step = 1; !subdevice->is_pinned && step < server->card_count; step++) {
        ondad_card *other =
            &server->cards[(index + server->card_count - step) % server->card_count];
        open_result result = other->group == failed->group
                                 ? card_open(server, is_input ? other->input : other, since)
                                 : OPEN_FAILED;
        if (result == OPEN_DONE) {
            set_cards(server, subdevice, is_input ? subdevice->card : other,
                      subdevice->input->device && !is_input ? subdevice->input : other->input);
        }
        if (result != OPEN_FAILED) {
            return result;
        }
    }
    return OPEN_FAILED;
}

open_result cards_ensure_open(ondad_server *server, ondad_subdevice *subdevice, ondad_card *card,
                              int64_t since)
{
    open_result result = card_open(server, card, since);
    return result == OPEN_FAILED ? fall_back(server, subdevice, card, since) : result;
}

static bool uses_card(const ondad_client *client, const ondad_card *card)
{
    return client->stream.program && !client->is_dead &&
           (card_of(client) == card || input_of(client) == card);
}

/* Returns false while the card or one of its fallbacks is still opening. */
static bool try_to_open(ondad_server *server, ondad_card *card)
{
    open_result result = card_open(server, card, card->retry_since);
    bool is_pending = result == OPEN_PENDING;
    for (size_t i = 0; result == OPEN_FAILED && i < server->client_count; i++) {
        const ondad_client *client = server->clients[i];
        is_pending |= uses_card(client, card) &&
                      fall_back(server, client->subdevice, card, card->retry_since) == OPEN_PENDING;
    }
    return !is_pending;
}

/* Retries a card that is wanted but closed. The streams that it clocks pause meanwhile, and are
 * dropped after RECOVERY_TIMEOUT_MS. */
static void try_to_recover(ondad_server *server, ondad_card *card)
{
    server->has_deadline = true;
    if (!card->is_retrying && (!card->is_lost || server->now_ms - card->tried_at_ms >= RETRY_MS)) {
        card->is_retrying = true;
        card->retry_since = server->open_failures;
    }
    if (card->is_retrying && try_to_open(server, card)) {
        card->is_retrying = false;
        card->tried_at_ms = server->now_ms;
        card->lost_at_ms = card->is_lost ? card->lost_at_ms : server->now_ms;
        card->is_lost = !card->device || card->job.is_active;
    }
    for (size_t i = 0; card->is_lost && i < server->client_count; i++) {
        ondad_client *client = server->clients[i];
        if (uses_card(client, card) && server->now_ms - card->lost_at_ms > RECOVERY_TIMEOUT_MS &&
            (card_of(client) == card || !(client->mode & ONDA_WIRE_PLAY))) {
            client_drop(client, "its device was lost and could not be reopened");
        }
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
        char reason[256];
        snprintf(reason, sizeof reason, "'%.200s' has stalled",
                 onda_device_info(card->device)->name);
        card_lose(server, card, reason);
    }
}

static bool has_effect_tail(const ondad_server *server, const ondad_card *card)
{
    for (size_t i = 0; card->is_running && i < server->subdevice_count; i++) {
        const ondad_subdevice *subdevice = &server->subdevices[i];
        if (subdevice->card == card && subdevice->effects.is_started &&
            subdevice->effects.tail_frames > 0) {
            return true;
        }
    }
    return false;
}

static bool is_usable(const ondad_card *card)
{
    return card->device && !card->job.is_active;
}

static void poll_card(ondad_server *server, ondad_card *card)
{
    bool must_run =
        server->transport.state != TRANSPORT_STOPPED && server->transport.subdevice->card == card;
    bool is_wanted = must_run || card->stays_open;
    card->has_bridges = false;
    for (size_t i = 0; i < server->client_count; i++) {
        const ondad_client *client = server->clients[i];
        if (uses_card(client, card)) {
            is_wanted = true;
            must_run |= is_started(&client->stream);
            card->has_bridges |= client->stream.bridge != NULL;
        }
    }
    if (is_usable(card) && card->must_reopen) {
        card_close(server, card);
    }
    /* A device that hangs in starting or stopping is treated like one that will not open. */
    if (!is_usable(card) && is_wanted) {
        try_to_recover(server, card);
    }
    must_run |= has_effect_tail(server, card);
    if (is_usable(card) && must_run && !card->is_running) {
        card_start(server, card);
    } else if (!must_run && card->is_running &&
               card->periods_played >= card->periods_needed + card->buffer_blocks) {
        /* The device may report its position early, so one more whole buffer has been played. */
        card_stop(server, card);
    }
    if (card->is_running && !onda_name_after_type(card->names[0], "socket")) {
        check_for_stall(server, card);
    }
    card->held_until_ms = is_wanted ? 0 : card->held_until_ms;
    server->has_deadline |= server->now_ms < card->held_until_ms;
    if (is_usable(card) && !is_wanted && !card->is_running &&
        server->now_ms >= card->held_until_ms) {
        card_close(server, card);
    }
    card->is_lost &= is_wanted && !is_usable(card);
    card->is_retrying &= is_wanted && !is_usable(card);
}

void cards_poll(ondad_server *server)
{
    /* Repeat after any change: losing a card can move streams to one that was already polled. */
    for (int64_t version = -1; version != server->version;) {
        version = server->version;
        for (size_t i = 0; i < server->all_card_count; i++) {
            poll_card(server, &server->cards[i]);
        }
    }
}

void cards_reopen(ondad_server *server)
{
    for (size_t i = 0; i < server->all_card_count; i++) {
        server->cards[i].must_reopen = true;
    }
}
