#include "format/support/part.h"

#include "base/planes.h"

#include <stdlib.h>

void onda_part_release(onda_part *part)
{
    onda_converter_free(part->converter);
    onda_packer_release(&part->packer);
    free(part->block);
    *part = (onda_part){0};
}

static onda_converter_end end_of(const onda_signal *signal, double rate)
{
    bool has_layout = onda_layout_channels(signal->layout) == signal->channels;
    return (onda_converter_end){ONDA_F64 | ONDA_PLANAR, signal->channels,
                                has_layout ? signal->layout : onda_layout_default(signal->channels),
                                rate};
}

static onda_status make_converter(onda_part *part, const onda_converter_options *options,
                                  onda_error *error)
{
    int channels = options->in.channels;
    const onda_kernels *kernels = NULL;
    ONDA_TRY(onda_kernels_choose(&kernels, sizeof(double), error));
    ONDA_TRY(onda_converter_create(&part->converter, options, error));
    ONDA_TRY(onda_packer_init(&part->packer, kernels, channels, error));
    part->block = onda_planes_alloc_double(channels, onda_block_frames(channels));
    return part->block ? ONDA_OK : onda_fail_memory(error);
}

onda_status onda_part_start(onda_part *part, const onda_file *file, onda_signal signal,
                            double first_rate, onda_error *error)
{
    onda_part_release(part);
    part->signal = signal;
    if (signal.rate == first_rate && signal.channels == file->info.signal.channels) {
        return ONDA_OK;
    }
    onda_converter_options options = {.size = sizeof options,
                                      .in = end_of(&signal, signal.rate),
                                      .out = end_of(&file->info.signal, first_rate)};
    onda_status status = make_converter(part, &options, error);
    if (status != ONDA_OK) {
        onda_part_release(part);
    }
    return status;
}

static size_t convert(onda_part *part, int channels, double *const *planes, size_t offset,
                      size_t frames)
{
    const double *in[ONDA_MAX_CHANNELS];
    double *out[ONDA_MAX_CHANNELS];
    for (int i = 0; i < part->signal.channels; i++) {
        in[i] = part->block[i] + part->block_at;
    }
    for (int i = 0; i < channels; i++) {
        out[i] = planes[i] + offset;
    }
    if (part->is_draining) {
        return onda_converter_flush(part->converter, out, frames);
    }
    size_t used = 0;
    size_t made = onda_converter_process(part->converter, in, part->block_end - part->block_at,
                                         &used, out, frames);
    part->block_at += used;
    return made;
}

onda_status onda_part_read(onda_part *part, onda_file *file, onda_part_reader *read,
                           double *const *planes, size_t frames, size_t *got, onda_error *error)
{
    if (!part->converter) {
        return read(file, planes, frames, got, error);
    }
    size_t block_frames = onda_block_frames(part->signal.channels);
    for (size_t made = 1; *got < frames && (made > 0 || !part->is_draining); *got += made) {
        if (part->block_at == part->block_end && !part->is_draining) {
            part->block_at = part->block_end = 0;
            ONDA_TRY(read(file, part->block, block_frames, &part->block_end, error));
            part->is_draining = part->block_end == 0;
        }
        made = convert(part, file->info.signal.channels, planes, *got, frames - *got);
    }
    return ONDA_OK;
}
