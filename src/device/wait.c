#include "device/wait.h"

#include "base/stream.h"
#include "os/system.h"

#define STOP_CHECK_MS 100
#define STOP_GRACE_MS 500 /* The time allowed beyond what it takes to play the buffer. */

/* Makes the set hold the descriptors. Returns false if one cannot be watched, as a regular
 * file cannot. The set is always rebuilt, since a number may have been closed and reused. */
static bool watch(onda_poll_set *set, const struct pollfd *wanted, size_t count)
{
    while (set->count > 0) {
        onda_os_poll_set_remove(set->system, set->members[--set->count]);
    }
    for (size_t i = 0; i < count; i++) {
        int events = 0;
        bool is_repeated = false;
        for (size_t k = 0; k < count; k++) {
            if (wanted[k].fd == wanted[i].fd) {
                events |= wanted[k].events;
                is_repeated |= k < i;
            }
        }
        if (is_repeated || wanted[i].fd < 0) {
            continue;
        }
        if (!onda_os_poll_set_add(set->system, wanted[i].fd, (short)events, NULL)) {
            return false;
        }
        set->members[set->count++] = wanted[i].fd;
    }
    return true;
}

size_t onda_wait_descriptors(onda_device *device, int events, struct pollfd *descriptors)
{
    struct pollfd wanted[ONDA_MAX_DESCRIPTORS];
    size_t count = device->backend->descriptors(device, events, wanted);
    if (count != 1 && watch(&device->poll_set, wanted, count)) {
        return onda_os_poll_set_descriptors(device->poll_set.system, descriptors);
    }
    descriptors[0] = count == 1 ? wanted[0] : (struct pollfd){device->ready_descriptor, POLLOUT, 0};
    return 1;
}

int onda_wait_timeout_ms(const onda_device *device)
{
    return device->options.stop ? STOP_CHECK_MS : -1;
}

onda_status onda_check_stop(onda_device *device, onda_error *error)
{
    if (!onda_is_stopped(device->options.stop)) {
        device->stop_deadline_ms = 0;
        return ONDA_OK;
    }
    int64_t now_ms = onda_os_monotonic_ns() / 1000000;
    if (device->stop_deadline_ms == 0) {
        const onda_device_parameters *native = &device->native;
        int64_t buffer_ms = native->rate ? native->total_frames * INT64_C(1000) / native->rate : 0;
        device->stop_deadline_ms = now_ms + buffer_ms + STOP_GRACE_MS;
    }
    return now_ms < device->stop_deadline_ms
               ? ONDA_OK
               : onda_fail_device(error, device, "%s", "interrupted while it was not answering");
}
