/* The null file: reading gives endless silence, and writing discards the audio. */
#include "format/plain/raw.h"

static onda_status start_reading(onda_file *file, onda_error *error)
{
    const onda_reader_options *given = &file->given;
    /* The precision is 1 bit, so that no output needs dither for it. */
    file->info.signal =
        (onda_signal){given->rate != 0 ? given->rate : 48000,
                      given->channels != 0 ? given->channels : 1, 1, 0, ONDA_ENDLESS};
    file->info.encoding.coding =
        given->encoding.coding ? given->encoding.coding : ONDA_CODING_SIGNED;
    file->info.encoding.bits = given->encoding.bits ? given->encoding.bits : 32;
    return onda_file_set_up(file, ONDA_ERROR_ARGUMENT, error);
}

static onda_status read_frames(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    double *const *silence = NULL;
    ONDA_TRY(onda_file_planes(file, &silence, &wanted, error));
    *block = onda_block_of_planes(silence, 0, wanted);
    return ONDA_OK;
}

static onda_status seek(onda_file *file, int64_t frame, onda_error *error)
{
    (void)error;
    file->position = frame;
    return ONDA_OK;
}

const onda_format onda_null_format = {
    .names = ONDA_LIST("null", ),
    .encodings = onda_raw_encodings,
    .has_no_stream = true,
    .is_null = true,
    .start_reading = start_reading,
    .read = read_frames,
    .seek = seek,
};
