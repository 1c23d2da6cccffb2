/* Sockets, timers and waiting, for devices and the sound server. Windows has no form of these. A
 * function that fails returns -1, false or NULL, and sets errno. */
#ifndef ONDA_OS_EVENTS_H
#define ONDA_OS_EVENTS_H

#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

/* These give stream sockets that no child process inherits. An accepted one does not block. */
int onda_os_socket(int family, bool blocks);
int onda_os_accept(int listener);

/* Finds the user at the other end of a Unix socket. It fails for any other socket. */
bool onda_os_peer_user(int socket, uid_t *user);

/* Returns the name that a sound server shows for this program. */
const char *onda_os_program_name(void);

/* This is poll, with `mask` as the signal mask while it waits, unless that is NULL. With a mask, it
 * may return before the timeout. */
int onda_os_poll(struct pollfd *descriptors, size_t count, int timeout_ms, const sigset_t *mask);

/* A descriptor that is always writable, and readable from onda_os_wakeup_set until
 * onda_os_wakeup_clear. Any thread may set it. */
typedef struct onda_os_wakeup {
    int descriptor; /* Negative if it is not open. */
    int peer;
} onda_os_wakeup;

bool onda_os_wakeup_open(onda_os_wakeup *wakeup);
void onda_os_wakeup_close(onda_os_wakeup *wakeup);
void onda_os_wakeup_set(const onda_os_wakeup *wakeup);
void onda_os_wakeup_clear(const onda_os_wakeup *wakeup);

/* A periodic timer, whose descriptor is readable while it has ticks that were not taken. */
typedef struct onda_os_timer onda_os_timer;

onda_os_timer *onda_os_timer_create(void);
void onda_os_timer_free(onda_os_timer *timer); /* Accepts NULL. */
int onda_os_timer_descriptor(const onda_os_timer *timer);
/* Starts counting from now, or stops if the period is 0. */
bool onda_os_timer_set(onda_os_timer *timer, int64_t period_ns);
/* Returns whether there were any. */
bool onda_os_timer_take_ticks(onda_os_timer *timer);

/* A set of descriptors to wait for, each with poll's events and a pointer of the caller's. */
typedef struct onda_os_poll_set onda_os_poll_set;

onda_os_poll_set *onda_os_poll_set_create(size_t capacity);
void onda_os_poll_set_free(onda_os_poll_set *set); /* Accepts NULL. */
/* Fails if the descriptor cannot be watched, as on Linux a regular file cannot. */
bool onda_os_poll_set_add(onda_os_poll_set *set, int descriptor, short events, void *user);
void onda_os_poll_set_change(onda_os_poll_set *set, int descriptor, short events, void *user);
void onda_os_poll_set_remove(onda_os_poll_set *set, int descriptor);

/* Fills in descriptors that wake a poll when any member would, and returns their number. That is
 * one on Linux, and elsewhere one for each member. The second function gives the most it can be. */
size_t onda_os_poll_set_descriptors(const onda_os_poll_set *set, struct pollfd *descriptors);
size_t onda_os_poll_set_max_descriptors(const onda_os_poll_set *set);

/* Stores the pointers of the members that are ready now, and returns their number. */
size_t onda_os_poll_set_ready(onda_os_poll_set *set, void **users);

#endif
