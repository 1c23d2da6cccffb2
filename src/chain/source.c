#include "chain/source.h"

#include "base/planes.h"
#include "base/stream.h"
#include "effect/core/toolkit.h"
#include "format/io/reader.h"

#include <stdlib.h>

onda_status onda_source_init(onda_source *source, const onda_chain_options *options,
                             onda_error *error)
{
    *source =
        (onda_source){.stop = options->stop, .combining = options->combining, .replay_frames = -1};
    if ((unsigned)options->combining > ONDA_MULTIPLY) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "there is no way of combining numbered %d",
                         (int)options->combining);
    }
    return onda_kernels_choose(&source->kernels, sizeof(double), error);
}

void onda_source_release(onda_source *source)
{
    for (size_t i = 0; i < source->count; i++) {
        onda_input_release(&source->inputs[i]);
    }
    free(source->inputs);
    onda_free_aligned((void *)source->scratch);
    onda_free_aligned((void *)source->held);
    onda_history_free(source->history);
    onda_block_copier_release(&source->copier);
}

onda_status onda_source_add(onda_source *source, onda_input input, onda_error *error)
{
    if (!isfinite(input.volume)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the volume of '%.400s' is not a finite number",
                         onda_reader_info(input.reader)->name);
    }
    onda_input *inputs = realloc(source->inputs, (source->count + 1) * sizeof *inputs);
    if (!inputs) {
        return onda_fail_memory(error);
    }
    source->inputs = inputs;
    inputs[source->count++] = input;
    return ONDA_OK;
}

static int64_t longer(int64_t a, int64_t b)
{
    bool is_unknown = (a < 0 || b < 0) && a != ONDA_ENDLESS && b != ONDA_ENDLESS;
    return is_unknown ? ONDA_UNKNOWN_LENGTH : (a > b ? a : b);
}

/* Updates what is known of the whole for one more input, whose target is set. */
static void include(onda_source *source, const onda_input *input)
{
    onda_reader_traits traits = onda_reader_traits_of(input->reader);
    const onda_signal *added = &input->signal;
    onda_signal *signal = &source->signal;
    bool joins = source->combining == ONDA_CONCATENATE;
    signal->frames = (joins ? onda_add_lengths : longer)(signal->frames, added->frames);
    signal->layout =
        signal->layout == added->layout || (joins && input->converts) ? signal->layout : 0;
    signal->precision = added->precision > signal->precision ? added->precision : signal->precision;
    if (added->precision < source->min_precision) {
        source->min_precision = added->precision;
    }
    source->can_seek &= onda_reader_can_seek(input->reader);
    source->can_skip &= onda_input_can_skip(input);
    source->is_compressed |= traits.is_compressed;
    source->is_bounded &= fabs(input->volume) <= 1 && !input->converts && traits.is_bounded;
}

static onda_status finalize_simultaneous(onda_source *source, const onda_log *log,
                                         onda_error *error)
{
    onda_signal *signal = &source->signal;
    int64_t all_channels = 0;
    for (size_t i = 0; i < source->count; i++) {
        all_channels += source->inputs[i].signal.channels;
    }
    source->min_precision = signal->precision =
        source->combining == ONDA_MULTIPLY ? ONDA_FULL_PRECISION : signal->precision;
    source->is_bounded &= source->combining != ONDA_MIX;
    if (source->combining == ONDA_MERGE) {
        if (all_channels > ONDA_MAX_CHANNELS) {
            return onda_fail(error, ONDA_ERROR_ARGUMENT,
                             "the inputs have %lld channels in all, and the most is %d",
                             (long long)all_channels, ONDA_MAX_CHANNELS);
        }
        signal->channels = (int)all_channels;
        signal->layout = 0;
        return ONDA_OK;
    }
    if (all_channels != (int64_t)source->count * signal->channels) {
        onda_warn(log, "the inputs differ in channels, and those that one lacks count as silent");
    }
    source->scratch =
        onda_planes_alloc_double(signal->channels, onda_block_frames(signal->channels));
    return source->scratch ? ONDA_OK : onda_fail_memory(error);
}

onda_status onda_source_finalize(onda_source *source, const onda_log *log, onda_error *error)
{
    onda_signal *signal = &source->signal;
    for (size_t i = 0; i < source->count; i++) {
        const onda_signal *own = &onda_reader_info(source->inputs[i].reader)->signal;
        signal->rate = fmax(signal->rate, own->rate);
        signal->layout = own->channels > signal->channels ? own->layout : signal->layout;
        signal->channels = own->channels > signal->channels ? own->channels : signal->channels;
    }
    source->combining = source->count > 1 ? source->combining : ONDA_CONCATENATE;
    source->min_precision = ONDA_FULL_PRECISION;
    source->can_seek = source->can_skip = source->is_bounded = !source->pushed.exists;
    onda_layout layout = signal->layout;
    for (size_t i = 0; i < source->count; i++) {
        onda_input_set_target(&source->inputs[i], signal->rate,
                              source->combining == ONDA_CONCATENATE ? signal->channels : 0, layout);
        include(source, &source->inputs[i]);
    }
    if (source->combining != ONDA_CONCATENATE) {
        ONDA_TRY(finalize_simultaneous(source, log, error));
    }
    source->length = signal->frames;
    source->block_frames = onda_block_frames(signal->channels);
    return ONDA_OK;
}

/* A stop that ended the first pass must not end the second as well. */
static int64_t frames_allowed(onda_source *source)
{
    if (source->replay_frames >= 0 && source->interrupted) {
        return source->replay_frames - source->position;
    }
    if (onda_is_stopped(source->stop)) {
        source->interrupted = true;
        source->replay_frames = -1;
        return 0;
    }
    return ONDA_ENDLESS;
}

static onda_status read_in_turn(onda_source *source, double *const *planes, size_t max_frames,
                                onda_block *block, onda_error *error)
{
    for (; source->current < source->count; source->current++) {
        onda_input *input = &source->inputs[source->current];
        *block = onda_block_of_planes(planes, 0, 0);
        ONDA_TRY(onda_input_is_plain(input)
                     ? onda_input_next_block(input, max_frames, block, error)
                     : onda_input_read(input, source->kernels, planes,
                                       onda_min(max_frames, source->block_frames), &block->frames,
                                       error));
        if (block->frames > 0 || frames_allowed(source) == 0) {
            break;
        }
    }
    return ONDA_OK;
}

static void fold_in(const onda_source *source, double *const *planes, size_t frames)
{
    for (int c = 0; c < source->signal.channels; c++) {
        const void *parts[] = {planes[c], source->scratch[c]};
        if (source->combining == ONDA_MIX) {
            source->kernels->vector->mix(planes[c], parts, 0, (onda_term[]){{1, 0}, {1, 1}}, 2,
                                         frames);
        }
        for (size_t i = 0; source->combining == ONDA_MULTIPLY && i < frames; i++) {
            planes[c][i] *= source->scratch[c][i];
        }
    }
}

/* An input that has ended, or that lacks a channel, is silent there. */
static onda_status read_together(onda_source *source, double *const *planes, size_t max_frames,
                                 onda_block *block, onda_error *error)
{
    size_t frames = onda_min(max_frames, source->block_frames);
    bool merges = source->combining == ONDA_MERGE;
    double *const *to = planes;
    for (size_t i = 0; i < source->count; i++) {
        int channels = source->inputs[i].signal.channels;
        size_t count = 0;
        ONDA_TRY(onda_input_read(&source->inputs[i], source->kernels, to, frames, &count, error));
        onda_planes_clear((void *const *)to, count, channels, frames - count, sizeof(double));
        block->frames = onda_max(block->frames, count);
        if (!merges) {
            onda_planes_clear((void *const *)to + channels, 0, source->signal.channels - channels,
                              frames, sizeof(double));
            fold_in(source, planes, i > 0 ? frames : 0);
        }
        to = merges ? to + channels : source->scratch;
    }
    return ONDA_OK;
}

static onda_status read_pushed(onda_pushed_input *pushed, size_t max_frames, onda_block *block)
{
    if (pushed->block.frames == 0 && !pushed->is_flushed) {
        pushed->is_in_use = false;
        pushed->is_starved = true;
        return ONDA_ERROR_STATE;
    }
    *block = onda_block_take(&pushed->block, max_frames);
    return ONDA_OK;
}

static onda_status read_new(onda_source *source, double *const *planes, size_t max_frames,
                            onda_block *block, onda_error *error)
{
    *block = onda_block_of_planes(planes, 0, 0);
    if (source->held_count > 0) {
        *block = onda_block_of_planes(source->held, source->held_at,
                                      onda_min(max_frames, source->held_count));
        source->held_at += block->frames;
        source->held_count -= block->frames;
    } else if ((max_frames = onda_min_left(max_frames, frames_allowed(source))) > 0) {
        if (source->pushed.exists) {
            return read_pushed(&source->pushed, max_frames, block);
        }
        ONDA_TRY((source->combining == ONDA_CONCATENATE ? read_in_turn : read_together)(
            source, planes, max_frames, block, error));
    }
    return ONDA_OK;
}

onda_status onda_source_next_block(onda_source *source, double *const *planes, size_t max_frames,
                                   onda_block *block, onda_error *error)
{
    if (onda_history_frames_from(source->history, source->position) > 0) {
        ONDA_TRY(onda_history_read(source->history, source->position, max_frames, block, error));
    } else if (source->history) {
        ONDA_TRY(
            read_new(source, planes, onda_min(max_frames, source->block_frames), block, error));
        ONDA_TRY(onda_history_add(source->history, source->position, *block, error));
    } else {
        ONDA_TRY(read_new(source, planes, max_frames, block, error));
    }
    source->position += (int64_t)block->frames;
    return ONDA_OK;
}

onda_status onda_source_put_back(onda_source *source, onda_block block, onda_error *error)
{
    int channels = source->signal.channels;
    source->position -= (int64_t)block.frames;
    if (block.frames == 0 || onda_history_frames_from(source->history, source->position) > 0) {
        return ONDA_OK;
    }
    if (!source->held) {
        source->held = onda_planes_alloc_double(channels, source->block_frames);
    }
    if (!source->held) {
        return onda_fail_memory(error);
    }
    /* If frames are still held, the block came from just before them, so there is space for it. */
    bool was_held = source->held_count > 0 || block.audio == source->held;
    source->held_at = was_held ? source->held_at - block.frames : 0;
    source->held_count += block.frames;
    return onda_block_copy(&source->copier, channels,
                           onda_buffer_of_planes(source->held, source->held_at, block.frames),
                           block, error);
}

onda_status onda_source_skip(onda_source *source, int64_t frames, int64_t *skipped,
                             onda_error *error)
{
    int64_t kept = onda_history_frames_from(source->history, source->position);
    kept = kept < frames ? kept : frames;
    frames -= kept;
    size_t dropped = onda_min_left(source->held_count, frames);
    source->held_at += dropped;
    source->held_count -= dropped;
    frames -= (int64_t)dropped;
    bool joins = source->combining == ONDA_CONCATENATE;
    int64_t done = 0;
    for (size_t i = source->current; i < source->count && source->can_skip; i++) {
        int64_t moved = 0;
        ONDA_TRY(onda_input_skip(&source->inputs[i], frames - (joins ? done : 0), &moved, error));
        done = (joins ? onda_add_lengths : longer)(done, moved);
        if (joins && (done == frames || frames_allowed(source) == 0)) {
            break;
        }
        source->current += joins;
    }
    *skipped = kept + (int64_t)dropped + done;
    source->position += *skipped;
    return ONDA_OK;
}

onda_status onda_source_keep_history(onda_source *source, int64_t frames,
                                     const char *temp_directory, onda_error *error)
{
    /* A history that is being read from must stay as it is. */
    if ((source->can_seek && source->can_skip) ||
        onda_history_frames_from(source->history, source->position) > 0) {
        return ONDA_OK;
    }
    onda_history_free(source->history);
    source->history = NULL;
    return onda_history_create(&source->history, source->signal.channels, source->position, frames,
                               temp_directory, error);
}

onda_status onda_source_go_back(onda_source *source, int64_t frame, onda_error *error)
{
    if (frame >= source->position) {
        return ONDA_OK;
    }
    if (onda_history_frames_from(source->history, frame) > 0) {
        source->position = frame;
    } else if (source->can_seek && source->can_skip && !source->interrupted) {
        int64_t skipped = 0;
        ONDA_TRY(onda_source_rewind(source, error));
        ONDA_TRY(onda_source_skip(source, frame, &skipped, error));
    }
    return ONDA_OK;
}

bool onda_is_quick_to_spill(const onda_signal *signal)
{
    const int64_t max_samples = INT64_C(32) << 20;
    return signal->frames >= 0 && signal->frames <= max_samples / signal->channels;
}

bool onda_source_suits_rereading(const onda_source *source)
{
    return source->can_seek && !(source->is_compressed && onda_is_quick_to_spill(&source->signal));
}

onda_status onda_source_rewind(onda_source *source, onda_error *error)
{
    for (size_t i = 0; i < source->count; i++) {
        ONDA_TRY(onda_input_rewind(&source->inputs[i], error));
    }
    source->current = source->held_count = 0;
    source->replay_frames = source->position;
    source->position = 0;
    return ONDA_OK;
}
