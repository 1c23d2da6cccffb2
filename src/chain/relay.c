#include "chain/relay.h"

#include "base/planes.h"
#include "base/size.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

enum {
    SLOTS = 4,
    PIECES = 16 /* To a slot. */
};

typedef struct slot {
    double **planes;
    size_t frames;
} slot;

struct onda_relay {
    int channels;
    bool reads;
    onda_relay_work *work;
    void *user;
    size_t piece_frames;
    slot slots[SLOTS];
    pthread_t thread;
    onda_error failure; /* The thread's, until it has left. */

    /* The caller's. */
    slot *own;
    size_t at;
    uint64_t mark_seen;

    /* Under the lock. */
    pthread_mutex_t lock;
    pthread_cond_t change;
    size_t filled;
    size_t emptied;
    uint64_t mark;
    bool filler_has_left;
    bool emptier_has_left;
};

/* Passes on the slot that this side has, if any, and waits for its next; NULL if none will come. */
static slot *exchange(onda_relay *relay, bool fills, const slot *done, uint64_t *mark)
{
    pthread_mutex_lock(&relay->lock);
    *(fills ? &relay->filled : &relay->emptied) += done != NULL;
    if (fills == relay->reads) {
        relay->mark = *mark;
    }
    *mark = relay->mark;
    pthread_cond_signal(&relay->change);
    const bool *other_has_left = fills ? &relay->emptier_has_left : &relay->filler_has_left;
    while (relay->filled - relay->emptied == (fills ? SLOTS : 0) && !*other_has_left) {
        pthread_cond_wait(&relay->change, &relay->lock);
    }
    bool is_over = fills ? *other_has_left : relay->filled == relay->emptied;
    slot *next = &relay->slots[(fills ? relay->filled : relay->emptied) % SLOTS];
    pthread_mutex_unlock(&relay->lock);
    return is_over ? NULL : next;
}

static void leave(onda_relay *relay, bool fills, const slot *last)
{
    pthread_mutex_lock(&relay->lock);
    relay->filled += fills && last && last->frames > 0;
    *(fills ? &relay->filler_has_left : &relay->emptier_has_left) = true;
    pthread_cond_signal(&relay->change);
    pthread_mutex_unlock(&relay->lock);
}

/* Returns whether to go on. */
static bool work_on(onda_relay *relay, slot *current, uint64_t *mark)
{
    size_t end = relay->reads ? PIECES * relay->piece_frames : current->frames;
    size_t at = 0;
    for (size_t count = 1; at < end && count > 0; at += count) {
        double *piece[ONDA_MAX_CHANNELS];
        for (int c = 0; c < relay->channels; c++) {
            piece[c] = current->planes[c] + at;
        }
        count = onda_min(end - at, relay->piece_frames);
        count =
            relay->work(relay->user, piece, &count, mark, &relay->failure) == ONDA_OK ? count : 0;
    }
    current->frames = at;
    return at == end;
}

static void *run(void *shared)
{
    onda_relay *relay = shared;
    uint64_t mark = 0;
    slot *current = NULL;
    do {
        current = exchange(relay, relay->reads, current, &mark);
    } while (current && work_on(relay, current, &mark));
    leave(relay, relay->reads, current);
    return NULL;
}

static void release(onda_relay *relay)
{
    for (int i = 0; i < SLOTS; i++) {
        free((void *)relay->slots[i].planes);
    }
    free(relay);
}

onda_relay *onda_relay_start(int channels, bool reads, onda_relay_work *work, void *user)
{
    onda_relay *relay = malloc(sizeof *relay);
    if (!relay) {
        return NULL;
    }
    *relay = (onda_relay){channels,
                          reads,
                          work,
                          user,
                          onda_block_frames(channels),
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .change = PTHREAD_COND_INITIALIZER};
    bool is_ready = true;
    for (int i = 0; i < SLOTS; i++) {
        relay->slots[i].planes = onda_planes_alloc_double(channels, PIECES * relay->piece_frames);
        is_ready &= relay->slots[i].planes != NULL;
    }
    /* The program's signals stay with its own threads. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    is_ready = is_ready && pthread_create(&relay->thread, NULL, run, relay) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!is_ready) {
        release(relay);
    }
    return is_ready ? relay : NULL;
}

onda_status onda_relay_read(onda_relay *relay, double *const *planes, size_t *frames,
                            uint64_t *mark, onda_error *error)
{
    if (!relay->own || relay->at == relay->own->frames) {
        relay->own = exchange(relay, false, relay->own, &relay->mark_seen);
        relay->at = 0;
    }
    *mark = relay->mark_seen;
    *frames = relay->own ? onda_min(*frames, relay->own->frames - relay->at) : 0;
    if (!relay->own) {
        return onda_fail_as(error, &relay->failure);
    }
    onda_planes_copy((void *const *)planes, 0, (const void *const *)relay->own->planes, relay->at,
                     relay->channels, *frames, sizeof(double));
    relay->at += *frames;
    return ONDA_OK;
}

onda_status onda_relay_write(onda_relay *relay, double *const *planes, size_t frames,
                             uint64_t *mark, onda_error *error)
{
    size_t capacity = PIECES * relay->piece_frames;
    for (size_t done = 0, count = 0; done < frames; done += count) {
        if (!relay->own || relay->at == capacity) {
            relay->own = exchange(relay, true, relay->own, &relay->mark_seen);
            relay->at = 0;
        }
        if (!relay->own) {
            return onda_fail_as(error, &relay->failure);
        }
        count = onda_min(frames - done, capacity - relay->at);
        onda_planes_copy((void *const *)relay->own->planes, relay->at, (const void *const *)planes,
                         done, relay->channels, count, sizeof(double));
        relay->own->frames = relay->at += count;
    }
    *mark = relay->mark_seen;
    return ONDA_OK;
}

onda_status onda_relay_end(onda_relay *relay, onda_error *error)
{
    if (!relay) {
        return ONDA_OK;
    }
    leave(relay, !relay->reads, relay->own);
    pthread_join(relay->thread, NULL);
    /* What a reading thread met beyond the audio that was wanted does not matter. */
    onda_status status = relay->reads ? ONDA_OK : onda_fail_as(error, &relay->failure);
    release(relay);
    return status;
}
