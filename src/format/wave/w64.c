/* Sony's Wave64: WAV's chunks, with GUIDs for names and 64-bit sizes. */
#include "format/metadata/schemes.h"
#include "format/wave/wave.h"

#define MAGIC "riff\x2e\x91\xcf\x11\xa5\xd6\x28\xdb\x04\xc1\0\0"

enum {
    GUID_BYTES = 16,
    CHUNK_HEADER_BYTES = GUID_BYTES + 8,
};

static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, 0, MAGIC, GUID_BYTES);
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_chunk first = {.start = file->stream->position + CHUNK_HEADER_BYTES + GUID_BYTES};
    onda_cursor in = {0};
    ONDA_TRY(onda_peek_header(file, CHUNK_HEADER_BYTES, &in, error));
    onda_take(&in, GUID_BYTES);
    return onda_wave_start(file, ONDA_CHUNK_WAVE64, first, onda_get(&in, 8), error);
}

static onda_status put_header(onda_file *file, onda_builder *out, int64_t data_bytes,
                              onda_error *error)
{
    if (out->big_endian) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%s",
                              "w64 has no big-endian form");
    }
    uint64_t size = data_bytes < 0 ? 0 : (uint64_t)data_bytes;
    onda_put_bytes(out, MAGIC, GUID_BYTES);
    onda_put(out, 0, 8);
    onda_put_bytes(out, "wave" ONDA_WAVE64_TAIL, GUID_BYTES);
    onda_wave_put_format(file, out, ONDA_CHUNK_WAVE64, ONDA_WAVE_USUAL,
                         onda_header_frames(file, size));
    onda_put_riff_metadata(out, file, ONDA_CHUNK_WAVE64);
    size_t start = onda_chunk_begin(out, ONDA_CHUNK_WAVE64, "data");
    /* For an unknown length, write the same sizes as FFmpeg does. */
    onda_put_at(out, start - 8, data_bytes < 0 ? INT64_MAX : size + CHUNK_HEADER_BYTES, 8);
    onda_put_at(out, GUID_BYTES, data_bytes < 0 ? UINT64_MAX : start + size, 8);
    return ONDA_OK;
}

const onda_format onda_w64_format = {
    .names = ONDA_LIST("w64", ),
    .description = "Sony's Wave64",
    .encodings = onda_wave_encodings,
    .byte_order = ONDA_ORDER_LITTLE,
    .probe = probe,
    .may_follow_junk = true,
    .has_tags = true,
    .start_reading = start_reading,
    .put_header = put_header,
    ONDA_WAVE_CODECS,
    ONDA_CONTAINER_ROUTINES,
};
