#include "common/json.h"

#include <stdint.h>

/* Returns the bytes of the next character; 0 if they are not UTF-8. */
static int decode(const unsigned char *at, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    int size =
        *at < 0x80 ? 1 : (*at < 0xc0 || *at >= 0xf8 ? 0 : (*at < 0xe0 ? 2 : (*at < 0xf0 ? 3 : 4)));
    *code = size == 1 ? *at : *at & (0x7fU >> size);
    for (int i = 1; i < size; i++) {
        if ((at[i] & 0xc0) != 0x80) {
            return 0;
        }
        *code = *code << 6 | (at[i] & 0x3fU);
    }
    return *code < least[size] || *code > 0x10ffff || (*code >= 0xd800 && *code < 0xe000) ? 0
                                                                                          : size;
}

void put_json_string(FILE *out, const char *before, const char *text)
{
    fprintf(out, "%s\"", before);
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        uint32_t code = 0;
        int size = decode(at, &code);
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

void put_json_count(FILE *out, const char *before, double number)
{
    if (number < 0) {
        fprintf(out, "%snull", before);
    } else {
        fprintf(out, "%s%.16g", before, number);
    }
}
