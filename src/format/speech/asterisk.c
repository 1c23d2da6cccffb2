/* The Asterisk PBX's headerless mono files, whose types give their encodings and rates. */
#include "format/support/fields.h"
#include "format/support/pcm_container.h"

#include <string.h>

static const char *const names[] = {"ulaw",  "alaw",  "sln",   "sln12", "sln16",  "sln24",
                                    "sln32", "sln44", "sln48", "sln96", "sln192", NULL};
static const double rates[] = {8000,  8000,  8000,  12000, 16000, 24000,
                               32000, 44100, 48000, 96000, 192000};
/* The encodings of the first three names. All later names use the last one. */
static const onda_encoding encodings[] = {
    ONDA_ENCODING(MU_LAW, 8), ONDA_ENCODING(A_LAW, 8), ONDA_ENCODING(SIGNED, 16), {0}};

static size_t index_of(const char *type)
{
    size_t index = 0;
    while (names[index + 1] && strcmp(names[index], type) != 0) {
        index++;
    }
    return index;
}

static onda_encoding encoding_of_type(const char *type)
{
    return encodings[onda_min(index_of(type), ONDA_COUNT(encodings) - 2)];
}

static void fit_signal(const char *type, const onda_encoding *encoding, onda_signal *signal)
{
    (void)encoding;
    signal->rate = rates[index_of(type)];
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_describe(file, rates[index_of(file->info.type)], 1, encoding_of_type(file->info.type));
    return onda_container_begin(file, ONDA_UNKNOWN_LENGTH, error);
}

const onda_format onda_asterisk_format = {
    .names = names,
    .description = "The Asterisk PBX's headerless files",
    .encodings = encodings,
    .byte_order = ONDA_ORDER_LITTLE,
    .encoding_of_type = encoding_of_type,
    .max_channels = 1,
    .fit_signal = fit_signal,
    .start_reading = start_reading,
    ONDA_CONTAINER_ROUTINES,
};
