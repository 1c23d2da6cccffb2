#include "base/cpu.h"

#include "base/size.h"
#include "os/cpu.h"
#include "os/system.h"

#include <string.h>

static const char *const names[] = {"baseline", "avx2", "avx512"};

onda_cpu_level onda_cpu_best(void)
{
    return onda_os_has_avx512() ? ONDA_CPU_AVX512
                                : (onda_os_has_avx2() ? ONDA_CPU_AVX2 : ONDA_CPU_BASELINE);
}

onda_status onda_cpu_choose(onda_cpu_level *level, onda_error *error)
{
    *level = onda_cpu_best();
    const char *cap = onda_os_getenv("ONDA_CPU");
    if (!cap) {
        return ONDA_OK;
    }
    const char *name = strcmp(cap, "neon") == 0 ? names[ONDA_CPU_BASELINE] : cap;
    for (size_t i = 0; i < ONDA_COUNT(names); i++) {
        if (strcmp(name, names[i]) == 0) {
            *level = (onda_cpu_level)onda_min(i, *level);
            return ONDA_OK;
        }
    }
    return onda_fail(error, ONDA_ERROR_ARGUMENT,
                     "ONDA_CPU is '%s', but must be baseline, avx2, avx512 or neon", cap);
}

const char *onda_cpu(void)
{
    onda_cpu_level level = ONDA_CPU_BASELINE;
    if (onda_cpu_choose(&level, NULL) != ONDA_OK) {
        return NULL;
    }
#ifdef __aarch64__
    return "neon";
#else
    return names[level];
#endif
}

onda_float_mode onda_flush_denormals(void)
{
    onda_float_mode mode = 0;
#if defined(__x86_64__)
    mode = __builtin_ia32_stmxcsr();
    onda_restore_float_mode(mode | 0x8040U); /* Flush to zero; denormals are zero. */
#elif defined(__aarch64__)
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    onda_restore_float_mode(mode | 1U << 24); /* FZ. */
#endif
    return mode;
}

void onda_restore_float_mode(onda_float_mode mode)
{
#if defined(__x86_64__)
    __builtin_ia32_ldmxcsr((unsigned)mode);
#elif defined(__aarch64__)
    __asm__ volatile("msr fpcr, %0" : : "r"(mode));
#else
    (void)mode;
#endif
}
