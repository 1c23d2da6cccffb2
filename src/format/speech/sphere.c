/* NIST's SPHERE. The header is text: its own size, then lines of a name, a type and a value. */
#include "base/text.h"
#include "format/support/fields.h"
#include "format/support/pcm_container.h"

#include <string.h>

enum {
    HEADER_BYTES = 1024,
    PREAMBLE_BYTES = 16,
    LINE_BYTES = 128 /* Ample for the fields that matter. */
};

typedef struct fields {
    double frames;
    double channels;
    double rate;
    double sample_bytes;
    double checksum; /* Negative if there is none. */
    char order[LINE_BYTES];
    char coding[LINE_BYTES];
} fields;

static const onda_encoding encodings[] = {ONDA_ENCODING(SIGNED, 8),  ONDA_ENCODING(SIGNED, 16),
                                          ONDA_ENCODING(SIGNED, 24), ONDA_ENCODING(SIGNED, 32),
                                          ONDA_ENCODING(MU_LAW, 8),  {0}};

static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, 0, "NIST_1A", 7);
}

static void get_line(onda_cursor *in, char line[LINE_BYTES])
{
    size_t size = 0;
    for (char next = 0; in->left > 0 && (next = (char)onda_get(in, 1)) != '\n';) {
        if (size + 1 < LINE_BYTES && next != '\r') {
            line[size++] = next;
        }
    }
    line[size] = 0;
}

static const char *next_word(const char *text)
{
    text += strcspn(text, " \t");
    return text + strspn(text, " \t");
}

static void parse_field(fields *found, const char *line)
{
    const char *value = next_word(next_word(line));
    const struct {
        const char *name;
        double *number;
        char *text;
    } known[] = {{"sample_count ", &found->frames, NULL},
                 {"channel_count ", &found->channels, NULL},
                 {"sample_rate ", &found->rate, NULL},
                 {"sample_n_bytes ", &found->sample_bytes, NULL},
                 {"sample_checksum ", &found->checksum, NULL},
                 {"sample_byte_format ", NULL, found->order},
                 {"sample_coding ", NULL, found->coding}};
    for (size_t i = 0; i < ONDA_COUNT(known); i++) {
        if (!onda_starts_with(line, known[i].name)) {
            continue;
        }
        if (known[i].text) {
            memcpy(known[i].text, value, strlen(value) + 1);
        } else {
            onda_scan_number(value, known[i].number);
        }
    }
}

static onda_status read_fields(onda_file *file, fields *found, onda_error *error)
{
    char line[LINE_BYTES];
    onda_cursor in = {0};
    ONDA_TRY(onda_peek_header(file, PREAMBLE_BYTES, &in, error));
    get_line(&in, line);
    get_line(&in, line);
    double size = 0;
    if (!onda_scan_number(line + strspn(line, " "), &size) || size < PREAMBLE_BYTES ||
        size > ONDA_STREAM_WINDOW) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              "its sph header states an impossible header size");
    }
    ONDA_TRY(onda_take_header(file, (size_t)size, &in, error));
    while (in.left > 0 && !onda_starts_with(line, "end_head")) {
        get_line(&in, line);
        parse_field(found, line);
    }
    return ONDA_OK;
}

static onda_coding coding_of(const fields *found)
{
    const char *name = found->coding;
    if (onda_starts_with(name, "ulaw") || onda_starts_with(name, "mu-law") ||
        onda_starts_with(name, "pculaw") || onda_starts_with(found->order, "mu-law")) {
        return ONDA_CODING_MU_LAW;
    }
    if (onda_starts_with(name, "alaw")) {
        return ONDA_CODING_A_LAW;
    }
    return onda_starts_with(name, "pcm") ? ONDA_CODING_SIGNED : ONDA_CODING_DEFAULT;
}

/* A header may say "shorten" of audio that has since been unpacked, so the audio itself decides. */
static onda_status check_uncompressed(onda_file *file, const fields *found, onda_error *error)
{
    onda_cursor audio = {0};
    ONDA_TRY(onda_stream_peek(file->stream, 4, &audio, error));
    bool says_shorten = strstr(found->coding, "shorten");
    bool is_packed =
        says_shorten ? onda_has_magic(&audio, 0, "ajkg", 4) : strchr(found->coding, ',') != NULL;
    bool is_shortpack = onda_starts_with(found->order, "shortpack");
    if (is_packed || is_shortpack || !coding_of(found)) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "the SPHERE coding '%.40s' cannot be read",
                              is_shortpack ? found->order : found->coding);
    }
    return ONDA_OK;
}

static int to_count(double number)
{
    return number >= 0 && number <= INT16_MAX ? (int)number : 0;
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    fields found = {.channels = 1, .checksum = -1, .coding = "pcm"};
    ONDA_TRY(read_fields(file, &found, error));
    ONDA_TRY(check_uncompressed(file, &found, error));
    onda_coding coding = coding_of(&found);
    int bytes = found.sample_bytes != 0 ? to_count(found.sample_bytes) : 2;
    bytes = onda_is_g711(coding) ? 1 : bytes;
    onda_describe(file, found.rate, to_count(found.channels),
                  (onda_encoding){.coding = coding, .bits = 8 * bytes});
    file->info.encoding.byte_order = onda_order_of(found.order[0] > '0' && found.order[1] != 0);
    file->info.encoding.flags = onda_starts_with(found.coding, "pculaw") ? ONDA_REVERSED_BITS : 0;
    if (found.checksum >= 0 && found.checksum <= UINT16_MAX && bytes <= 2) {
        file->sum = (onda_word_sum){.is_stated = true, .remainder = (uint16_t)found.checksum};
        file->sum.shifts[file->info.encoding.byte_order != ONDA_ORDER_BIG] = bytes == 2 ? 8 : 0;
    }
    double size = found.frames * file->info.signal.channels * bytes;
    bool is_known = size >= 1 && size < (double)ONDA_MAX_FRAMES;
    return onda_container_begin(file, is_known ? (int64_t)size : ONDA_UNKNOWN_LENGTH, error);
}

static onda_status put_header(onda_file *file, onda_builder *out, int64_t data_bytes,
                              onda_error *error)
{
    (void)error;
    char header[HEADER_BYTES] = {0};
    onda_text text = onda_text_in(header, sizeof header);
    int bytes = file->info.encoding.bits / 8;
    onda_text_add(&text, "NIST_1A\n%7d\n", HEADER_BYTES);
    if (data_bytes >= 0) {
        onda_text_add(&text, "sample_count -i %lld\n",
                      (long long)(data_bytes / (int64_t)file->pcm.frame_bytes));
    }
    onda_text_add(&text,
                  "sample_n_bytes -i %d\nchannel_count -i %d\nsample_byte_format %s\n"
                  "sample_rate -i %u\nsample_coding %s\nend_head\n",
                  bytes, file->info.signal.channels,
                  bytes == 1 ? "-s1 1" : (out->big_endian ? "-s2 10" : "-s2 01"),
                  (unsigned)onda_file_nearest_rate(file),
                  file->info.encoding.coding == ONDA_CODING_MU_LAW ? "-s4 ulaw" : "-s3 pcm");
    onda_put_bytes(out, header, sizeof header);
    return ONDA_OK;
}

const onda_format onda_sphere_format = {
    .names = ONDA_LIST("sph", "nist", ),
    .description = "NIST's SPHERE",
    .encodings = encodings,
    .probe = probe,
    .start_reading = start_reading,
    .put_header = put_header,
    ONDA_CONTAINER_ROUTINES,
};
