/* How samples lie in memory, and what a signal is. */
#ifndef ONDA_SAMPLES_H
#define ONDA_SAMPLES_H

#include <onda/layout.h>

/* A sample type, optionally or-ed with the flags below. Full scale is 1.0 for floats, which may go
 * beyond it, and 2^(bits - 1) for integers.
 *
 * Wherever a function takes a format and a pointer to audio, the pointer is to the interleaved
 * samples or, with ONDA_PLANAR, to an array of one pointer for each channel. */
typedef uint32_t onda_sample_format;

/* A signed integer of 1 to 32 bits, in the high bits of 1 to 4 bytes in the machine's order. */
#define ONDA_INTEGER(bits, bytes) ((onda_sample_format)(bits) | (onda_sample_format)(bytes) << 8)
#define ONDA_SAMPLE_BITS(format) ((int)((format)&0xffU))
#define ONDA_SAMPLE_BYTES(format) ((size_t)((format) >> 8 & 0xffU))

#define ONDA_FLOAT 0x10000U       /* Part of ONDA_F32 and ONDA_F64. */
#define ONDA_UNSIGNED 0x20000U    /* An integer whose silence is 2^(bits - 1). */
#define ONDA_LOW_ALIGNED 0x40000U /* An integer in the low bits of its bytes. */
#define ONDA_SWAPPED 0x80000U     /* The byte order that is not the machine's. */
#define ONDA_PLANAR 0x100000U     /* One buffer for each channel. */

#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define ONDA_LITTLE_ENDIAN 0U
#define ONDA_BIG_ENDIAN ONDA_SWAPPED
#else
#define ONDA_LITTLE_ENDIAN ONDA_SWAPPED
#define ONDA_BIG_ENDIAN 0U
#endif

#define ONDA_U8 (ONDA_INTEGER(8, 1) | ONDA_UNSIGNED)
#define ONDA_S16 ONDA_INTEGER(16, 2)
#define ONDA_S24 ONDA_INTEGER(24, 3)
#define ONDA_S32 ONDA_INTEGER(32, 4)
#define ONDA_F32 (ONDA_INTEGER(32, 4) | ONDA_FLOAT)
#define ONDA_F64 (ONDA_INTEGER(64, 8) | ONDA_FLOAT)

/* The facts of a stream of audio, apart from how it is stored. */
typedef struct onda_signal {
    double rate;        /* Frames a second. */
    int channels;       /* 1 to ONDA_MAX_CHANNELS. */
    int precision;      /* Bits that an integer needs to hold the samples; 0 if not known. */
    onda_layout layout; /* 0, or as many speakers as there are channels. */
    int64_t frames;     /* The expected length, ONDA_UNKNOWN_LENGTH or ONDA_ENDLESS. */
} onda_signal;

#endif
