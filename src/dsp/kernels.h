/* The kernels, which are the vectorised inner loops. Each file in kernels/ is compiled for every
 * instruction set, once with the type `real` as float and once as double. An onda_kernels holds the
 * functions of one such build. Arrays of reals are passed as void pointers, and need no alignment
 * unless a comment says so. */
#ifndef ONDA_DSP_KERNELS_H
#define ONDA_DSP_KERNELS_H

#include "base/cpu.h"
#include "dsp/noise.h"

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
    /* Computes data[i] *= factor[i]. If factor.im is NULL, the factors are real. */
    void (*multiply)(onda_split data, onda_split factor, size_t count);
} onda_fft_kernels;

/* An integer sample in the machine's byte order. */
typedef struct onda_integer_type {
    size_t bytes;    /* 1, 2 or 4. */
    int bits;        /* The bits that hold the value. */
    int low_padding; /* Unused bits below the value. */
    bool is_unsigned;
    bool truncate; /* Truncate, instead of rounding, when scaling a real to 32 bits. */
} onda_integer_type;

/* The kinds of stereo that `downmix` reads, on a little-endian machine. */
typedef enum onda_stereo_kind {
    ONDA_STEREO_REALS,
    ONDA_STEREO_S16,
    ONDA_STEREO_S24,
    ONDA_STEREO_PLANAR_S32, /* With 1 to 32 valid bits, at the low end of each word. */
} onda_stereo_kind;

typedef struct onda_stereo_type {
    onda_stereo_kind kind;
    int bits;
} onda_stereo_type;

typedef struct onda_sample_kernels {
    void (*from_integer)(void *out, const void *in, size_t count, const onda_integer_type *type);
    /* Scales to 32 bits, then rounds to the type's bits with ties upward. It saturates, and turns a
     * NaN into silence. Returns the number of samples that were beyond full scale or NaN. */
    size_t (*to_integer)(void *out, const void *in, size_t count, const onda_integer_type *type);
    /* These convert and (de)interleave 16-bit stereo in one step, on a little-endian machine.
     * to_pairs rounds like to_integer. It returns false, and the output is invalid, if any sample
     * is near full scale or the frames do not fill a vector. */
    void (*from_pairs)(void *left, void *right, const void *in, size_t frames);
    bool (*to_pairs)(void *out, const void *left, const void *right, size_t frames, bool truncate);
    /* These convert from and to the other floating-point type: double for the float kernels, and
     * float for the double kernels. */
    void (*from_other)(void *out, const void *in, size_t count);
    void (*to_other)(void *out, const void *in, size_t count);
    void (*deinterleave)(void *const *planes, size_t offset, const void *in, int channels,
                         size_t frames);
    void (*interleave)(void *out, const void *const *planes, size_t offset, int channels,
                       size_t frames);
    /* Reverses the bytes of samples of 2, 4 or 8 bytes. `out` may be `in`. */
    void (*swap_bytes)(void *out, const void *in, size_t count, size_t bytes);
    /* These convert between packed 3-byte samples and the low 24 bits of 4-byte words. */
    void (*widen_24)(void *out, const void *in, size_t count, bool big_endian);
    void (*narrow_24)(void *out, const void *in, size_t count, bool big_endian);
    /* Copies reals between arrays that do not overlap. For blocks in the cache, it is faster than
     * memcpy. */
    void (*copy)(void *out, const void *in, size_t count);
    /* Unpacks stereo and mixes it to mono in one step: out[i] = weight * (left + right). `right` is
     * used only by ONDA_STEREO_PLANAR_S32; the other kinds are interleaved in `in`. */
    void (*downmix)(void *out, const void *in, const void *right, size_t frames,
                    onda_stereo_type type, double weight);
} onda_sample_kernels;

/* One input channel of a mix, with its weight. */
typedef struct onda_term {
    double weight;
    int channel;
} onda_term;

/* Samples of this magnitude or more are treated as invalid. No real audio is so loud, and below it
 * a long sum of squares still fits in a float. */
#define ONDA_SANE_LIMIT 1e15

typedef struct onda_vector_kernels {
    /* out[i] = the sum of weight * planes[channel][offset + i]. With up to four terms, `out` may
     * be one of their inputs. */
    void (*mix)(void *out, const void *const *planes, size_t offset, const onda_term *terms,
                size_t term_count, size_t count);
    /* Returns the maximum magnitude among the finite samples. */
    double (*peak)(const void *in, size_t count);
    /* Returns the index of the first sample that is NaN or not within ONDA_SANE_LIMIT, or `count`
     * if there is none. */
    size_t (*count_sane)(const void *in, size_t count);
    /* Adds dsp/noise.h's noise for frames `first` onward and rounds to `bits`. A sample within full
     * scale stays within it, and any other passes unchanged. `out` may be `in`. */
    void (*dither)(void *out, const void *in, size_t count, int bits, onda_noise noise,
                   uint32_t key, uint32_t first);
    /* Like `dither` with triangular noise, but writes ONDA_S16. It returns false, and the output is
     * invalid, if any sample is near full scale. */
    bool (*dither_to_s16)(void *out, const void *in, size_t count, uint32_t key, uint32_t first);
    /* The same from ONDA_S32, which cannot clip. It returns the number of samples done, and the
     * caller does the rest. It is NULL where it would be no faster than converting to reals first.
     */
    size_t (*dither_s32_to_s16)(void *out, const void *in, size_t count, uint32_t key,
                                uint32_t first);
} onda_vector_kernels;

/* The coefficients of a polyphase filter, for any fractional position between two input frames. Row
 * p covers the fractions from p / phases to (p + 1) / phases. It holds each tap as a polynomial in
 * x, which runs from 0 to 1 across that range: first the constant terms of all taps, then their
 * coefficients of x, and so on. */
typedef struct onda_fir_table {
    void *rows;  /* Aligned to a vector. */
    size_t taps; /* A multiple of the lanes. */
    uint32_t phases;
    int order; /* The degree of the polynomials: 0, 2 or 3. */
} onda_fir_table;

#define ONDA_FIR_BATCH 256

typedef struct onda_fir_kernels {
    /* Computes up to ONDA_FIR_BATCH output frames. Each position holds the index of the first input
     * frame in its high 32 bits, and the fraction in its low 32 bits. The function may write up to
     * a vector beyond `count`. */
    void (*interpolate)(const onda_fir_table *table, const uint64_t *positions, size_t count,
                        const void *const *in, void *const *out, size_t out_offset, int channels);
    /* Makes one frame from the input at `start`. `taps` is a multiple of the lanes. */
    void (*dot)(const void *weights, size_t taps, const void *const *in, size_t start,
                void *const *out, size_t out_offset, int channels);
    /* Lists `count` positions for `interpolate` at a constant step. The positions and the step have
     * 32 more bits of fraction, in `low` and `low_step`. */
    void (*list_positions)(uint64_t *positions, size_t count, uint64_t high, uint64_t high_step,
                           uint32_t low, uint32_t low_step);
} onda_fir_kernels;

typedef struct onda_kernels {
    onda_cpu_level level;
    size_t real_bytes;
    size_t lanes; /* The number of reals in a vector. */
    const onda_fft_kernels *fft;
    const onda_sample_kernels *samples;
    const onda_vector_kernels *vector;
    const onda_fir_kernels *fir;
} onda_kernels;

/* `real_bytes` is sizeof(float) or sizeof(double). The processor must have `level`. */
const onda_kernels *onda_kernels_at(onda_cpu_level level, size_t real_bytes);

/* Picks the fastest kernels that the processor and the variable ONDA_CPU allow. */
onda_status onda_kernels_choose(const onda_kernels **kernels, size_t real_bytes, onda_error *error);

/* These three access an array of reals. They are for filling tables, not for inner loops. */
static inline void onda_set_real(const onda_kernels *kernels, void *reals, size_t index,
                                 double value)
{
    if (kernels->real_bytes == sizeof(float)) {
        ((float *)reals)[index] = (float)value;
    } else {
        ((double *)reals)[index] = value;
    }
}

static inline void onda_set_reals(const onda_kernels *kernels, void *reals, size_t index,
                                  const double *values, size_t count)
{
    if (kernels->real_bytes == sizeof(float)) {
        kernels->samples->from_other((float *)reals + index, values, count);
    } else {
        kernels->samples->copy((double *)reals + index, values, count);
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
