#include "listen.h"

#include "log.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static bool fail(ondad_server *server, const char *place, const char *reason)
{
    log_message(server, 0, "cannot listen on '%.200s': %s", place, reason);
    return false;
}

static bool listen_on(ondad_server *server, const struct sockaddr *address, socklen_t size,
                      const char *place)
{
    if (server->listener_count == MAX_LISTENERS) {
        return fail(server, place, "there are too many addresses");
    }
    int listener = onda_os_socket(address->sa_family, false);
    if (listener < 0) {
        return errno == EAFNOSUPPORT || fail(server, place, strerror(errno));
    }
    server->listeners[server->listener_count++] = listener;
    const int yes = 1;
    if (address->sa_family != AF_UNIX) { /* Accepted connections inherit these options. */
        setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
        setsockopt(listener, SOL_SOCKET, SO_KEEPALIVE, &yes, sizeof yes);
        setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
    }
    if (address->sa_family == AF_INET6) {
        setsockopt(listener, IPPROTO_IPV6, IPV6_V6ONLY, &yes, sizeof yes);
    }
    return (bind(listener, address, size) == 0 && listen(listener, MAX_CLIENTS) == 0 &&
            onda_os_poll_set_add(server->sockets, listener, POLLIN, NULL)) ||
           fail(server, place, strerror(errno));
}

/* Makes the socket's folder and checks its owner and mode. It is in /tmp, where anyone could have
 * made a folder or link of that name first. */
static bool make_folder(ondad_server *server, struct sockaddr_un address)
{
    char *folder = address.sun_path;
    size_t length = (size_t)(strrchr(folder, '/') - folder);
    /* lstat would follow a link whose name is followed by "/" or "/.", so remove those. */
    while (length > 1 && (folder[length - 1] == '/' ||
                          (folder[length - 1] == '.' && folder[length - 2] == '/'))) {
        length--;
    }
    folder[length] = '\0';
    mode_t mode = geteuid() == 0 ? 0755 : 0700;
    struct stat info;
    if ((mkdir(folder, mode) != 0 && errno != EEXIST) || lstat(folder, &info) != 0) {
        return fail(server, folder, strerror(errno));
    }
    if (!S_ISDIR(info.st_mode) || info.st_uid != geteuid()) {
        return fail(server, folder, "it is not a folder that belongs to this user");
    }
    return (info.st_mode & 0777 & ~mode) == 0 ||
           fail(server, folder, "its mode gives other users access");
}

static bool is_in_use(const struct sockaddr_un *address)
{
    int probe = onda_os_socket(AF_UNIX, false);
    if (probe < 0) {
        return false;
    }
    bool answers =
        connect(probe, (const struct sockaddr *)address, sizeof *address) == 0 || errno == EAGAIN;
    close(probe);
    return answers;
}

static bool listen_local(ondad_server *server)
{
    struct sockaddr_un address;
    if (!onda_wire_address(&address, geteuid() == 0, server->unit)) {
        return fail(server, address.sun_path, "the path is too long");
    }
    if (!make_folder(server, address)) {
        return false;
    }
    if (is_in_use(&address)) {
        return fail(server, address.sun_path, "a server is running there; -U gives another unit");
    }
    unlink(address.sun_path);
    mode_t mask = umask(0111); /* The folder and the cookie decide who gets in. */
    bool listens = listen_on(server, (struct sockaddr *)&address, sizeof address, address.sun_path);
    umask(mask);
    if (listens) {
        server->address = address;
    }
    return listens;
}

static bool listen_tcp(ondad_server *server, const char *host)
{
    char port[16];
    snprintf(port, sizeof port, "%d", ONDA_WIRE_PORT + server->unit);
    struct addrinfo hints = {.ai_flags = AI_PASSIVE, .ai_socktype = SOCK_STREAM};
    struct addrinfo *addresses = NULL;
    int code = getaddrinfo(strcmp(host, "-") == 0 ? NULL : host, port, &hints, &addresses);
    if (code != 0) {
        return fail(server, host, gai_strerror(code));
    }
    bool listens = true;
    for (const struct addrinfo *candidate = addresses; candidate && listens;
         candidate = candidate->ai_next) {
        listens = listen_on(server, candidate->ai_addr, candidate->ai_addrlen, host);
    }
    freeaddrinfo(addresses);
    return listens;
}

bool start_listening(ondad_server *server)
{
    mode_t mask = umask(022);
    bool listens = listen_local(server);
    umask(mask);
    for (size_t i = 0; listens && i < server->host_count; i++) {
        listens = listen_tcp(server, server->hosts[i]);
    }
    return listens;
}

void stop_listening(ondad_server *server)
{
    if (server->address.sun_path[0]) {
        unlink(server->address.sun_path);
    }
    while (server->listener_count > 0) {
        close(server->listeners[--server->listener_count]);
    }
}
