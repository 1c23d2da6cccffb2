#include "format/plain/samples.h"

static onda_status read_frames(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    (void)error;
    *block = *(const onda_block *)file->state;
    onda_block_take(block, (size_t)file->position);
    block->frames = onda_min(block->frames, wanted);
    return ONDA_OK;
}

static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    (void)error;
    file->position = frame < file->info.signal.frames ? frame : file->info.signal.frames;
    return ONDA_OK;
}

static const onda_format samples_format = {
    .names = ONDA_LIST("samples", ),
    .has_no_stream = true,
    .state_size = sizeof(onda_block),
    .read = read_frames,
    .seek = seek,
};

static onda_encoding encoding_of(onda_sample_format format)
{
    onda_coding integer = format & ONDA_UNSIGNED ? ONDA_CODING_UNSIGNED : ONDA_CODING_SIGNED;
    return (onda_encoding){.coding = format & ONDA_FLOAT ? ONDA_CODING_FLOAT : integer,
                           .bits = 8 * (int)ONDA_SAMPLE_BYTES(format),
                           .byte_order = onda_order_of((format & ONDA_SWAPPED) == ONDA_BIG_ENDIAN)};
}

onda_status onda_samples_start(onda_file *file, onda_sample_format format, const void *audio,
                               const onda_signal *signal, onda_error *error)
{
    ONDA_TRY(onda_file_set_format(file, &samples_format, samples_format.names[0], error));
    ONDA_TRY(onda_check_sample_format(format, error));
    if (signal->frames < 0 || signal->frames > ONDA_MAX_FRAMES || (signal->frames > 0 && !audio)) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "samples in memory need an address and a length, and have %s",
                         audio ? "no valid length" : "no address");
    }
    if (signal->layout && onda_layout_channels(signal->layout) != signal->channels) {
        return onda_fail_file(error, ONDA_ERROR_ARGUMENT, file,
                              "there are %d channels, but the layout has %d", signal->channels,
                              onda_layout_channels(signal->layout));
    }
    file->info.signal = *signal;
    file->info.encoding = encoding_of(format);
    if (signal->precision <= 0) {
        file->info.signal.precision = format & ONDA_FLOAT
                                          ? onda_encoding_precision(&file->info.encoding)
                                          : ONDA_SAMPLE_BITS(format);
    }
    *(onda_block *)file->state = (onda_block){format, audio, 0, (size_t)signal->frames};
    return onda_file_set_up(file, ONDA_ERROR_ARGUMENT, error);
}
