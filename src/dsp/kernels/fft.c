/* The passes of the FFT. dsp/fft.h describes the method. */

/* Scheduling for register pressure saves spills in the butterflies. */
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("schedule-insns", "sched-pressure")
#endif

#include "dsp/kernels/butterfly.h"
#include "dsp/kernels/fft_plan.h"

/* Larger butterflies pay only where there are 32 vector registers to hold them. */
#if ONDA_VECTOR_BYTES == 64 || defined(__aarch64__)
#define EACH_RADIX(f) f(2) f(3) f(4) f(5) f(6) f(7) f(8) f(9) f(10) f(12) f(14) f(16)
#else
#define EACH_RADIX(f) f(2) f(3) f(4) f(5) f(6) f(7) f(8)
#endif

typedef enum twiddle_mode {
    NO_TWIDDLES,
    TWIDDLE_AFTER,  /* Decimation in frequency. */
    TWIDDLE_BEFORE, /* Decimation in time. */
} twiddle_mode;

TEMPLATE cvec load_complex(onda_split from, size_t at)
{
    return (cvec){load((const real *)from.re + at), load((const real *)from.im + at)};
}

TEMPLATE void store_complex(onda_split to, size_t at, cvec value)
{
    store((real *)to.re + at, value.re);
    store((real *)to.im + at, value.im);
}

TEMPLATE onda_split advanced(onda_split data, ptrdiff_t count)
{
    return (onda_split){(real *)data.re + count, (real *)data.im + count};
}

TEMPLATE void twiddle(cvec *x, const real *factors, int radix)
{
    UNROLLED_FOR (int q = 1; q < radix; q++) {
        x[q] = complex_multiply(x[q], splat(factors[2 * q - 2]), splat(factors[2 * q - 1]));
    }
}

/* The empty asm hides the sum from the compiler, which would otherwise keep a pointer for each row
 * and run out of registers. */
TEMPLATE size_t next_row(size_t row, size_t stride, twiddle_mode mode)
{
    row += stride;
    if (mode != NO_TWIDDLES) {
        __asm__ volatile("" : "+r"(row));
    }
    return row;
}

TEMPLATE void row_pass(const onda_fft_pass *pass, size_t size, onda_split in, onda_split out,
                       int radix, twiddle_mode mode)
{
    size_t stride = mode == NO_TWIDDLES ? LANES : pass->span * LANES;
    const real *twiddles = pass->twiddles;
    for (size_t block = 0; block < size; block += stride * (size_t)radix) {
        const real *factors = twiddles;
        for (size_t at = block; at < block + stride; at += LANES) {
            cvec x[ONDA_FFT_MAX_RADIX];
            size_t row = at;
            UNROLLED_FOR (int q = 0; q < radix; q++) {
                x[q] = load_complex(in, row);
                row = next_row(row, stride, mode);
            }
            if (mode == TWIDDLE_BEFORE) {
                twiddle(x, factors, radix);
            }
            butterfly(x, radix);
            if (mode == TWIDDLE_AFTER) {
                twiddle(x, factors, radix);
            }
            row = at;
            UNROLLED_FOR (int q = 0; q < radix; q++) {
                store_complex(out, row, x[q]);
                row = next_row(row, stride, mode);
            }
            factors += 2 * (radix - 1);
        }
    }
}

typedef void pass_function(const onda_fft_pass *pass, size_t size, onda_split in, onda_split out);

#define DEFINE_PASS(name, radix, mode)                                                             \
    static void name##radix(const onda_fft_pass *pass, size_t size, onda_split in, onda_split out) \
    {                                                                                              \
        row_pass(pass, size, in, out, radix, mode);                                                \
    }
#define DEFINE_PASSES(radix)                                                                       \
    DEFINE_PASS(plain_, radix, NO_TWIDDLES)                                                        \
    DEFINE_PASS(after_, radix, TWIDDLE_AFTER)                                                      \
    DEFINE_PASS(before_, radix, TWIDDLE_BEFORE)
EACH_RADIX(DEFINE_PASSES)

#define LIST_PASSES(radix) [radix] = {plain_##radix, after_##radix, before_##radix},
static pass_function *const pass_functions[ONDA_FFT_MAX_RADIX + 1][3] = {EACH_RADIX(LIST_PASSES)};

static void run_pass(const onda_fft *fft, int index, twiddle_mode mode, onda_split in,
                     onda_split out)
{
    const onda_fft_pass *pass = &fft->passes[index];
    pass_functions[pass->radix][pass->span == 1 ? NO_TWIDDLES : mode](pass, fft->size, in, out);
}

/* Returns the first bin for output `k` of a transform across the lanes. The upper half of the
 * outputs are the negative frequencies. */
TEMPLATE ptrdiff_t bin_offset(int k, size_t rows)
{
    return (k < LANES / 2 ? k : k - LANES) * (ptrdiff_t)rows;
}

TEMPLATE void lane_twiddle(cvec *x, const real *factors, real scale)
{
    x[0] = (cvec){x[0].re * scale, x[0].im * scale};
    UNROLLED_FOR (int lane = 1; lane < LANES; lane++) {
        const real *factor = factors + (2 * lane - 2) * LANES;
        x[lane] = complex_multiply(x[lane], load(factor), load(factor + LANES));
    }
}

/* The forward transform across the lanes. It computes only the `wanted` outputs on each side of
 * 0 Hz, and the compiler drops the arithmetic for the rest. */
TEMPLATE void forward_lanes(const onda_fft *fft, onda_split work, onda_split spectrum, int wanted)
{
    size_t rows = fft->rows;
    real scale = (real)fft->scale;
    const real *factors = fft->lane_twiddles;
    for (size_t group = 0; group < rows; group += LANES, factors += 2 * (LANES - 1) * LANES) {
        size_t first = onda_fft_group_start(rows, group, LANES);
        const uint32_t *row_at = fft->row_at + first;
        vec re[LANES];
        vec im[LANES];
        UNROLLED_FOR (int i = 0; i < LANES; i++) {
            re[i] = load((const real *)work.re + row_at[i]);
        }
        transpose(re);
        UNROLLED_FOR (int i = 0; i < LANES; i++) {
            im[i] = load((const real *)work.im + row_at[i]);
        }
        transpose(im);
        cvec x[LANES];
        UNROLLED_FOR (int i = 0; i < LANES; i++) {
            x[i] = (cvec){re[i], im[i]};
        }
        lane_twiddle(x, factors, scale);
        butterfly(x, LANES);
        UNROLLED_FOR (int k = 0; k < LANES; k++) {
            if ((k < LANES / 2 ? k : LANES - 1 - k) < wanted) {
                store_complex(advanced(spectrum, bin_offset(k, rows)), first, x[k]);
            }
        }
    }
}

static void forward(const onda_fft *fft, onda_split time, onda_split spectrum, onda_split work)
{
    for (int i = 0; i < fft->pass_count; i++) {
        run_pass(fft, i, TWIDDLE_AFTER, i == 0 ? time : work, work);
    }
    if (onda_fft_bins_written(fft) < fft->size / 2) {
        forward_lanes(fft, work, spectrum, (int)onda_fft_pruned_outputs(LANES));
    } else {
        forward_lanes(fft, work, spectrum, LANES / 2);
    }
}

/* The forward steps in reverse order are the same transform, because its matrix is symmetric, and
 * exchanging the real and imaginary parts at both ends turns it into the inverse. */
static void inverse(const onda_fft *fft, onda_split spectrum, onda_split time, onda_split work)
{
    onda_split in = {spectrum.im, spectrum.re};
    onda_split out = {time.im, time.re};
    work = work.re == time.re ? out : work;
    size_t rows = fft->rows;
    real scale = (real)fft->scale;
    const real *factors = fft->lane_twiddles;
    for (size_t group = 0; group < rows; group += LANES, factors += 2 * (LANES - 1) * LANES) {
        size_t first = onda_fft_group_start(rows, group, LANES);
        const uint32_t *row_at = fft->row_at + first;
        cvec x[LANES];
        UNROLLED_FOR (int k = 0; k < LANES; k++) {
            x[k] = load_complex(advanced(in, bin_offset(k, rows)), first);
        }
        butterfly(x, LANES);
        lane_twiddle(x, factors, scale);
        vec re[LANES];
        vec im[LANES];
        UNROLLED_FOR (int i = 0; i < LANES; i++) {
            re[i] = x[i].re;
            im[i] = x[i].im;
        }
        transpose(re);
        UNROLLED_FOR (int i = 0; i < LANES; i++) {
            store((real *)work.re + row_at[i], re[i]);
        }
        transpose(im);
        UNROLLED_FOR (int i = 0; i < LANES; i++) {
            store((real *)work.im + row_at[i], im[i]);
        }
    }
    for (int i = fft->pass_count - 1; i >= 0; i--) {
        run_pass(fft, i, TWIDDLE_BEFORE, work, i == 0 ? out : work);
    }
}

static void multiply(onda_split data, onda_split factor, size_t count)
{
    real *restrict re = data.re;
    real *restrict im = data.im;
    const real *restrict factor_re = factor.re;
    const real *restrict factor_im = factor.im;
    if (!factor_im) {
        for (size_t i = 0; i < count; i++) {
            re[i] *= factor_re[i];
            im[i] *= factor_re[i];
        }
        return;
    }
    for (size_t i = 0; i < count; i++) {
        real product_re = re[i] * factor_re[i] - im[i] * factor_im[i];
        im[i] = re[i] * factor_im[i] + im[i] * factor_re[i];
        re[i] = product_re;
    }
}

#define RADIX_BIT(radix) | 1U << (radix)
const onda_fft_kernels KERNEL_TABLE(fft) = {0 EACH_RADIX(RADIX_BIT), forward, inverse, multiply};
