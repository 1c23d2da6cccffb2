#include "base/unicode.h"

#include <string.h>

enum {
    HIGH_SURROGATE = 0xd800,
    LOW_SURROGATE = 0xdc00,
    AFTER_SURROGATES = 0xe000,
    REPLACEMENT = 0xfffd,
    MAX_CODE_POINT = 0x10ffff,
};

/* The smallest code point that needs 0, 1, 2 or 3 continuation bytes. */
static const uint32_t min_code_points[] = {0, 0x80, 0x800, 0x10000};

static bool is_surrogate(uint32_t code)
{
    return code >= HIGH_SURROGATE && code < AFTER_SURROGATES;
}

static bool is_continuation(uint8_t byte)
{
    return (byte & 0xc0) == 0x80;
}

static bool is_utf8(const uint8_t *text, size_t size)
{
    for (size_t at = 0; at < size;) {
        uint32_t code = text[at++];
        if (code < 0x80) {
            continue;
        }
        size_t more = code >= 0xf0 ? 3 : (code >= 0xe0 ? 2 : 1);
        if (code < 0xc0 || code >= 0xf8 || more > size - at) {
            return false;
        }
        code &= 0x3fU >> more;
        for (size_t i = 0; i < more; i++, at++) {
            if (!is_continuation(text[at])) {
                return false;
            }
            code = code << 6 | (text[at] & 0x3fU);
        }
        if (code < min_code_points[more] || code > MAX_CODE_POINT || is_surrogate(code)) {
            return false;
        }
    }
    return true;
}

static void put_code_point(onda_builder *out, uint32_t code)
{
    static const uint32_t leads[] = {0, 0xc0, 0xe0, 0xf0};
    size_t more = 3;
    while (code < min_code_points[more]) {
        more--;
    }
    onda_put(out, leads[more] | code >> 6 * more, 1);
    while (more-- > 0) {
        onda_put(out, 0x80 | (code >> 6 * more & 0x3f), 1);
    }
}

void onda_put_eight_bit(onda_builder *out, const uint8_t *text, size_t size)
{
    if (is_utf8(text, size)) {
        onda_put_bytes(out, text, size);
        return;
    }
    for (size_t i = 0; i < size; i++) {
        /* Read 0x80 to 0x9f as Windows-1252, since Latin-1's control codes are never what was
         * meant. */
        static const uint16_t windows[32] = {
            0x20ac, 0x81,   0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021, 0x2c6,  0x2030, 0x160,
            0x2039, 0x152,  0x8d,   0x17d,  0x8f,   0x90,   0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
            0x2013, 0x2014, 0x2dc,  0x2122, 0x161,  0x203a, 0x153,  0x9d,   0x17e,  0x178};
        put_code_point(out, text[i] >= 0x80 && text[i] < 0xa0 ? windows[text[i] - 0x80] : text[i]);
    }
}

bool onda_is_utf16(const onda_cursor *start, bool *big_endian)
{
    if (start->left < 2) {
        return false;
    }
    *big_endian = onda_has_magic(start, 0, "\xfe\xff", 2) || start->bytes[0] == 0;
    return *big_endian || onda_has_magic(start, 0, "\xff\xfe", 2) || start->bytes[1] == 0;
}

void onda_put_utf16(onda_builder *out, onda_cursor *in, bool big_endian)
{
    onda_cursor text = *in;
    bool marked_big = onda_has_magic(in, 0, "\xfe\xff", 2);
    bool marked = marked_big || onda_has_magic(in, 0, "\xff\xfe", 2);
    text.big_endian = marked ? marked_big : big_endian;
    onda_take(&text, marked ? 2 : 0);
    for (uint32_t code = 0; (code = (uint32_t)onda_get(&text, 2)) != 0;) {
        onda_cursor ahead = text;
        uint32_t low = (uint32_t)onda_get(&ahead, 2);
        if (is_surrogate(code) && code < LOW_SURROGATE && is_surrogate(low) &&
            low >= LOW_SURROGATE) {
            code = min_code_points[3] + ((code - HIGH_SURROGATE) << 10) + (low - LOW_SURROGATE);
            text = ahead;
        }
        put_code_point(out, is_surrogate(code) ? REPLACEMENT : code);
    }
    onda_take(in, in->left - text.left);
}

size_t onda_utf8_fit(const char *text, size_t max_bytes)
{
    size_t size = strnlen(text, max_bytes);
    while (size > 0 && is_continuation((uint8_t)text[size])) {
        size--;
    }
    return size;
}
