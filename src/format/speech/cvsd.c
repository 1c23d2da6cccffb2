/* Filtered CVSD, either headerless or with the header of the German DVMS voice mail system. It
 * decodes to 8 kHz. As in SoX, the rate that the user gives, or that the audio has, selects 16 or
 * 32 kbit/s. */
#include "format/support/block_codec.h"
#include "format/support/fields.h"
#include "format/support/pcm_container.h"

enum {
    AUDIO_RATE = 8000,
    SLOW_BIT_RATE = 16000,
    FAST_BIT_RATE = 32000,
    HEADER_BYTES = 120,
    LENGTH_AT = 26,
    RATE_UNIT = 100,
    COMMENT_BYTES = 16,
    SPARE_BYTES = 64
};

static const onda_encoding encodings[] = {ONDA_ENCODING(CVSD, 1), {0}};

static int nearest_bit_rate(double rate)
{
    return 2 * rate > SLOW_BIT_RATE + FAST_BIT_RATE ? FAST_BIT_RATE : SLOW_BIT_RATE;
}

static void fit_signal(const char *type, const onda_encoding *encoding, onda_signal *signal)
{
    (void)type;
    (void)encoding;
    int bit_rate = nearest_bit_rate(signal->rate);
    signal->rate = signal->rate <= AUDIO_RATE ? AUDIO_RATE : bit_rate;
}

static onda_status choose_coder(onda_file *file, onda_coder *coder, onda_error *error)
{
    (void)error;
    *coder = (onda_coder){&onda_cvsd_codec, .mode = nearest_bit_rate(file->info.signal.rate)};
    return ONDA_OK;
}

static onda_status begin(onda_file *file, double bit_rate, int64_t data_bytes, onda_error *error)
{
    onda_coder coder = {&onda_cvsd_codec, .mode = nearest_bit_rate(bit_rate)};
    onda_describe(file, AUDIO_RATE, 1, encodings[0]);
    return onda_block_stream_begin(file, &coder, data_bytes, ONDA_UNKNOWN_LENGTH, error);
}

static onda_status start_headerless(onda_file *file, onda_error *error)
{
    double bit_rate = file->given.rate;
    file->given.rate = 0;
    return begin(file, bit_rate, ONDA_UNKNOWN_LENGTH, error);
}

static unsigned checksum(const uint8_t *header)
{
    unsigned sum = 0;
    for (size_t i = 0; i < HEADER_BYTES - 2; i++) {
        sum += header[i];
    }
    return sum;
}

static onda_status start_dvms(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_take_header(file, HEADER_BYTES, &in, error));
    /* Some writers leave the last spare byte out of the sum. */
    unsigned excess = checksum(in.bytes) - (uint16_t)onda_load_s16(in.bytes + HEADER_BYTES - 2);
    if (excess != 0 && excess != in.bytes[HEADER_BYTES - 3]) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              "the checksum of its dvms header is wrong");
    }
    onda_get_bytes(&in, LENGTH_AT);
    int64_t data_bytes = onda_get_length(&in, 1);
    double bit_rate = (double)onda_get(&in, 2) * RATE_UNIT;
    onda_get_bytes(&in, 6);
    ONDA_TRY(onda_get_comment_field(file, &in, COMMENT_BYTES, error));
    if (file->given.rate != 0 && file->given.rate != AUDIO_RATE) {
        onda_warn_file(file, "%s", "its header gives the bit rate, so the rate given is ignored");
    }
    file->given.rate = 0;
    return begin(file, bit_rate, data_bytes, error);
}

static onda_status put_header(onda_file *file, onda_builder *out, int64_t data_bytes,
                              onda_error *error)
{
    (void)error;
    /* Leave the name, state, time, sender and receiver empty. */
    onda_put_zeros(out, LENGTH_AT);
    onda_put(out, onda_length_field(data_bytes), 4);
    onda_put(out, (uint64_t)onda_block_stream_coder(file)->mode / RATE_UNIT, 2);
    onda_put(out, 0, 6);
    onda_put_comment_field(file, out, COMMENT_BYTES, 0);
    onda_put_zeros(out, SPARE_BYTES);
    onda_put(out, out->failed ? 0 : checksum(out->bytes), 2);
    return ONDA_OK;
}

#define CVSD_FORMAT                                                                                \
    .encodings = encodings, .byte_order = ONDA_ORDER_LITTLE, .max_channels = 1,                    \
    .fit_signal = fit_signal, .choose_coder = choose_coder, ONDA_CONTAINER_ROUTINES

const onda_format onda_cvsd_format = {
    .names = ONDA_LIST("cvsd", "cvs", ),
    .description = "Filtered CVSD at 16 or 32 kbit/s, with no header",
    .start_reading = start_headerless,
    CVSD_FORMAT,
};

const onda_format onda_dvms_format = {
    .names = ONDA_LIST("dvms", "vms", ),
    .description = "CVSD with the header of the DVMS voice mail system",
    .has_tags = true,
    .start_reading = start_dvms,
    .put_header = put_header,
    CVSD_FORMAT,
};
