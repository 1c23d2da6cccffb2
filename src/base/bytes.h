/* Reading and building headers. A read past the end gives zeros and sets `overrun`, and a failed
 * allocation sets `failed`, so that each needs checking only once. */
#ifndef ONDA_BASE_BYTES_H
#define ONDA_BASE_BYTES_H

#include <onda/base.h>

#define ONDA_HOST_IS_BIG (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

typedef struct onda_cursor {
    const uint8_t *bytes;
    size_t left;
    bool big_endian;
    bool overrun;
} onda_cursor;

/* An unsigned number of 1 to 8 bytes. */
uint64_t onda_get(onda_cursor *cursor, size_t size);
float onda_get_float(onda_cursor *cursor);
double onda_get_double(onda_cursor *cursor);
/* A cursor over the next `size` bytes, or over those that there are. */
onda_cursor onda_take(onda_cursor *cursor, size_t size);
/* NULL on overrun. */
const uint8_t *onda_get_bytes(onda_cursor *cursor, size_t size);
/* Whether these bytes lie at an offset; it takes nothing. */
bool onda_has_magic(const onda_cursor *cursor, size_t offset, const char *magic, size_t size);

typedef struct onda_builder {
    uint8_t *bytes; /* For free(). */
    size_t size;
    size_t capacity;
    bool big_endian;
    bool failed;
} onda_builder;

void onda_put(onda_builder *builder, uint64_t number, size_t size);
void onda_put_bytes(onda_builder *builder, const void *bytes, size_t size);
void onda_put_text(onda_builder *builder, const char *text);
/* The text and its NUL. */
void onda_put_string(onda_builder *builder, const char *text);
void onda_put_float(onda_builder *builder, float number);
void onda_put_double(onda_builder *builder, double number);
void onda_put_zeros(onda_builder *builder, size_t count);
/* Adds zeros up to a multiple of the size. */
void onda_put_padding(onda_builder *builder, size_t multiple);
/* Overwrites a number that was put earlier. */
void onda_put_at(onda_builder *builder, size_t offset, uint64_t number, size_t size);

#endif
