/* The mio_* functions: an onda_port, with blocking reads and writes added. */
#include "common.h"
#include "port.h"

struct mio_hdl {
    onda_port port;
    bool is_blocking;
    int events; /* The events last passed to mio_pollfd. */
};

static bool try_port(struct mio_hdl *handle, const char *name, unsigned mode)
{
    onda_error error;
    if (onda_port_open(&handle->port, name, (int)mode, &error) == ONDA_OK) {
        return true;
    }
    log_debug(error.message);
    onda_port_close(&handle->port);
    return false;
}

struct mio_hdl *mio_open(const char *name, unsigned mode, int is_nonblocking)
{
    bool is_mode = mode != 0 && !(mode & ~(unsigned)(MIO_IN | MIO_OUT));
    struct mio_hdl *handle = is_mode ? calloc(1, sizeof *handle) : NULL;
    name = chosen_name(name, "MIDIDEVICE");
    if (!handle || !(try_port(handle, name ? name : "midithru/0", mode) ||
                     (!name && try_port(handle, "rmidi/0", mode)))) {
        free(handle);
        return NULL;
    }
    handle->is_blocking = !is_nonblocking;
    handle->events = POLLIN | POLLOUT;
    return handle;
}

void mio_close(struct mio_hdl *handle)
{
    onda_port_close(&handle->port);
    free(handle);
}

static bool wait_for(struct mio_hdl *handle, int events)
{
    struct pollfd request = onda_port_pollfd(&handle->port, events);
    if (handle->is_blocking && !handle->port.failed) {
        poll(&request, 1, -1);
        onda_port_update(&handle->port);
    }
    return handle->is_blocking && !handle->port.failed;
}

size_t mio_read(struct mio_hdl *handle, void *bytes, size_t count)
{
    handle->port.failed |= !(handle->port.mode & MIO_IN);
    size_t done = 0;
    do {
        done = onda_port_read(&handle->port, bytes, count);
    } while (done == 0 && count > 0 && wait_for(handle, POLLIN));
    return done;
}

size_t mio_write(struct mio_hdl *handle, const void *bytes, size_t count)
{
    handle->port.failed |= !(handle->port.mode & MIO_OUT);
    size_t done = 0;
    do {
        done += onda_port_write(&handle->port, (const uint8_t *)bytes + done, count - done);
    } while (done < count && wait_for(handle, POLLOUT));
    return done;
}

int mio_nfds(struct mio_hdl *handle)
{
    return !handle->port.failed;
}

int mio_pollfd(struct mio_hdl *handle, struct pollfd *descriptors, int events)
{
    if (handle->port.failed) {
        return 0;
    }
    handle->events = events;
    descriptors[0] = onda_port_pollfd(&handle->port, events);
    return 1;
}

int mio_revents(struct mio_hdl *handle, struct pollfd *descriptors)
{
    (void)descriptors;
    return onda_port_update(&handle->port) & (handle->events | POLLHUP);
}

int mio_eof(struct mio_hdl *handle)
{
    return handle->port.failed;
}
