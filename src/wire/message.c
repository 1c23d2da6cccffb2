/* One table gives the layout of each body, for both directions. Numbers are big-endian. */
#include "wire/message.h"

#include "base/size.h"

#include <math.h>
#include <string.h>

#define STEPS_PER_DOUBLING 18

typedef enum kind {
    UNSIGNED,
    SIGNED, /* Also used for optional fields, which are unset if their top bit is set. */
    TEXT,
    BYTES,
} kind;

typedef struct field {
    int command;
    kind kind;
    size_t offset;
    size_t bytes;
    size_t member;
} field;

#define MESSAGE(command, kind, offset, bytes, member)                                              \
    {                                                                                              \
        ONDA_WIRE_##command, kind, offset, bytes, offsetof(onda_message, member)                   \
    }
#define PARAMETER(offset, bytes, member) MESSAGE(SETPAR, SIGNED, offset, bytes, parameters.member)
#define CONTROL(kind, offset, bytes, member)                                                       \
    {                                                                                              \
        0, kind, offset, bytes, offsetof(onda_wire_control, member)                                \
    }

static const field command_field = {0, SIGNED, 0, 4, offsetof(onda_message, command)};

static const field message_fields[] = {
    MESSAGE(DATA, SIGNED, 8, 4, value),
    MESSAGE(FLOWCTL, SIGNED, 8, 4, value),
    MESSAGE(MOVE, SIGNED, 8, 4, value),
    MESSAGE(SETVOL, SIGNED, 8, 4, value),
    MESSAGE(START, UNSIGNED, 8, 1, value),
    MESSAGE(STOP, UNSIGNED, 8, 1, value),
    MESSAGE(CTLSUB, UNSIGNED, 8, 1, address),
    MESSAGE(CTLSUB, UNSIGNED, 9, 1, value),
    MESSAGE(CTLSUB_LONG, UNSIGNED, 8, 1, address),
    MESSAGE(CTLSUB_LONG, UNSIGNED, 9, 1, value),
    MESSAGE(CTLSET, UNSIGNED, 8, 2, address),
    MESSAGE(CTLSET, UNSIGNED, 10, 2, value),
    MESSAGE(AUTH, BYTES, 8, ONDA_WIRE_COOKIE_BYTES, cookie),
    MESSAGE(HELLO, UNSIGNED, 8, 2, hello.mode),
    MESSAGE(HELLO, UNSIGNED, 10, 1, hello.version),
    MESSAGE(HELLO, UNSIGNED, 11, 1, hello.device),
    MESSAGE(HELLO, SIGNED, 12, 4, hello.process),
    MESSAGE(HELLO, TEXT, 16, ONDA_WIRE_NAME_BYTES, hello.option),
    MESSAGE(HELLO, TEXT, 28, ONDA_WIRE_NAME_BYTES, hello.program),
    PARAMETER(8, 1, mode),
    PARAMETER(9, 1, xrun_policy),
    PARAMETER(10, 1, encoding.bytes),
    PARAMETER(11, 1, encoding.bits),
    PARAMETER(12, 1, encoding.is_high_aligned),
    PARAMETER(13, 1, encoding.is_little_endian),
    PARAMETER(14, 1, encoding.is_signed),
    PARAMETER(16, 2, play_channels),
    PARAMETER(18, 2, record_channels),
    PARAMETER(20, 4, rate),
    PARAMETER(24, 4, total_frames),
    PARAMETER(28, 4, block_frames),
    PARAMETER(32, 4, buffer_frames),
};

static const field control_fields[] = {
    CONTROL(TEXT, 0, ONDA_WIRE_LABEL_BYTES, nodes[0].name),
    CONTROL(SIGNED, 16, 2, nodes[0].unit),
    CONTROL(TEXT, 20, ONDA_WIRE_LABEL_BYTES, nodes[1].name),
    CONTROL(SIGNED, 36, 2, nodes[1].unit),
    CONTROL(TEXT, 40, ONDA_WIRE_LABEL_BYTES, function),
    CONTROL(TEXT, 56, ONDA_WIRE_LABEL_BYTES, group),
    CONTROL(UNSIGNED, 72, 1, type),
    CONTROL(UNSIGNED, 74, 2, address),
    CONTROL(UNSIGNED, 76, 2, max_value),
    CONTROL(UNSIGNED, 78, 2, value),
};

static void put_field(uint8_t *bytes, const field *layout, const void *object)
{
    const char *member = (const char *)object + layout->member;
    if (layout->kind == TEXT || layout->kind == BYTES) {
        memcpy(bytes + layout->offset, member, layout->bytes);
        return;
    }
    uint32_t number = 0;
    memcpy(&number, member, sizeof number);
    for (size_t i = layout->bytes; i-- > 0; number >>= 8) {
        bytes[layout->offset + i] = (uint8_t)number;
    }
}

static void get_field(void *object, const field *layout, const uint8_t *bytes)
{
    char *member = (char *)object + layout->member;
    bytes += layout->offset;
    if (layout->kind == TEXT || layout->kind == BYTES) {
        bool is_text = layout->kind == TEXT;
        memcpy(member, bytes,
               is_text ? strnlen((const char *)bytes, layout->bytes - 1) : layout->bytes);
        return;
    }
    uint32_t number = layout->kind == SIGNED && bytes[0] & 0x80 ? UINT32_MAX : 0;
    for (size_t i = 0; i < layout->bytes; i++) {
        number = number << 8 | bytes[i];
    }
    memcpy(member, &number, sizeof number);
}

static bool has_field(const onda_message *message, const field *layout)
{
    int command = message->command == ONDA_WIRE_GETPAR ? ONDA_WIRE_SETPAR : message->command;
    return layout->command == command;
}

void onda_message_encode(uint8_t *bytes, const onda_message *message)
{
    memset(bytes, 0xff, ONDA_WIRE_MESSAGE_BYTES);
    put_field(bytes, &command_field, message);
    for (size_t i = 0; i < ONDA_COUNT(message_fields); i++) {
        if (has_field(message, &message_fields[i])) {
            put_field(bytes, &message_fields[i], message);
        }
    }
}

void onda_message_decode(onda_message *message, const uint8_t *bytes)
{
    *message = (onda_message){0};
    get_field(message, &command_field, bytes);
    for (size_t i = 0; i < ONDA_COUNT(message_fields); i++) {
        if (has_field(message, &message_fields[i])) {
            get_field(message, &message_fields[i], bytes);
        }
    }
}

void onda_wire_control_encode(uint8_t *bytes, const onda_wire_control *control)
{
    memset(bytes, 0, ONDA_WIRE_CONTROL_BYTES);
    for (size_t i = 0; i < ONDA_COUNT(control_fields); i++) {
        put_field(bytes, &control_fields[i], control);
    }
}

void onda_wire_long_control_encode(uint8_t *bytes, const onda_wire_control *control)
{
    static const field display_field = CONTROL(TEXT, 96, ONDA_WIRE_DISPLAY_BYTES, display);
    memset(bytes, 0, ONDA_WIRE_LONG_CONTROL_BYTES);
    onda_wire_control_encode(bytes, control);
    put_field(bytes, &display_field, control);
}

void onda_wire_control_decode(onda_wire_control *control, const uint8_t *bytes)
{
    *control = (onda_wire_control){0};
    for (size_t i = 0; i < ONDA_COUNT(control_fields); i++) {
        get_field(control, &control_fields[i], bytes);
    }
}

onda_wire_parameters onda_wire_no_parameters(void)
{
    onda_wire_parameters parameters;
    memset(&parameters, 0xff, sizeof parameters);
    return parameters;
}

static int merge_flag(int old, int given)
{
    return given < 0 ? old : given != 0;
}

bool onda_wire_encoding_merge(onda_wire_encoding *encoding, const onda_wire_encoding *given)
{
    if (given->bits >= 0) {
        int default_bytes = given->bits <= 8 ? 1 : (given->bits <= 16 ? 2 : 4);
        int bytes = given->bytes < 0 ? default_bytes : given->bytes;
        if (given->bits < 1 || bytes > 4 || given->bits > 8 * bytes) {
            return false;
        }
        encoding->bits = given->bits;
        encoding->bytes = bytes;
    }
    encoding->is_signed = merge_flag(encoding->is_signed, given->is_signed);
    encoding->is_little_endian = merge_flag(encoding->is_little_endian, given->is_little_endian);
    encoding->is_high_aligned = merge_flag(encoding->is_high_aligned, given->is_high_aligned);
    return true;
}

onda_sample_format onda_wire_format(const onda_wire_encoding *encoding)
{
    onda_sample_format format = ONDA_INTEGER(encoding->bits, encoding->bytes);
    format |= encoding->is_signed ? 0 : ONDA_UNSIGNED;
    if (encoding->bytes > 1) {
        format |= encoding->is_little_endian ? ONDA_LITTLE_ENDIAN : ONDA_BIG_ENDIAN;
    }
    bool is_padded = encoding->bits < 8 * encoding->bytes;
    return format | (is_padded && !encoding->is_high_aligned ? ONDA_LOW_ALIGNED : 0);
}

onda_wire_encoding onda_wire_encoding_of(onda_sample_format format)
{
    return (onda_wire_encoding){.bits = ONDA_SAMPLE_BITS(format),
                                .bytes = (int)ONDA_SAMPLE_BYTES(format),
                                .is_signed = !(format & ONDA_UNSIGNED),
                                .is_little_endian = (format & ONDA_SWAPPED) == ONDA_LITTLE_ENDIAN,
                                .is_high_aligned = !(format & ONDA_LOW_ALIGNED)};
}

void onda_fill_silence(void *audio, onda_sample_format format, size_t bytes)
{
    memset(audio, 0, bytes);
    if (format & ONDA_UNSIGNED) {
        onda_wire_encoding encoding = onda_wire_encoding_of(format);
        int top_bit = (encoding.is_high_aligned ? 8 * encoding.bytes : encoding.bits) - 1;
        int byte = encoding.is_little_endian ? top_bit / 8 : encoding.bytes - 1 - top_bit / 8;
        for (size_t offset = (size_t)byte; offset < bytes; offset += (size_t)encoding.bytes) {
            ((uint8_t *)audio)[offset] = (uint8_t)(1 << top_bit % 8);
        }
    }
}

double onda_wire_gain(int volume)
{
    return volume == 0 ? 0 : exp2((double)(volume - ONDA_WIRE_FULL_VOLUME) / STEPS_PER_DOUBLING);
}

int onda_wire_volume(double gain)
{
    return gain > 0 ? (int)fmax(0, round(ONDA_WIRE_FULL_VOLUME + STEPS_PER_DOUBLING * log2(gain)))
                    : 0;
}
