/* The one loop. In a turn each client gets one read, and then the cards get all that they need. */
#include "server.h"

#include <errno.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#define HANDSHAKE_MS 3000
#define DEADLINE_CHECK_NS 100000000
#define ARRIVALS_A_TURN 16

bool server_open(server *self)
{
    self->events = epoll_create1(EPOLL_CLOEXEC);
    if (self->events < 0) {
        say(self, 0, "cannot wait for clients: %s", strerror(errno));
    }
    return self->events >= 0;
}

static void remove_client(server *self, size_t index)
{
    client *gone = self->clients[index];
    self->client_count--;
    memmove(self->clients + index, self->clients + index + 1,
            (self->client_count - index) * sizeof(client *));
    epoll_ctl(self->events, EPOLL_CTL_DEL, gone->wire.descriptor, NULL);
    client_free(gone);
}

void server_close(server *self)
{
    while (self->client_count > 0) {
        remove_client(self, self->client_count - 1);
    }
    for (size_t i = 0; i < self->card_count; i++) {
        card_close(self, &self->cards[i]);
    }
    for (size_t i = 0; i < self->subdevice_count; i++) {
        effects_release(&self->subdevices[i].effects);
    }
    ports_close(self);
    if (self->events >= 0) {
        close(self->events);
    }
}

/* Connections that say nothing must not keep others out, so the oldest gives way. */
static void make_room(server *self)
{
    for (size_t i = 0; self->client_count == MAX_CLIENTS && i < self->client_count; i++) {
        if (self->clients[i]->mode == 0) {
            client_drop(self->clients[i], "there are too many connections");
            remove_client(self, i);
        }
    }
}

void server_adopt(server *self, int descriptor)
{
    make_room(self);
    client *added = self->client_count < MAX_CLIENTS ? calloc(1, sizeof *added) : NULL;
    struct epoll_event event = {.events = EPOLLIN, .data.ptr = added};
    if (!added || epoll_ctl(self->events, EPOLL_CTL_ADD, descriptor, &event) != 0) {
        free(added);
        close(descriptor);
        return;
    }
    struct ucred peer = {.uid = (uid_t)-1}; /* As TCP reports it. */
    getsockopt(descriptor, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer});
    added->server = self;
    added->wire.descriptor = descriptor;
    added->is_root = peer.uid == 0 && peer.pid != 0;
    added->interest = POLLIN;
    added->is_due = true;
    added->connected_at_ms = self->now_ms;
    self->clients[self->client_count++] = added;
}

static void note_events(server *self)
{
    struct epoll_event events[MAX_CLIENTS + MAX_LISTENERS];
    int count = epoll_wait(self->events, events, (int)COUNT(events), 0);
    bool has_arrivals = false;
    for (int i = 0; i < count; i++) {
        client *due = events[i].data.ptr;
        if (due) {
            due->is_due = true;
        }
        has_arrivals |= !due;
    }
    for (size_t i = 0; has_arrivals && i < self->listener_count; i++) {
        for (int arrivals = 0; arrivals < ARRIVALS_A_TURN; arrivals++) {
            int descriptor = accept4(self->listeners[i], NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
            if (descriptor < 0) {
                break;
            }
            server_adopt(self, descriptor);
        }
    }
}

/* Returns whether there is news of clients. The cards' descriptors get their results. */
static bool wait_for_work(server *self, bool may_wait, const sigset_t *mask)
{
    struct pollfd all[1 + MAX_CARDS * ONDA_MAX_DESCRIPTORS + MAX_PORTS];
    size_t count = 0;
    all[count++] = (struct pollfd){self->events, POLLIN, 0};
    for (const card *own = self->cards; own < self->cards + self->card_count; own++) {
        for (size_t i = 0; i < own->descriptor_count; i++) {
            all[count++] = (struct pollfd){own->descriptors[i].fd, own->descriptors[i].events, 0};
        }
    }
    for (const midi_port *own = self->ports; own < self->ports + self->port_count; own++) {
        if (own->port) {
            all[count++] =
                onda_port_interest(own->port, POLLIN | (own->end.out.used ? POLLOUT : 0));
        }
    }
    for (size_t i = 0; i < self->client_count; i++) {
        may_wait &= !self->clients[i]->is_due && !self->clients[i]->is_dead;
    }
    struct timespec limit = {0, may_wait ? DEADLINE_CHECK_NS : 0};
    ppoll(all, count, may_wait && !self->awaits_time ? NULL : &limit, mask);
    const struct pollfd *result = all + 1;
    for (card *own = self->cards; own < self->cards + self->card_count; own++) {
        memcpy(own->descriptors, result, own->descriptor_count * sizeof *result);
        result += own->descriptor_count;
    }
    return all[0].revents != 0;
}

static void serve_cards(server *self)
{
    for (card *own = self->cards; own < self->cards + self->card_count; own++) {
        bool is_due = false;
        for (size_t i = 0; i < own->descriptor_count; i++) {
            is_due |= own->descriptors[i].revents != 0;
        }
        if (is_due) {
            cards_serve(self, own);
        }
    }
}

static void update_interest(client *own)
{
    short interest = onda_wire_interest(&own->wire).events;
    if (interest != own->interest) {
        struct epoll_event event = {.events = (interest & POLLIN ? EPOLLIN : 0U) |
                                              (interest & POLLOUT ? EPOLLOUT : 0U),
                                    .data.ptr = own};
        epoll_ctl(own->server->events, EPOLL_CTL_MOD, own->wire.descriptor, &event);
        own->interest = interest;
    }
}

static void remove_the_dead(server *self)
{
    for (size_t i = self->client_count; i-- > 0;) {
        client *own = self->clients[i];
        if (own->mode == 0 && !own->is_due && self->now_ms - own->connected_at_ms > HANDSHAKE_MS) {
            client_drop(own, "it did not finish the handshake");
        }
        self->awaits_time |= own->mode == 0;
        if (own->is_dead) {
            remove_client(self, i);
        }
    }
}

void server_turn(server *self, bool may_wait, const sigset_t *mask)
{
    bool has_news = wait_for_work(self, may_wait, mask);
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    self->now_ms = (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
    self->has_worked_hard = self->awaits_time = false;
    self->turns++;
    if (has_news) {
        note_events(self);
    }
    for (size_t i = 0; i < self->client_count; i++) {
        /* A different one goes first each time, as only one may work hard. */
        client *own = self->clients[(self->turns + i) % self->client_count];
        if (own->is_due) {
            client_serve(own);
        }
    }
    remove_the_dead(self);
    transport_tend(self);
    serve_cards(self);
    cards_tend(self);
    ports_tend(self);
    for (size_t i = 0; i < self->client_count; i++) {
        client_flush(self->clients[i]);
        update_interest(self->clients[i]);
    }
}
