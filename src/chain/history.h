/* The latest frames of a source that cannot seek, kept in a temporary file so that a later part
 * of a chain can go back to them. */
#ifndef ONDA_CHAIN_HISTORY_H
#define ONDA_CHAIN_HISTORY_H

#include "convert/block.h"

typedef struct onda_history onda_history;

/* Starts a history at `frame` that keeps the last `capacity` frames, or all if that is
 * ONDA_ENDLESS. It takes and gives blocks of up to onda_block_frames(channels). */
onda_status onda_history_create(onda_history **history, int channels, int64_t frame,
                                int64_t capacity, const char *temp_directory, onda_error *error);
/* Accepts NULL. */
void onda_history_free(onda_history *history);

/* The frames from `frame` on that it has; 0 if it lacks that frame. Accepts NULL. */
int64_t onda_history_frames_from(const onda_history *history, int64_t frame);

/* Adds a block that begins at `frame`. If that does not follow the last one, the rest is forgotten.
 */
onda_status onda_history_add(onda_history *history, int64_t frame, onda_block block,
                             onda_error *error);

/* Gives up to `max_frames` from a frame that it has. The block lasts until the next call. */
onda_status onda_history_read(onda_history *history, int64_t frame, size_t max_frames,
                              onda_block *block, onda_error *error);

#endif
