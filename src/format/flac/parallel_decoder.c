/* The caller's thread cuts the bytes into runs at what look like frames' headers. A run counts only
 * if its decoder finds just the frames that should be there, so a wrong cut does no harm. */
#include "base/planes.h"
#include "base/thread_pool.h"
#include "format/flac/decoder.h"

#include <stdlib.h>
#include <string.h>

typedef struct run {
    const onda_flac_decoders *owner;
    FLAC__StreamDecoder *handle;
    onda_builder coded;
    size_t used;
    int64_t last_offset;
    uint64_t first_sample;

    void **samples;
    size_t frames;
    bool is_damaged;
} run;

struct onda_flac_decoders {
    onda_file *file;
    const onda_flac_decoder_functions *call;
    onda_flac_streaminfo facts;
    onda_thread_pool *crew;
    run runs[ONDA_THREAD_POOL_MAX_SLOTS];
    size_t run_count;
    size_t run_frames;
    uint64_t next_sample;
    bool is_cut_up; /* There is no further whole run. */
};

static FLAC__StreamDecoderReadStatus on_read(const FLAC__StreamDecoder *handle, FLAC__byte *bytes,
                                             size_t *count, void *user)
{
    (void)handle;
    run *r = user;
    *count = onda_min(*count, r->coded.size - r->used);
    memcpy(bytes, r->coded.bytes + r->used, *count);
    r->used += *count;
    return *count > 0 ? FLAC__STREAM_DECODER_READ_STATUS_CONTINUE
                      : FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
}

static FLAC__StreamDecoderWriteStatus on_frame(const FLAC__StreamDecoder *handle,
                                               const FLAC__Frame *frame,
                                               const FLAC__int32 *const samples[], void *user)
{
    (void)handle;
    run *r = user;
    const FLAC__FrameHeader *header = &frame->header;
    const onda_flac_streaminfo *facts = &r->owner->facts;
    r->is_damaged |= header->number.sample_number != r->first_sample + r->frames ||
                     header->channels != facts->channels ||
                     header->bits_per_sample != facts->bits ||
                     header->blocksize > r->owner->run_frames - r->frames;
    if (r->is_damaged) {
        return FLAC__STREAM_DECODER_WRITE_STATUS_ABORT;
    }
    onda_planes_copy(r->samples, r->frames, (const void *const *)samples, 0, (int)facts->channels,
                     header->blocksize, sizeof **samples);
    r->frames += header->blocksize;
    return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
}

static void on_damage(const FLAC__StreamDecoder *handle, FLAC__StreamDecoderErrorStatus status,
                      void *user)
{
    (void)handle;
    (void)status;
    ((run *)user)->is_damaged = true;
}

static void decode(void *user, size_t slot)
{
    onda_flac_decoders *d = user;
    run *r = &d->runs[slot];
    r->used = r->frames = 0;
    if (d->call->stream_decoder_flush(r->handle)) {
        d->call->stream_decoder_process_until_end_of_stream(r->handle);
    }
}

/* A frame may leave its rate and bits to the stream's header, so each decoder is shown one. */
static bool prepare(onda_flac_decoders *d, run *r)
{
    r->owner = d;
    r->handle = d->call->stream_decoder_new();
    r->samples = onda_planes_alloc((int)d->facts.channels, d->run_frames, sizeof(FLAC__int32));
    onda_flac_put_start(&r->coded, &d->facts);
    return r->handle && r->samples && !r->coded.failed &&
           d->call->stream_decoder_init_stream(r->handle, on_read, NULL, NULL, NULL, NULL, on_frame,
                                               NULL, on_damage,
                                               r) == FLAC__STREAM_DECODER_INIT_STATUS_OK &&
           d->call->stream_decoder_process_until_end_of_metadata(r->handle);
}

onda_flac_decoders *onda_flac_decoders_start(onda_file *file,
                                             const onda_flac_decoder_functions *call,
                                             const onda_flac_streaminfo *facts,
                                             uint64_t first_sample)
{
    onda_flac_decoders *d = calloc(1, sizeof *d);
    if (!d) {
        return NULL;
    }
    d->file = file;
    d->call = call;
    d->facts = *facts;
    d->run_count = 2 * file->threads;
    d->run_frames = onda_flac_run_frames(facts);
    d->next_sample = first_sample;
    bool is_ready = true;
    for (size_t i = 0; is_ready && i < d->run_count; i++) {
        is_ready = prepare(d, &d->runs[i]);
    }
    d->crew = is_ready ? onda_thread_pool_start(file->threads, d->run_count, decode, d) : NULL;
    if (!d->crew) {
        onda_flac_decoders_free(d);
        return NULL;
    }
    return d;
}

/* Takes a run's bytes, up to the header after its last frame. Returns whether there is one. */
static bool cut(onda_flac_decoders *d, run *r)
{
    onda_file *file = d->file;
    size_t max_bytes = 2 * d->run_frames * d->facts.channels * sizeof(FLAC__int32);
    size_t frames_left = d->run_frames;
    r->coded.size = 0;
    while (r->coded.size < max_bytes && !r->coded.failed) {
        onda_cursor next = {0};
        int64_t offset = onda_external_tell(file);
        if (onda_stream_peek(file->stream, ONDA_FLAC_MAX_HEADER_BYTES, &next, &file->failure) ||
            onda_min_left(next.left, file->data_bytes - offset) < ONDA_FLAC_MAX_HEADER_BYTES) {
            return false;
        }
        size_t span =
            onda_min_left(next.left, file->data_bytes - offset) - ONDA_FLAC_MAX_HEADER_BYTES + 1;
        const uint8_t *model = r->coded.size >= 4 ? r->coded.bytes : next.bytes;
        const uint8_t *at = memchr(next.bytes, 0xff, span);
        for (; at; at = memchr(at + 1, 0xff, span - (size_t)(at + 1 - next.bytes))) {
            if (onda_flac_begins_frame(at, model)) {
                if (frames_left == 0) {
                    break;
                }
                frames_left -= d->facts.block_frames;
                r->last_offset = offset + (at - next.bytes);
            }
        }
        size_t taken = at ? (size_t)(at - next.bytes) : span;
        onda_put_bytes(&r->coded, next.bytes, taken);
        onda_stream_take(file->stream, taken);
        if (at) {
            return !r->coded.failed;
        }
    }
    return false;
}

void **onda_flac_decoders_read(onda_flac_decoders *d, int64_t *last_offset)
{
    while (!d->is_cut_up && onda_thread_pool_pending(d->crew) < d->run_count) {
        run *next = &d->runs[onda_thread_pool_next(d->crew)];
        next->first_sample = d->next_sample;
        d->next_sample += d->run_frames;
        d->is_cut_up = !cut(d, next);
        if (!d->is_cut_up) {
            onda_thread_pool_submit(d->crew);
        }
    }
    const run *r =
        onda_thread_pool_pending(d->crew) > 0 ? &d->runs[onda_thread_pool_collect(d->crew)] : NULL;
    if (!r || r->is_damaged || r->frames != d->run_frames) {
        return NULL;
    }
    *last_offset = r->last_offset;
    return r->samples;
}

void onda_flac_decoders_free(onda_flac_decoders *d)
{
    if (!d) {
        return;
    }
    onda_thread_pool_stop(d->crew);
    for (size_t i = 0; i < d->run_count; i++) {
        if (d->runs[i].handle) {
            d->call->stream_decoder_delete(d->runs[i].handle);
        }
        free(d->runs[i].samples);
        free(d->runs[i].coded.bytes);
    }
    free(d);
}
