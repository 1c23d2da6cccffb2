#include "base/outbox.h"

#include "base/crew.h"
#include "base/planes.h"

#include <stdlib.h>

enum {
    SLOTS = 3
};

struct onda_outbox {
    onda_outbox_write *write;
    void *user;
    onda_crew *crew;
    uint8_t *buffers;
    size_t counts[SLOTS];
    bool has_failed[SLOTS];
    onda_error failure; /* The thread's, until a slot that has failed is collected. */
};

static void write_slot(void *user, size_t slot)
{
    onda_outbox *outbox = user;
    outbox->has_failed[slot] =
        outbox->failure.status != ONDA_OK ||
        outbox->write(outbox->user, outbox->buffers + slot * ONDA_OUTBOX_BYTES,
                      outbox->counts[slot], &outbox->failure) != ONDA_OK;
}

onda_outbox *onda_outbox_start(onda_outbox_write *write, void *user)
{
    onda_outbox *outbox = malloc(sizeof *outbox);
    if (!outbox) {
        return NULL;
    }
    *outbox = (onda_outbox){write, user,
                            .buffers = aligned_alloc(ONDA_ALIGNMENT, SLOTS * ONDA_OUTBOX_BYTES)};
    outbox->crew = outbox->buffers ? onda_crew_start(1, SLOTS, write_slot, outbox) : NULL;
    if (!outbox->crew) {
        onda_outbox_stop(outbox);
        return NULL;
    }
    return outbox;
}

uint8_t *onda_outbox_buffer(const onda_outbox *outbox)
{
    return outbox->buffers + onda_crew_next(outbox->crew) * ONDA_OUTBOX_BYTES;
}

onda_status onda_outbox_send(onda_outbox *outbox, size_t count, bool waits, onda_error *error)
{
    outbox->counts[onda_crew_next(outbox->crew)] = count;
    onda_crew_submit(outbox->crew);
    bool has_failed = false;
    while (onda_crew_pending(outbox->crew) > (waits ? 0 : SLOTS - 1)) {
        has_failed |= outbox->has_failed[onda_crew_collect(outbox->crew)];
    }
    return has_failed ? onda_fail_as(error, &outbox->failure) : ONDA_OK;
}

void onda_outbox_stop(onda_outbox *outbox)
{
    if (outbox) {
        onda_crew_stop(outbox->crew);
        free(outbox->buffers);
        free(outbox);
    }
}
