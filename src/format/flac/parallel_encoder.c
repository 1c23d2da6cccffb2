/* Each run of blocks is encoded as a stream of its own, whose frames are then renumbered. The
 * digest cannot be split, so the caller's thread works it out. */
#include "base/planes.h"
#include "base/thread_pool.h"
#include "format/flac/encoder.h"
#include "format/flac/metadata.h"
#include "format/flac/renumber.h"

#include <stdlib.h>

/* The samples of all channels in a run: enough work to be worth waking a thread. */
#define RUN_SAMPLES ((size_t)1 << 17)

typedef struct run {
    FLAC__StreamEncoder *handle;
    void **samples;
    size_t frames;
    uint32_t first_number;

    onda_builder coded;
    onda_builder frame_sizes; /* An array of size_t. */
    bool is_coded;
} run;

struct onda_flac_parallel_encoder {
    onda_file *file;
    const onda_flac_settings *settings;
    onda_flac_seek_table *seek_table;
    onda_thread_pool *pool;
    run runs[ONDA_THREAD_POOL_MAX_SLOTS];
    size_t run_count;
    size_t run_frames;
    size_t filled; /* Of the next run. */
    onda_flac_streaminfo info;
    onda_md5 md5;
    uint8_t *md5_input; /* A block of samples in the form that the digest is taken of. */
};

static FLAC__StreamEncoderWriteStatus on_write(const FLAC__StreamEncoder *handle,
                                               const FLAC__byte bytes[], size_t count,
                                               uint32_t frames, uint32_t number, void *user)
{
    (void)handle;
    run *r = user;
    if (frames > 0) {
        size_t start = r->coded.size;
        onda_flac_put_renumbered(&r->coded, bytes, count, r->first_number + number);
        onda_put_bytes(&r->frame_sizes, &(size_t){r->coded.size - start}, sizeof(size_t));
    }
    return FLAC__STREAM_ENCODER_WRITE_STATUS_OK;
}

static void encode(void *user, size_t slot)
{
    onda_flac_parallel_encoder *self = user;
    const onda_flac_settings *s = self->settings;
    run *r = &self->runs[slot];
    r->coded.size = r->frame_sizes.size = 0;
    onda_flac_apply_settings(s, r->handle);
    if (s->set_do_md5) {
        s->set_do_md5(r->handle, false);
    }
    r->is_coded = s->call.stream_encoder_init_stream(r->handle, on_write, NULL, NULL, NULL, r) ==
                      FLAC__STREAM_ENCODER_INIT_STATUS_OK &&
                  s->call.stream_encoder_process(r->handle, (const FLAC__int32 *const *)r->samples,
                                                 (uint32_t)r->frames) &&
                  s->call.stream_encoder_finish(r->handle) && !r->coded.failed &&
                  !r->frame_sizes.failed;
}

onda_flac_parallel_encoder *onda_flac_parallel_encoder_start(onda_file *file,
                                                             const onda_flac_settings *settings,
                                                             onda_flac_seek_table *seek_table)
{
    const onda_signal *signal = &file->info.signal;
    size_t run_frames =
        onda_round_up(RUN_SAMPLES / (size_t)signal->channels, settings->info.max_block_size);
    bool is_short = signal->frames >= 0 && signal->frames < 2 * (int64_t)run_frames;
    onda_flac_parallel_encoder *self = is_short ? NULL : calloc(1, sizeof *self);
    if (!self) {
        return NULL;
    }
    self->file = file;
    self->settings = settings;
    self->seek_table = seek_table;
    self->run_count = 2 * file->threads;
    self->run_frames = run_frames;
    self->info = settings->info;
    self->info.min_frame_bytes = SIZE_MAX;
    onda_md5_init(&self->md5);
    size_t block_bytes =
        onda_block_frames(signal->channels) * self->info.signal.channels * sizeof(int32_t);
    self->md5_input = malloc(block_bytes);
    bool has_memory = self->md5_input != NULL;
    for (size_t i = 0; i < self->run_count; i++) {
        self->runs[i].handle = settings->call.stream_encoder_new();
        self->runs[i].samples =
            onda_planes_alloc(signal->channels, run_frames, sizeof(FLAC__int32));
        has_memory &= self->runs[i].handle && self->runs[i].samples;
    }
    self->pool =
        has_memory ? onda_thread_pool_start(file->threads, self->run_count, encode, self) : NULL;
    if (!self->pool) {
        onda_flac_parallel_encoder_free(self);
        return NULL;
    }
    return self;
}

static void submit(onda_flac_parallel_encoder *self)
{
    run *r = &self->runs[onda_thread_pool_next(self->pool)];
    r->frames = self->filled;
    r->first_number = (uint32_t)(self->info.samples / self->info.max_block_size);
    self->info.samples += self->filled;
    self->filled = 0;
    onda_thread_pool_submit(self->pool);
}

/* The first encoder took these settings, so a run can fail only if memory runs out. */
static onda_status write_oldest(onda_flac_parallel_encoder *self, onda_error *error)
{
    const run *r = &self->runs[onda_thread_pool_collect(self->pool)];
    const size_t *sizes = (const size_t *)r->frame_sizes.bytes;
    size_t block_size = self->info.max_block_size;
    for (size_t i = 0; i < r->frame_sizes.size / sizeof *sizes; i++) {
        self->info.min_frame_bytes = onda_min(self->info.min_frame_bytes, sizes[i]);
        self->info.max_frame_bytes = onda_max(self->info.max_frame_bytes, sizes[i]);
        onda_flac_seek_table_add(self->seek_table, sizes[i],
                                 onda_min(block_size, r->frames - i * block_size));
    }
    return r->is_coded ? onda_stream_write(self->file->stream, r->coded.bytes, r->coded.size, error)
                       : onda_fail_memory(error);
}

onda_status onda_flac_parallel_encoder_write(onda_flac_parallel_encoder *self,
                                             const double *const *planes, size_t frames,
                                             onda_error *error)
{
    onda_file *file = self->file;
    size_t sample_bytes = self->info.signal.bits / 8;
    onda_sample_format md5_format =
        ONDA_INTEGER(self->info.signal.bits, sample_bytes) | ONDA_LITTLE_ENDIAN;
    for (size_t done = 0, count = 0; done < frames; done += count) {
        if (onda_thread_pool_pending(self->pool) == self->run_count) {
            ONDA_TRY(write_oldest(self, error));
        }
        count = onda_min(frames - done, onda_block_frames(file->info.signal.channels));
        count = onda_min(count, self->run_frames - self->filled);
        file->clipped += onda_pack(&file->packer, onda_flac_samples(file),
                                   self->runs[onda_thread_pool_next(self->pool)].samples,
                                   self->filled, (const void *const *)planes, done, count);
        onda_pack(&file->packer, md5_format, self->md5_input, 0, (const void *const *)planes, done,
                  count);
        onda_md5_add(&self->md5, self->md5_input,
                     count * self->info.signal.channels * sample_bytes);
        self->filled += count;
        if (self->filled == self->run_frames) {
            submit(self);
        }
    }
    return ONDA_OK;
}

onda_status onda_flac_parallel_encoder_finish(onda_flac_parallel_encoder *self, onda_error *error)
{
    if (self->filled > 0) {
        submit(self);
    }
    while (onda_thread_pool_pending(self->pool) > 0) {
        ONDA_TRY(write_oldest(self, error));
    }
    if (!self->file->stream->seekable) {
        return ONDA_OK;
    }
    onda_builder start = {0};
    onda_md5_finish(&self->md5, self->info.md5);
    onda_flac_put_streaminfo(&start, &self->info);
    onda_status status =
        start.failed ? onda_fail_memory(error)
                     : onda_external_rewrite(self->file,
                                             self->file->data_start + ONDA_FLAC_STREAMINFO_OFFSET,
                                             start.bytes, ONDA_FLAC_STREAMINFO_BYTES, error);
    free(start.bytes);
    return status;
}

void onda_flac_parallel_encoder_free(onda_flac_parallel_encoder *self)
{
    if (!self) {
        return;
    }
    onda_thread_pool_stop(self->pool);
    for (size_t i = 0; i < self->run_count; i++) {
        if (self->runs[i].handle) {
            self->settings->call.stream_encoder_delete(self->runs[i].handle);
        }
        onda_free_aligned(self->runs[i].samples);
        free(self->runs[i].coded.bytes);
        free(self->runs[i].frame_sizes.bytes);
    }
    free(self->md5_input);
    free(self);
}
