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
    size_t margin; /* Before each buffer. */
    onda_thread_pool *crew;
    uint8_t *buffers;
    size_t counts[SLOTS];
    bool has_failed[SLOTS];
    onda_error failure; /* The thread's, until a slot that has failed is collected. */
};

static uint8_t *buffer_of(const onda_io_thread *mailbox, size_t slot)
{
    return mailbox->buffers + slot * (mailbox->margin + ONDA_IO_THREAD_BYTES) + mailbox->margin;
}

static void work_on(void *user, size_t slot)
{
    onda_io_thread *mailbox = user;
    mailbox->has_failed[slot] = mailbox->failure.status != ONDA_OK ||
                                mailbox->work(mailbox->user, buffer_of(mailbox, slot),
                                              &mailbox->counts[slot], &mailbox->failure) != ONDA_OK;
}

onda_io_thread *onda_io_thread_start(size_t max_kept, onda_io_thread_work *work, void *user)
{
    onda_io_thread *mailbox = malloc(sizeof *mailbox);
    if (!mailbox) {
        return NULL;
    }
    *mailbox = (onda_io_thread){work, user, .margin = max_kept};
    mailbox->buffers = aligned_alloc(ONDA_ALIGNMENT, SLOTS * (max_kept + ONDA_IO_THREAD_BYTES));
    mailbox->crew = mailbox->buffers ? onda_thread_pool_start(1, SLOTS, work_on, mailbox) : NULL;
    if (!mailbox->crew) {
        onda_io_thread_stop(mailbox);
        return NULL;
    }
    return mailbox;
}

static void submit(onda_io_thread *mailbox, size_t count)
{
    mailbox->counts[onda_thread_pool_next(mailbox->crew)] = count;
    onda_thread_pool_submit(mailbox->crew);
}

/* All slots are pending but the one that the caller has. */
onda_status onda_io_thread_receive(onda_io_thread *mailbox, uint8_t **bytes, size_t *count,
                                   onda_error *error)
{
    while (onda_thread_pool_pending(mailbox->crew) < SLOTS - 1) {
        submit(mailbox, ONDA_IO_THREAD_BYTES);
    }
    size_t slot = onda_thread_pool_collect(mailbox->crew);
    *bytes = memcpy(buffer_of(mailbox, slot) - *count, *bytes, *count);
    submit(mailbox, ONDA_IO_THREAD_BYTES);
    if (mailbox->has_failed[slot]) {
        return onda_fail_as(error, &mailbox->failure);
    }
    *count += mailbox->counts[slot];
    return ONDA_OK;
}

uint8_t *onda_io_thread_buffer(const onda_io_thread *mailbox)
{
    return buffer_of(mailbox, onda_thread_pool_next(mailbox->crew));
}

onda_status onda_io_thread_send(onda_io_thread *mailbox, size_t count, bool waits,
                                onda_error *error)
{
    submit(mailbox, count);
    bool has_failed = false;
    while (onda_thread_pool_pending(mailbox->crew) > (waits ? 0 : SLOTS - 1)) {
        has_failed |= mailbox->has_failed[onda_thread_pool_collect(mailbox->crew)];
    }
    return has_failed ? onda_fail_as(error, &mailbox->failure) : ONDA_OK;
}

void onda_io_thread_stop(onda_io_thread *mailbox)
{
    if (mailbox) {
        onda_thread_pool_stop(mailbox->crew);
        free(mailbox->buffers);
        free(mailbox);
    }
}
