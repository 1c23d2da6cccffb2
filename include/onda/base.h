/** @file
 * The library's version and limits, and the definitions that every other header needs. */
#ifndef ONDA_BASE_H
#define ONDA_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** @def ONDA_API
 * Marks a function that the shared library exports, with C linkage. */
#ifdef __cplusplus
#define ONDA_API extern "C" __attribute__((visibility("default")))
#else
#define ONDA_API extern __attribute__((visibility("default")))
#endif

/** The version of these headers. The build and the packages take their version from here. */
#define ONDA_VERSION "0.2.0"

#define ONDA_MAX_CHANNELS 1024 /**< The maximum number of channels in a signal. */
#define ONDA_MIN_RATE 1.0      /**< The minimum sample rate of a signal, in Hz. */
#define ONDA_MAX_RATE 50e6     /**< The maximum sample rate of a signal, in Hz. */

/** Used in place of a length that will not be known until the audio ends, as on a pipe. */
#define ONDA_UNKNOWN_LENGTH INT64_C(-1)

/** Used in place of the length of audio that never ends, such as that of the null input. */
#define ONDA_ENDLESS INT64_MAX

/** Returns the version of the library in use, which may be later than ONDA_VERSION.
 * @return A static string of the form "MAJOR.MINOR.PATCH". */
ONDA_API const char *onda_version(void);

/** Returns the instruction set that new objects use. It is the best one that the processor has,
 * capped by the environment variable $ONDA_CPU.
 * @return One of the static strings "baseline", "avx2", "avx512" and "neon". If $ONDA_CPU holds
 *     any other word, the result is NULL, and no object that processes audio can be created. */
ONDA_API const char *onda_cpu(void);

#endif
