/* The files of Kay's Computerized Speech Lab: little-endian chunks, and 16-bit samples. */
#include "format/support/chunk.h"
#include "format/support/fields.h"

#include <string.h>

enum {
    PREAMBLE_BYTES = 12,
    DATE_BYTES = 20
};

static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, 0, "FORMDS16", 8);
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_take_header(file, PREAMBLE_BYTES, &in, error));
    onda_chunk chunk = {.start = file->stream->position};
    double rate = 0;
    /* The audio is SDA_ or SD_B for one channel, and SDAB for both. */
    while (strncmp(chunk.id, "SD", 2) != 0) {
        ONDA_TRY(onda_chunk_next(file, &chunk, error));
        if (!chunk.id[0]) {
            return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s", "it has no chunk of audio");
        }
        if (strcmp(chunk.id, "HEDR") == 0 || strcmp(chunk.id, "HDR8") == 0) {
            ONDA_TRY(onda_peek_header(file, DATE_BYTES + 4, &in, error));
            onda_get_bytes(&in, DATE_BYTES);
            rate = (double)onda_get(&in, 4);
        } else if (strcmp(chunk.id, "NOTE") == 0) {
            ONDA_TRY(onda_read_tag_lines(file, chunk.size, error));
        }
    }
    onda_describe(file, rate, strcmp(chunk.id, "SDAB") == 0 ? 2 : 1,
                  (onda_encoding)ONDA_ENCODING(SIGNED, 16));
    return onda_container_begin(file, chunk.size, error);
}

const onda_format onda_nsp_format = {
    .names = ONDA_LIST("nsp", ),
    .description = "Kay's Computerized Speech Lab",
    .byte_order = ONDA_ORDER_LITTLE,
    .probe = probe,
    .start_reading = start_reading,
    ONDA_CONTAINER_READ_ROUTINES,
};
