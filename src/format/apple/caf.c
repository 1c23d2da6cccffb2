/* Apple's Core Audio Format. */
#include "format/metadata/schemes.h"
#include "format/support/block_codec.h"

#include <string.h>

enum {
    DESCRIPTION_BYTES = 32,
    EDIT_COUNT_BYTES = 4, /* The data chunk begins with an edit count. */
    IS_FLOAT = 1,
    IS_LITTLE_ENDIAN = 2,
};

typedef struct description {
    char codec[5]; /* Empty until it is read. */
    uint64_t flags;
    uint64_t packet_bytes;
    uint64_t bits;
} description;

static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, 0, "caff\0\1", 6);
}

static onda_status read_description(onda_file *file, description *desc, onda_error *error)
{
    onda_cursor in = {.big_endian = true};
    ONDA_TRY(onda_peek_header(file, DESCRIPTION_BYTES, &in, error));
    file->info.signal.rate = onda_get_double(&in);
    memcpy(desc->codec, onda_take(&in, 4).bytes, 4);
    desc->flags = onda_get(&in, 4);
    desc->packet_bytes = onda_get(&in, 4);
    onda_take(&in, 4); /* Frames in a packet. */
    file->info.signal.channels = (int)(onda_get(&in, 4) & INT32_MAX);
    desc->bits = onda_get(&in, 4);
    return ONDA_OK;
}

/* Starts decoding. The stream must be at the start of the audio. */
static onda_status begin_audio(onda_file *file, const description *desc, int64_t size,
                               onda_error *error)
{
    onda_encoding *encoding = &file->info.encoding;
    bool is_mu_law = strcmp(desc->codec, "ulaw") == 0;
    if (is_mu_law || strcmp(desc->codec, "alaw") == 0) {
        *encoding = (onda_encoding){is_mu_law ? ONDA_CODING_MU_LAW : ONDA_CODING_A_LAW, 8,
                                    ONDA_ORDER_BIG, 0};
    } else if (strcmp(desc->codec, "lpcm") == 0) {
        /* A sample that is narrower than its slot is in the slot's high bits. */
        uint64_t channels = (uint64_t)file->info.signal.channels;
        uint64_t slot_bytes = channels > 0 ? desc->packet_bytes / channels : 0;
        uint64_t bytes = slot_bytes > 0 && slot_bytes <= 8 ? slot_bytes : (desc->bits + 7) / 8;
        *encoding = (onda_encoding){desc->flags & IS_FLOAT ? ONDA_CODING_FLOAT : ONDA_CODING_SIGNED,
                                    8 * (int)(bytes & UINT16_MAX),
                                    onda_order_of(!(desc->flags & IS_LITTLE_ENDIAN)), 0};
    } else if (strcmp(desc->codec, "ima4") == 0) {
        *encoding = (onda_encoding)ONDA_ENCODING(IMA_ADPCM, 4);
        return onda_block_stream_begin(file, &(onda_coder){.codec = &onda_ima_apple_codec}, size,
                                       ONDA_UNKNOWN_LENGTH, error);
    } else {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "the CAF codec '%s' cannot be read", desc->codec);
    }
    return onda_container_begin(file, size, error);
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_chunk chunk = {true, "", file->stream->position + 8, 0};
    onda_chunk data = {0};
    description desc = {0};
    do {
        ONDA_TRY(onda_chunk_next_of(file, ONDA_CHUNK_CAF, &chunk, error));
        if (strcmp(chunk.id, "desc") == 0 && !desc.codec[0]) {
            ONDA_TRY(read_description(file, &desc, error));
        } else if (strcmp(chunk.id, "data") == 0 && !data.id[0]) {
            data = chunk;
            data.start += EDIT_COUNT_BYTES;
            data.size = chunk.size > EDIT_COUNT_BYTES ? chunk.size - EDIT_COUNT_BYTES : 0;
            data.size = chunk.size < ONDA_MAX_FRAMES ? data.size : ONDA_UNKNOWN_LENGTH;
            ONDA_TRY(onda_stream_seek(file->stream, data.start, error));
            ONDA_TRY(data.size == 0 ? onda_chunk_check_data_size(file, &data.size, error)
                                    : ONDA_OK);
        } else {
            ONDA_TRY(onda_read_caf_metadata(file, &chunk, error));
        }
    } while (chunk.id[0] && (!data.id[0] || onda_chunk_can_look_past(file, &data)));
    if (!desc.codec[0] || !data.id[0]) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "it ends before its %s chunk",
                              desc.codec[0] ? "data" : "desc");
    }
    ONDA_TRY(onda_stream_seek(file->stream, data.start, error));
    return begin_audio(file, &desc, data.size, error);
}

static onda_status put_header(onda_file *file, onda_builder *out, int64_t data_bytes,
                              onda_error *error)
{
    (void)error;
    const onda_encoding *encoding = &file->info.encoding;
    bool is_linear = !onda_is_g711(encoding->coding);
    uint64_t flags = (encoding->coding == ONDA_CODING_FLOAT ? IS_FLOAT : 0U) |
                     (is_linear && !out->big_endian ? IS_LITTLE_ENDIAN : 0U);
    out->big_endian = true;
    onda_put_bytes(out, "caff\0\1\0\0", 8);
    size_t start = onda_chunk_begin(out, ONDA_CHUNK_CAF, "desc");
    onda_put_double(out, file->info.signal.rate);
    onda_put_text(out,
                  is_linear ? "lpcm" : (encoding->coding == ONDA_CODING_A_LAW ? "alaw" : "ulaw"));
    onda_put(out, flags, 4);
    onda_put(out, file->pcm.frame_bytes, 4);
    onda_put(out, 1, 4);
    onda_put(out, (uint64_t)file->info.signal.channels, 4);
    onda_put(out, (uint64_t)encoding->bits, 4);
    onda_chunk_end(out, ONDA_CHUNK_CAF, start);
    onda_put_caf_metadata(out, file);
    onda_put_text(out, "data");
    onda_put(out, data_bytes < 0 ? UINT64_MAX : (uint64_t)data_bytes + EDIT_COUNT_BYTES, 8);
    onda_put(out, 0, EDIT_COUNT_BYTES);
    return ONDA_OK;
}

static const onda_encoding encodings[] = {
    ONDA_ENCODING(SIGNED, 16), ONDA_ENCODING(SIGNED, 24), ONDA_ENCODING(SIGNED, 32),
    ONDA_ENCODING(SIGNED, 8),  ONDA_ENCODING(FLOAT, 32),  ONDA_ENCODING(FLOAT, 64),
    ONDA_ENCODING(A_LAW, 8),   ONDA_ENCODING(MU_LAW, 8),  {0}};

const onda_format onda_caf_format = {
    .names = ONDA_LIST("caf", ),
    .description = "Apple's Core Audio Format",
    .encodings = encodings,
    .byte_order = ONDA_ORDER_BIG,
    .probe = probe,
    .may_follow_junk = true,
    .has_tags = true,
    .start_reading = start_reading,
    .put_header = put_header,
    ONDA_CONTAINER_ROUTINES,
};
