#include "codec/flac/crc.h"

#include "base/endian.h"

#include <string.h>

enum {
    CRC16_POLYNOMIAL = 0x18005,
    DEGREE = 15 /* Of the trinomial below. */
};

/* Each byte multiplies the CRC by x^8 = x^2 + x + 1, and the two bits that overflow once more. */
uint32_t onda_flac_crc8(const uint8_t *bytes, size_t count)
{
    uint32_t crc = 0;
    for (size_t i = 0; i < count; i++) {
        crc ^= bytes[i];
        crc ^= crc << 1 ^ crc << 2;
        uint32_t high = crc >> 8;
        crc = (crc ^ high ^ high << 1 ^ high << 2) & 0xff;
    }
    return crc;
}

uint32_t onda_flac_crc16(const uint8_t *bytes, size_t count)
{
    uint32_t crc = 0;
    for (size_t i = 0; i < count; i++) {
        crc ^= (uint32_t)bytes[i] << 8;
        for (int bit = 0; bit < 8; bit++) {
            crc <<= 1;
            crc ^= CRC16_POLYNOMIAL & -(crc >> 16);
        }
    }
    return crc;
}

static uint32_t crc16_product(uint32_t a, uint32_t b)
{
    uint32_t product = 0;
    for (int bit = 15; bit >= 0; bit--) {
        product <<= 1;
        product ^= product >> 16 ? CRC16_POLYNOMIAL : 0;
        product ^= b >> bit & 1 ? a : 0;
    }
    return product;
}

/* The CRC is multiplied by x^(8 count), by repeated squaring. */
uint32_t onda_flac_crc16_after_zeros(uint32_t crc, size_t count)
{
    for (uint32_t power = 1U << 8; count > 0; count /= 2) {
        crc = count % 2 ? crc16_product(crc, power) : crc;
        power = crc16_product(power, power);
    }
    return crc;
}

/* A frame is intact if, as a polynomial over GF(2), it is a multiple of
 *
 *     x^16 + x^15 + x^2 + 1 = (x + 1) (x^15 + x + 1).
 *
 * It is a multiple of x + 1 if it has an even number of ones. Modulo the trinomial, x^15 = x + 1,
 * and squaring both sides gives y^15 = y + 1 for y = x^2, x^4, x^8 and so on. With y = x^128 the
 * coefficients are whole vectors, so the remainder needs only exclusive-or: no table and no
 * carry-less multiplication. */
typedef uint64_t unit __attribute__((vector_size(16)));

/* Appends bytes to a remainder by Horner's rule, seven at a time, with x^60 = x^4 + 1. */
static uint64_t append(uint64_t rest, const uint8_t *bytes, size_t count)
{
    size_t i = 0;
    for (; i + sizeof rest <= count; i += 7) {
        uint64_t word = 0;
        memcpy(&word, bytes + i, sizeof word);
        uint64_t high = rest >> 4;
        rest = ((rest & 15) << 56 | onda_big_endian_64(word) >> 8) ^ high ^ high << 4;
    }
    for (; i < count; i++) {
        uint64_t high = rest >> 52;
        rest = (rest << 12 >> 4 | bytes[i]) ^ high ^ high << 4;
    }
    return rest;
}

bool onda_flac_crc16_holds(const uint8_t *bytes, size_t count)
{
    unit rest[DEGREE] = {0}; /* The highest power of y comes first. */
    unit parity = {0};
    size_t done = 0;
    for (; done + sizeof rest <= count; done += sizeof rest) {
        /* rest = rest (y + 1) + next, where the term that reaches y^15 comes back as y + 1. */
        unit top = rest[0];
#pragma GCC unroll 15
        for (size_t i = 0; i < DEGREE; i++) {
            unit next;
            memcpy(&next, bytes + done + i * sizeof next, sizeof next);
            parity ^= next;
            rest[i] ^= next ^ (i + 1 < DEGREE ? rest[i + 1] : top);
        }
        rest[DEGREE - 2] ^= top;
    }
    uint64_t ones = parity[0] ^ parity[1];
    for (size_t i = done; i < count; i++) {
        ones ^= bytes[i];
    }
    uint8_t folded[sizeof rest];
    memcpy(folded, rest, sizeof rest);
    uint64_t last = append(append(0, folded, sizeof folded), bytes + done, count - done);
    for (uint64_t high = 0; (high = last >> DEGREE) != 0;) {
        last = (last & ((1U << DEGREE) - 1)) ^ high ^ high << 1;
    }
    return last == 0 && !__builtin_parityll(ones);
}
