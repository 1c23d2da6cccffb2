/* The sioctl_* functions: a client of a server's controls. */
#include "common.h"

struct sioctl_hdl {
    onda_wire wire;
    unsigned mode;
    bool is_blocking;
    bool has_failed;
    bool is_synced; /* All the descriptions have arrived. */
    bool wants_descriptions;
    bool wants_values;
    int events; /* The events last passed to sioctl_pollfd. */
    void (*on_description)(void *user, struct sioctl_desc *description, int value);
    void *description_user;
    void (*on_value)(void *user, unsigned address, unsigned value);
    void *value_user;
};

struct sioctl_hdl *sioctl_open(const char *name, unsigned mode, int is_nonblocking)
{
    bool is_mode = mode != 0 && !(mode & ~(unsigned)(SIOCTL_READ | SIOCTL_WRITE));
    struct sioctl_hdl *handle = is_mode ? calloc(1, sizeof *handle) : NULL;
    if (!handle) {
        return NULL;
    }
    onda_error error;
    name = chosen_name(name, "AUDIODEVICE");
    if (onda_wire_connect(&handle->wire, name ? name : "snd/default", (int)mode, &error)) {
        log_debug(error.message);
        sioctl_close(handle);
        return NULL;
    }
    handle->mode = mode;
    handle->is_blocking = !is_nonblocking;
    return handle;
}

void sioctl_close(struct sioctl_hdl *handle)
{
    onda_wire_disconnect(&handle->wire);
    free(handle);
}

static void copy_name(char *to, const char *from)
{
    memcpy(to, from, strnlen(from, SIOCTL_NAMEMAX - 1));
}

static void handle_description(struct sioctl_hdl *handle, const uint8_t *bytes)
{
    onda_wire_control control;
    onda_wire_control_decode(&control, bytes);
    onda_wire_take_payload(&handle->wire, ONDA_WIRE_CONTROL_BYTES);
    struct sioctl_desc description = {.addr = (unsigned)control.address,
                                      .type = (unsigned)control.type,
                                      .node0.unit = control.nodes[0].unit,
                                      .node1.unit = control.nodes[1].unit,
                                      .maxval = (unsigned)control.max_value};
    copy_name(description.func, control.function);
    copy_name(description.group, control.group);
    copy_name(description.node0.name, control.nodes[0].name);
    copy_name(description.node1.name, control.nodes[1].name);
    if (handle->on_description) {
        handle->on_description(handle->description_user, &description, control.value);
    }
}

static void handle_message(struct sioctl_hdl *handle, const onda_message *message)
{
    if (message->command == ONDA_WIRE_CTLSYNC) {
        handle->is_synced = true;
        if (handle->on_description) {
            handle->on_description(handle->description_user, NULL, 0);
        }
    } else if (message->command == ONDA_WIRE_CTLSET) {
        if (handle->on_value) {
            handle->on_value(handle->value_user, (unsigned)message->address,
                             (unsigned)message->value);
        }
    } else if (message->command != ONDA_WIRE_DATA || message->value <= 0 ||
               message->value % ONDA_WIRE_CONTROL_BYTES != 0) {
        log_debug("the server broke the protocol");
        handle->wire.broken = true;
    }
}

static bool update(struct sioctl_hdl *handle)
{
    onda_wire_send(&handle->wire);
    onda_wire_receive(&handle->wire);
    while (!handle->wire.broken) {
        size_t count = 0;
        const uint8_t *bytes = onda_wire_payload(&handle->wire, &count);
        onda_message message;
        if (count >= ONDA_WIRE_CONTROL_BYTES) {
            handle_description(handle, bytes);
        } else if (onda_wire_take(&handle->wire, &message)) {
            handle_message(handle, &message);
        } else {
            break;
        }
    }
    handle->has_failed |= handle->wire.ended || handle->wire.broken;
    return !handle->has_failed;
}

static bool check_mode(struct sioctl_hdl *handle, unsigned mode)
{
    handle->has_failed |= !(handle->mode & mode);
    return !handle->has_failed;
}

static void subscribe(struct sioctl_hdl *handle)
{
    onda_wire_put(&handle->wire, &(onda_message){.command = ONDA_WIRE_CTLSUB,
                                                 .address = handle->wants_descriptions,
                                                 .value = handle->wants_values});
    onda_wire_send(&handle->wire);
}

int sioctl_ondesc(struct sioctl_hdl *handle,
                  void (*callback)(void *user, struct sioctl_desc *description, int value),
                  void *user)
{
    if (!check_mode(handle, SIOCTL_READ)) {
        return 0;
    }
    handle->on_description = callback;
    handle->description_user = user;
    /* The server resends all descriptions only when the subscription goes from off to on. */
    if (handle->wants_descriptions) {
        handle->wants_descriptions = false;
        subscribe(handle);
    }
    handle->wants_descriptions = true;
    handle->is_synced = false;
    subscribe(handle);
    while (handle->is_blocking && update(handle) && !handle->is_synced) {
        handle->wire.broken |= !onda_wire_wait(&handle->wire, ONDA_WIRE_TIMEOUT_MS);
    }
    return !handle->has_failed;
}

int sioctl_onval(struct sioctl_hdl *handle,
                 void (*callback)(void *user, unsigned address, unsigned value), void *user)
{
    if (!check_mode(handle, SIOCTL_READ)) {
        return 0;
    }
    handle->on_value = callback;
    handle->value_user = user;
    handle->wants_values = true;
    subscribe(handle);
    return 1;
}

int sioctl_setval(struct sioctl_hdl *handle, unsigned address, unsigned value)
{
    handle->has_failed |= address > UINT16_MAX || value > UINT16_MAX;
    while (check_mode(handle, SIOCTL_WRITE) && onda_wire_space(&handle->wire) == 0 &&
           handle->is_blocking) {
        handle->has_failed = !onda_wire_wait(&handle->wire, ONDA_WIRE_TIMEOUT_MS);
        update(handle);
    }
    if (handle->has_failed || onda_wire_space(&handle->wire) == 0) {
        return 0;
    }
    onda_wire_put(
        &handle->wire,
        &(onda_message){.command = ONDA_WIRE_CTLSET, .address = (int)address, .value = (int)value});
    onda_wire_send(&handle->wire);
    handle->has_failed = handle->wire.broken;
    return !handle->has_failed;
}

int sioctl_nfds(struct sioctl_hdl *handle)
{
    return !handle->has_failed;
}

int sioctl_pollfd(struct sioctl_hdl *handle, struct pollfd *descriptors, int events)
{
    if (handle->has_failed) {
        return 0;
    }
    handle->events = events;
    descriptors[0] = onda_wire_pollfd(&handle->wire);
    descriptors[0].events = (short)(descriptors[0].events | (events & POLLOUT));
    return 1;
}

int sioctl_revents(struct sioctl_hdl *handle, struct pollfd *descriptors)
{
    (void)descriptors;
    if (handle->has_failed || !update(handle)) {
        return POLLHUP;
    }
    return onda_wire_space(&handle->wire) > 0 ? handle->events & POLLOUT : 0;
}

int sioctl_eof(struct sioctl_hdl *handle)
{
    return handle->has_failed;
}
