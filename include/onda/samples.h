/** @file
 * Sample formats, which say how audio is laid out in memory, and the description of a signal. */
#ifndef ONDA_SAMPLES_H
#define ONDA_SAMPLES_H

#include <onda/layout.h>

/** A sample type such as ONDA_S16, optionally combined with the flags below by bitwise OR. Full
 * scale is 2^(bits - 1) for integers, and 1.0 for floats, which may exceed it.
 *
 * Wherever a function takes a format and a pointer to audio, the pointer is to the interleaved
 * samples. With ONDA_PLANAR it is to an array that holds one pointer for each channel. */
typedef uint32_t onda_sample_format;

/** The format of a signed integer of 1 to 32 `bits`, stored in the high bits of 1 to 4 `bytes`, in
 * the machine's byte order. */
#define ONDA_INTEGER(bits, bytes) ((onda_sample_format)(bits) | (onda_sample_format)(bytes) << 8)

/** The number of significant bits in one sample of `format`. */
#define ONDA_SAMPLE_BITS(format) ((int)((format)&0xffU))

/** The number of bytes that one sample of `format` occupies. */
#define ONDA_SAMPLE_BYTES(format) ((size_t)((format) >> 8 & 0xffU))

#define ONDA_FLOAT 0x10000U       /**< Samples are floats. This is part of ONDA_F32 and ONDA_F64. */
#define ONDA_UNSIGNED 0x20000U    /**< Integers are unsigned, and silence is 2^(bits - 1). */
#define ONDA_LOW_ALIGNED 0x40000U /**< Integers occupy the low bits of their bytes. */
#define ONDA_SWAPPED 0x80000U     /**< The byte order is the opposite of the machine's. */
#define ONDA_PLANAR 0x100000U     /**< Each channel has a buffer of its own. */

/** @def ONDA_LITTLE_ENDIAN
 * The least significant byte comes first, whatever the machine's order is. */
/** @def ONDA_BIG_ENDIAN
 * The most significant byte comes first, whatever the machine's order is. */
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define ONDA_LITTLE_ENDIAN 0U
#define ONDA_BIG_ENDIAN ONDA_SWAPPED
#else
#define ONDA_LITTLE_ENDIAN ONDA_SWAPPED
#define ONDA_BIG_ENDIAN 0U
#endif

#define ONDA_U8 (ONDA_INTEGER(8, 1) | ONDA_UNSIGNED) /**< Unsigned 8-bit integers. */
#define ONDA_S16 ONDA_INTEGER(16, 2)                 /**< Signed 16-bit integers. */
#define ONDA_S24 ONDA_INTEGER(24, 3)                 /**< Signed 24-bit integers, in 3 bytes. */
#define ONDA_S32 ONDA_INTEGER(32, 4)                 /**< Signed 32-bit integers. */
#define ONDA_F32 (ONDA_INTEGER(32, 4) | ONDA_FLOAT)  /**< The C type float. */
#define ONDA_F64 (ONDA_INTEGER(64, 8) | ONDA_FLOAT)  /**< The C type double. */

/** The properties of a stream of audio that do not depend on how it is stored. */
typedef struct onda_signal {
    double rate;        /**< The sample rate, in Hz. */
    int channels;       /**< The number of channels, from 1 to ONDA_MAX_CHANNELS. */
    int precision;      /**< The bits an integer needs to hold the samples, or 0 if unknown. */
    onda_layout layout; /**< The speaker of each channel, or 0 if none is declared. */
    int64_t frames;     /**< The expected length, or ONDA_UNKNOWN_LENGTH, or ONDA_ENDLESS. */
} onda_signal;

#endif
