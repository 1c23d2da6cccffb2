/* The 64-bit FNV-1a hash. It chooses shards and is stored in records, so it must never change. */
#ifndef ONDA_TOOL_COMMON_HASH_H
#define ONDA_TOOL_COMMON_HASH_H

#include <stdint.h>
#include <string.h>

#define EMPTY_HASH UINT64_C(0xcbf29ce484222325)

/* Continues `hash` over more bytes. */
static inline uint64_t hash_bytes(uint64_t hash, const char *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        hash = (hash ^ (unsigned char)bytes[i]) * UINT64_C(0x100000001b3);
    }
    return hash;
}

static inline uint64_t hash_text(const char *text)
{
    return hash_bytes(EMPTY_HASH, text, strlen(text));
}

/* Orders two hashes, or other numbers, as qsort needs. */
static inline int compare_numbers(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

#endif
