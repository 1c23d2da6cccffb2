/* Moves the audio. Blocks are pulled from the output's end, so that an effect that ends early stops
 * all the work before it. */
#include "chain/chain.h"
#include "format/io/reader.h"
#include "format/io/writer.h"

static void tell_progress(onda_chain *chain)
{
    if (chain->options.progress) {
        chain->options.progress(chain->options.progress_user, &chain->progress);
        chain->progress.peaks[0] = chain->progress.peaks[1] = 0;
    }
}

onda_status onda_chain_read_piece(void *user, double *const *planes, size_t *frames,
                                  uint64_t *input, onda_error *error)
{
    onda_source *source = user;
    ONDA_TRY(onda_source_read(source, planes, *frames, frames, error));
    *input = onda_min(source->current, source->count - 1);
    return ONDA_OK;
}

onda_status onda_chain_write_piece(void *writer, double *const *planes, size_t *frames,
                                   uint64_t *clipped, onda_error *error)
{
    ONDA_TRY(
        onda_writer_write(writer, ONDA_F64 | ONDA_PLANAR, (const void *)planes, *frames, error));
    *clipped = onda_writer_clipped(writer);
    return ONDA_OK;
}

static onda_status read_source(onda_chain *chain, onda_error *error)
{
    onda_link *link = &chain->links[0];
    uint64_t input = 0;
    if (chain->skips_input && !chain->reading) {
        chain->source.current += chain->source.combining == ONDA_CONCATENATE;
        chain->skips_input = false;
    }
    link->at = 0;
    link->count = link->capacity;
    ONDA_TRY(chain->reading
                 ? onda_audio_queue_read(chain->reading, link->block, &link->count, &input, error)
                 : onda_chain_read_piece(&chain->source, link->block, &link->count, &input, error));
    link->done = link->count == 0;
    chain->progress.input = (size_t)input;
    chain->progress.frames_read += (int64_t)link->count;
    tell_progress(chain);
    return ONDA_OK;
}

/* One call of an effect whose block is empty, and whose feeder has frames or is done. */
static onda_status step(onda_link *link, onda_link *feeder, onda_error *error)
{
    onda_flow flow = {.out = link->block, .out_frames = link->capacity};
    link->draining |= feeder->count == 0;
    link->at = 0;
    if (link->draining) {
        ONDA_TRY(onda_effect_drain(link->effect, &flow, error));
        link->done = flow.made == 0;
    } else {
        const double *rest[ONDA_MAX_CHANNELS];
        for (int c = 0; c < link->effect->in.channels; c++) {
            rest[c] = feeder->block[c] + feeder->at;
        }

        flow.in = rest;
        flow.in_frames = feeder->count;
        ONDA_TRY(onda_effect_process(link->effect, &flow, error));
        link->taken += (int64_t)flow.used;
        feeder->at += flow.used;
        feeder->count -= flow.used;
        link->draining = flow.ended;
    }
    link->count = flow.made;
    return ONDA_OK;
}

/* Works until the link at `last` has a new block or is done. */
static onda_status pull(onda_chain *chain, size_t last, onda_error *error)
{
    onda_link *links = chain->links;
    links[last].count = 0;
    for (size_t at = last; at <= last;) {
        onda_link *link = &links[at];
        if (link->count > 0 || link->done) {
            at++;
        } else if (at == 0) {
            ONDA_TRY(read_source(chain, error));
        } else if (link->draining && link->effect->handler->only_repeats &&
                   onda_is_stopped(chain->options.stop)) {
            link->done = chain->interrupted = true;
        } else if (link->draining || link[-1].count > 0 || link[-1].done) {
            ONDA_TRY(step(link, link - 1, error));
        } else {
            at--;
        }
    }
    return ONDA_OK;
}

static onda_status skip_discarded(onda_chain *chain, onda_error *error)
{
    onda_effect *first = chain->link_count > 1 ? chain->links[1].effect : NULL;
    if (first && first->discards > 0) {
        int64_t skipped = 0;
        ONDA_TRY(onda_source_skip(&chain->source, first->discards, &skipped, error));
        onda_effect_skip(first, skipped);
        chain->links[1].taken = skipped;
        chain->progress.frames_read += skipped;
    }
    return ONDA_OK;
}

/* Starts the links before `end` again, to give the same audio. They have given their warnings. */
static onda_status start_again(onda_chain *chain, size_t end, onda_error *error)
{
    ONDA_TRY(onda_source_rewind(&chain->source, error));
    chain->progress.frames_read = 0;
    chain->progress.pass++;
    for (size_t i = 0; i < end; i++) {
        onda_link *link = &chain->links[i];
        link->at = link->count = 0;
        link->draining = link->done = false;
        if (link->effect) {
            onda_effect_options options = link->effect->options;
            options.log = (onda_log){0};
            ONDA_TRY(onda_effect_start(link->effect, &options, NULL, error));
        }
    }
    return skip_discarded(chain, error);
}

/* Gives the first effect that must see all its input passes of its own, if the audio can be made
 * again. Any other such effect keeps its input in a temporary file. */
static onda_status scan_ahead(onda_chain *chain, onda_error *error)
{
    size_t index = 1;
    while (index < chain->link_count && !chain->links[index].effect->needs_scan) {
        if (chain->links[index++].effect->handler->runs_once) {
            return ONDA_OK;
        }
    }
    if (index == chain->link_count || !onda_source_suits_rereading(&chain->source)) {
        return ONDA_OK;
    }
    onda_effect *effect = chain->links[index].effect;
    const onda_link *feeder = &chain->links[index - 1];
    while (effect->needs_scan) {
        while (!feeder->done) {
            ONDA_TRY(pull(chain, index - 1, error));
            onda_effect_scan(effect, (const double *const *)feeder->block, feeder->count);
        }
        ONDA_TRY(onda_effect_end_scan(effect, error));
        ONDA_TRY(start_again(chain, index, error));
    }
    return ONDA_OK;
}

static onda_status write_block(onda_chain *chain, const onda_link *last, onda_error *error)
{
    onda_progress *progress = &chain->progress;
    size_t frames = last->count;
    ONDA_TRY(chain->writing ? onda_audio_queue_write(chain->writing, last->block, frames,
                                                     &progress->clipped, error)
                            : onda_chain_write_piece(chain->writer, last->block, &frames,
                                                     &progress->clipped, error));
    if (chain->options.most_block_bytes > 0 && !chain->writes_file) {
        ONDA_TRY(onda_writer_flush(chain->writer, error));
    }
    progress->frames_written += (int64_t)frames;
    int channels = onda_chain_signal(chain, chain->link_count - 1)->channels;
    for (int c = 0; chain->options.progress && c < channels; c++) {
        double peak = chain->source.kernels->vector->peak(last->block[c], frames);
        progress->peaks[c % 2] = fmax(progress->peaks[c % 2], peak);
    }
    tell_progress(chain);
    return ONDA_OK;
}

/* A recording cannot be made again, so it must outlive a crash; but not at an input's cost. */
static void protect_recording(const onda_chain *chain)
{
    bool records = false;
    bool replaces = false;
    for (size_t i = 0; i < chain->source.count; i++) {
        records |= chain->source.inputs[i].reader->file.format->is_device;
    }
    for (size_t i = 0; records && i < chain->source.count; i++) {
        replaces |= onda_writer_replaces(chain->writer, chain->source.inputs[i].reader);
    }
    if (records && !replaces) {
        onda_writer_keep_current(chain->writer);
    }
}

onda_status onda_chain_move_audio(onda_chain *chain, bool is_whole, onda_error *error)
{
    protect_recording(chain);
    onda_chain_offer_threads(chain);
    onda_status status = skip_discarded(chain, error);
    status = status == ONDA_OK && is_whole ? scan_ahead(chain, error) : status;
    if (status == ONDA_OK) {
        onda_chain_start_threads(chain, is_whole);
    }
    const onda_link *last = &chain->links[chain->link_count - 1];
    while (status == ONDA_OK && !last->done) {
        status = pull(chain, chain->link_count - 1, error);
        status = status == ONDA_OK ? write_block(chain, last, error) : status;
    }
    onda_status ended = onda_chain_end_threads(chain, status == ONDA_OK ? error : NULL);
    ONDA_TRY(status == ONDA_OK ? ended : status);
    for (size_t i = 1; i < chain->link_count; i++) {
        ONDA_TRY(onda_effect_conclude(chain->links[i].effect, error));
    }
    return ONDA_OK;
}
