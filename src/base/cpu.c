#include "base/cpu.h"

#include "base/size.h"

#include <stdlib.h>
#include <string.h>

/* glibc has already asked the processor, and in a virtual machine each question is slow. */
#if defined(__x86_64__) && __has_include(<sys/platform/x86.h>)
#include <sys/platform/x86.h>
#define HAS(feature, name) x86_cpu_active(x86_cpu_##feature)
#elif defined(__x86_64__)
#include <cpuid.h>
#define HAS(feature, name) __builtin_cpu_supports(name)
#endif

#ifdef __x86_64__
static bool has_lzcnt_and_movbe(void)
{
#if __has_include(<sys/platform/x86.h>)
    return HAS(LZCNT, "lzcnt") && HAS(MOVBE, "movbe");
#else
    /* Clang's __builtin_cpu_supports knows neither name. */
    unsigned a = 0, b = 0, c = 0, d = 0;
    return __get_cpuid(1, &a, &b, &c, &d) && (c & bit_MOVBE) &&
           __get_cpuid(0x80000001, &a, &b, &c, &d) && (c & bit_LZCNT);
#endif
}
#endif

static const char *const names[] = {"baseline", "avx2", "avx512"};

onda_cpu_level onda_cpu_best(void)
{
#ifdef __x86_64__
    /* Every processor with AVX2 has the others too, but a virtual machine can hide them. */
    if (!HAS(AVX2, "avx2") || !HAS(FMA, "fma") || !HAS(BMI1, "bmi") || !HAS(BMI2, "bmi2") ||
        !HAS(PCLMULQDQ, "pclmul") || !has_lzcnt_and_movbe()) {
        return ONDA_CPU_BASELINE;
    }
    bool avx512 = HAS(AVX512F, "avx512f") && HAS(AVX512BW, "avx512bw") &&
                  HAS(AVX512CD, "avx512cd") && HAS(AVX512DQ, "avx512dq") &&
                  HAS(AVX512VL, "avx512vl");
    return avx512 ? ONDA_CPU_AVX512 : ONDA_CPU_AVX2;
#else
    return ONDA_CPU_BASELINE;
#endif
}

onda_status onda_cpu_choose(onda_cpu_level *level, onda_error *error)
{
    *level = onda_cpu_best();
    const char *cap = getenv("ONDA_CPU");
    if (!cap || !*cap) {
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
