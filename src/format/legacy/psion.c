/* The recordings of Psion's organisers: wve from the Series 3, and prc from the Series 5. */
#include "format/support/block_codec.h"
#include "format/support/fields.h"
#include "format/support/pcm_container.h"

static const char wve_magic[] = "ALawSoundFile**";

enum {
    WVE_BYTES = 32,
    WVE_VERSION = 0x0f10
};

static bool probe_wve(const onda_cursor *start)
{
    return onda_has_magic(start, 0, wve_magic, sizeof wve_magic);
}

static onda_status start_wve(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_take_header(file, WVE_BYTES, &in, error));
    onda_get_bytes(&in, sizeof wve_magic + 2);
    onda_describe(file, onda_telephone_rates[0], 1, file->format->encodings[0]);
    return onda_container_begin(file, onda_get_length(&in, 1), error);
}

static onda_status put_wve(onda_file *file, onda_builder *out, int64_t data_bytes,
                           onda_error *error)
{
    (void)file;
    (void)error;
    onda_put_bytes(out, wve_magic, sizeof wve_magic);
    onda_put(out, WVE_VERSION, 2);
    onda_put(out, onda_length_field(data_bytes), 4);
    onda_put(out, 0, 2); /* The silence to play after it. */
    onda_put(out, 1, 2); /* The number of times to play it. */
    onda_put_padding(out, WVE_BYTES);
    return ONDA_OK;
}

#define PSION_FORMAT                                                                               \
    .fixes_byte_order = true, .rates = onda_telephone_rates, .max_channels = 1,                    \
    ONDA_CONTAINER_ROUTINES

const onda_format onda_wve_format = {
    .names = ONDA_LIST("wve", ),
    .description = "A Psion Series 3 recording",
    .encodings = (const onda_encoding[]){ONDA_ENCODING(A_LAW, 8), {0}},
    .byte_order = ONDA_ORDER_BIG,
    .probe = probe_wve,
    .start_reading = start_wve,
    .put_header = put_wve,
    PSION_FORMAT,
};

/* The fixed start of a prc file: three UIDs, their checksum, the offset of the section table, and
 * that table. */
static const char prc_start[] = "\x37\x00\x00\x10\x6d\x00\x00\x10\x7e\x00\x00\x10\xcf\xac\x08\x55"
                                "\x14\x00\x00\x00\x04\x52\x00\x00\x10\x34\x00\x00\x00\x89\x00\x00"
                                "\x10\x25\x00\x00\x00\x7e\x00\x00\x10";
static const char application[] = "record.app";
static const onda_encoding prc_encodings[] = {
    ONDA_ENCODING(A_LAW, 8), ONDA_ENCODING(IMA_ADPCM, 4), {0}};
static const uint32_t prc_codes[] = {0, 0x100001a1};

enum {
    PRC_IDENTIFIER_BYTES = 12,
    PRC_START_BYTES = sizeof prc_start - 1,
    PRC_FIELD_BYTES = 20,
    PRC_MIDDLE_VOLUME = 3
};

static bool probe_prc(const onda_cursor *start)
{
    return onda_has_magic(start, 0, prc_start, PRC_IDENTIFIER_BYTES);
}

static onda_status choose_coder(onda_file *file, onda_coder *coder, onda_error *error)
{
    (void)file;
    (void)error;
    coder->codec = &onda_ima_psion_codec;
    return ONDA_OK;
}

static onda_status start_prc(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_take_header(file, PRC_START_BYTES + 1, &in, error));
    size_t name_bytes = in.bytes[PRC_START_BYTES] >> 2;
    ONDA_TRY(onda_take_header(file, name_bytes + PRC_FIELD_BYTES, &in, error));
    onda_get_bytes(&in, name_bytes);
    int64_t frames = onda_get_length(&in, 1);
    unsigned code = (unsigned)onda_get(&in, 4);
    const onda_encoding *encoding = onda_encoding_of_code(prc_encodings, prc_codes, code);
    if (!encoding) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "the prc codec 0x%x cannot be read", code);
    }
    onda_describe(file, onda_telephone_rates[0], 1, *encoding);
    if (onda_pcm_has(encoding)) {
        return onda_container_begin(file, frames, error);
    }
    return onda_block_stream_begin(file, &(onda_coder){.codec = &onda_ima_psion_codec},
                                   ONDA_UNKNOWN_LENGTH, frames, error);
}

static onda_status put_prc(onda_file *file, onda_builder *out, int64_t data_bytes,
                           onda_error *error)
{
    (void)error;
    onda_put_bytes(out, prc_start, PRC_START_BYTES);
    onda_put(out, (sizeof application - 1) << 2 | 2, 1);
    onda_put_text(out, application);
    onda_put(out,
             onda_length_field((int64_t)onda_header_frames(file, onda_length_field(data_bytes))),
             4);
    onda_put(out, onda_code_of_encoding(prc_encodings, prc_codes, &file->info.encoding), 4);
    onda_put(out, 0, 2); /* Repeats. */
    onda_put(out, PRC_MIDDLE_VOLUME, 2);
    onda_put(out, 0, 4); /* The time between repeats. */
    onda_put(out, onda_length_field(data_bytes), 4);
    return ONDA_OK;
}

const onda_format onda_prc_format = {
    .names = ONDA_LIST("prc", ),
    .description = "A Psion Series 5 recording",
    .encodings = prc_encodings,
    .byte_order = ONDA_ORDER_LITTLE,
    .probe = probe_prc,
    .start_reading = start_prc,
    .choose_coder = choose_coder,
    .put_header = put_prc,
    PSION_FORMAT,
};
