/* Sockets, waiting, and a wakeup that is a pair of sockets. */
#include "os/events.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

#define SIGNAL_CHECK_MS 100

static int set_flags(int descriptor, bool blocks)
{
    if (descriptor >= 0) {
        fcntl(descriptor, F_SETFD, FD_CLOEXEC);
        fcntl(descriptor, F_SETFL, blocks ? 0 : O_NONBLOCK);
    }
    return descriptor;
}

int onda_os_socket(int family, bool blocks)
{
    return set_flags(socket(family, SOCK_STREAM, 0), blocks);
}

int onda_os_accept(int listener)
{
    return set_flags(accept(listener, NULL, NULL), false);
}

/* A signal that comes just before the poll does not end it, so the wait is kept short. */
int onda_os_poll(struct pollfd *descriptors, size_t count, int timeout_ms, const sigset_t *mask)
{
    sigset_t before;
    if (mask) {
        pthread_sigmask(SIG_SETMASK, mask, &before);
        timeout_ms = timeout_ms < 0 || timeout_ms > SIGNAL_CHECK_MS ? SIGNAL_CHECK_MS : timeout_ms;
    }
    int result = poll(descriptors, (nfds_t)count, timeout_ms);
    if (mask) {
        pthread_sigmask(SIG_SETMASK, &before, NULL);
    }
    return result;
}

bool onda_os_wakeup_open(onda_os_wakeup *wakeup)
{
    int ends[2] = {-1, -1};
    bool ok = socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0;
    *wakeup = ok ? (onda_os_wakeup){set_flags(ends[0], false), set_flags(ends[1], false)}
                 : (onda_os_wakeup){-1, -1};
    return ok;
}

void onda_os_wakeup_close(onda_os_wakeup *wakeup)
{
    if (wakeup->descriptor >= 0) {
        close(wakeup->descriptor);
        close(wakeup->peer);
    }
    wakeup->descriptor = -1;
}

void onda_os_wakeup_set(const onda_os_wakeup *wakeup)
{
    send(wakeup->peer, "", 1, 0); /* If the socket is full, it is readable already. */
}

void onda_os_wakeup_clear(const onda_os_wakeup *wakeup)
{
    char bytes[256];
    while (recv(wakeup->descriptor, bytes, sizeof bytes, 0) == sizeof bytes) {
    }
}
