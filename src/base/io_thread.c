#include "base/io_thread.h"

#include "base/planes.h"
#include "base/thread_pool.h"

#include <stdlib.h>
#include <string.h>

enum {
    SLOTS = 3
};

struct onda_io_thread {
    onda_io_thread_work *work;
    void *user;
    size_t margin; /* The bytes reserved before each buffer for the previous one's unread rest. */
    onda_thread_pool *pool;
    uint8_t *buffers;
    size_t counts[SLOTS];
    bool has_failed[SLOTS];
    onda_error failure; /* The caller may read this only after it has collected a failed slot. */
};

static uint8_t *buffer_of(const onda_io_thread *io_thread, size_t slot)
{
    return io_thread->buffers + slot * (io_thread->margin + ONDA_IO_THREAD_BYTES) +
           io_thread->margin;
}

static void run_slot(void *user, size_t slot)
{
    onda_io_thread *io_thread = user;
    io_thread->has_failed[slot] =
        io_thread->failure.status != ONDA_OK ||
        io_thread->work(io_thread->user, buffer_of(io_thread, slot), &io_thread->counts[slot],
                        &io_thread->failure) != ONDA_OK;
}

onda_io_thread *onda_io_thread_start(size_t max_leftover, onda_io_thread_work *work, void *user)
{
    onda_io_thread *io_thread = malloc(sizeof *io_thread);
    if (!io_thread) {
        return NULL;
    }
    *io_thread = (onda_io_thread){work, user, .margin = max_leftover};
    io_thread->buffers = onda_os_alloc_aligned(SLOTS * (max_leftover + ONDA_IO_THREAD_BYTES));
    io_thread->pool =
        io_thread->buffers ? onda_thread_pool_start(1, SLOTS, run_slot, io_thread) : NULL;
    if (!io_thread->pool) {
        onda_io_thread_stop(io_thread);
        return NULL;
    }
    return io_thread;
}

static void submit(onda_io_thread *io_thread, size_t count)
{
    io_thread->counts[onda_thread_pool_next(io_thread->pool)] = count;
    onda_thread_pool_submit(io_thread->pool);
}

/* Keeps every slot queued for reading, except the one that the caller is using. */
onda_status onda_io_thread_receive(onda_io_thread *io_thread, uint8_t **bytes, size_t *count,
                                   onda_error *error)
{
    while (onda_thread_pool_pending(io_thread->pool) < SLOTS - 1) {
        submit(io_thread, ONDA_IO_THREAD_BYTES);
    }
    size_t slot = onda_thread_pool_collect(io_thread->pool);
    *bytes = memcpy(buffer_of(io_thread, slot) - *count, *bytes, *count);
    submit(io_thread, ONDA_IO_THREAD_BYTES);
    if (io_thread->has_failed[slot]) {
        return onda_fail_as(error, &io_thread->failure);
    }
    *count += io_thread->counts[slot];
    return ONDA_OK;
}

uint8_t *onda_io_thread_buffer(const onda_io_thread *io_thread)
{
    return buffer_of(io_thread, onda_thread_pool_next(io_thread->pool));
}

onda_status onda_io_thread_send(onda_io_thread *io_thread, size_t count, bool waits,
                                onda_error *error)
{
    submit(io_thread, count);
    bool has_failed = false;
    while (onda_thread_pool_pending(io_thread->pool) > (waits ? 0 : SLOTS - 1)) {
        has_failed |= io_thread->has_failed[onda_thread_pool_collect(io_thread->pool)];
    }
    return has_failed ? onda_fail_as(error, &io_thread->failure) : ONDA_OK;
}

void onda_io_thread_stop(onda_io_thread *io_thread)
{
    if (io_thread) {
        onda_thread_pool_stop(io_thread->pool);
        onda_free_aligned(io_thread->buffers);
        free(io_thread);
    }
}
