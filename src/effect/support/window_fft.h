/* The FFT of an effect that works on short-time spectra in floats. */
#ifndef ONDA_EFFECT_SUPPORT_WINDOW_FFT_H
#define ONDA_EFFECT_SUPPORT_WINDOW_FFT_H

#include "dsp/fft.h"
#include "effect/core/toolkit.h"

/* Plans the smallest transform of at least `min_size` points whose size is a power of two, or three
 * times one. Each direction divides by the size, which keeps every power within a float. */
static inline onda_status onda_window_fft_init(onda_fft *fft, const onda_effect *effect,
                                               double min_size, onda_error *error)
{
    ONDA_TRY(onda_check_memory(effect, 100 * min_size, "window", error));
    size_t min = onda_max((size_t)min_size, 64);
    size_t size = onda_power_of_two(min);
    size = size / 4 * 3 >= min ? size / 4 * 3 : size;
    const onda_kernels *floats = onda_kernels_at(effect->kernels->level, sizeof(float));
    if (onda_fft_cost(floats, size) == 0) { /* Narrower vectors allow smaller sizes. */
        floats = onda_kernels_at(ONDA_CPU_BASELINE, sizeof(float));
    }
    return onda_fft_init(fft, floats, size, 1.0 / (double)size, error);
}

#endif
