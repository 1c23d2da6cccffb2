#include "effect/filter/partitions.h"

/* Defines add_floats or add_doubles. The inner function's parameters tell the compiler that the
 * arrays do not overlap. */
#define DEFINE_ADD(type)                                                                           \
    static void add_planes_of_##type(type sum_re[restrict], type sum_im[restrict],                 \
                                     const type *a_re, const type *a_im, const type *b_re,         \
                                     const type *b_im, size_t count)                               \
    {                                                                                              \
        for (size_t i = 0; i < count; i++) {                                                       \
            sum_re[i] += a_re[i] * b_re[i] - a_im[i] * b_im[i];                                    \
            sum_im[i] += a_re[i] * b_im[i] + a_im[i] * b_re[i];                                    \
        }                                                                                          \
    }                                                                                              \
    static void add_##type##s(onda_split sum, onda_split a, onda_split b, size_t count)            \
    {                                                                                              \
        add_planes_of_##type(sum.re, sum.im, a.re, a.im, b.re, b.im, count);                       \
    }

DEFINE_ADD(float)
DEFINE_ADD(double)

const onda_products_kernel OWN_KERNEL(products) = {add_floats, add_doubles};
