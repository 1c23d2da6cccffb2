#include "os/events.h"

#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/timerfd.h>
#include <unistd.h>

int onda_os_socket(int family, bool blocks)
{
    return socket(family, SOCK_STREAM | SOCK_CLOEXEC | (blocks ? 0 : SOCK_NONBLOCK), 0);
}

int onda_os_accept(int listener)
{
    return accept4(listener, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
}

int onda_os_poll(struct pollfd *descriptors, size_t count, int timeout_ms, const sigset_t *mask)
{
    struct timespec limit = {timeout_ms / 1000, timeout_ms % 1000 * 1000000L};
    return ppoll(descriptors, count, timeout_ms < 0 ? NULL : &limit, mask);
}

bool onda_os_wakeup_open(onda_os_wakeup *wakeup)
{
    *wakeup = (onda_os_wakeup){eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK), -1};
    return wakeup->descriptor >= 0;
}

void onda_os_wakeup_close(onda_os_wakeup *wakeup)
{
    if (wakeup->descriptor >= 0) {
        close(wakeup->descriptor);
    }
    wakeup->descriptor = -1;
}

void onda_os_wakeup_set(const onda_os_wakeup *wakeup)
{
    eventfd_write(wakeup->descriptor, 1);
}

void onda_os_wakeup_clear(const onda_os_wakeup *wakeup)
{
    eventfd_read(wakeup->descriptor, &(eventfd_t){0});
}

struct onda_os_timer {
    int descriptor;
};

onda_os_timer *onda_os_timer_create(void)
{
    onda_os_timer *timer = malloc(sizeof *timer);
    if (timer &&
        (timer->descriptor = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK)) < 0) {
        free(timer);
        return NULL;
    }
    return timer;
}

void onda_os_timer_free(onda_os_timer *timer)
{
    if (timer) {
        close(timer->descriptor);
        free(timer);
    }
}

int onda_os_timer_descriptor(const onda_os_timer *timer)
{
    return timer->descriptor;
}

bool onda_os_timer_set(onda_os_timer *timer, int64_t period_ns)
{
    const int64_t second = 1000000000;
    struct timespec step = {period_ns / second, period_ns % second};
    return timerfd_settime(timer->descriptor, 0, &(struct itimerspec){step, step}, NULL) == 0;
}

bool onda_os_timer_take_ticks(onda_os_timer *timer)
{
    uint64_t ticks = 0;
    return read(timer->descriptor, &ticks, sizeof ticks) > 0;
}

struct onda_os_poll_set {
    int descriptor;
    int capacity;
    struct epoll_event ready[];
};

onda_os_poll_set *onda_os_poll_set_create(size_t capacity)
{
    onda_os_poll_set *set = malloc(sizeof *set + capacity * sizeof *set->ready);
    if (!set || (set->descriptor = epoll_create1(EPOLL_CLOEXEC)) < 0) {
        free(set);
        return NULL;
    }
    set->capacity = (int)capacity;
    return set;
}

void onda_os_poll_set_free(onda_os_poll_set *set)
{
    if (set) {
        close(set->descriptor);
        free(set);
    }
}

static bool control(onda_os_poll_set *set, int operation, int descriptor, short events, void *user)
{
    struct epoll_event event = {(unsigned short)events, {user}}; /* Both use the same bits. */
    return epoll_ctl(set->descriptor, operation, descriptor, &event) == 0;
}

bool onda_os_poll_set_add(onda_os_poll_set *set, int descriptor, short events, void *user)
{
    return control(set, EPOLL_CTL_ADD, descriptor, events, user);
}

void onda_os_poll_set_change(onda_os_poll_set *set, int descriptor, short events, void *user)
{
    control(set, EPOLL_CTL_MOD, descriptor, events, user);
}

void onda_os_poll_set_remove(onda_os_poll_set *set, int descriptor)
{
    control(set, EPOLL_CTL_DEL, descriptor, 0, NULL);
}

size_t onda_os_poll_set_descriptors(const onda_os_poll_set *set, struct pollfd *descriptors)
{
    descriptors[0] = (struct pollfd){set->descriptor, POLLIN, 0};
    return 1;
}

size_t onda_os_poll_set_max_descriptors(const onda_os_poll_set *set)
{
    (void)set;
    return 1;
}

size_t onda_os_poll_set_ready(onda_os_poll_set *set, void **users)
{
    int count = epoll_wait(set->descriptor, set->ready, set->capacity, 0);
    for (int i = 0; i < count; i++) {
        users[i] = set->ready[i].data.ptr;
    }
    return count > 0 ? (size_t)count : 0;
}
