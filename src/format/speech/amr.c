/* AMR-NB and AMR-WB files of one channel (RFC 4867, section 5). */
#include "format/support/block_codec.h"
#include "format/support/fields.h"
#include "format/support/pcm_container.h"

#include <math.h>
#include <string.h>

typedef struct band {
    const char *magic;
    const onda_codec *codec;
    int last_mode;
} band;

static const band narrow = {"#!AMR\n", &onda_amr_nb_codec, 7};
static const band wide = {"#!AMR-WB\n", &onda_amr_wb_codec, 8};

static const band *band_of(const onda_file *file)
{
    return file->format->encodings[0].coding == ONDA_CODING_AMR_WB ? &wide : &narrow;
}

static bool probe_narrow(const onda_cursor *start)
{
    return onda_has_magic(start, 0, narrow.magic, strlen(narrow.magic));
}

static bool probe_wide(const onda_cursor *start)
{
    return onda_has_magic(start, 0, wide.magic, strlen(wide.magic));
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_cursor magic = {0};
    ONDA_TRY(onda_take_header(file, strlen(band_of(file)->magic), &magic, error));
    onda_describe(file, file->format->rates[0], 1, file->format->encodings[0]);
    return onda_block_stream_begin(file, &(onda_coder){.codec = band_of(file)->codec},
                                   ONDA_UNKNOWN_LENGTH, ONDA_UNKNOWN_LENGTH, error);
}

static onda_status choose_coder(onda_file *file, onda_coder *coder, onda_error *error)
{
    const band *own = band_of(file);
    double mode = file->compression ? *file->compression : 0;
    if (!(mode >= 0 && mode <= own->last_mode) || mode != floor(mode)) {
        return onda_fail_file(error, ONDA_ERROR_ARGUMENT, file,
                              "the compression is %g, but must be a whole number from 0 to %d",
                              mode, own->last_mode);
    }
    *coder = (onda_coder){own->codec, .mode = (int)mode};
    return ONDA_OK;
}

static onda_status put_header(onda_file *file, onda_builder *out, int64_t data_bytes,
                              onda_error *error)
{
    (void)data_bytes;
    (void)error;
    onda_put_text(out, band_of(file)->magic);
    return ONDA_OK;
}

#define AMR_FORMAT                                                                                 \
    .compresses = true, .max_channels = 1, .start_reading = start_reading,                         \
    .choose_coder = choose_coder, .put_header = put_header, ONDA_CONTAINER_ROUTINES

const onda_format onda_amr_nb_format = {
    .names = ONDA_LIST("amr-nb", "anb", "amr", ),
    .description = "The narrow-band Adaptive Multi-Rate speech codec",
    .compression = "0 to 7, for 4.75 (the default) to 12.2 kbit/s",
    .packages = "libopencore-amrnb0",
    .encodings = (const onda_encoding[]){ONDA_ENCODING(AMR_NB, 0), {0}},
    .rates = onda_telephone_rates,
    .probe = probe_narrow,
    AMR_FORMAT,
};

const onda_format onda_amr_wb_format = {
    .names = ONDA_LIST("amr-wb", "awb", ),
    .description = "The wide-band Adaptive Multi-Rate speech codec",
    .compression = "0 to 8, for 6.6 (the default) to 23.85 kbit/s",
    .packages = "libopencore-amrwb0, and libvo-amrwbenc0 to write",
    .encodings = (const onda_encoding[]){ONDA_ENCODING(AMR_WB, 0), {0}},
    .rates = (const double[]){16000, 0},
    .probe = probe_wide,
    AMR_FORMAT,
};
