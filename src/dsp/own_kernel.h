/* Kernels (vectorised inner loops) that belong to one effect or codec. The build compiles every
 * file NAME_kernel.c once for each instruction set. Such a file is written with dsp/kernels/simd.h,
 * and defines its function table as `const onda_NAME_kernel OWN_KERNEL(NAME)`. */
#ifndef ONDA_DSP_OWN_KERNEL_H
#define ONDA_DSP_OWN_KERNEL_H

#include "dsp/kernels.h"

#define ONDA_JOIN_KERNEL(name, isa) onda_##name##_kernel_##isa
#define ONDA_EXPAND_KERNEL(name, isa) ONDA_JOIN_KERNEL(name, isa)
#define OWN_KERNEL(name) ONDA_EXPAND_KERNEL(name, ONDA_ISA)

#ifdef __x86_64__
#define ONDA_EACH_KERNEL(f, name) f(name, baseline), f(name, avx2), f(name, avx512)
#else
#define ONDA_EACH_KERNEL(f, name) f(name, baseline)
#endif
#define ONDA_KERNEL_ADDRESS(name, isa) &ONDA_JOIN_KERNEL(name, isa)

/* Declares the table for each instruction set, and the function onda_NAME_kernel_for(kernels),
 * which returns the table for the same instruction set as `kernels`. */
#define ONDA_DECLARE_KERNEL(name)                                                                  \
    extern const onda_##name##_kernel ONDA_EACH_KERNEL(ONDA_JOIN_KERNEL, name);                    \
    static inline const onda_##name##_kernel *onda_##name##_kernel_for(                            \
        const onda_kernels *kernels)                                                               \
    {                                                                                              \
        const onda_##name##_kernel *const all[] = {ONDA_EACH_KERNEL(ONDA_KERNEL_ADDRESS, name)};   \
        return all[kernels->level];                                                                \
    }

#endif
