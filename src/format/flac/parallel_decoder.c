#include "format/flac/parallel_decoder.h"

#include "base/thread_pool.h"

#include <stdlib.h>

enum {
    MIN_BYTES_LEFT = 1 << 20, /* Less is decoded before the threads have paid for their start. */
    BATCH_BYTES = 600 << 10,  /* Of samples: enough work to be worth waking a thread. */
    ALL_BATCHES_BYTES = 5 << 20,
    MIN_SLOTS = 3
};

typedef struct slot {
    onda_flac_batch batch;
    onda_builder coded; /* With the padding. */
    int64_t offset;
    bool is_decoded;
} slot;

struct onda_flac_parallel_decoder {
    const onda_flac_kernel *kernel;
    onda_flac_batch_limits limits;
    onda_thread_pool *pool;
    bool has_gathered_all;
    size_t slot_count;
    slot slots[];
};

static void decode(void *user, size_t index)
{
    onda_flac_parallel_decoder *self = user;
    slot *s = &self->slots[index];
    s->is_decoded = onda_flac_batch_decode(&s->batch, self->kernel, s->coded.bytes,
                                           s->coded.size - ONDA_FLAC_PADDING_BYTES);
}

onda_flac_parallel_decoder *onda_flac_parallel_decoder_start(const onda_flac_input *input,
                                                             const onda_flac_header *typical,
                                                             size_t threads)
{
    size_t lanes = input->kernel->lanes;
    size_t frame_bytes = onda_flac_decoded_bytes(typical);
    size_t frames = onda_max(BATCH_BYTES / frame_bytes / lanes, 1) * lanes;
    frames = onda_min(frames, ONDA_FLAC_MAX_BATCH_FRAMES);
    size_t batch_bytes = onda_max(frames * frame_bytes, BATCH_BYTES);
    size_t slot_count = onda_min(2 * threads, ALL_BATCHES_BYTES / batch_bytes);
    if (!input->stream->seekable || slot_count < MIN_SLOTS ||
        input->end - onda_flac_input_offset(input) < MIN_BYTES_LEFT) {
        return NULL;
    }
    onda_flac_parallel_decoder *self = calloc(1, sizeof *self + slot_count * sizeof(slot));
    if (!self) {
        return NULL;
    }
    self->kernel = input->kernel;
    self->limits = (onda_flac_batch_limits){frames, batch_bytes};
    self->slot_count = slot_count;
    self->pool =
        onda_thread_pool_start(onda_min(threads, slot_count - 1), slot_count, decode, self);
    if (!self->pool) {
        free(self);
        return NULL;
    }
    return self;
}

static bool fits_slot(const onda_flac_parallel_decoder *self, const onda_flac_batch *batch)
{
    bool fits = true;
    for (size_t i = 0; i < batch->count; i++) {
        fits &= onda_flac_decoded_bytes(&batch->frames[i].header) * self->kernel->lanes <=
                self->limits.decoded_bytes;
    }
    return fits;
}

static onda_status submit(onda_flac_parallel_decoder *self, onda_flac_input *input,
                          const onda_flac_streaminfo *info, onda_error *error)
{
    slot *s = &self->slots[onda_thread_pool_next(self->pool)];
    size_t size = 0;
    ONDA_TRY(onda_flac_gather(input, info, self->limits, &s->batch, &size, error));
    self->has_gathered_all = size == 0 || !fits_slot(self, &s->batch);
    if (self->has_gathered_all) {
        return ONDA_OK;
    }
    s->offset = onda_flac_input_offset(input);
    s->coded.size = 0;
    onda_put_bytes(&s->coded, input->bytes, size + ONDA_FLAC_PADDING_BYTES);
    if (s->coded.failed) {
        return onda_fail_memory(error);
    }
    onda_flac_input_take(input, size);
    onda_thread_pool_submit(self->pool);
    return ONDA_OK;
}

onda_status onda_flac_parallel_decoder_next(onda_flac_parallel_decoder *self,
                                            onda_flac_input *input,
                                            const onda_flac_streaminfo *info,
                                            onda_flac_batch **batch, int64_t *offset,
                                            onda_error *error)
{
    *batch = NULL;
    while (!self->has_gathered_all && onda_thread_pool_pending(self->pool) < self->slot_count) {
        ONDA_TRY(submit(self, input, info, error));
    }
    if (onda_thread_pool_pending(self->pool) == 0) {
        return ONDA_OK;
    }
    slot *s = &self->slots[onda_thread_pool_collect(self->pool)];
    if (!s->is_decoded) {
        return onda_fail_memory(error);
    }
    *batch = &s->batch;
    *offset = s->offset;
    return ONDA_OK;
}

void onda_flac_parallel_decoder_free(onda_flac_parallel_decoder *self)
{
    if (!self) {
        return;
    }
    onda_thread_pool_stop(self->pool);
    for (size_t i = 0; i < self->slot_count; i++) {
        onda_flac_batch_release(&self->slots[i].batch);
        free(self->slots[i].coded.bytes);
    }
    free(self);
}
