#include "os/cpu.h"

#ifdef __x86_64__

#if defined(ONDA_LINUX) && __has_include(<sys/platform/x86.h>)
/* glibc has already asked the processor, and in a virtual machine each question is slow. */
#include <sys/platform/x86.h>
#define HAS(feature, name) x86_cpu_active(x86_cpu_##feature)

static bool has_lzcnt_and_movbe(void)
{
    return HAS(LZCNT, "lzcnt") && HAS(MOVBE, "movbe");
}
#else
#include <cpuid.h>
#include <stdatomic.h>
#define HAS(feature, name) __builtin_cpu_supports(name)

/* Clang's __builtin_cpu_supports knows neither name. The answer is kept, since asking is slow. */
static bool has_lzcnt_and_movbe(void)
{
    static atomic_int answer = -1;
    if (answer < 0) {
        unsigned a = 0, b = 0, c = 0, d = 0;
        answer = __get_cpuid(1, &a, &b, &c, &d) && (c & bit_MOVBE) &&
                 __get_cpuid(0x80000001, &a, &b, &c, &d) && (c & bit_LZCNT);
    }
    return answer;
}
#endif

/* Every processor with AVX2 has the others too, but a virtual machine can hide them. */
bool onda_os_has_avx2(void)
{
    return HAS(AVX2, "avx2") && HAS(FMA, "fma") && HAS(BMI1, "bmi") && HAS(BMI2, "bmi2") &&
           HAS(PCLMULQDQ, "pclmul") && has_lzcnt_and_movbe();
}

bool onda_os_has_avx512(void)
{
    return onda_os_has_avx2() && HAS(AVX512F, "avx512f") && HAS(AVX512BW, "avx512bw") &&
           HAS(AVX512CD, "avx512cd") && HAS(AVX512DQ, "avx512dq") && HAS(AVX512VL, "avx512vl");
}

#else

bool onda_os_has_avx2(void)
{
    return false;
}

bool onda_os_has_avx512(void)
{
    return false;
}

#endif
