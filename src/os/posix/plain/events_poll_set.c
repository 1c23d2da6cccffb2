/* A poll set that is an array for poll. */
#include "os/events.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct onda_os_poll_set {
    size_t capacity;
    size_t count;
    struct pollfd *members;
    void *users[];
};

onda_os_poll_set *onda_os_poll_set_create(size_t capacity)
{
    onda_os_poll_set *set =
        malloc(sizeof *set + capacity * (sizeof(void *) + sizeof(struct pollfd)));
    if (set) {
        *set = (onda_os_poll_set){capacity, 0, (struct pollfd *)(set->users + capacity)};
    }
    return set;
}

void onda_os_poll_set_free(onda_os_poll_set *set)
{
    free(set);
}

bool onda_os_poll_set_add(onda_os_poll_set *set, int descriptor, short events, void *user)
{
    if (set->count == set->capacity) {
        errno = ENOSPC;
        return false;
    }
    set->members[set->count] = (struct pollfd){descriptor, events, 0};
    set->users[set->count++] = user;
    return true;
}

void onda_os_poll_set_change(onda_os_poll_set *set, int descriptor, short events, void *user)
{
    for (size_t i = 0; i < set->count; i++) {
        if (set->members[i].fd == descriptor) {
            set->members[i].events = events;
            set->users[i] = user;
        }
    }
}

void onda_os_poll_set_remove(onda_os_poll_set *set, int descriptor)
{
    for (size_t i = set->count; i-- > 0;) {
        if (set->members[i].fd == descriptor) {
            set->count--;
            set->members[i] = set->members[set->count];
            set->users[i] = set->users[set->count];
        }
    }
}

size_t onda_os_poll_set_descriptors(const onda_os_poll_set *set, struct pollfd *descriptors)
{
    memcpy(descriptors, set->members, set->count * sizeof *descriptors);
    return set->count;
}

size_t onda_os_poll_set_max_descriptors(const onda_os_poll_set *set)
{
    return set->capacity;
}

size_t onda_os_poll_set_ready(onda_os_poll_set *set, void **users)
{
    size_t count = 0;
    bool has_any = poll(set->members, (nfds_t)set->count, 0) > 0;
    for (size_t i = 0; has_any && i < set->count; i++) {
        if (set->members[i].revents != 0) {
            users[count++] = set->users[i];
        }
    }
    return count;
}
