/* A track of a compact disc: headerless, and padded to whole sectors. */
#include "format/support/fields.h"
#include "format/support/pcm_container.h"

enum {
    SECTOR_FRAMES = 588,
    CHANNELS = 2
};

static const onda_encoding encodings[] = {ONDA_ENCODING(SIGNED, 16), {0}};
static const double rates[] = {44100, 0};

static void fit_signal(const char *type, const onda_encoding *encoding, onda_signal *signal)
{
    (void)type;
    (void)encoding;
    signal->channels = CHANNELS;
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_describe(file, rates[0], CHANNELS, encodings[0]);
    return onda_container_begin(file, ONDA_UNKNOWN_LENGTH, error);
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    static const int16_t silence[SECTOR_FRAMES][CHANNELS];
    size_t missing = (size_t)(SECTOR_FRAMES - file->position % SECTOR_FRAMES) % SECTOR_FRAMES;
    return onda_stream_write(file->stream, silence, missing * sizeof *silence, error);
}

const onda_format onda_cdda_format = {
    .names = ONDA_LIST("cdda", "cdr", ),
    .description = "A compact disc track, with no header",
    .encodings = encodings,
    .byte_order = ONDA_ORDER_BIG,
    .rates = rates,
    .fit_signal = fit_signal,
    .start_reading = start_reading,
    ONDA_CONTAINER_READ_ROUTINES,
    .start_writing = onda_container_start_writing,
    .write = onda_container_write,
    .finish_writing = finish_writing,
};
