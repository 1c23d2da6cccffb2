#include "base/io_thread.h"

#include "base/thread_pool.h"
#include "base/planes.h"

#include <stdlib.h>
#include <string.h>

enum {
    SLOTS = 3
};

struct onda_mailbox {
    onda_mailbox_work *work;
    void *user;
    size_t margin; /* Before each buffer. */
    onda_crew *crew;
    uint8_t *buffers;
    size_t counts[SLOTS];
    bool has_failed[SLOTS];
    onda_error failure; /* The thread's, until a slot that has failed is collected. */
};

static uint8_t *buffer_of(const onda_mailbox *mailbox, size_t slot)
{
    return mailbox->buffers + slot * (mailbox->margin + ONDA_MAILBOX_BYTES) + mailbox->margin;
}

static void work_on(void *user, size_t slot)
{
    onda_mailbox *mailbox = user;
    mailbox->has_failed[slot] = mailbox->failure.status != ONDA_OK ||
                                mailbox->work(mailbox->user, buffer_of(mailbox, slot),
                                              &mailbox->counts[slot], &mailbox->failure) != ONDA_OK;
}

onda_mailbox *onda_mailbox_start(size_t most_kept, onda_mailbox_work *work, void *user)
{
    onda_mailbox *mailbox = malloc(sizeof *mailbox);
    if (!mailbox) {
        return NULL;
    }
    *mailbox = (onda_mailbox){work, user, .margin = most_kept};
    mailbox->buffers = aligned_alloc(ONDA_ALIGNMENT, SLOTS * (most_kept + ONDA_MAILBOX_BYTES));
    mailbox->crew = mailbox->buffers ? onda_crew_start(1, SLOTS, work_on, mailbox) : NULL;
    if (!mailbox->crew) {
        onda_mailbox_stop(mailbox);
        return NULL;
    }
    return mailbox;
}

static void submit(onda_mailbox *mailbox, size_t count)
{
    mailbox->counts[onda_crew_next(mailbox->crew)] = count;
    onda_crew_submit(mailbox->crew);
}

/* All slots are pending but the one that the caller has. */
onda_status onda_mailbox_receive(onda_mailbox *mailbox, uint8_t **bytes, size_t *count,
                                 onda_error *error)
{
    while (onda_crew_pending(mailbox->crew) < SLOTS - 1) {
        submit(mailbox, ONDA_MAILBOX_BYTES);
    }
    size_t slot = onda_crew_collect(mailbox->crew);
    *bytes = memcpy(buffer_of(mailbox, slot) - *count, *bytes, *count);
    submit(mailbox, ONDA_MAILBOX_BYTES);
    if (mailbox->has_failed[slot]) {
        return onda_fail_as(error, &mailbox->failure);
    }
    *count += mailbox->counts[slot];
    return ONDA_OK;
}

uint8_t *onda_mailbox_buffer(const onda_mailbox *mailbox)
{
    return buffer_of(mailbox, onda_crew_next(mailbox->crew));
}

onda_status onda_mailbox_send(onda_mailbox *mailbox, size_t count, bool waits, onda_error *error)
{
    submit(mailbox, count);
    bool has_failed = false;
    while (onda_crew_pending(mailbox->crew) > (waits ? 0 : SLOTS - 1)) {
        has_failed |= mailbox->has_failed[onda_crew_collect(mailbox->crew)];
    }
    return has_failed ? onda_fail_as(error, &mailbox->failure) : ONDA_OK;
}

void onda_mailbox_stop(onda_mailbox *mailbox)
{
    if (mailbox) {
        onda_crew_stop(mailbox->crew);
        free(mailbox->buffers);
        free(mailbox);
    }
}
