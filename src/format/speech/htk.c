/* The waveform files of the Hidden Markov Model Toolkit. */
#include "format/support/fields.h"
#include "format/support/pcm_container.h"

#include <math.h>

#define TICKS_PER_SECOND 1e7 /* The header gives the sample period in ticks of 100 ns. */

enum {
    HEADER_BYTES = 12,
    SAMPLE_BYTES = 2,
    WAVEFORM = 0
};

static const onda_encoding encodings[] = {ONDA_ENCODING(SIGNED, 16), {0}};

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_take_header(file, HEADER_BYTES, &in, error));
    in.big_endian = in.bytes[8] != SAMPLE_BYTES; /* HTK can be set to write the machine's order. */
    int64_t data_bytes = onda_get_length(&in, SAMPLE_BYTES);
    uint64_t period = onda_get(&in, 4);
    if (period == 0 || onda_get(&in, 2) != SAMPLE_BYTES || onda_get(&in, 2) != WAVEFORM) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              "its htk header is not that of a waveform");
    }
    onda_describe(file, TICKS_PER_SECOND / (double)period, 1, encodings[0]);
    file->info.encoding.byte_order = onda_order_of(in.big_endian);
    return onda_container_begin(file, data_bytes, error);
}

static onda_status put_header(onda_file *file, onda_builder *out, int64_t data_bytes,
                              onda_error *error)
{
    (void)error;
    double *rate = &file->info.signal.rate;
    double period = fmax(round(TICKS_PER_SECOND / *rate), 1);
    if (TICKS_PER_SECOND / period != *rate) {
        onda_warn_file(file, "htk holds periods of whole 100 ns, so %g Hz is labelled %g", *rate,
                       TICKS_PER_SECOND / period);
        *rate = TICKS_PER_SECOND / period;
    }
    onda_put(out, onda_length_field(data_bytes / SAMPLE_BYTES), 4);
    onda_put(out, (uint64_t)period, 4);
    onda_put(out, SAMPLE_BYTES, 2);
    onda_put(out, WAVEFORM, 2);
    return ONDA_OK;
}

const onda_format onda_htk_format = {
    .names = ONDA_LIST("htk", ),
    .description = "A waveform of the Hidden Markov Model Toolkit",
    .encodings = encodings,
    .byte_order = ONDA_ORDER_BIG,
    .max_channels = 1,
    .start_reading = start_reading,
    .put_header = put_header,
    ONDA_CONTAINER_ROUTINES,
};
