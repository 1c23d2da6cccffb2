/* Grandstream's ring tones. The 16-bit words of a whole file add up to 0. */
#include "codec/g711.h"
#include "format/support/fields.h"
#include "format/support/spool.h"

enum {
    HEADER_BYTES = 512,
    CHECKSUM_AT = 4,
    NAME_AT = 16,
    CODE_AT = 32,
    VERSION = 0x01000000
};

static const char name[] = "ring.bin";
static const onda_encoding encodings[] = {ONDA_ENCODING(MU_LAW, 8), ONDA_ENCODING(A_LAW, 8), {0}};
static const uint32_t codes[] = {0, 8}; /* RTP's payload types. */

static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, NAME_AT, name, sizeof name);
}

/* Adds the big-endian words to the checksum, and returns the number of bytes used. */
static size_t add_words(uint16_t *sum, onda_cursor words)
{
    size_t size = words.left / 2 * 2;
    for (words.big_endian = true; words.left >= 2;) {
        *sum = (uint16_t)(*sum + onda_get(&words, 2));
    }
    return size;
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_take_header(file, HEADER_BYTES, &in, error));
    uint16_t sum = 0;
    add_words(&sum, in);
    int64_t data_bytes = onda_get_length(&in, 2) - HEADER_BYTES;
    file->sum = (onda_word_sum){data_bytes > 0, {8, 0}, (uint16_t)-sum, 0, 0};
    onda_get_bytes(&in, CODE_AT - 4);
    unsigned code = (unsigned)onda_get(&in, 2);
    const onda_encoding *encoding = onda_encoding_of_code(encodings, codes, code);
    if (!encoding) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "the gsrt codec %u cannot be read", code);
    }
    onda_describe(file, onda_telephone_rates[0], 1, *encoding);
    return onda_container_begin(file, data_bytes < 0 ? ONDA_UNKNOWN_LENGTH : data_bytes, error);
}

static onda_status finish_writing(onda_file *file, onda_error *error)
{
    onda_stream *spool = onda_spool_of(file);
    ONDA_TRY(onda_check_length(file, INT32_MAX, error));
    bool is_mu_law = file->info.encoding.coding == ONDA_CODING_MU_LAW;
    uint8_t silence = is_mu_law ? onda_mu_law_encode(0) : onda_a_law_encode(0);
    ONDA_TRY(onda_stream_write(spool, &silence, (size_t)(file->position % 2), error));
    ONDA_TRY(onda_spool_rewind(spool, error));
    uint16_t sum = 0;
    for (onda_cursor next = {.left = 2}; next.left >= 2;) {
        ONDA_TRY(onda_stream_peek(spool, 2, &next, error));
        onda_stream_take(spool, add_words(&sum, next));
    }
    onda_builder out = {.big_endian = true};
    onda_put(&out, (uint64_t)(HEADER_BYTES + spool->position) / 2, 4);
    onda_put(&out, 0, 2);
    onda_put(&out, VERSION, 4);
    onda_put(&out, 1970, 2); /* A fixed date and time keep the output reproducible. */
    onda_put(&out, 0x01010000, 4);
    onda_put_text(&out, name);
    onda_put_padding(&out, CODE_AT);
    onda_put(&out, onda_code_of_encoding(encodings, codes, &file->info.encoding), 2);
    onda_put_padding(&out, HEADER_BYTES);
    add_words(&sum, (onda_cursor){.bytes = out.bytes, .left = out.size});
    onda_put_at(&out, CHECKSUM_AT, (uint16_t)-sum, 2);
    ONDA_TRY(onda_external_write_built(file, &out, error));
    return onda_spool_copy_out(file, error);
}

const onda_format onda_gsrt_format = {
    .names = ONDA_LIST("gsrt", ),
    .description = "A Grandstream ring tone",
    .encodings = encodings,
    .byte_order = ONDA_ORDER_BIG,
    .fixes_byte_order = true,
    .state_size = sizeof(onda_stream *),
    .rates = onda_telephone_rates,
    .max_channels = 1,
    .probe = probe,
    .start_reading = start_reading,
    ONDA_CONTAINER_READ_ROUTINES,
    .finish_writing = finish_writing,
    ONDA_SPOOL_ROUTINES,
};
