#include "base/bytes.h"

#include <stdlib.h>
#include <string.h>

const uint8_t *onda_get_bytes(onda_cursor *cursor, size_t size)
{
    if (size > cursor->left) {
        cursor->left = 0;
        cursor->overrun = true;
        return NULL;
    }
    cursor->bytes += size;
    cursor->left -= size;
    return cursor->bytes - size;
}

uint64_t onda_get(onda_cursor *cursor, size_t size)
{
    const uint8_t *bytes = onda_get_bytes(cursor, size);
    uint64_t number = 0;
    for (size_t i = 0; bytes && i < size; i++) {
        number = number << 8 | bytes[cursor->big_endian ? i : size - 1 - i];
    }
    return number;
}

float onda_get_float(onda_cursor *cursor)
{
    uint32_t bits = (uint32_t)onda_get(cursor, sizeof bits);
    float number = 0;
    memcpy(&number, &bits, sizeof number);
    return number;
}

double onda_get_double(onda_cursor *cursor)
{
    uint64_t bits = onda_get(cursor, sizeof bits);
    double number = 0;
    memcpy(&number, &bits, sizeof number);
    return number;
}

onda_cursor onda_take(onda_cursor *cursor, size_t size)
{
    static const uint8_t nothing[1];
    onda_cursor part = {cursor->bytes ? cursor->bytes : nothing, 0, cursor->big_endian, false};
    part.left = size < cursor->left ? size : cursor->left;
    cursor->overrun |= part.left < size;
    cursor->bytes = part.bytes + part.left;
    cursor->left -= part.left;
    return part;
}

bool onda_has_magic(const onda_cursor *cursor, size_t offset, const char *magic, size_t size)
{
    return cursor->left >= offset + size && memcmp(cursor->bytes + offset, magic, size) == 0;
}

void onda_put_bytes(onda_builder *builder, const void *bytes, size_t size)
{
    if (!builder->failed && size > builder->capacity - builder->size) {
        size_t capacity = 2 * (builder->size + size) + 128;
        uint8_t *grown = capacity > size ? realloc(builder->bytes, capacity) : NULL;
        builder->failed = !grown;
        if (grown) {
            builder->bytes = grown;
            builder->capacity = capacity;
        }
    }
    if (!builder->failed && size > 0) {
        memcpy(builder->bytes + builder->size, bytes, size);
        builder->size += size;
    }
}

void onda_put_text(onda_builder *builder, const char *text)
{
    onda_put_bytes(builder, text, strlen(text));
}

void onda_put_at(onda_builder *builder, size_t offset, uint64_t number, size_t size)
{
    for (size_t i = 0; !builder->failed && i < size; i++, number >>= 8) {
        builder->bytes[offset + (builder->big_endian ? size - 1 - i : i)] = (uint8_t)number;
    }
}

void onda_put(onda_builder *builder, uint64_t number, size_t size)
{
    onda_put_bytes(builder, &number, size);
    onda_put_at(builder, builder->size - size, number, size);
}

void onda_put_string(onda_builder *builder, const char *text)
{
    onda_put_bytes(builder, text, strlen(text) + 1);
}

void onda_put_float(onda_builder *builder, float number)
{
    uint32_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    onda_put(builder, bits, sizeof bits);
}

void onda_put_double(onda_builder *builder, double number)
{
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    onda_put(builder, bits, sizeof bits);
}

void onda_put_zeros(onda_builder *builder, size_t count)
{
    while (count-- > 0) {
        onda_put(builder, 0, 1);
    }
}

void onda_put_padding(onda_builder *builder, size_t multiple)
{
    while (!builder->failed && builder->size % multiple != 0) {
        onda_put(builder, 0, 1);
    }
}
