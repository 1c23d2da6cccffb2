/* Audio that is held back until an effect knows whether to keep it. It is filled, and then either
 * cleared or emptied completely before it is filled again. A long one waits in a temporary file. */
#ifndef ONDA_EFFECT_EDIT_BACKLOG_H
#define ONDA_EFFECT_EDIT_BACKLOG_H

#include "effect/core/spill.h"
#include "effect/support/fifo.h"

typedef struct onda_backlog {
    size_t count;      /* The frames that it holds. */
    onda_spill *spill; /* NULL if the FIFO is used. */
    onda_fifo fifo;
} onda_backlog;

/* The memory comes from the effect's arena. Close the backlog when the effect stops, even after a
 * failure. Closing a zeroed one is safe. */
onda_status onda_backlog_init(onda_backlog *backlog, onda_effect *effect, size_t max_frames,
                              onda_error *error);
void onda_backlog_close(onda_backlog *backlog);

/* Takes `frames` from a flow's input. They must be there, and must fit. */
onda_status onda_backlog_push(onda_backlog *backlog, onda_flow *flow, size_t frames,
                              onda_error *error);

/* Moves some frames to a flow's output: at least one, if there is one and there is space. */
onda_status onda_backlog_pop(onda_backlog *backlog, onda_flow *flow, onda_error *error);

void onda_backlog_clear(onda_backlog *backlog);

#endif
