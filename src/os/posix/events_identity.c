/* POSIX has no way to learn a socket's peer or the program's name, so even the plain form asks in
 * its system's way. */
#include "os/events.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

bool onda_os_peer_user(int socket, uid_t *user)
{
    struct sockaddr_storage own = {0};
    if (getsockname(socket, (struct sockaddr *)&own, &(socklen_t){sizeof own}) != 0 ||
        own.ss_family != AF_UNIX) {
        return false;
    }
#ifdef __linux__
    struct ucred peer = {0};
    bool is_known =
        getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) == 0;
    *user = peer.uid;
    return is_known;
#else
    return getpeereid(socket, user, &(gid_t){0}) == 0;
#endif
}

const char *onda_os_program_name(void)
{
#ifdef __linux__
    return program_invocation_short_name;
#else
    return getprogname();
#endif
}
