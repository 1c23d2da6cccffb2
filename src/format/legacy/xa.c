/* The ADPCM files of Maxis's games. The header holds the decoded size, and WAV's fmt fields for the
 * decoded audio. */
#include "format/support/block_codec.h"
#include "format/support/fields.h"

enum {
    HEADER_BYTES = 24
};

static bool probe(const onda_cursor *start)
{
    bool has_name = onda_has_magic(start, 0, "XA\0", 4) || onda_has_magic(start, 0, "XAI", 4) ||
                    onda_has_magic(start, 0, "XAJ", 4);
    return has_name && onda_has_magic(start, 8, "\1", 2);
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_take_header(file, HEADER_BYTES, &in, error));
    onda_get_bytes(&in, 10);
    int channels = (int)onda_get(&in, 2);
    onda_describe(file, (double)onda_get(&in, 4), channels,
                  (onda_encoding)ONDA_ENCODING(XA_ADPCM, 4));
    /* Like SoX and FFmpeg, this reads every block, whatever the decoded size is said to be. */
    return onda_block_stream_begin(file, &(onda_coder){.codec = &onda_xa_codec},
                                   ONDA_UNKNOWN_LENGTH, ONDA_UNKNOWN_LENGTH, error);
}

const onda_format onda_xa_format = {
    .names = ONDA_LIST("xa", ),
    .description = "The ADPCM of Maxis's games",
    .byte_order = ONDA_ORDER_LITTLE,
    .probe = probe,
    .start_reading = start_reading,
    .read = onda_block_stream_read,
    .seek = onda_block_stream_seek,
};
