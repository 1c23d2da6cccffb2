#include "chain/source.h"

#include "base/stream.h"
#include "codec/pcm.h"
#include "effect/handler.h"

#include <math.h>
#include <stdlib.h>

onda_status onda_source_init(onda_source *source, const volatile sig_atomic_t *stop,
                             onda_error *error)
{
    *source = (onda_source){.stop = stop, .replay_frames = -1};
    return onda_kernels_choose(&source->kernels, sizeof(double), error);
}

void onda_source_release(onda_source *source)
{
    free(source->inputs);
}

static onda_status check_input(const onda_source *source, const onda_file_info *info, double volume,
                               onda_error *error)
{
    if (!isfinite(volume)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "the volume of '%.400s' is not a finite number", info->name);
    }
    const onda_signal *signal = &source->signal;
    if (source->count > 0 &&
        (info->signal.rate != signal->rate || info->signal.channels != signal->channels)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "'%.400s' (rate %g, channels %d) cannot be joined to '%.400s' (rate %g, "
                         "channels %d)",
                         info->name, info->signal.rate, info->signal.channels,
                         onda_reader_info(source->inputs[0].reader)->name, signal->rate,
                         signal->channels);
    }
    return ONDA_OK;
}

onda_status onda_source_add(onda_source *source, onda_reader *reader, double volume,
                            onda_error *error)
{
    const onda_file_info *info = onda_reader_info(reader);
    ONDA_TRY(check_input(source, info, volume, error));
    onda_input *inputs = realloc(source->inputs, (source->count + 1) * sizeof *inputs);
    if (!inputs) {
        return onda_fail_memory(error);
    }
    source->inputs = inputs;
    onda_input input = {reader, volume, onda_reader_tell(reader)};
    inputs[source->count++] = input;

    onda_signal added = info->signal;
    if (onda_is_count(added.frames)) {
        added.frames = added.frames > input.first_frame ? added.frames - input.first_frame : 0;
    }
    if (volume != floor(volume) || added.precision == 0) {
        added.precision = ONDA_FULL_PRECISION;
    }
    onda_signal *signal = &source->signal;
    if (source->count == 1) {
        *signal = added;
        source->least_precision = added.precision;
        return ONDA_OK;
    }
    signal->frames = onda_add_lengths(signal->frames, added.frames);
    signal->layout = signal->layout == added.layout ? added.layout : 0;
    signal->precision = added.precision > signal->precision ? added.precision : signal->precision;
    if (added.precision < source->least_precision) {
        source->least_precision = added.precision;
    }
    return ONDA_OK;
}

/* A stop that ended the first pass must not end the second as well. */
static int64_t frames_allowed(onda_source *source)
{
    if (source->replay_frames >= 0 && source->interrupted) {
        return source->replay_frames - source->frames_given;
    }
    if (onda_is_stopped(source->stop)) {
        source->interrupted = true;
        source->replay_frames = -1;
        return 0;
    }
    return ONDA_ENDLESS;
}

onda_status onda_source_read(onda_source *source, double *const *planes, size_t frames, size_t *got,
                             onda_error *error)
{
    *got = 0;
    frames = onda_min_left(frames, frames_allowed(source));
    for (; frames > 0 && source->current < source->count; source->current++) {
        const onda_input *input = &source->inputs[source->current];
        ONDA_TRY(onda_reader_read(input->reader, ONDA_F64 | ONDA_PLANAR, (void *)planes, frames,
                                  got, error));
        for (int c = 0; input->volume != 1 && c < source->signal.channels; c++) {
            onda_term term = {input->volume, c};
            source->kernels->vector->mix(planes[c], (const void *const *)planes, 0, &term, 1, *got);
        }
        source->frames_given += (int64_t)*got;
        if (*got > 0 || frames_allowed(source) == 0) {
            break;
        }
    }
    return ONDA_OK;
}

onda_status onda_source_skip(onda_source *source, int64_t frames, int64_t *skipped,
                             onda_error *error)
{
    for (*skipped = 0; source->current < source->count; source->current++) {
        onda_reader *reader = source->inputs[source->current].reader;
        int64_t from = onda_reader_tell(reader);
        ONDA_TRY(onda_reader_seek(reader, from + frames - *skipped, error));
        *skipped += onda_reader_tell(reader) - from;
        if (*skipped == frames || frames_allowed(source) == 0) {
            break;
        }
    }
    return ONDA_OK;
}

bool onda_source_suits_rereading(const onda_source *source)
{
    /* Decoding again costs more than writing and reading a file that fits the page cache. */
    const int64_t quick_spill_samples = INT64_C(32) << 20;
    bool compressed = false;
    for (size_t i = 0; i < source->count; i++) {
        if (!onda_reader_can_seek(source->inputs[i].reader)) {
            return false;
        }
        compressed |= !onda_pcm_has(&onda_reader_info(source->inputs[i].reader)->encoding);
    }
    const onda_signal *signal = &source->signal;
    return !compressed || signal->frames < 0 ||
           signal->frames > quick_spill_samples / signal->channels;
}

onda_status onda_source_rewind(onda_source *source, onda_error *error)
{
    for (size_t i = 0; i < source->count; i++) {
        ONDA_TRY(onda_reader_seek(source->inputs[i].reader, source->inputs[i].first_frame, error));
    }
    source->current = 0;
    source->replay_frames = source->frames_given;
    source->frames_given = 0;
    return ONDA_OK;
}
