/* Parsing and building binary headers. A cursor that reads past its end returns zeros and sets
 * `overrun`, and a builder whose allocation fails sets `failed`, so the caller checks only once. */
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

/* Reads an unsigned integer of `size` bytes, from 1 to 8. */
uint64_t onda_get(onda_cursor *cursor, size_t size);
float onda_get_float(onda_cursor *cursor);
double onda_get_double(onda_cursor *cursor);
/* Consumes the next `size` bytes, or as many as are left, and returns a cursor over them. */
onda_cursor onda_take(onda_cursor *cursor, size_t size);
/* Consumes `size` bytes and returns their address, or NULL on overrun. */
const uint8_t *onda_get_bytes(onda_cursor *cursor, size_t size);
/* Tells whether the `size` bytes at `offset` equal `magic`. The cursor does not move. */
bool onda_has_magic(const onda_cursor *cursor, size_t offset, const char *magic, size_t size);

/* A byte buffer that grows as it is appended to. A zeroed one is empty. */
typedef struct onda_builder {
    uint8_t *bytes; /* The owner releases this with free(). */
    size_t size;
    size_t capacity;
    bool big_endian;
    bool failed;
} onda_builder;

/* Appends an unsigned integer of `size` bytes, from 1 to 8. */
void onda_put(onda_builder *builder, uint64_t number, size_t size);
void onda_put_bytes(onda_builder *builder, const void *bytes, size_t size);
void onda_put_text(onda_builder *builder, const char *text);
/* Appends the text and its terminating NUL, which onda_put_text leaves out. */
void onda_put_string(onda_builder *builder, const char *text);
void onda_put_float(onda_builder *builder, float number);
void onda_put_double(onda_builder *builder, double number);
void onda_put_zeros(onda_builder *builder, size_t count);
/* Appends zeros until the builder's size is a multiple of `multiple`. */
void onda_put_padding(onda_builder *builder, size_t multiple);
/* Overwrites a number that was put earlier. */
void onda_put_at(onda_builder *builder, size_t offset, uint64_t number, size_t size);

#endif
