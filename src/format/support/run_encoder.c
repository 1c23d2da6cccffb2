#include "format/support/run_encoder.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_THREADS = 12 /* Each holds the samples of a run, which take up to 9 MB. */
};

typedef struct slot {
    onda_run run;
    onda_run_state state;
    float *samples; /* Only with threads: the run's audio, of `frames` frames. */
    size_t frames;
} slot;

struct onda_run_encoder {
    onda_file *file;
    onda_run_plan plan;
    size_t channels;
    bool has_begun;
    size_t filled;  /* The frames of the current run, while the audio is being split. */
    float *overlap; /* A copy of the end of the current run, which begins the next. */
    slot *current;
    slot slots[MAX_THREADS + 1]; /* Without threads, only the first is used. */
    size_t slot_count;
    onda_thread_pool *pool;
};

onda_status onda_run_encoder_create(onda_run_encoder **self, onda_file *file, onda_run_plan plan,
                                    void *first, onda_error *error)
{
    const onda_signal *signal = &file->info.signal;
    *self = calloc(1, sizeof **self);
    if (!*self) {
        plan.codec->close(plan.settings, first);
        return onda_fail_memory(error);
    }
    **self = (onda_run_encoder){.file = file,
                                .plan = plan,
                                .channels = (size_t)signal->channels,
                                .current = (*self)->slots,
                                .slots[0].run = {.encoder = first, .is_first = true}};
    double frames = (double)signal->frames * plan.rate / signal->rate;
    bool is_short = signal->frames >= 0 && frames <= (double)(plan.spacing + plan.overlap);
    file->encodes_in_parallel = plan.spacing > 0 && !is_short;
    return ONDA_OK;
}

static void encode(const onda_run_plan *plan, onda_run *run, const float *samples, size_t frames)
{
    if (!run->encoder) {
        run->encoder = plan->codec->open(plan->settings);
        run->coded.failed |= !run->encoder;
    }
    if (!run->coded.failed) {
        plan->codec->encode(plan->settings, run, samples, frames);
        run->frames += (int64_t)frames;
    }
}

static void close_encoder(const onda_run_plan *plan, onda_run *run)
{
    if (run->encoder) {
        plan->codec->close(plan->settings, run->encoder);
        run->encoder = NULL;
    }
}

static void finish(const onda_run_plan *plan, slot *ended)
{
    if (!ended->run.coded.failed) {
        plan->codec->finish(plan->settings, &ended->run, ended->state == ONDA_RUN_WAS_LAST);
    }
    close_encoder(plan, &ended->run);
}

static void encode_slot(void *user, size_t index)
{
    onda_run_encoder *self = user;
    slot *job = &self->slots[index];
    encode(&self->plan, &job->run, job->samples, job->frames);
    finish(&self->plan, job);
}

/* The first encoder took the settings, so a run fails only if memory runs out. */
static onda_status put(const onda_run_encoder *self, slot *from, onda_error *error)
{
    onda_builder *coded = &from->run.coded;
    ONDA_TRY(coded->failed ? onda_fail_memory(error)
                           : self->plan.put(self->file, coded, from->state, error));
    coded->size = 0;
    return ONDA_OK;
}

/* If threads cannot be had, encoding goes on without them. */
static void consider_threads(onda_run_encoder *self)
{
    size_t threads = onda_min(self->file->threads, MAX_THREADS);
    if (threads > 1 && self->file->encodes_in_parallel && self->plan.spacing > 0) {
        self->slot_count = threads + 1;
        self->pool = onda_thread_pool_start(threads, self->slot_count, encode_slot, self);
    }
}

/* Copies frames into a buffer of `capacity` frames, which is allocated on first use. */
static onda_status store(const onda_run_encoder *self, float **buffer, size_t capacity,
                         size_t offset, const float *samples, size_t frames, onda_error *error)
{
    size_t frame_bytes = self->channels * sizeof(float);
    *buffer = *buffer ? *buffer : malloc(capacity * frame_bytes);
    if (!*buffer) {
        return onda_fail_memory(error);
    }
    memcpy(*buffer + offset * self->channels, samples, frames * frame_bytes);
    return ONDA_OK;
}

static onda_status add_to_run(onda_run_encoder *self, const float *samples, size_t frames,
                              onda_error *error)
{
    slot *current = self->current;
    size_t offset = self->filled;
    self->filled += frames;
    if (self->pool) {
        return store(self, &current->samples, self->plan.spacing + self->plan.overlap, offset,
                     samples, frames, error);
    }
    encode(&self->plan, &current->run, samples, frames);
    return put(self, current, error);
}

/* With threads, this leaves a slot free, or all of them after the last run. */
static onda_status end_run(onda_run_encoder *self, onda_run_state state, onda_error *error)
{
    self->current->state = state;
    if (!self->pool) {
        finish(&self->plan, self->current);
        return put(self, self->current, error);
    }
    self->current->frames = self->filled;
    onda_thread_pool_submit(self->pool);
    size_t max_pending = state == ONDA_RUN_WAS_LAST ? 0 : self->slot_count - 1;
    while (onda_thread_pool_pending(self->pool) > max_pending) {
        ONDA_TRY(put(self, &self->slots[onda_thread_pool_collect(self->pool)], error));
    }
    return ONDA_OK;
}

static onda_status next_run(onda_run_encoder *self, onda_error *error)
{
    ONDA_TRY(end_run(self, ONDA_RUN_ENDED, error));
    slot *next = self->current = &self->slots[self->pool ? onda_thread_pool_next(self->pool) : 0];
    next->run = (onda_run){.coded = next->run.coded};
    next->state = ONDA_RUN_GOES_ON;
    self->filled = 0;
    return add_to_run(self, self->overlap, self->plan.overlap, error);
}

onda_status onda_run_encoder_write(onda_run_encoder *self, const float *samples, size_t frames,
                                   onda_error *error)
{
    const onda_run_plan *plan = &self->plan;
    if (!self->has_begun && frames > 0) {
        self->has_begun = true;
        consider_threads(self);
    }
    if (plan->spacing == 0) {
        return add_to_run(self, samples, frames, error);
    }
    for (size_t count = 0; frames > 0; frames -= count, samples += count * self->channels) {
        ONDA_TRY(self->filled == plan->spacing + plan->overlap ? next_run(self, error) : ONDA_OK);
        bool overlaps = self->filled >= plan->spacing;
        count = onda_min(frames, plan->spacing + (overlaps ? plan->overlap : 0) - self->filled);
        if (overlaps) {
            ONDA_TRY(store(self, &self->overlap, plan->overlap, self->filled - plan->spacing,
                           samples, count, error));
        }
        ONDA_TRY(add_to_run(self, samples, count, error));
    }
    return ONDA_OK;
}

bool onda_run_encoder_stop_splitting(onda_run_encoder *self)
{
    if (!self->pool) {
        self->plan.spacing = 0;
    }
    return !self->pool;
}

onda_status onda_run_encoder_finish(onda_run_encoder *self, onda_error *error)
{
    return end_run(self, ONDA_RUN_WAS_LAST, error);
}

void onda_run_encoder_free(onda_run_encoder *self)
{
    if (!self) {
        return;
    }
    onda_thread_pool_stop(self->pool);
    for (slot *each = self->slots; each < self->slots + ONDA_COUNT(self->slots); each++) {
        close_encoder(&self->plan, &each->run);
        free(each->run.coded.bytes);
        free(each->samples);
    }
    free(self->overlap);
    free(self);
}
