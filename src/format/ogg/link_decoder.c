#include "format/ogg/link_decoder.h"

#include "os/memory.h"

#include <stdlib.h>

enum {
    SERIAL_RUN_SAMPLES = 1 << 12, /* Such a run stays in the first-level cache. */
    PARALLEL_RUN_SAMPLES = 1 << 16,
    SILENCE_FRAMES = 1024,
    /* Threads start after so many frames since a seek, if so many samples remain. */
    SERIAL_FRAMES = 1 << 15,
    MIN_PARALLEL_SAMPLES = 1 << 18,
    MAX_PARALLEL_CHANNELS = 16, /* With more, the decoders would take too much memory. */
    /* The same two limits for speculation, whose runs are longer. */
    FRAMES_BEFORE_SPECULATION = 1 << 17,
    MIN_SPECULATIVE_FRAMES = 3 * ONDA_OGG_SPECULATIVE_RUN_FRAMES / 2,
};

static void stop_threads(onda_ogg_link_decoder *decoder)
{
    onda_ogg_speculator_stop(decoder->speculator);
    decoder->speculator = NULL;
    onda_thread_pool_stop(decoder->pool);
    for (size_t i = 0; i < decoder->slot_count; i++) {
        onda_ogg_run_release(&decoder->slots[i], decoder->source.link);
    }
    free(decoder->slots);
    decoder->pool = NULL;
    decoder->slots = NULL;
    decoder->slot_count = 0;
}

void onda_ogg_link_decoder_start(onda_ogg_link_decoder *decoder, onda_ogg_link *link,
                                 int64_t decode_from, int64_t position, int64_t frames)
{
    stop_threads(decoder);
    decoder->source = (onda_ogg_run_source){
        .link = link, .skip_to = decode_from, .primer = decoder->source.primer};
    decoder->first_position = decoder->position = position;
    decoder->frames = frames;
    decoder->origin = link->state;
    decoder->decode_from = decode_from;
    decoder->has_ended = false;
    decoder->current = NULL;
}

void onda_ogg_link_decoder_release(onda_ogg_link_decoder *decoder)
{
    stop_threads(decoder);
    onda_ogg_run_release(&decoder->run, decoder->source.link);
    free(decoder->source.primer.bytes);
    onda_free_aligned(decoder->silence);
    *decoder = (onda_ogg_link_decoder){0};
}

static void decode_slot(void *user, size_t slot)
{
    const onda_ogg_link_decoder *decoder = user;
    onda_ogg_run_decode(&decoder->slots[slot], decoder->source.link);
}

static bool may_speculate(const onda_ogg_link *link, int64_t frames_left)
{
    return link->codec->fades && !link->needs_one_decoder && frames_left >= MIN_SPECULATIVE_FRAMES;
}

bool onda_ogg_link_suits_threads(const onda_ogg_link *link)
{
    return link->codec->max_threads > 1 ||
           may_speculate(link, onda_ogg_link_frames(link) - FRAMES_BEFORE_SPECULATION);
}

/* If threads cannot be had, decoding goes on without them. */
static void consider_threads(onda_ogg_link_decoder *decoder, size_t threads)
{
    const onda_ogg_link *link = decoder->source.link;
    int channels = link->setup.channels;
    if (!decoder->speculator && threads > 1 &&
        decoder->position - decoder->first_position >= FRAMES_BEFORE_SPECULATION &&
        may_speculate(link, decoder->frames - decoder->position)) {
        decoder->speculator =
            onda_ogg_speculator_start(&decoder->source, decoder->run.decoder, threads);
    }
    threads = onda_min(threads, link->codec->max_threads);
    if (decoder->slots || threads < 2 || channels > MAX_PARALLEL_CHANNELS ||
        decoder->position - decoder->first_position < SERIAL_FRAMES ||
        decoder->frames - decoder->position < MIN_PARALLEL_SAMPLES / channels) {
        return;
    }
    size_t slot_count = threads + 2;
    decoder->slots = calloc(slot_count, sizeof *decoder->slots);
    if (decoder->slots) {
        decoder->slot_count = slot_count;
        decoder->pool = onda_thread_pool_start(threads, slot_count, decode_slot, decoder);
    }
}

static onda_status decode_in_parallel(onda_ogg_link_decoder *decoder, onda_error *error)
{
    onda_thread_pool *pool = decoder->pool;
    size_t frames = PARALLEL_RUN_SAMPLES / (size_t)decoder->source.link->setup.channels;
    for (bool is_filled = true;
         is_filled && onda_thread_pool_pending(pool) < decoder->slot_count;) {
        onda_ogg_run *run = &decoder->slots[onda_thread_pool_next(pool)];
        ONDA_TRY(onda_ogg_run_fill(run, &decoder->source, frames, true, &is_filled, error));
        if (is_filled) {
            onda_thread_pool_submit(pool);
        }
    }
    if (onda_thread_pool_pending(pool) > 0) {
        decoder->current = &decoder->slots[onda_thread_pool_collect(pool)];
    }
    return ONDA_OK;
}

static onda_status decode_serially(onda_ogg_link_decoder *decoder, size_t wanted, onda_error *error)
{
    const onda_ogg_link *link = decoder->source.link;
    size_t frames = onda_min(wanted, SERIAL_RUN_SAMPLES / (size_t)link->setup.channels);
    bool is_filled = false;
    ONDA_TRY(onda_ogg_run_fill(&decoder->run, &decoder->source, frames, false, &is_filled, error));
    if (is_filled) {
        onda_ogg_run_decode(&decoder->run, link);
        decoder->current = &decoder->run;
    }
    return ONDA_OK;
}

/* Speculation does not keep the part of the state that only some packets need. If one of those
 * comes, the audio so far is decoded again by one decoder, and dropped. */
static onda_status decode_speculatively(onda_ogg_link_decoder *decoder, size_t wanted,
                                        onda_error *error)
{
    onda_ogg_link *link = decoder->source.link;
    ONDA_TRY(onda_ogg_speculator_next(decoder->speculator, &decoder->current, error));
    if (!link->needs_one_decoder) {
        return ONDA_OK;
    }
    ONDA_TRY(onda_ogg_link_resume(link, &decoder->origin, error));
    onda_ogg_link_decoder_start(decoder, link, decoder->decode_from, decoder->position,
                                decoder->frames);
    return decode_serially(decoder, wanted, error);
}

static void report_fault(onda_file *file, const onda_ogg_run *run, double rate)
{
    long long frame = file->position;
    double seconds = (double)run->gap / rate;
    if (run->fault == ONDA_OGG_GAP) {
        onda_report_damage(file, frame,
                           "its time stamps skip %.3f s after %lld frames, which becomes silence",
                           seconds, frame);
    } else if (run->fault == ONDA_OGG_LONG_JUMP) {
        onda_report_damage(file, frame,
                           "its time stamps jump by more than %d s after %lld frames, which counts "
                           "as a new start",
                           ONDA_MAX_GAP_SECONDS, frame);
    } else if (run->fault == ONDA_OGG_JUMP_BACK) {
        onda_report_damage(file, frame,
                           "its time stamps go back after %lld frames, which counts as a new start",
                           frame);
    } else if (run->gap > 0) {
        onda_report_damage(file, frame, "it is damaged after %lld frames; %.3f s becomes silence",
                           frame, seconds);
    } else if (run->fault == ONDA_OGG_LOSS || run->has_bad_packet) {
        onda_report_damage_after(file, "is damaged", frame);
    }
}

/* Sets `current`, which is NULL at the end of the link. */
static onda_status next_run(onda_ogg_link_decoder *decoder, onda_file *file, size_t wanted,
                            onda_error *error)
{
    decoder->current = NULL;
    consider_threads(decoder, file->routines->uses_threads ? file->threads : 1);
    if (decoder->speculator) {
        ONDA_TRY(decode_speculatively(decoder, wanted, error));
    } else {
        ONDA_TRY(decoder->pool ? decode_in_parallel(decoder, error)
                               : decode_serially(decoder, wanted, error));
    }
    const onda_ogg_run *run = decoder->current;
    if (run && run->lacks_memory) {
        return onda_fail_memory(error);
    }
    /* Damage that ends before a seek's target is not in the audio that was asked for. */
    if (run && (decoder->first_position == 0 || run->start >= decoder->first_position ||
                (run->has_bad_packet && run->end > decoder->first_position))) {
        report_fault(file, run, decoder->source.link->signal.rate);
    }
    return ONDA_OK;
}

static onda_status next_block(onda_ogg_link_decoder *decoder, onda_file *file, size_t wanted,
                              onda_block *block, onda_error *error)
{
    const onda_ogg_setup *setup = &decoder->source.link->setup;
    while (!decoder->current || decoder->position >= decoder->current->end) {
        ONDA_TRY(next_run(decoder, file, wanted, error));
        if (!decoder->current) {
            return ONDA_OK;
        }
    }
    const onda_ogg_run *run = decoder->current;
    if (decoder->position >= run->start) {
        *block = (onda_block){setup->format, onda_ogg_audio_of(setup, run->planes),
                              (size_t)(decoder->position - run->start),
                              (size_t)(run->end - decoder->position)};
    } else {
        if (!decoder->silence) {
            decoder->silence = onda_ogg_planes_alloc(setup, SILENCE_FRAMES);
        }
        if (!decoder->silence) {
            return onda_fail_memory(error);
        }
        *block = (onda_block){setup->format, onda_ogg_audio_of(setup, decoder->silence), 0,
                              onda_min_left(SILENCE_FRAMES, run->start - decoder->position)};
    }
    return ONDA_OK;
}

onda_status onda_ogg_link_decoder_read(onda_ogg_link_decoder *decoder, onda_file *file,
                                       size_t wanted, onda_block *block, onda_error *error)
{
    onda_ogg_link *link = decoder->source.link;
    ONDA_TRY(next_block(decoder, file, wanted, block, error));
    if (link->codec->verify && file->given.flags & ONDA_STRICT && decoder->first_position == 0 &&
        !decoder->has_ended) {
        link->codec->verify(&link->setup, file, decoder->position, *block);
    }
    decoder->has_ended = block->frames == 0;
    decoder->position += (int64_t)block->frames;
    return ONDA_OK;
}
