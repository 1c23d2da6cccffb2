#include "chain/audio_queue.h"

#include "base/planes.h"
#include "base/size.h"
#include "base/thread_pool.h"

#include <stdlib.h>

enum {
    SLOTS = 4,
    PIECES = 16 /* To a slot. */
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
    onda_thread_pool *crew;

    /* The thread's. The caller may read the failure once it has collected a last slot. */
    onda_error failure;
    uint64_t mark;
    bool has_ended;

    /* The caller's. */
    slot *own;
    size_t at;
};

static void work_on(void *user, size_t index)
{
    onda_audio_queue *relay = user;
    slot *current = &relay->slots[index];
    size_t end = relay->reads ? PIECES * relay->piece_frames : current->frames;
    size_t at = 0;
    while (at < end && !relay->has_ended) {
        double *piece[ONDA_MAX_CHANNELS];
        for (int c = 0; c < relay->channels; c++) {
            piece[c] = current->planes[c] + at;
        }
        size_t count = onda_min(end - at, relay->piece_frames);
        onda_status status = relay->work(relay->user, piece, &count, &relay->mark, &relay->failure);
        relay->has_ended = status != ONDA_OK || count == 0;
        at += relay->has_ended ? 0 : count;
    }
    *current = (slot){current->planes, at, relay->mark, relay->has_ended};
}

static void release(onda_audio_queue *relay)
{
    onda_thread_pool_stop(relay->crew);
    for (int i = 0; i < SLOTS; i++) {
        free((void *)relay->slots[i].planes);
    }
    free(relay);
}

onda_audio_queue *onda_audio_queue_start(int channels, bool reads, onda_audio_queue_work *work,
                                         void *user)
{
    onda_audio_queue *relay = malloc(sizeof *relay);
    if (!relay) {
        return NULL;
    }
    *relay = (onda_audio_queue){channels, reads, work, user,
                                .piece_frames = onda_block_frames(channels)};
    bool has_memory = true;
    for (int i = 0; i < SLOTS; i++) {
        relay->slots[i].planes = onda_planes_alloc_double(channels, PIECES * relay->piece_frames);
        has_memory &= relay->slots[i].planes != NULL;
    }
    relay->crew = has_memory ? onda_thread_pool_start(1, SLOTS, work_on, relay) : NULL;
    if (!relay->crew) {
        release(relay);
        return NULL;
    }
    return relay;
}

onda_status onda_audio_queue_read(onda_audio_queue *relay, double *const *planes, size_t *frames,
                                  uint64_t *mark, onda_error *error)
{
    if (!relay->own || (relay->at == relay->own->frames && !relay->own->is_last)) {
        while (onda_thread_pool_pending(relay->crew) < SLOTS) {
            onda_thread_pool_submit(relay->crew);
        }
        relay->own = &relay->slots[onda_thread_pool_collect(relay->crew)];
        relay->at = 0;
    }
    *mark = relay->own->mark;
    *frames = onda_min(*frames, relay->own->frames - relay->at);
    onda_planes_copy((void *const *)planes, 0, (const void *const *)relay->own->planes, relay->at,
                     relay->channels, *frames, sizeof(double));
    relay->at += *frames;
    return *frames == 0 ? onda_fail_as(error, &relay->failure) : ONDA_OK;
}

onda_status onda_audio_queue_write(onda_audio_queue *relay, double *const *planes, size_t frames,
                                   uint64_t *mark, onda_error *error)
{
    size_t capacity = PIECES * relay->piece_frames;
    for (size_t done = 0, count = 0; done < frames; done += count) {
        slot *next = &relay->slots[onda_thread_pool_next(relay->crew)];
        if (onda_thread_pool_pending(relay->crew) == SLOTS) {
            onda_thread_pool_collect(relay->crew);
            *mark = next->mark;
        }
        if (next->is_last) {
            return onda_fail_as(error, &relay->failure);
        }
        count = onda_min(frames - done, capacity - relay->at);
        onda_planes_copy((void *const *)next->planes, relay->at, (const void *const *)planes, done,
                         relay->channels, count, sizeof(double));
        next->frames = relay->at += count;
        if (relay->at == capacity) {
            onda_thread_pool_submit(relay->crew);
            relay->at = 0;
        }
    }
    return ONDA_OK;
}

static onda_status finish_writing(onda_audio_queue *relay, onda_error *error)
{
    if (relay->at > 0) {
        onda_thread_pool_submit(relay->crew);
    }
    while (onda_thread_pool_pending(relay->crew) > 0) {
        onda_thread_pool_collect(relay->crew);
    }
    return onda_fail_as(error, &relay->failure);
}

onda_status onda_audio_queue_end(onda_audio_queue *relay, onda_error *error)
{
    if (!relay) {
        return ONDA_OK;
    }
    /* What a reading thread met beyond the audio that was wanted does not matter. */
    onda_status status = relay->reads ? ONDA_OK : finish_writing(relay, error);
    release(relay);
    return status;
}
