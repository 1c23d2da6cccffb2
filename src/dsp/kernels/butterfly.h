/* Short forward transforms, X[k] = sum of x[j] exp(-2 pi i j k / radix), in place and in natural
 * order. Each lane of the vectors holds an independent transform. */
#ifndef ONDA_DSP_KERNELS_BUTTERFLY_H
#define ONDA_DSP_KERNELS_BUTTERFLY_H

#include "dsp/kernels/simd.h"

typedef struct cvec {
    vec re;
    vec im;
} cvec;

TEMPLATE cvec add(cvec a, cvec b)
{
    return (cvec){a.re + b.re, a.im + b.im};
}

TEMPLATE cvec subtract(cvec a, cvec b)
{
    return (cvec){a.re - b.re, a.im - b.im};
}

TEMPLATE cvec complex_multiply(cvec a, vec re, vec im)
{
    return (cvec){a.re * re - a.im * im, a.re * im + a.im * re};
}

/* Sets *low to a - i b, and *high to a + i b. */
TEMPLATE void rotate_and_add(cvec a, cvec b, cvec *low, cvec *high)
{
    *low = (cvec){a.re + b.im, a.im - b.re};
    *high = (cvec){a.re - b.im, a.im + b.re};
}

/* cos and sin of 2 pi j / radix for j from 1 to radix / 2, in the row radix / 2 - 1. */
static const double odd_cos[3][3] = {
    {-0.5},
    {0.30901699437494742410, -0.80901699437494742410},
    {0.62348980185873353053, -0.22252093395631440429, -0.90096886790241912624}};
static const double odd_sin[3][3] = {
    {0.86602540378443864676},
    {0.95105651629515357212, 0.58778525229247312917},
    {0.78183148246802980871, 0.97492791218182360702, 0.43388373911755812048}};

/* Radix 3, 5 or 7. The sums of x[j] and x[radix - j] are multiplied only by cosines, and their
 * differences only by sines. */
TEMPLATE void odd_butterfly(cvec *x, int radix)
{
    int half = radix / 2;
    cvec first = x[0];
    cvec sums[3];
    cvec differences[3];
    UNROLLED_FOR (int j = 0; j < half; j++) {
        sums[j] = add(x[j + 1], x[radix - 1 - j]);
        differences[j] = subtract(x[j + 1], x[radix - 1 - j]);
        x[0] = add(x[0], sums[j]);
    }
    UNROLLED_FOR (int k = 1; k <= half; k++) {
        cvec even = first;
        cvec odd = first;
        UNROLLED_FOR (int j = 0; j < half; j++) {
            int turn = (j + 1) * k % radix;
            int at = (turn <= half ? turn : radix - turn) - 1;
            real cosine = (real)odd_cos[half - 1][at];
            real sine = (real)(turn <= half ? odd_sin[half - 1][at] : -odd_sin[half - 1][at]);
            even = (cvec){even.re + sums[j].re * cosine, even.im + sums[j].im * cosine};
            cvec term = {differences[j].re * sine, differences[j].im * sine};
            odd = j == 0 ? term : add(odd, term);
        }
        rotate_and_add(even, odd, &x[k], &x[radix - k]);
    }
}

TEMPLATE void simple_butterfly(cvec *x, int radix)
{
    if (radix == 2) {
        cvec sum = add(x[0], x[1]);
        x[1] = subtract(x[0], x[1]);
        x[0] = sum;
    } else if (radix == 4) {
        cvec even = add(x[0], x[2]);
        cvec odd = add(x[1], x[3]);
        rotate_and_add(subtract(x[0], x[2]), subtract(x[1], x[3]), &x[1], &x[3]);
        x[0] = add(even, odd);
        x[2] = subtract(even, odd);
    } else {
        odd_butterfly(x, radix);
    }
}

/* a exp(-2 pi i turn / 16), for a turn from 0 to 9. */
TEMPLATE cvec rotate_by_sixteenths(cvec a, int turn)
{
    static const double cosines[5] = {1, 0.92387953251128675613, 0.70710678118654752440,
                                      0.38268343236508977173, 0};
    int rest = turn % 4;
    if (rest == 2) {
        a = (cvec){(a.re + a.im) * (real)cosines[2], (a.im - a.re) * (real)cosines[2]};
    } else if (rest != 0) {
        a = complex_multiply(a, splat((real)cosines[rest]), splat((real)-cosines[4 - rest]));
    }
    UNROLLED_FOR (int quarter = 0; quarter < turn / 4; quarter++) {
        a = (cvec){a.im, -a.re};
    }
    return a;
}

/* a exp(-2 pi i turn / 9), for a turn of 0, 1, 2 or 4. */
TEMPLATE cvec rotate_by_ninths(cvec a, int turn)
{
    static const double cosines[5] = {1, 0.76604444311897803520, 0.17364817766693034885, -0.5,
                                      -0.93969262078590838405};
    static const double sines[5] = {0, 0.64278760968653932632, 0.98480775301220805937,
                                    0.86602540378443864676, 0.34202014332566873304};
    return turn == 0 ? a
                     : complex_multiply(a, splat((real)cosines[turn]), splat((real)-sines[turn]));
}

/* Builds radix a * b from radix a and radix b. If they share a factor (radix 8, 9 and 16), this is
 * the Cooley-Tukey algorithm, with twiddles between the two steps. Otherwise it is the Good-Thomas
 * prime-factor algorithm, which needs none. */
TEMPLATE void compound_butterfly(cvec *x, int a, int b)
{
    int radix = a * b;
    bool coprime = a % b != 0 && b % a != 0;
    cvec grid[7][7];
    UNROLLED_FOR (int j = 0; j < b; j++) {
        cvec column[7];
        UNROLLED_FOR (int i = 0; i < a; i++) {
            column[i] = x[coprime ? (i * b + j * a) % radix : i * b + j];
        }
        simple_butterfly(column, a);
        UNROLLED_FOR (int i = 0; i < a; i++) {
            grid[i][j] = coprime      ? column[i]
                         : radix == 9 ? rotate_by_ninths(column[i], i * j)
                                      : rotate_by_sixteenths(column[i], i * j * 16 / radix);
        }
    }
    UNROLLED_FOR (int i = 0; i < a; i++) {
        simple_butterfly(grid[i], b);
    }
    UNROLLED_FOR (int k = 0; k < radix; k++) {
        x[k] = grid[k % a][coprime ? k % b : k / a];
    }
}

TEMPLATE void butterfly(cvec *x, int radix)
{
    if (radix <= 5 || radix == 7) {
        simple_butterfly(x, radix);
    } else if (radix % 4 == 0 && radix > 8) {
        compound_butterfly(x, 4, radix / 4);
    } else if (radix % 2 != 0) {
        compound_butterfly(x, 3, radix / 3);
    } else {
        compound_butterfly(x, 2, radix / 2);
    }
}

#endif
