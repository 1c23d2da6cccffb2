/* Hands audio from one thread to another, in blocks that are large enough to be worth a wake-up. */
#ifndef ONDA_CHAIN_AUDIO_QUEUE_H
#define ONDA_CHAIN_AUDIO_QUEUE_H

#include "base/error.h"

typedef struct onda_audio_queue onda_audio_queue;

/* What the thread does with each piece of a block: reads up to *frames into it and says how many, 0
 * at the end; or writes it. *mark is a number for the other side to see. */
typedef onda_status onda_audio_queue_work(void *user, double *const *planes, size_t *frames,
                                          uint64_t *mark, onda_error *error);

/* Starts a thread that reads, or that writes. NULL if there is no memory or thread to be had, and
 * the caller must do the work itself. */
onda_audio_queue *onda_audio_queue_start(int channels, bool reads, onda_audio_queue_work *work,
                                         void *user);

/* Each does as the thread's work would, and fails once that has. */
onda_status onda_audio_queue_read(onda_audio_queue *relay, double *const *planes, size_t *frames,
                                  uint64_t *mark, onda_error *error);
onda_status onda_audio_queue_write(onda_audio_queue *relay, double *const *planes, size_t frames,
                                   uint64_t *mark, onda_error *error);

/* Lets a writing thread finish, or stops a reading one, and frees the relay. Accepts NULL. */
onda_status onda_audio_queue_end(onda_audio_queue *relay, onda_error *error);

#endif
