/* Which instruction set the kernels may use. */
#ifndef ONDA_BASE_CPU_H
#define ONDA_BASE_CPU_H

#include "base/error.h"

/* The baseline is SSE2 on x86-64 and NEON on aarch64. */
typedef enum onda_cpu_level {
    ONDA_CPU_BASELINE,
    ONDA_CPU_AVX2,
    ONDA_CPU_AVX512,
} onda_cpu_level;

/* The best that the processor has. */
onda_cpu_level onda_cpu_best(void);

/* That, capped by ONDA_CPU. */
onda_status onda_cpu_choose(onda_cpu_level *level, onda_error *error);

/* Arithmetic on denormal numbers, which every filter reaches in silence, can be a hundred times
 * slower. This has the calling thread take them as 0, and returns the mode to restore. */
typedef uint64_t onda_float_mode;
onda_float_mode onda_flush_denormals(void);
void onda_restore_float_mode(onda_float_mode mode);

#endif
