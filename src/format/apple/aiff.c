/* AIFF, and AIFF-C, which adds a name for the coding. */
#include "base/text.h"
#include "format/metadata/schemes.h"
#include "format/support/block_codec.h"

#include <math.h>
#include <string.h>

enum {
    EXPONENT_BIAS = 16383,        /* The bias of the 80-bit float that holds the rate. */
    PIPE_DATA_BYTES = 0x7f000000, /* SoX's size for an unknown length. */
};

/* AIFF-C's compression types. Where `bits` is 0, the header gives the sample size. A writer uses
 * the first entry that matches its encoding. */
static const struct coding_name {
    char id[5];
    onda_encoding encoding;
} coding_names[] = {
    {"NONE", {ONDA_CODING_SIGNED, 0, ONDA_ORDER_BIG, 0}},
    {"sowt", {ONDA_CODING_SIGNED, 0, ONDA_ORDER_LITTLE, 0}},
    {"fl32", {ONDA_CODING_FLOAT, 32, ONDA_ORDER_BIG, 0}},
    {"fl64", {ONDA_CODING_FLOAT, 64, ONDA_ORDER_BIG, 0}},
    {"twos", {ONDA_CODING_SIGNED, 0, ONDA_ORDER_BIG, 0}},
    {"in24", {ONDA_CODING_SIGNED, 24, ONDA_ORDER_BIG, 0}},
    {"in32", {ONDA_CODING_SIGNED, 32, ONDA_ORDER_BIG, 0}},
    {"42ni", {ONDA_CODING_SIGNED, 24, ONDA_ORDER_LITTLE, 0}},
    {"23ni", {ONDA_CODING_SIGNED, 32, ONDA_ORDER_LITTLE, 0}},
    {"raw ", {ONDA_CODING_UNSIGNED, 8, ONDA_ORDER_BIG, 0}},
    {"ulaw", {ONDA_CODING_MU_LAW, 8, ONDA_ORDER_BIG, 0}},
    {"alaw", {ONDA_CODING_A_LAW, 8, ONDA_ORDER_BIG, 0}},
    {"ima4", ONDA_ENCODING(IMA_ADPCM, 4)},
    {"GSM ", ONDA_ENCODING(GSM, 0)},
    {"agsm", ONDA_ENCODING(GSM, 0)},
};

static bool probe_aiff(const onda_cursor *start)
{
    return onda_has_magic(start, 0, "FORM", 4) && onda_has_magic(start, 8, "AIFF", 4);
}

static bool probe_aifc(const onda_cursor *start)
{
    return onda_has_magic(start, 0, "FORM", 4) && onda_has_magic(start, 8, "AIFC", 4);
}

static bool is_aifc(const onda_file *file)
{
    return file->format->probe == probe_aifc;
}

/* Reads the COMM chunk. Sets *is_empty if it states 0 frames, as the SSND chunk is then
 * optional. */
static onda_status read_common(onda_file *file, const onda_chunk *chunk, bool *is_empty,
                               onda_error *error)
{
    onda_cursor in = {.big_endian = true};
    ONDA_TRY(onda_peek_header(file, is_aifc(file) && chunk->size >= 22 ? 22 : 18, &in, error));
    file->info.signal.channels = (int)onda_get(&in, 2);
    *is_empty = onda_get(&in, 4) == 0; /* Any other length is taken from the SSND chunk's size. */
    int bits = ((int)onda_get(&in, 2) + 7) / 8 * 8;
    int exponent = (int)onda_get(&in, 2);
    file->info.signal.rate = ldexp((double)onda_get(&in, 8), exponent - EXPONENT_BIAS - 63);
    char id[5] = "NONE";
    for (size_t i = 0; in.left > 0; i++) {
        id[i] = (char)onda_get(&in, 1);
    }
    for (size_t i = 0; i < ONDA_COUNT(coding_names); i++) {
        if (onda_same_word(id, coding_names[i].id)) {
            file->info.encoding = coding_names[i].encoding;
            file->info.encoding.bits = file->info.encoding.bits ? file->info.encoding.bits : bits;
            return ONDA_OK;
        }
    }
    return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                          "the AIFF-C codec '%s' cannot be read", id);
}

static onda_status read_sound_header(onda_file *file, onda_chunk *sound, onda_error *error)
{
    onda_cursor in = {.big_endian = true};
    ONDA_TRY(onda_peek_header(file, 8, &in, error));
    int64_t skipped = 8 + (int64_t)onda_get(&in, 4);
    sound->start += skipped;
    sound->size = sound->size > skipped ? sound->size - skipped : 0;
    ONDA_TRY(onda_stream_seek(file->stream, sound->start, error));
    return onda_chunk_check_data_size(file, &sound->size, error);
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_chunk chunk = {true, "FORM", file->stream->position + 12, 0};
    onda_cursor form = {.big_endian = true};
    ONDA_TRY(onda_peek_header(file, 8, &form, error));
    onda_take(&form, 4);
    uint64_t form_end = (uint64_t)file->stream->position + 8 + onda_get(&form, 4);
    onda_chunk sound = {0};
    onda_aiff_loops loops = {0};
    bool has_common = false;
    bool is_empty = false;
    while (chunk.id[0] && !(sound.id[0] && has_common && !onda_chunk_can_look_past(file, &sound))) {
        ONDA_TRY(onda_chunk_next(file, &chunk, error));
        if (strcmp(chunk.id, "COMM") == 0 && !has_common) {
            ONDA_TRY(read_common(file, &chunk, &is_empty, error));
            has_common = true;
        } else if (strcmp(chunk.id, "SSND") == 0 && !sound.id[0]) {
            sound = chunk;
            ONDA_TRY(read_sound_header(file, &sound, error));
        } else {
            ONDA_TRY(onda_read_aiff_metadata(file, &chunk, &loops, error));
        }
    }
    onda_chunk_note_trailer(file, &sound, form_end);
    if (!has_common || (!sound.id[0] && !is_empty)) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "it ends before its %s chunk",
                              has_common ? "SSND" : "COMM");
    }
    onda_finalize_aiff_loops(file, &loops);
    ONDA_TRY(sound.id[0] ? onda_stream_seek(file->stream, sound.start, error) : ONDA_OK);
    if (file->info.encoding.coding == ONDA_CODING_GSM) {
        file->info.encoding.bits = 0;
    } else if (file->info.encoding.coding != ONDA_CODING_IMA_ADPCM) {
        return onda_container_begin(file, sound.size, error);
    }
    onda_coder coder = {.codec =
                            file->info.encoding.bits ? &onda_ima_apple_codec : &onda_gsm_codec};
    return onda_block_stream_begin(file, &coder, sound.size, ONDA_UNKNOWN_LENGTH, error);
}

static const char *coding_id(const onda_encoding *encoding)
{
    for (size_t i = 0; i < ONDA_COUNT(coding_names); i++) {
        const onda_encoding *named = &coding_names[i].encoding;
        bool in_order = named->byte_order == encoding->byte_order || named->bits == 8;
        if (named->coding == encoding->coding && in_order &&
            (named->bits == 0 || named->bits == encoding->bits)) {
            return coding_names[i].id;
        }
    }
    return NULL;
}

static onda_status put_header(onda_file *file, onda_builder *out, int64_t data_bytes,
                              onda_error *error)
{
    const char *id = coding_id(&file->info.encoding);
    if (!id) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%s",
                              "AIFF-C has no little-endian floats");
    }
    bool named = is_aifc(file) || !out->big_endian;
    uint64_t frame_bytes = file->pcm.frame_bytes;
    uint64_t size =
        data_bytes < 0 ? PIPE_DATA_BYTES / frame_bytes * frame_bytes : (uint64_t)data_bytes;
    int exponent = 0;
    double fraction = frexp(file->info.signal.rate, &exponent);
    out->big_endian = true;
    onda_put_bytes(out, "FORM\0\0\0\0", 8);
    onda_put_bytes(out, named ? "AIFCFVER\0\0\0\4\xa2\x80\x51\x40" : "AIFF", named ? 16 : 4);
    onda_put_text(out, "COMM");
    onda_put(out, named ? 24 : 18, 4);
    onda_put(out, (uint64_t)file->info.signal.channels, 2);
    onda_put(out, size / frame_bytes, 4);
    onda_put(out, (uint64_t)file->info.encoding.bits, 2);
    onda_put(out, (unsigned)(exponent - 1 + EXPONENT_BIAS), 2);
    onda_put(out, (uint64_t)ldexp(fraction, 64), 8);
    if (named) {
        onda_put_text(out, id);
        onda_put(out, 0, 2); /* An empty description. */
    }
    onda_put_aiff_metadata(out, file);
    onda_put_text(out, "SSND");
    onda_put(out, size + 8, 4);
    onda_put(out, 0, 8);
    uint64_t total = out->size - 8 + size + size % 2;
    onda_put_at(out, 4, total, 4);
    if (total > UINT32_MAX) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%s",
                              "AIFF cannot hold more than 4 GiB; WAV can");
    }
    return ONDA_OK;
}

#define INTEGERS                                                                                   \
    ONDA_ENCODING(SIGNED, 8), ONDA_ENCODING(SIGNED, 16), ONDA_ENCODING(SIGNED, 24),                \
        ONDA_ENCODING(SIGNED, 32)
#define AIFF_FORMAT                                                                                \
    .byte_order = ONDA_ORDER_BIG, .start_reading = start_reading, .put_header = put_header,        \
    .pads_data = true, .may_follow_junk = true, .has_tags = true, ONDA_CONTAINER_ROUTINES

static const onda_encoding aiff_encodings[] = {INTEGERS, {0}};
static const onda_encoding aifc_encodings[] = {INTEGERS,
                                               ONDA_ENCODING(FLOAT, 32),
                                               ONDA_ENCODING(FLOAT, 64),
                                               {ONDA_CODING_MU_LAW, 8, 0, ONDA_ONLY_IF_ASKED},
                                               {ONDA_CODING_A_LAW, 8, 0, ONDA_ONLY_IF_ASKED},
                                               {0}};

const onda_format onda_aiff_format = {
    .names = ONDA_LIST("aiff", "aif", ),
    .description = "Apple's Audio Interchange File Format",
    .encodings = aiff_encodings,
    .probe = probe_aiff,
    AIFF_FORMAT,
};

const onda_format onda_aifc_format = {
    .names = ONDA_LIST("aifc", "aiffc", ),
    .description = "AIFF-C, which adds floats and codecs to AIFF",
    .encodings = aifc_encodings,
    .probe = probe_aifc,
    AIFF_FORMAT,
};
