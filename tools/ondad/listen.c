/* The sockets that clients connect to. */
#include "server.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <sys/epoll.h>
#include <sys/stat.h>
#include <unistd.h>

static bool fail(server *self, const char *place, const char *reason)
{
    say(self, 0, "cannot listen on '%.200s': %s", place, reason);
    return false;
}

static bool listen_on(server *self, const struct sockaddr *address, socklen_t size,
                      const char *place)
{
    if (self->listener_count == MAX_LISTENERS) {
        return fail(self, place, "there are too many addresses");
    }
    int listener = socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0) {
        return errno == EAFNOSUPPORT || fail(self, place, strerror(errno));
    }
    self->listeners[self->listener_count++] = listener;
    const int yes = 1;
    if (address->sa_family != AF_UNIX) { /* Its connections inherit these. */
        setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
        setsockopt(listener, SOL_SOCKET, SO_KEEPALIVE, &yes, sizeof yes);
        setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
    }
    if (address->sa_family == AF_INET6) {
        setsockopt(listener, IPPROTO_IPV6, IPV6_V6ONLY, &yes, sizeof yes);
    }
    struct epoll_event event = {.events = EPOLLIN, .data.ptr = NULL};
    return (bind(listener, address, size) == 0 && listen(listener, MAX_CLIENTS) == 0 &&
            epoll_ctl(self->events, EPOLL_CTL_ADD, listener, &event) == 0) ||
           fail(self, place, strerror(errno));
}

/* The folder is in /tmp, where anyone could have made it, or a link of that name, first. */
static bool make_folder(server *self, struct sockaddr_un address)
{
    char *folder = address.sun_path;
    *strrchr(folder, '/') = '\0';
    mode_t mode = geteuid() == 0 ? 0755 : 0700;
    struct stat facts;
    if ((mkdir(folder, mode) != 0 && errno != EEXIST) || lstat(folder, &facts) != 0) {
        return fail(self, folder, strerror(errno));
    }
    if (!S_ISDIR(facts.st_mode) || facts.st_uid != geteuid()) {
        return fail(self, folder, "it is not a folder that belongs to this user");
    }
    return (facts.st_mode & 0777 & ~mode) == 0 ||
           fail(self, folder, "its mode lets other users in");
}

static bool is_taken(const struct sockaddr_un *address)
{
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (probe < 0) {
        return false;
    }
    bool answers =
        connect(probe, (const struct sockaddr *)address, sizeof *address) == 0 || errno == EAGAIN;
    close(probe);
    return answers;
}

static bool listen_here(server *self)
{
    struct sockaddr_un address;
    if (!onda_wire_address(&address, geteuid() == 0, self->unit)) {
        return fail(self, address.sun_path, "the path is too long");
    }
    if (!make_folder(self, address)) {
        return false;
    }
    if (is_taken(&address)) {
        return fail(self, address.sun_path, "a server is running there; -U gives another unit");
    }
    unlink(address.sun_path);
    mode_t mask = umask(0111); /* The folder and the cookie decide who gets in. */
    bool listens = listen_on(self, (struct sockaddr *)&address, sizeof address, address.sun_path);
    umask(mask);
    if (listens) {
        self->address = address;
    }
    return listens;
}

static bool listen_there(server *self, const char *host)
{
    char port[16];
    snprintf(port, sizeof port, "%d", ONDA_WIRE_PORT + self->unit);
    struct addrinfo hints = {.ai_flags = AI_PASSIVE, .ai_socktype = SOCK_STREAM};
    struct addrinfo *all = NULL;
    int code = getaddrinfo(strcmp(host, "-") == 0 ? NULL : host, port, &hints, &all);
    if (code != 0) {
        return fail(self, host, gai_strerror(code));
    }
    bool listens = true;
    for (const struct addrinfo *one = all; one && listens; one = one->ai_next) {
        listens = listen_on(self, one->ai_addr, one->ai_addrlen, host);
    }
    freeaddrinfo(all);
    return listens;
}

bool start_listening(server *self)
{
    mode_t mask = umask(022);
    bool listens = listen_here(self);
    umask(mask);
    for (size_t i = 0; listens && i < self->host_count; i++) {
        listens = listen_there(self, self->hosts[i]);
    }
    return listens;
}

void stop_listening(server *self)
{
    if (self->address.sun_path[0]) {
        unlink(self->address.sun_path);
    }
    while (self->listener_count > 0) {
        close(self->listeners[--self->listener_count]);
    }
}
