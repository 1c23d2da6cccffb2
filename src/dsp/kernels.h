/* The inner loops. Each file in kernels/ is compiled for every instruction set, once with `real`
 * as float and once as double; an onda_kernels holds one such set. Arrays of reals are passed as
 * void pointers, and need no alignment unless a comment says so. */
#ifndef ONDA_DSP_KERNELS_H
#define ONDA_DSP_KERNELS_H

#include "base/cpu.h"

struct onda_fft;

/* Complex numbers, with the real and imaginary parts in separate arrays. */
typedef struct onda_split {
    void *re;
    void *im;
} onda_split;

/* dsp/fft.h describes the transforms. */
typedef struct onda_fft_kernels {
    uint32_t radices; /* Bit r is set if a pass may have radix r. */
    void (*forward)(const struct onda_fft *fft, onda_split time, onda_split spectrum,
                    onda_split work);
    void (*inverse)(const struct onda_fft *fft, onda_split spectrum, onda_split time,
                    onda_split work);
    /* data[i] *= factor[i]. A factor with no `im` is real. */
    void (*multiply)(onda_split data, onda_split factor, size_t count);
} onda_fft_kernels;

/* An integer sample in the machine's byte order. */
typedef struct onda_integer_type {
    size_t bytes;    /* 1, 2 or 4. */
    int bits;        /* Those that hold the value. */
    int low_padding; /* Unused bits below the value. */
    bool is_unsigned;
    bool truncate; /* Cut towards zero, rather than round, on the way to 32 bits. */
} onda_integer_type;

typedef struct onda_sample_kernels {
    void (*from_integer)(void *out, const void *in, size_t count, const onda_integer_type *type);
    /* Goes to 32 bits, then rounds halves upward to the type's bits. Saturates, and turns a NaN to
     * silence. Returns how many samples were beyond full scale or NaN. */
    size_t (*to_integer)(void *out, const void *in, size_t count, const onda_integer_type *type);
    /* Stereo 16-bit frames in one step, on a little-endian machine. to_pairs does as to_integer,
     * but gives up and returns false if any sample comes near full scale, or there are few. */
    void (*from_pairs)(void *left, void *right, const void *in, size_t frames);
    bool (*to_pairs)(void *out, const void *left, const void *right, size_t frames, bool truncate);
    /* From and to the other floating-point type: double for the float kernels, and so on. */
    void (*from_other)(void *out, const void *in, size_t count);
    void (*to_other)(void *out, const void *in, size_t count);
    void (*deinterleave)(void *const *planes, size_t offset, const void *in, int channels,
                         size_t frames);
    void (*interleave)(void *out, const void *const *planes, size_t offset, int channels,
                       size_t frames);
    /* Reverses the bytes of samples of 2, 4 or 8 bytes. `out` may be `in`. */
    void (*swap_bytes)(void *out, const void *in, size_t count, size_t bytes);
    /* Between 3 bytes and the low 24 bits of 4. */
    void (*widen_24)(void *out, const void *in, size_t count, bool big_endian);
    void (*narrow_24)(void *out, const void *in, size_t count, bool big_endian);
} onda_sample_kernels;

/* One input's share of a mix. */
typedef struct onda_term {
    double weight;
    int channel;
} onda_term;

typedef enum onda_noise {
    ONDA_NOISE_RECTANGULAR,
    ONDA_NOISE_TRIANGULAR,
    ONDA_NOISE_HIGH_PASS,
} onda_noise;

/* No audio is so loud, and the square of a sample below it leaves a float room for long sums. */
#define ONDA_SANE_LIMIT 1e15

typedef struct onda_vector_kernels {
    /* out[i] = the sum of weight * planes[channel][offset + i]. With up to four terms, `out` may
     * be one of their inputs. */
    void (*mix)(void *out, const void *const *planes, size_t offset, const onda_term *terms,
                size_t term_count, size_t count);
    /* The greatest finite magnitude. */
    double (*peak)(const void *in, size_t count);
    /* How many samples come before the first that is NaN or not within ONDA_SANE_LIMIT. */
    size_t (*count_sane)(const void *in, size_t count);
    /* Adds dsp/noise.h's noise for frames `first` onward and rounds to `bits`. A sample within full
     * scale stays within it, and any other passes unchanged. `out` may be `in`. */
    void (*dither)(void *out, const void *in, size_t count, int bits, onda_noise noise,
                   uint32_t key, uint32_t first);
    /* The same with triangular noise, straight to ONDA_S16. Returns false, having made nothing of
     * use, if any sample comes near full scale. */
    bool (*dither_to_s16)(void *out, const void *in, size_t count, uint32_t key, uint32_t first);
} onda_vector_kernels;

/* A filter for every position between two input frames. Row p serves the fractions from p / phases
 * to (p + 1) / phases, and holds each tap as a polynomial in x, the position from 0 to 1 within
 * that range: first all the constant terms, then all those of x, and so on. */
typedef struct onda_fir_table {
    void *rows;  /* Aligned. */
    size_t taps; /* A multiple of the lanes. */
    uint32_t phases;
    int order; /* 0, 2 or 3. */
} onda_fir_table;

#define ONDA_FIR_BATCH 256

typedef struct onda_fir_kernels {
    /* Makes up to ONDA_FIR_BATCH frames. Each position has the first input frame to use in its high
     * 32 bits and the fraction in its low 32. It may write up to a vector beyond `count`. */
    void (*interpolate)(const onda_fir_table *table, const uint64_t *positions, size_t count,
                        const void *const *in, void *const *out, size_t out_offset, int channels);
    /* Makes one frame from the input at `start`. `taps` is a multiple of the lanes. */
    void (*dot)(const void *weights, size_t taps, const void *const *in, size_t start,
                void *const *out, size_t out_offset, int channels);
} onda_fir_kernels;

typedef struct onda_kernels {
    onda_cpu_level level;
    size_t real_bytes;
    size_t lanes; /* Reals to a vector. */
    const onda_fft_kernels *fft;
    const onda_sample_kernels *samples;
    const onda_vector_kernels *vector;
    const onda_fir_kernels *fir;
} onda_kernels;

/* `real_bytes` is sizeof(float) or sizeof(double). The processor must have `level`. */
const onda_kernels *onda_kernels_at(onda_cpu_level level, size_t real_bytes);

/* The best set that the processor and ONDA_CPU allow. */
onda_status onda_kernels_choose(const onda_kernels **kernels, size_t real_bytes, onda_error *error);

/* For filling tables, outside the inner loops. */
static inline void onda_set_real(const onda_kernels *kernels, void *reals, size_t index,
                                 double value)
{
    if (kernels->real_bytes == sizeof(float)) {
        ((float *)reals)[index] = (float)value;
    } else {
        ((double *)reals)[index] = value;
    }
}

static inline double onda_get_real(const onda_kernels *kernels, const void *reals, size_t index)
{
    if (kernels->real_bytes == sizeof(float)) {
        return (double)((const float *)reals)[index];
    }
    return ((const double *)reals)[index];
}

#endif
