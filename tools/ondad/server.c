/* In each iteration every client gets one read, and then the cards get all that they need. */
#include "server.h"

#include "card.h"
#include "cards.h"
#include "client.h"
#include "drop.h"
#include "effects.h"
#include "log.h"
#include "os/system.h"
#include "ports.h"
#include "transport.h"

#include <errno.h>
#include <unistd.h>

#define HANDSHAKE_MS 3000
#define DEADLINE_CHECK_MS 100
#define ACCEPT_RETRY_MS 100
#define MAX_ACCEPTS_PER_ITERATION 16

bool server_open(ondad_server *server)
{
    cards_set_up(server);
    server->sockets = onda_os_poll_set_create(MAX_CLIENTS + MAX_LISTENERS);
    if (!server->sockets || !onda_os_wakeup_open(&server->job_done)) {
        log_message(server, 0, "cannot wait for clients: %s", strerror(errno));
        return false;
    }
    return true;
}

static void remove_client(ondad_server *server, size_t index)
{
    ondad_client *removed = server->clients[index];
    server->client_count--;
    memmove(server->clients + index, server->clients + index + 1,
            (server->client_count - index) * sizeof(ondad_client *));
    onda_os_poll_set_remove(server->sockets, removed->wire.descriptor);
    client_free(removed);
}

void server_close(ondad_server *server)
{
    while (server->client_count > 0) {
        remove_client(server, server->client_count - 1);
    }
    bool have_jobs_ended = true;
    for (size_t i = 0; i < server->all_card_count; i++) {
        have_jobs_ended &= card_release(server, &server->cards[i]);
    }
    for (size_t i = 0; i < server->subdevice_count; i++) {
        effects_release(&server->subdevices[i].effects);
    }
    have_jobs_ended &= ports_release(server);
    if (have_jobs_ended && server->sockets) {
        onda_os_wakeup_close(&server->job_done);
    }
    onda_os_poll_set_free(server->sockets);
}

/* When the table is full, drops the oldest connection that has not finished its handshake, so that
 * silent connections cannot keep others out. */
static void evict_pending_client(ondad_server *server)
{
    for (size_t i = 0; server->client_count == MAX_CLIENTS && i < server->client_count; i++) {
        if (server->clients[i]->mode == 0) {
            client_drop(server->clients[i], "there are too many connections");
            remove_client(server, i);
        }
    }
}

void server_add_client(ondad_server *server, int descriptor)
{
    evict_pending_client(server);
    ondad_client *added = server->client_count < MAX_CLIENTS ? calloc(1, sizeof *added) : NULL;
    if (!added || !onda_os_poll_set_add(server->sockets, descriptor, POLLIN, added)) {
        free(added);
        close(descriptor);
        return;
    }
    uid_t user = 0;
    added->server = server;
    added->wire.descriptor = descriptor;
    added->is_root = onda_os_peer_user(descriptor, &user) && user == 0;
    added->poll_events = POLLIN;
    added->is_due = true;
    added->connected_at_ms = server->now_ms;
    server->clients[server->client_count++] = added;
}

static void watch_listeners(ondad_server *server, short events)
{
    for (size_t i = 0; i < server->listener_count; i++) {
        onda_os_poll_set_change(server->sockets, server->listeners[i], events, NULL);
    }
}

/* Without a descriptor or memory for it, a connection stays queued and its listener stays readable.
 * The listeners are then ignored for a while, so that the loop does not spin. */
static void accept_clients(ondad_server *server, int listener)
{
    for (int accepted = 0; accepted < MAX_ACCEPTS_PER_ITERATION; accepted++) {
        int descriptor = onda_os_accept(listener);
        if (descriptor >= 0) {
            server_add_client(server, descriptor);
            continue;
        }
        bool is_failing = errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM;
        if (is_failing && !server->is_accept_failing) {
            log_message(server, 0, "new clients have to wait: %s", strerror(errno));
        }
        if (is_failing) {
            watch_listeners(server, 0);
            server->listen_at_ms = server->now_ms + ACCEPT_RETRY_MS;
        }
        server->is_accept_failing = is_failing;
        return;
    }
}

static void resume_listening(ondad_server *server)
{
    if (server->listen_at_ms != 0 && server->now_ms >= server->listen_at_ms) {
        watch_listeners(server, POLLIN);
        server->listen_at_ms = 0;
    }
    server->has_deadline |= server->listen_at_ms != 0;
}

static void collect_events(ondad_server *server)
{
    void *ready[MAX_CLIENTS + MAX_LISTENERS];
    size_t count = onda_os_poll_set_ready(server->sockets, ready);
    bool has_new_connections = false;
    for (size_t i = 0; i < count; i++) {
        ondad_client *due = ready[i];
        if (due) {
            due->is_due = true;
        }
        has_new_connections |= !due;
    }
    for (size_t i = 0; has_new_connections && i < server->listener_count; i++) {
        accept_clients(server, server->listeners[i]);
    }
}

/* Returns whether a client or listener has an event. Copies the poll results to the cards. */
static bool wait_for_work(ondad_server *server, bool may_wait, const sigset_t *mask)
{
    struct pollfd
        all[MAX_CLIENTS + MAX_LISTENERS + 1 + 2 * MAX_CARDS * ONDA_MAX_DESCRIPTORS + MAX_PORTS];
    const size_t socket_count = onda_os_poll_set_descriptors(server->sockets, all);
    size_t count = socket_count;
    all[count++] = (struct pollfd){server->job_done.descriptor, POLLIN, 0};
    for (const ondad_card *card = server->cards; card < server->cards + server->all_card_count;
         card++) {
        for (size_t i = 0; i < card->descriptor_count; i++) {
            all[count++] = (struct pollfd){card->descriptors[i].fd, card->descriptors[i].events, 0};
        }
    }
    for (const ondad_port *midi_port = server->ports;
         midi_port < server->ports + server->port_count; midi_port++) {
        if (midi_port->port) {
            all[count++] =
                onda_port_pollfd(midi_port->port, POLLIN | (midi_port->end.out.used ? POLLOUT : 0));
        }
    }
    for (size_t i = 0; i < server->client_count; i++) {
        may_wait &= !server->clients[i]->is_due && !server->clients[i]->is_dead;
    }
    onda_os_poll(all, count, may_wait ? (server->has_deadline ? DEADLINE_CHECK_MS : -1) : 0, mask);
    if (all[socket_count].revents != 0) {
        onda_os_wakeup_clear(&server->job_done);
    }
    const struct pollfd *result = all + socket_count + 1;
    for (ondad_card *card = server->cards; card < server->cards + server->all_card_count; card++) {
        memcpy(card->descriptors, result, card->descriptor_count * sizeof *result);
        result += card->descriptor_count;
    }
    bool has_event = false;
    for (size_t i = 0; i < socket_count; i++) {
        has_event |= all[i].revents != 0;
    }
    return has_event;
}

static void serve_cards(ondad_server *server)
{
    for (ondad_card *card = server->cards; card < server->cards + server->all_card_count; card++) {
        bool is_due = false;
        for (size_t i = 0; i < card->descriptor_count; i++) {
            is_due |= card->descriptors[i].revents != 0;
        }
        if (is_due) {
            card_serve(server, card);
        }
    }
}

static void update_poll_events(ondad_client *client)
{
    short poll_events = onda_wire_pollfd(&client->wire).events;
    if (client->is_waiting && client->wire.ended) {
        /* Its socket would be ready all the time. */
        onda_os_poll_set_remove(client->server->sockets, client->wire.descriptor);
    } else if (poll_events != client->poll_events) {
        onda_os_poll_set_change(client->server->sockets, client->wire.descriptor, poll_events,
                                client);
        client->poll_events = poll_events;
    }
}

static void remove_dead_clients(ondad_server *server)
{
    for (size_t i = server->client_count; i-- > 0;) {
        ondad_client *client = server->clients[i];
        if (client->mode == 0 && !client->is_due && !client->is_waiting &&
            server->now_ms - client->connected_at_ms > HANDSHAKE_MS) {
            client_drop(client, "it did not finish the handshake");
        }
        server->has_deadline |= client->mode == 0 || client->is_waiting;
        if (client->is_dead) {
            remove_client(server, i);
        }
    }
}

void server_run_once(ondad_server *server, bool may_wait, const sigset_t *mask)
{
    bool has_client_events = wait_for_work(server, may_wait, mask);
    server->now_ms = onda_os_monotonic_ns() / 1000000;
    server->did_expensive_work = server->has_deadline = false;
    server->iterations++;
    if (has_client_events) {
        collect_events(server);
    }
    resume_listening(server);
    ports_collect_jobs(server);
    for (size_t i = 0; i < server->all_card_count; i++) {
        card_collect_job(server, &server->cards[i]);
    }
    for (size_t i = 0; i < server->client_count; i++) {
        /* Rotate the first client, since each iteration allows one expensive operation. */
        ondad_client *client = server->clients[(server->iterations + i) % server->client_count];
        if (client->is_due || client->is_waiting) {
            client_serve(client);
        }
    }
    remove_dead_clients(server);
    transport_poll(server);
    serve_cards(server);
    cards_poll(server);
    ports_poll(server);
    for (size_t i = 0; i < server->client_count; i++) {
        client_flush(server->clients[i]);
        update_poll_events(server->clients[i]);
    }
}
