#include "format/mpeg/source.h"

#include "base/thread_pool.h"
#include "os/memory.h"

#include <stdlib.h>

enum {
    /* More threads would only wait for the caller's, and each costs about a megabyte. */
    MAX_THREADS = 8,
    SPARE_RUNS = 2,
    /* Decode in parallel only after this many runs since a seek, with this many bytes to go. */
    MIN_SERIAL_RUNS = 2,
    MIN_PARALLEL_BYTES = 128 * 1024,

    MAX_MPEG_FRAME = 2 * ONDA_MP3_LINES,
    /* A seek decodes at least the pre-roll. It fills the reservoir from further back: a frame can
     * borrow 255 bytes from frames that hold one each, or 511 from frames of 58 or more. */
    DECODED_BEFORE_SEEK = ONDA_MP3_PREROLL_GRANULES * ONDA_MP3_LINES + MAX_MPEG_FRAME,
    READ_BEFORE_SEEK = DECODED_BEFORE_SEEK + 258 * ONDA_MP3_LINES,
    INDEX_PLACES = 128,
};

/* A ring of runs. The caller's thread fills them, and the pool decodes them. */
struct onda_mp3_workers {
    onda_thread_pool *pool;
    size_t count;
    onda_mp3_run *runs[MAX_THREADS + SPARE_RUNS];
    onda_mp3_preroll preroll;
};

/* Places that seeks have passed. Place i is the first at or after i + 1 times the spacing. */
struct onda_mp3_index {
    size_t count;
    int64_t spacing;
    onda_mp3_timeline places[INDEX_PLACES];
};

/* A frame after a loss or a restart must not borrow bytes from before it. */
static void prepare_reservoir(onda_mp3_source *source, const onda_mp3_frame *frame)
{
    if (frame->restarts || !frame->bytes) {
        source->reservoir.size = 0;
    }
}

static void take(onda_mp3_source *source, const onda_mp3_frame *frame, bool checks_crc)
{
    if (frame->bytes) {
        onda_mp3_fill_reservoir(&source->reservoir, &frame->header, frame->bytes);
    }
    onda_mp3_take_frame(&source->timeline, frame, checks_crc);
}

/* Whether the next frame would have to be waited for. A live stream must not hold audio back. */
static bool would_wait(const onda_mp3_source *source, const onda_stream *stream)
{
    const onda_mp3_scanner *scanner = &source->timeline.scanner;
    int64_t at_hand = stream->position + (int64_t)(stream->end - stream->start) - scanner->offset;
    return !stream->seekable && at_hand < (int64_t)scanner->last.bytes + ONDA_MPEG_HEADER_BYTES;
}

/* A failure to read ends the frames. It is kept in the file until the audio before it is out. */
static void fill(onda_mp3_source *source, onda_file *file, onda_mp3_run *run)
{
    do {
        onda_mp3_frame frame;
        source->has_ended = onda_mp3_peek_frame(&source->timeline, file, &frame, &file->failure) ||
                            frame.header.frames == 0;
        if (source->has_ended) {
            return;
        }
        prepare_reservoir(source, &frame);
        if (!onda_mp3_run_add(run, &frame, &source->reservoir)) {
            return;
        }
        take(source, &frame, file->given.flags & ONDA_STRICT);
    } while (!would_wait(source, file->stream));
}

static onda_mp3_run *create_run(const onda_file *file, size_t granules)
{
    return onda_mp3_run_create(file->packer.kernels, file->info.signal.channels, granules);
}

static void stop_decoding(onda_mp3_source *source)
{
    onda_mp3_workers *workers = source->workers;
    if (workers) {
        onda_thread_pool_stop(workers->pool);
        for (size_t i = 0; i < workers->count; i++) {
            onda_free_aligned(workers->runs[i]);
        }
    }
    free(workers);
    onda_free_aligned(source->run);
    source->workers = NULL;
    source->run = NULL;
    source->serial_runs = 0;
}

static void decode_slot(void *workers, size_t slot)
{
    onda_mp3_run_decode(((onda_mp3_workers *)workers)->runs[slot]);
}

static bool should_start_workers(const onda_mp3_source *source, const onda_file *file)
{
    int64_t bytes_left = file->data_start + file->data_bytes - source->timeline.scanner.offset;
    return !source->workers && file->threads > 1 && file->stream->seekable &&
           bytes_left >= MIN_PARALLEL_BYTES && source->serial_runs >= MIN_SERIAL_RUNS &&
           source->run->count >= ONDA_MP3_PREROLL_GRANULES;
}

/* If no thread can be had, the pool stays NULL and the caller's thread goes on decoding. */
static onda_status start_workers(onda_mp3_source *source, const onda_file *file, onda_error *error)
{
    size_t threads = onda_min(file->threads, MAX_THREADS);
    onda_mp3_workers *workers = source->workers = calloc(1, sizeof *workers);
    if (!workers) {
        return onda_fail_memory(error);
    }
    for (; workers->count < threads + SPARE_RUNS; workers->count++) {
        workers->runs[workers->count] = create_run(file, ONDA_MP3_MAX_RUN_GRANULES);
        if (!workers->runs[workers->count]) {
            return onda_fail_memory(error);
        }
    }
    onda_mp3_run_save_preroll(source->run, &workers->preroll);
    workers->pool = onda_thread_pool_start(threads, workers->count, decode_slot, workers);
    return ONDA_OK;
}

static const onda_mp3_run *next_in_parallel(onda_mp3_source *source, onda_file *file)
{
    onda_mp3_workers *workers = source->workers;
    while (!source->has_ended && onda_thread_pool_pending(workers->pool) < workers->count) {
        onda_mp3_run *run = workers->runs[onda_thread_pool_next(workers->pool)];
        onda_mp3_run_begin(run, &workers->preroll);
        fill(source, file, run);
        if (run->count > run->preroll_count) {
            onda_mp3_run_save_preroll(run, &workers->preroll);
            onda_thread_pool_submit(workers->pool);
        }
    }
    bool has_run = onda_thread_pool_pending(workers->pool) > 0;
    return has_run ? workers->runs[onda_thread_pool_collect(workers->pool)] : NULL;
}

static const onda_mp3_run *next_in_series(onda_mp3_source *source, onda_file *file)
{
    onda_mp3_run *run = source->run;
    onda_mp3_run_begin(run, NULL);
    run->resets = source->serial_runs++ == 0;
    fill(source, file, run);
    if (run->count == 0) {
        return NULL;
    }
    onda_mp3_run_decode(run);
    return run;
}

onda_status onda_mp3_source_next(onda_mp3_source *source, onda_file *file, const onda_mp3_run **run,
                                 onda_error *error)
{
    *run = NULL;
    if (!source->has_ended && !source->run) {
        source->run = create_run(file, ONDA_MP3_MAX_LANES);
        if (!source->run) {
            return onda_fail_memory(error);
        }
    }
    if (!source->has_ended && should_start_workers(source, file)) {
        ONDA_TRY(start_workers(source, file, error));
    }
    if (source->workers && source->workers->pool) {
        *run = next_in_parallel(source, file);
    } else if (!source->has_ended) {
        *run = next_in_series(source, file);
    }
    if (*run) {
        return ONDA_OK;
    }
    stop_decoding(source);
    if (!file->failure.status && source->timeline.fault) {
        onda_report_damage_after(file, source->timeline.fault, file->position);
    }
    return onda_fail_as(error, &file->failure);
}

/* When the index is full, every other place goes. */
static void add_to_index(onda_mp3_index *index, const onda_mp3_timeline *timeline)
{
    if (timeline->position < ((int64_t)index->count + 1) * index->spacing) {
        return;
    }
    index->places[index->count++] = *timeline;
    if (index->count == INDEX_PLACES) {
        index->count /= 2;
        index->spacing *= 2;
        for (size_t i = 0; i < index->count; i++) {
            index->places[i] = index->places[2 * i + 1];
        }
    }
}

onda_status onda_mp3_source_seek(onda_mp3_source *source, onda_file *file, int64_t frame,
                                 onda_error *error)
{
    if (!source->index && frame > READ_BEFORE_SEEK) {
        source->index = malloc(sizeof *source->index);
        if (!source->index) {
            return onda_fail_memory(error);
        }
        source->index->count = 0;
        source->index->spacing = READ_BEFORE_SEEK;
    }
    onda_mp3_index *index = source->index;
    onda_mp3_timeline *timeline = &source->timeline;
    stop_decoding(source);
    source->has_ended = false;
    source->reservoir.size = 0;
    *timeline = source->first;
    for (size_t i = 0; index && i < index->count; i++) {
        if (index->places[i].position + READ_BEFORE_SEEK <= frame) {
            *timeline = index->places[i];
        }
    }
    while (timeline->position + DECODED_BEFORE_SEEK < frame) {
        onda_mp3_frame next;
        source->has_ended =
            onda_mp3_peek_frame(timeline, file, &next, &file->failure) || next.header.frames == 0;
        if (source->has_ended) {
            break;
        }
        prepare_reservoir(source, &next);
        if (index && timeline->position + READ_BEFORE_SEEK < frame) {
            onda_mp3_take_frame(timeline, &next, false);
            add_to_index(index, timeline);
        } else {
            take(source, &next, false);
        }
    }
    return onda_fail_as(error, &file->failure);
}

void onda_mp3_source_release(onda_mp3_source *source)
{
    stop_decoding(source);
    free(source->index);
}
