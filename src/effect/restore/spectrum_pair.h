/* Two windows a and b go through one complex transform Z of a + i b, and are separated by 2 A[k] =
 * Z[k] + conj(Z[-k]) and 2 i B[k] = Z[k] - conj(Z[-k]). */
#ifndef ONDA_EFFECT_RESTORE_SPECTRUM_PAIR_H
#define ONDA_EFFECT_RESTORE_SPECTRUM_PAIR_H

/* The pointers are at bin 0, and the transform has 2 * `half` points. */
static inline void onda_separate_spectra(const float *restrict re, const float *restrict im,
                                         float *restrict a_re, float *restrict a_im,
                                         float *restrict b_re, float *restrict b_im, int half)
{
    for (int k = 0; k < half; k++) {
        a_re[k] = re[k] + re[-k];
        a_im[k] = im[k] - im[-k];
        b_re[k] = im[k] + im[-k];
        b_im[k] = re[-k] - re[k];
    }
    a_re[half] = 2 * re[-half];
    b_re[half] = 2 * im[-half];
}

static inline void onda_combine_spectra(float *restrict re, float *restrict im,
                                        const float *restrict a_re, const float *restrict a_im,
                                        const float *restrict b_re, const float *restrict b_im,
                                        int half)
{
    for (int k = 0; k < half; k++) {
        re[k] = a_re[k] - b_im[k];
        im[k] = a_im[k] + b_re[k];
    }
    for (int k = 1; k <= half; k++) {
        re[-k] = a_re[k] + b_im[k];
        im[-k] = b_re[k] - a_im[k];
    }
}

#endif
