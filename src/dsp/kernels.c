#include "dsp/kernels.h"

#define DEFINE_SET(level, isa, vector_bytes, bits)                                                 \
    extern const onda_fft_kernels onda_fft_##isa##_##bits;                                         \
    extern const onda_sample_kernels onda_samples_##isa##_##bits;                                  \
    extern const onda_vector_kernels onda_vector_##isa##_##bits;                                   \
    extern const onda_fir_kernels onda_fir_##isa##_##bits;                                         \
    static const onda_kernels isa##_##bits = {level,                                               \
                                              (bits) / 8,                                          \
                                              (vector_bytes) / ((bits) / 8),                       \
                                              &onda_fft_##isa##_##bits,                            \
                                              &onda_samples_##isa##_##bits,                        \
                                              &onda_vector_##isa##_##bits,                         \
                                              &onda_fir_##isa##_##bits}

DEFINE_SET(ONDA_CPU_BASELINE, baseline, 16, 32);
DEFINE_SET(ONDA_CPU_BASELINE, baseline, 16, 64);
#ifdef __x86_64__
DEFINE_SET(ONDA_CPU_AVX2, avx2, 32, 32);
DEFINE_SET(ONDA_CPU_AVX2, avx2, 32, 64);
DEFINE_SET(ONDA_CPU_AVX512, avx512, 64, 32);
DEFINE_SET(ONDA_CPU_AVX512, avx512, 64, 64);
#endif

const onda_kernels *onda_kernels_at(onda_cpu_level level, size_t real_bytes)
{
    static const onda_kernels *const sets[][2] = {
        {&baseline_32, &baseline_64},
#ifdef __x86_64__
        {&avx2_32, &avx2_64},
        {&avx512_32, &avx512_64},
#endif
    };
    return sets[level][real_bytes == sizeof(double)];
}

onda_status onda_kernels_choose(const onda_kernels **kernels, size_t real_bytes, onda_error *error)
{
    onda_cpu_level level = ONDA_CPU_BASELINE;
    ONDA_TRY(onda_cpu_choose(&level, error));
    *kernels = onda_kernels_at(level, real_bytes);
    return ONDA_OK;
}
