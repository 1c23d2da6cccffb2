#include "chain/audio_queue.h"

#include "base/planes.h"
#include "base/size.h"
#include "base/thread_pool.h"

#include <stdlib.h>

enum {
    SLOTS = 4,
    PIECES = 16 /* The number of blocks in a slot. */
};

typedef struct slot {
    double **planes;
    size_t frames;
    uint64_t mark;
    bool is_last; /* The audio has ended, or the work has failed. */
} slot;

struct onda_audio_queue {
    int channels;
    bool reads;
    onda_audio_queue_work *work;
    void *user;
    size_t piece_frames;
    slot slots[SLOTS];
    onda_thread_pool *pool;

    /* These belong to the thread. The caller may read the failure once it has collected a last
     * slot. */
    onda_error failure;
    uint64_t mark;
    bool has_ended;

    /* These belong to the caller: the slot that it is reading, and its position in a slot. */
    slot *own;
    size_t at;
};

static void work_on(void *user, size_t index)
{
    onda_audio_queue *queue = user;
    slot *current = &queue->slots[index];
    size_t end = queue->reads ? PIECES * queue->piece_frames : current->frames;
    size_t at = 0;
    while (at < end && !queue->has_ended) {
        double *piece[ONDA_MAX_CHANNELS];
        for (int c = 0; c < queue->channels; c++) {
            piece[c] = current->planes[c] + at;
        }
        size_t count = onda_min(end - at, queue->piece_frames);
        onda_status status = queue->work(queue->user, piece, &count, &queue->mark, &queue->failure);
        queue->has_ended = status != ONDA_OK || count == 0;
        at += queue->has_ended ? 0 : count;
    }
    *current = (slot){current->planes, at, queue->mark, queue->has_ended};
}

static void release(onda_audio_queue *queue)
{
    onda_thread_pool_stop(queue->pool);
    for (int i = 0; i < SLOTS; i++) {
        onda_free_aligned((void *)queue->slots[i].planes);
    }
    free(queue);
}

onda_audio_queue *onda_audio_queue_start(int channels, bool reads, onda_audio_queue_work *work,
                                         void *user)
{
    onda_audio_queue *queue = malloc(sizeof *queue);
    if (!queue) {
        return NULL;
    }
    *queue = (onda_audio_queue){channels, reads, work, user,
                                .piece_frames = onda_block_frames(channels)};
    bool has_memory = true;
    for (int i = 0; i < SLOTS; i++) {
        queue->slots[i].planes = onda_planes_alloc_double(channels, PIECES * queue->piece_frames);
        has_memory &= queue->slots[i].planes != NULL;
    }
    queue->pool = has_memory ? onda_thread_pool_start(1, SLOTS, work_on, queue) : NULL;
    if (!queue->pool) {
        release(queue);
        return NULL;
    }
    return queue;
}

onda_status onda_audio_queue_read(onda_audio_queue *queue, size_t max_frames, onda_block *block,
                                  uint64_t *mark, onda_error *error)
{
    if (!queue->own || (queue->at == queue->own->frames && !queue->own->is_last)) {
        while (onda_thread_pool_pending(queue->pool) < SLOTS) {
            onda_thread_pool_submit(queue->pool);
        }
        queue->own = &queue->slots[onda_thread_pool_collect(queue->pool)];
        queue->at = 0;
    }
    *mark = queue->own->mark;
    *block = onda_block_of_planes(queue->own->planes, queue->at,
                                  onda_min(max_frames, queue->own->frames - queue->at));
    queue->at += block->frames;
    return block->frames == 0 ? onda_fail_as(error, &queue->failure) : ONDA_OK;
}

onda_status onda_audio_queue_write(onda_audio_queue *queue, double *const *planes, size_t frames,
                                   uint64_t *mark, onda_error *error)
{
    size_t capacity = PIECES * queue->piece_frames;
    for (size_t done = 0, count = 0; done < frames; done += count) {
        slot *next = &queue->slots[onda_thread_pool_next(queue->pool)];
        if (onda_thread_pool_pending(queue->pool) == SLOTS) {
            onda_thread_pool_collect(queue->pool);
            *mark = next->mark;
        }
        if (next->is_last) {
            return onda_fail_as(error, &queue->failure);
        }
        count = onda_min(frames - done, capacity - queue->at);
        onda_planes_copy((void *const *)next->planes, queue->at, (const void *const *)planes, done,
                         queue->channels, count, sizeof(double));
        next->frames = queue->at += count;
        if (queue->at == capacity) {
            onda_thread_pool_submit(queue->pool);
            queue->at = 0;
        }
    }
    return ONDA_OK;
}

static onda_status finish_writing(onda_audio_queue *queue, onda_error *error)
{
    if (queue->at > 0) {
        onda_thread_pool_submit(queue->pool);
    }
    while (onda_thread_pool_pending(queue->pool) > 0) {
        onda_thread_pool_collect(queue->pool);
    }
    return onda_fail_as(error, &queue->failure);
}

onda_status onda_audio_queue_end(onda_audio_queue *queue, onda_error *error)
{
    if (!queue) {
        return ONDA_OK;
    }
    /* A failure that a reading thread met beyond the audio that was wanted does not matter. */
    onda_status status = queue->reads ? ONDA_OK : finish_writing(queue, error);
    release(queue);
    return status;
}
