#include "common/json.h"

#include <stdlib.h>
#include <string.h>

enum {
    HIGH_SURROGATE = 0xd800,
    LOW_SURROGATE = 0xdc00,
    SURROGATE_MASK = 0xfc00,
    REPLACEMENT = 0xfffd
};

typedef void (*byte_writer)(void *out, const void *bytes, size_t count);

static void put_string(byte_writer put, void *out, const char *before, const char *text)
{
    put(out, before, strlen(before));
    put(out, "\"", 1);
    const unsigned char *plain = (const unsigned char *)text;
    const unsigned char *at = plain;
    while (*at) {
        uint32_t code = *at;
        int size = code < 0x80 ? 1 : decode_utf8(at, &code);
        bool is_coded = size == 0 || code < ' ' || (code >= 0x7f && code < 0xa0) ||
                        code == 0x2028 || code == 0x2029;
        const unsigned char *next = at + (size > 0 ? size : 1);
        if (is_coded || code == '"' || code == '\\') {
            char escape[16];
            snprintf(escape, sizeof escape, is_coded ? "\\u%04x" : "\\%c",
                     size == 0 ? REPLACEMENT : code);
            put(out, plain, (size_t)(at - plain));
            put(out, escape, strlen(escape));
            plain = next;
        }
        at = next;
    }
    put(out, plain, (size_t)(at - plain));
    put(out, "\"", 1);
}

static void put_in_file(void *out, const void *bytes, size_t count)
{
    fwrite(bytes, 1, count, out);
}

static void put_in_buffer(void *out, const void *bytes, size_t count)
{
    append_bytes(out, bytes, count);
}

void write_json_string(FILE *out, const char *before, const char *text)
{
    put_string(put_in_file, out, before, text);
}

void append_json_string(text_buffer *out, const char *before, const char *text)
{
    put_string(put_in_buffer, out, before, text);
}

void write_json_number(FILE *out, const char *before, double number)
{
    if (number < 0) {
        fprintf(out, "%snull", before);
    } else {
        fprintf(out, "%s%.16g", before, number);
    }
}

/* Returns the value of the escape \uXXXX at `at`, or 0 if there is none. */
static uint32_t scan_code_unit(const char *at)
{
    char digits[5] = "";
    if (at[0] == '\\' && at[1] == 'u') {
        memcpy(digits, at + 2, strnlen(at + 2, 4));
    }
    return strspn(digits, "0123456789abcdefABCDEF") == 4 ? (uint32_t)strtoul(digits, NULL, 16) : 0;
}

static void append_utf8(text_buffer *out, uint32_t code)
{
    size_t size = code < 0x80 ? 1 : (code < 0x800 ? 2 : (code < 0x10000 ? 3 : 4));
    unsigned char bytes[4];
    for (size_t i = size - 1; i > 0; i--, code >>= 6) {
        bytes[i] = (unsigned char)(0x80 | (code & 0x3f));
    }
    bytes[0] = (unsigned char)(size == 1 ? code : 0xff00U >> size | code);
    append_bytes(out, bytes, size);
}

static const char *scan_escape(const char *at, text_buffer *out)
{
    static const char letters[] = "\"\\/bfnrt";
    static const char meanings[] = "\"\\/\b\f\n\r\t";
    const char *letter = at[1] ? strchr(letters, at[1]) : NULL;
    if (letter) {
        append_bytes(out, &meanings[letter - letters], 1);
        return at + 2;
    }
    uint32_t code = scan_code_unit(at);
    if (code == 0) {
        return NULL;
    }
    at += 6;
    uint32_t low = scan_code_unit(at);
    if ((code & SURROGATE_MASK) == HIGH_SURROGATE && (low & SURROGATE_MASK) == LOW_SURROGATE) {
        append_utf8(out, 0x10000 + ((code - HIGH_SURROGATE) << 10) + (low - LOW_SURROGATE));
        return at + 6;
    }
    append_utf8(out, code >= HIGH_SURROGATE && code < 0xe000 ? REPLACEMENT : code);
    return at;
}

const char *scan_json_string(const char *at, text_buffer *out)
{
    for (at = *at == '"' ? at + 1 : NULL; at; at = *at ? scan_escape(at, out) : NULL) {
        size_t plain = strcspn(at, "\"\\");
        append_bytes(out, at, plain);
        at += plain;
        if (*at == '"') {
            return at + 1;
        }
    }
    return NULL;
}
