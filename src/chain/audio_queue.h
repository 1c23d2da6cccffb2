/* Hands audio from one thread to another, in batches that are large enough to be worth a wake-up.
 */
#ifndef ONDA_CHAIN_AUDIO_QUEUE_H
#define ONDA_CHAIN_AUDIO_QUEUE_H

#include "base/error.h"
#include "convert/block.h"

typedef struct onda_audio_queue onda_audio_queue;

/* The thread's job for each piece of a batch. It either reads up to *frames into the planes and
 * sets *frames to how many, 0 at the end; or it writes that many. *mark is a number that it passes
 * back to the other side. */
typedef onda_status onda_audio_queue_work(void *user, double *const *planes, size_t *frames,
                                          uint64_t *mark, onda_error *error);

/* Starts a thread that reads ahead, or that writes behind. Returns NULL if there is no memory or
 * thread to be had, and the caller must then do the work itself. */
onda_audio_queue *onda_audio_queue_start(int channels, bool reads, onda_audio_queue_work *work,
                                         void *user);

/* Gives up to `max_frames` that the thread has read, which last until the next call; none at the
 * end. If the thread's work failed, this fails once the frames before that have been given. */
onda_status onda_audio_queue_read(onda_audio_queue *queue, size_t max_frames, onda_block *block,
                                  uint64_t *mark, onda_error *error);

/* Copies frames for the thread to write. It fails if an earlier write has. */
onda_status onda_audio_queue_write(onda_audio_queue *queue, double *const *planes, size_t frames,
                                   uint64_t *mark, onda_error *error);

/* Lets a writing thread finish, or stops a reading one, and frees the queue. Accepts NULL. */
onda_status onda_audio_queue_end(onda_audio_queue *queue, onda_error *error);

#endif
