#include "format/ogg/speculator.h"

#include "base/thread_pool.h"

#include <stdlib.h>

enum {
    MAX_THREADS = 8, /* Each has a run of up to 3 MB. */
    /* The states of two Opus decoders were measured to meet within 40 packets of 20 ms, with rare
     * exceptions. */
    LEAD_IN_FRAMES = 45 * 960,
    SPARE_MISSES = 2, /* It gives up when the misses outnumber the hits by more than this. */
};

typedef struct slot {
    onda_ogg_run run;
    onda_ogg_run lead_in; /* Its decoder keeps the state from which the run was decoded. */
    bool has_lead_in;     /* Without one, the run's decoder is known to start in the right state. */
} slot;

struct onda_ogg_speculator {
    onda_ogg_run_source *source;
    void *decoder; /* Its state is that after the runs that have been given out. */
    onda_thread_pool *pool;
    slot slots[MAX_THREADS + 2];
    size_t slot_count;
    const onda_ogg_run *latest; /* The last that was filled. */
    int64_t hits_less_misses;
};

static void decode_slot(void *user, size_t index)
{
    onda_ogg_speculator *self = user;
    const onda_ogg_link *link = self->source->link;
    slot *job = &self->slots[index];
    if (job->has_lead_in) {
        onda_ogg_run_decode(&job->lead_in, link);
        link->codec->copy_state(job->run.decoder, job->lead_in.decoder);
    }
    onda_ogg_run_decode(&job->run, link);
}

onda_ogg_speculator *onda_ogg_speculator_start(onda_ogg_run_source *source, void *decoder,
                                               size_t threads)
{
    onda_ogg_speculator *self = calloc(1, sizeof *self);
    if (!self) {
        return NULL;
    }
    threads = onda_min(threads, MAX_THREADS);
    self->source = source;
    self->decoder = decoder;
    self->slot_count = threads + 2;
    self->pool = onda_thread_pool_start(threads, self->slot_count, decode_slot, self);
    if (!self->pool) {
        free(self);
        return NULL;
    }
    return self;
}

static onda_status submit_runs(onda_ogg_speculator *self, onda_error *error)
{
    const onda_ogg_link *link = self->source->link;
    while (onda_thread_pool_pending(self->pool) < self->slot_count) {
        slot *job = &self->slots[onda_thread_pool_next(self->pool)];
        bool is_filled = false;
        ONDA_TRY(onda_ogg_run_fill(&job->run, self->source, ONDA_OGG_SPECULATIVE_RUN_FRAMES, false,
                                   &is_filled, error));
        if (!is_filled || link->needs_one_decoder) {
            break;
        }
        job->has_lead_in = self->latest && !job->run.needs_reset;
        if (job->has_lead_in) {
            ONDA_TRY(
                onda_ogg_run_copy_end(&job->lead_in, self->latest, LEAD_IN_FRAMES, link, error));
        } else if (!self->latest) {
            link->codec->copy_state(job->run.decoder, self->decoder);
        }
        self->latest = &job->run;
        onda_thread_pool_submit(self->pool);
    }
    return ONDA_OK;
}

onda_status onda_ogg_speculator_next(onda_ogg_speculator *self, onda_ogg_run **run,
                                     onda_error *error)
{
    onda_ogg_link *link = self->source->link;
    const onda_ogg_codec *codec = link->codec;
    *run = NULL;
    link->needs_one_decoder |= self->hits_less_misses < -SPARE_MISSES;
    ONDA_TRY(submit_runs(self, error));
    if (link->needs_one_decoder || onda_thread_pool_pending(self->pool) == 0) {
        return ONDA_OK;
    }
    slot *job = &self->slots[onda_thread_pool_collect(self->pool)];
    if (job->has_lead_in) {
        bool is_hit = codec->has_same_state(job->lead_in.decoder, self->decoder);
        self->hits_less_misses += is_hit ? 1 : -1;
        if (!is_hit) {
            codec->copy_state(job->run.decoder, self->decoder);
            onda_ogg_run_decode(&job->run, link);
        }
    }
    codec->copy_state(self->decoder, job->run.decoder);
    *run = &job->run;
    return ONDA_OK;
}

void onda_ogg_speculator_stop(onda_ogg_speculator *self)
{
    if (!self) {
        return;
    }
    onda_thread_pool_stop(self->pool);
    for (size_t i = 0; i < self->slot_count; i++) {
        onda_ogg_run_release(&self->slots[i].run, self->source->link);
        onda_ogg_run_release(&self->slots[i].lead_in, self->source->link);
    }
    free(self);
}
