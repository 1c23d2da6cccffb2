#include "common/json.h"

#include <stdint.h>

/* Decodes one UTF-8 character into *code. Returns its length in bytes, or 0 if it is invalid. */
static int decode_utf8(const unsigned char *at, uint32_t *code)
{
    static const uint32_t min_code[] = {0, 0, 0x80, 0x800, 0x10000};
    int size =
        *at < 0x80 ? 1 : (*at < 0xc0 || *at >= 0xf8 ? 0 : (*at < 0xe0 ? 2 : (*at < 0xf0 ? 3 : 4)));
    *code = size == 1 ? *at : *at & (0x7fU >> size);
    for (int i = 1; i < size; i++) {
        if ((at[i] & 0xc0) != 0x80) {
            return 0;
        }
        *code = *code << 6 | (at[i] & 0x3fU);
    }
    return *code < min_code[size] || *code > 0x10ffff || (*code >= 0xd800 && *code < 0xe000) ? 0
                                                                                             : size;
}

void write_json_string(FILE *out, const char *before, const char *text)
{
    fprintf(out, "%s\"", before);
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        uint32_t code = 0;
        int size = decode_utf8(at, &code);
        if (size == 0 || code < ' ' || (code >= 0x7f && code < 0xa0) || code == 0x2028 ||
            code == 0x2029) {
            fprintf(out, "\\u%04x", size == 0 ? 0xfffd : code);
        } else {
            fprintf(out, "%s%.*s", code == '"' || code == '\\' ? "\\" : "", size, at);
        }
        at += size > 0 ? size : 1;
    }
    fputc('"', out);
}

void write_json_number(FILE *out, const char *before, double number)
{
    if (number < 0) {
        fprintf(out, "%snull", before);
    } else {
        fprintf(out, "%s%.16g", before, number);
    }
}
