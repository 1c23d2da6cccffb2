#include "format/support/part.h"

void onda_part_release(onda_part *part)
{
    onda_converter_free(part->conversion.converter);
    *part = (onda_part){0};
}

static onda_converter_end end_of(const onda_signal *signal, double rate)
{
    bool has_layout = onda_layout_channels(signal->layout) == signal->channels;
    return (onda_converter_end){ONDA_F64 | ONDA_PLANAR, signal->channels,
                                has_layout ? signal->layout : onda_layout_default(signal->channels),
                                rate};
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
    part->conversion.in_channels = options.in.channels;
    part->conversion.out_channels = options.out.channels;
    return onda_converter_create(&part->conversion.converter, &options, error);
}

typedef struct part_source {
    onda_file *file;
    onda_part_reader *read;
    size_t wanted;
} part_source;

static onda_status next_block(void *user, onda_block *block, onda_error *error)
{
    const part_source *source = user;
    *block = (onda_block){0};
    return source->read(source->file, source->wanted, block, error);
}

onda_status onda_part_read(onda_part *part, onda_file *file, onda_part_reader *read, size_t wanted,
                           onda_block *block, onda_error *error)
{
    if (!onda_part_is_converted(part)) {
        return read(file, wanted, block, error);
    }
    double *const *planes = NULL;
    ONDA_TRY(onda_file_planes(file, &planes, &wanted, error));
    *block = onda_block_of_planes(planes, 0, 0);
    return onda_block_converter_read(
        &part->conversion, next_block, &(part_source){file, read, wanted},
        onda_buffer_of_planes(planes, 0, wanted), &block->frames, error);
}
