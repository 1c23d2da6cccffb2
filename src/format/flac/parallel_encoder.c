/* Each run of blocks is encoded as a stream of its own, whose frames are then renumbered. The
 * digest cannot be split, so the caller's thread works it out. */
#include "base/planes.h"
#include "base/thread_pool.h"
#include "format/flac/encoder.h"

#include <stdlib.h>

typedef struct run {
    FLAC__StreamEncoder *handle;
    void **samples;
    size_t frames;
    uint32_t first_number;

    onda_builder coded;
    size_t min_bytes;
    size_t max_bytes;
    bool is_coded;
} run;

struct onda_flac_encoders {
    onda_file *file;
    const onda_flac_settings *settings;
    onda_thread_pool *crew;
    run runs[ONDA_THREAD_POOL_MAX_SLOTS];
    size_t run_count;
    size_t run_frames;
    size_t filled; /* Of the next run. */
    onda_flac_streaminfo facts;
    onda_md5 md5;
    uint8_t *digested; /* A block, as the digest takes it. */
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
        r->min_bytes = onda_min(r->min_bytes, r->coded.size - start);
        r->max_bytes = onda_max(r->max_bytes, r->coded.size - start);
    }
    return FLAC__STREAM_ENCODER_WRITE_STATUS_OK;
}

static void encode(void *user, size_t slot)
{
    onda_flac_encoders *e = user;
    const onda_flac_settings *s = e->settings;
    run *r = &e->runs[slot];
    r->coded.size = r->max_bytes = 0;
    r->min_bytes = SIZE_MAX;
    onda_flac_apply(s, r->handle);
    s->call.stream_encoder_set_do_md5(r->handle, false);
    r->is_coded = s->call.stream_encoder_init_stream(r->handle, on_write, NULL, NULL, NULL, r) ==
                      FLAC__STREAM_ENCODER_INIT_STATUS_OK &&
                  s->call.stream_encoder_process(r->handle, (const FLAC__int32 *const *)r->samples,
                                                 (uint32_t)r->frames) &&
                  s->call.stream_encoder_finish(r->handle) && !r->coded.failed;
}

onda_flac_encoders *onda_flac_encoders_start(onda_file *file, const onda_flac_settings *settings)
{
    const onda_signal *signal = &file->info.signal;
    size_t run_frames = onda_flac_run_frames(&settings->facts);
    bool is_short = signal->frames >= 0 && signal->frames < 2 * (int64_t)run_frames;
    onda_flac_encoders *e = is_short ? NULL : calloc(1, sizeof *e);
    if (!e) {
        return NULL;
    }
    e->file = file;
    e->settings = settings;
    e->run_count = 2 * file->threads;
    e->run_frames = run_frames;
    e->facts = settings->facts;
    e->facts.min_bytes = SIZE_MAX;
    onda_md5_init(&e->md5);
    size_t block_bytes = onda_block_frames(signal->channels) * e->facts.channels * sizeof(int32_t);
    e->digested = malloc(block_bytes);
    bool has_memory = e->digested != NULL;
    for (size_t i = 0; i < e->run_count; i++) {
        e->runs[i].handle = settings->call.stream_encoder_new();
        e->runs[i].samples = onda_planes_alloc(signal->channels, run_frames, sizeof(FLAC__int32));
        has_memory &= e->runs[i].handle && e->runs[i].samples;
    }
    e->crew = has_memory ? onda_thread_pool_start(file->threads, e->run_count, encode, e) : NULL;
    if (!e->crew) {
        onda_flac_encoders_free(e);
        return NULL;
    }
    return e;
}

static void submit(onda_flac_encoders *e)
{
    run *r = &e->runs[onda_thread_pool_next(e->crew)];
    r->frames = e->filled;
    r->first_number = (uint32_t)(e->facts.frames / e->facts.block_frames);
    e->facts.frames += e->filled;
    e->filled = 0;
    onda_thread_pool_submit(e->crew);
}

/* The first encoder took these settings, so a run can fail only for want of memory. */
static onda_status write_oldest(onda_flac_encoders *e, onda_error *error)
{
    const run *r = &e->runs[onda_thread_pool_collect(e->crew)];
    e->facts.min_bytes = onda_min(e->facts.min_bytes, r->min_bytes);
    e->facts.max_bytes = onda_max(e->facts.max_bytes, r->max_bytes);
    return r->is_coded ? onda_stream_write(e->file->stream, r->coded.bytes, r->coded.size, error)
                       : onda_fail_memory(error);
}

onda_status onda_flac_encoders_write(onda_flac_encoders *e, const double *const *planes,
                                     size_t frames, onda_error *error)
{
    onda_file *file = e->file;
    size_t sample_bytes = e->facts.bits / 8;
    onda_sample_format digested = ONDA_INTEGER(e->facts.bits, sample_bytes) | ONDA_LITTLE_ENDIAN;
    for (size_t done = 0, count = 0; done < frames; done += count) {
        if (onda_thread_pool_pending(e->crew) == e->run_count) {
            ONDA_TRY(write_oldest(e, error));
        }
        count = onda_min(frames - done, onda_block_frames(file->info.signal.channels));
        count = onda_min(count, e->run_frames - e->filled);
        file->clipped += onda_pack(&file->packer, onda_flac_samples(file),
                                   e->runs[onda_thread_pool_next(e->crew)].samples, e->filled,
                                   (const void *const *)planes, done, count);
        onda_pack(&file->packer, digested, e->digested, 0, (const void *const *)planes, done,
                  count);
        onda_md5_add(&e->md5, e->digested, count * e->facts.channels * sample_bytes);
        e->filled += count;
        if (e->filled == e->run_frames) {
            submit(e);
        }
    }
    return ONDA_OK;
}

onda_status onda_flac_encoders_finish(onda_flac_encoders *e, onda_error *error)
{
    if (e->filled > 0) {
        submit(e);
    }
    while (onda_thread_pool_pending(e->crew) > 0) {
        ONDA_TRY(write_oldest(e, error));
    }
    if (!e->file->stream->seekable) {
        return ONDA_OK;
    }
    onda_builder start = {0};
    onda_md5_finish(&e->md5, e->facts.digest);
    onda_flac_put_start(&start, &e->facts);
    onda_status status =
        start.failed
            ? onda_fail_memory(error)
            : onda_external_rewrite(e->file, e->file->data_start + ONDA_FLAC_STREAMINFO_OFFSET,
                                    start.bytes + ONDA_FLAC_STREAMINFO_OFFSET,
                                    ONDA_FLAC_STREAMINFO_BYTES, error);
    free(start.bytes);
    return status;
}

void onda_flac_encoders_free(onda_flac_encoders *e)
{
    if (!e) {
        return;
    }
    onda_thread_pool_stop(e->crew);
    for (size_t i = 0; i < e->run_count; i++) {
        if (e->runs[i].handle) {
            e->settings->call.stream_encoder_delete(e->runs[i].handle);
        }
        free(e->runs[i].samples);
        free(e->runs[i].coded.bytes);
    }
    free(e->digested);
    free(e);
}
