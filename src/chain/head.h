/* The head of a chain: its source, and the conversions that are fused with it (see onda_head). */
#ifndef ONDA_CHAIN_HEAD_H
#define ONDA_CHAIN_HEAD_H

#include "chain/state.h"

/* Whether the effect at `index`, which is not started yet, can join the head. */
bool onda_head_can_fuse(const onda_chain *chain, size_t index);

/* Makes the head's converter, once the effects are started. It reads up to `max_frames` at once. */
onda_status onda_head_start(onda_chain *chain, size_t max_frames, onda_error *error);
void onda_head_release(onda_chain *chain);

/* Sets *made to the frames that it put in the buffer, which are none only at the end. */
onda_status onda_head_read(onda_chain *chain, onda_buffer out, size_t *made, onda_error *error);

/* Copies the frames that the converter has yet to take, so that they no longer lie in the reader's
 * buffers. */
onda_status onda_head_copy_pending(onda_chain *chain, onda_error *error);

/* Before any reading: seeks past up to `frames` of the head's output, as far as that leaves the
 * frames from there on as they would have been. */
onda_status onda_head_skip(onda_chain *chain, int64_t frames, int64_t *skipped, onda_error *error);

/* Forgets the audio that the converter holds, for a source that has moved. */
void onda_head_reset(onda_chain *chain);

#endif
