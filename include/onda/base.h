/* The version, the limits, and what every other header needs. */
#ifndef ONDA_BASE_H
#define ONDA_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define ONDA_API extern "C" __attribute__((visibility("default")))
#else
#define ONDA_API extern __attribute__((visibility("default")))
#endif

#define ONDA_VERSION "0.1.0"

#define ONDA_MAX_CHANNELS 1024
#define ONDA_MIN_RATE 1.0
#define ONDA_MAX_RATE 50e6

/* Two lengths that are not counts: not known before the end comes, and never ending. */
#define ONDA_UNKNOWN_LENGTH INT64_C(-1)
#define ONDA_ENDLESS INT64_MAX

/* The version of the library in use, which may be later than ONDA_VERSION. */
ONDA_API const char *onda_version(void);

/* The instruction set that new objects use: "baseline", "avx2", "avx512" or "neon". It is the best
 * that the processor has, capped by the environment variable ONDA_CPU. NULL if ONDA_CPU holds any
 * other word; no object that processes audio can then be made. */
ONDA_API const char *onda_cpu(void);

#endif
