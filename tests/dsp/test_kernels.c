/* Each kernel against plain C, for every instruction set that the processor has, in both
 * precisions. */
#include "base/planes.h"
#include "dsp/fft.h"
#include "dsp/noise.h"
#include "support/support.h"

enum {
    PLANES = 12,
    LENGTH = 7200
};

static const onda_kernels *k;
static void **plane; /* Channel buffers, filled with random samples. */
static double epsilon;
static uint64_t seed;

#define AT(p, i) onda_get_real(k, plane[p], i)

static void for_each_set(void **check)
{
    for (int level = 0; level <= (int)onda_cpu_best(); level++) {
        for (size_t bytes = sizeof(float); bytes <= sizeof(double); bytes *= 2) {
            k = onda_kernels_at((onda_cpu_level)level, bytes);
            epsilon = bytes == sizeof(float) ? 0x1p-23 : 0x1p-52;
            plane = onda_planes_alloc(PLANES, LENGTH, sizeof(double));
            for (size_t i = 0; i < (size_t)PLANES * LENGTH; i++) {
                onda_set_real(k, plane[i / LENGTH], i % LENGTH, random_sample(&seed));
            }
            (**(void (**)(void)) * check)();
            onda_free_aligned(plane);
        }
    }
}

static void check_fft_size(size_t size)
{
    onda_fft fft;
    onda_error error;
    assert_ok(onda_fft_init(&fft, k, size, 0.5, &error));
    onda_split spectrum = onda_split_at(k, (onda_split){plane[2], plane[3]}, (ptrdiff_t)size / 2);
    onda_split work = {plane[4], plane[5]};
    onda_fft_forward(&fft, (onda_split){plane[0], plane[1]}, spectrum, work);
    for (int probe = 0; probe < 4; probe++) {
        size_t bin = random_below(&seed, size);
        double re = 0;
        double im = 0;
        for (size_t t = 0; t < size; t++) {
            double angle = -2 * M_PI * (double)(t * (bin + size / 2) % size) / (double)size;
            re += AT(0, t) * cos(angle) - AT(1, t) * sin(angle);
            im += AT(0, t) * sin(angle) + AT(1, t) * cos(angle);
        }
        assert_near(hypot(AT(2, bin) - re / 2, AT(3, bin) - im / 2), 0,
                    100 * epsilon * sqrt((double)size));
    }
    onda_fft_inverse(&fft, spectrum, (onda_split){plane[6], plane[7]}, work);
    for (size_t t = 0; t < size; t++) {
        assert_near(AT(6, t) * 4 / (double)size, AT(0, t), 30 * epsilon);
        assert_near(AT(7, t) * 4 / (double)size, AT(1, t), 30 * epsilon);
    }
    onda_fft_release(&fft);
}

static void fft_equals_the_dft(void)
{
    static const size_t rows[] = {16, 18, 20,  21,  24,  25,  28,  35,  36,  42, 49,
                                  64, 98, 100, 144, 147, 160, 196, 256, 294, 441};
    for (size_t i = 0; i < COUNT(rows); i++) {
        check_fft_size(rows[i] * k->lanes);
    }
    assert_true(onda_fft_cost(k, 22 * k->lanes) == 0);
}

static void spectra_multiply(void)
{
    onda_planes_copy(plane, 0, (const void *const *)plane + 2, 0, 2, 37, k->real_bytes);
    k->fft->multiply((onda_split){plane[0], plane[1]}, (onda_split){plane[4], plane[5]}, 37);
    k->fft->multiply((onda_split){plane[0], plane[1]}, (onda_split){plane[6], NULL}, 37);
    for (size_t i = 0; i < 37; i++) {
        assert_near(AT(0, i), (AT(2, i) * AT(4, i) - AT(3, i) * AT(5, i)) * AT(6, i), 4 * epsilon);
        assert_near(AT(1, i), (AT(2, i) * AT(5, i) + AT(3, i) * AT(4, i)) * AT(6, i), 4 * epsilon);
    }
}

static void check_integers(onda_integer_type type, const double *edges, size_t edge_count,
                           size_t clips)
{
    const size_t count = 203;
    double steps = ldexp(1, type.bits - 1);
    for (size_t i = 0; i < count; i++) {
        double tie = (floor(AT(3, i) * steps) + 0.5) / steps;
        onda_set_real(k, plane[0], i,
                      i < edge_count ? edges[i] : (i % 2 ? tie : AT(3, i) * fabs(AT(4, i))));
    }
    char *stored = (char *)plane[1] + 1;
    assert_int_equal(k->samples->to_integer(stored, plane[0], count, &type), clips);
    k->samples->from_integer(plane[2], stored, count, &type);
    for (size_t i = 0; i < count; i++) {
        double x = isnan(AT(0, i)) ? 0 : fmax(fmin(AT(0, i), 1), -1) * 0x1p31;
        x = (type.truncate ? trunc(x) : round(x)) * 0x1p-31;
        assert_near(AT(2, i), fmin(floor(x * steps + 0.5), steps - 1) / steps,
                    type.bits > 24 ? epsilon : 0);
    }
}

static void integers_round_saturate_and_count_clipping(void)
{
    const double edges[] = {1,     -1, 0.9999999, 0,          -0x1p-16 - 0x1p-33, 0x1p-16 - 0x1p-33,
                            1.001, -7, HUGE_VAL,  (double)NAN};
    for (int bits = 1; bits <= 32; bits++) {
        size_t bytes = bits <= 8 ? 1 : (bits <= 16 ? 2 : 4);
        for (int kind = 0; kind < 8; kind++) {
            onda_integer_type type = {bytes, bits, kind & 1 ? 8 * (int)bytes - bits : 0, kind & 2,
                                      kind & 4};
            check_integers(type, edges, COUNT(edges), 4);
            check_integers(type, edges, 6, 0);
            check_integers(type, edges + 3, 3, 0);
        }
    }
}

static void stereo_pairs_equal_the_general_way(void)
{
    const size_t frames = 77;
    const int16_t *general = plane[3];
    for (int truncate = 0; truncate < 2; truncate++) {
        onda_integer_type type = {2, 16, 0, false, truncate};
        for (size_t i = 0; i < 2 * frames; i++) {
            onda_set_real(k, plane[i % 2], i / 2, i == 5 ? 0x1p-16 - 0x1p-33 : AT(9, i) * 0.999);
        }
        assert_true(k->samples->to_pairs(plane[4], plane[0], plane[1], frames, truncate));
        k->samples->interleave(plane[2], (const void *const *)plane, 0, 2, frames);
        k->samples->to_integer(plane[3], plane[2], 2 * frames, &type);
        assert_memory_equal(plane[4], general, 4 * frames);
    }
    k->samples->from_pairs(plane[0], plane[1], general, frames);
    for (size_t i = 0; i < 2 * frames; i++) {
        assert_near(AT(i % 2, i / 2), general[i] / 32768.0, 0);
    }
    const double risky[] = {0.99999, -3, (double)NAN};
    for (size_t i = 0; i < COUNT(risky); i++) {
        onda_set_real(k, plane[1], frames - 1, risky[i]);
        assert_false(k->samples->to_pairs(plane[4], plane[0], plane[1], frames, true));
    }
}

static void samples_change_places_exactly(void)
{
    const size_t frames = 45;
    for (size_t channels = 1; channels < 10; channels++) {
        k->samples->interleave(plane[10], (const void *const *)plane, 3, (int)channels, frames);
        k->samples->deinterleave(plane, 100, plane[10], (int)channels, frames);
        for (size_t i = 0; i < frames * channels; i++) {
            assert_near(AT(10, i), AT(i % channels, 3 + i / channels), 0);
            assert_near(AT(10, i), AT(i % channels, 100 + i / channels), 0);
        }
    }
    k->samples->to_other(plane[1], plane[0], frames);
    k->samples->from_other(plane[2], plane[1], frames);
    const uint8_t *bytes = plane[0];
    for (size_t i = 0; i < frames; i++) {
        assert_near(AT(2, i), (float)AT(0, i), 0);
    }
    for (size_t size = 2; size <= 8; size *= 2) {
        k->samples->swap_bytes(plane[1], bytes, frames, size);
        for (size_t i = 0; i < frames * size; i++) {
            assert_int_equal(((uint8_t *)plane[1])[i], bytes[i ^ (size - 1)]);
        }
    }
    for (size_t big = 0; big < 2; big++) {
        k->samples->widen_24(plane[1], bytes, frames, big);
        k->samples->narrow_24(plane[2], plane[1], frames, big);
        assert_memory_equal(plane[2], bytes, 3 * frames);
        for (size_t i = 0; i < frames; i++) {
            assert_int_equal(((uint32_t *)plane[1])[i] & 0xffffff,
                             bytes[3 * i + 2 * big] | bytes[3 * i + 1] << 8 |
                                 bytes[3 * i + 2 - 2 * big] << 16);
        }
    }
}

static void mixes_peaks_and_dither_follow_their_formulas(void)
{
    const size_t count = 53;
    onda_term terms[10];
    for (int used = 0; used < 10; used++) {
        k->vector->mix(plane[11], (const void *const *)plane, 5, terms, (size_t)used, count);
        for (size_t i = 0; i < count; i++) {
            double sum = 0;
            for (int t = 0; t < used; t++) {
                sum += terms[t].weight * AT(terms[t].channel, 5 + i);
            }
            assert_near(AT(11, i), sum, 16 * epsilon);
        }
        terms[used] = (onda_term){random_sample(&seed), 9 - used};
    }
    onda_set_real(k, plane[0], 7, (double)NAN);
    onda_set_real(k, plane[0], 8, -HUGE_VAL);
    onda_set_real(k, plane[0], count - 1, -1.5);
    assert_near(k->vector->peak(plane[0], count), 1.5, 0);
    assert_int_equal(k->vector->count_sane(plane[11], count), count);
    const double insane[] = {(double)NAN, -HUGE_VAL, 1e20};
    for (size_t i = 0; i < COUNT(insane); i++) {
        onda_set_real(k, plane[11], count - 1 - i, insane[i]);
        assert_int_equal(k->vector->count_sane(plane[11], count), count - 1 - i);
    }
    for (onda_noise noise = 0; noise <= ONDA_NOISE_HIGH_PASS; noise++) {
        k->vector->dither(plane[2], plane[1], count, 6, noise, 77, UINT32_MAX - 9);
        for (uint32_t i = 0; i < count; i++) {
            double y = AT(1, i) * 32 + onda_noise_at(noise, 77, UINT32_MAX - 9 + i) / 65536.0;
            assert_near(AT(2, i), fmax(fmin(rint(y), 31), -32) / 32, 0);
        }
    }
    k->vector->mix(plane[1], (const void *const *)plane, 0, &(onda_term){0.999, 3}, 1, count);
    k->vector->dither(plane[2], plane[1], count, 16, ONDA_NOISE_TRIANGULAR, 77, UINT32_MAX - 9);
    assert_true(k->vector->dither_to_s16(plane[4], plane[1], count, 77, UINT32_MAX - 9));
    for (size_t i = 0; i < count; i++) {
        assert_near(((int16_t *)plane[4])[i], AT(2, i) * 32768, 0);
    }
    const double risky[] = {32765 / 32768.0, -1, (double)NAN};
    for (size_t i = 0; i < COUNT(risky); i++) {
        onda_set_real(k, plane[1], count - 1, risky[i]);
        assert_false(k->vector->dither_to_s16(plane[4], plane[1], count, 77, 0));
    }
}

static void dither_from_s32_equals_dither_from_reals(void)
{
    const size_t count = 4000;
    int32_t *words = plane[0];
    for (size_t i = 0; i < count; i++) {
        int32_t word = (int32_t)random_bits(&seed);
        words[i] = i < 64 ? (i % 2 ? INT32_MAX : INT32_MIN) : word >> i % 24;
    }
    k->samples->from_integer(plane[1], words, count, &(onda_integer_type){.bytes = 4, .bits = 32});
    k->vector->dither(plane[1], plane[1], count, 16, ONDA_NOISE_TRIANGULAR, 77, UINT32_MAX - 9);
    if (k->vector->dither_s32_to_s16) {
        assert_int_equal(k->vector->dither_s32_to_s16(plane[2], words, count, 77, UINT32_MAX - 9),
                         count);
        for (size_t i = 0; i < count; i++) {
            assert_near(((int16_t *)plane[2])[i], AT(1, i) * 32768, 0);
        }
    }
}

static void a_pruned_fft_keeps_the_wanted_bins(void)
{
    size_t size = 36 * k->lanes;
    onda_fft fft;
    onda_error error;
    assert_ok(onda_fft_init(&fft, k, size, 1, &error));
    for (size_t i = 2; i <= 4; i += 2, fft.bins_wanted = size / 6) {
        onda_split spectrum =
            onda_split_at(k, (onda_split){plane[i], plane[i + 1]}, (ptrdiff_t)size / 2);
        onda_fft_forward(&fft, (onda_split){plane[0], plane[1]}, spectrum,
                         (onda_split){plane[6], plane[7]});
    }
    for (size_t bin = size / 2 - size / 6; bin < size / 2 + size / 6; bin++) {
        assert_near(hypot(AT(4, bin) - AT(2, bin), AT(5, bin) - AT(3, bin)), 0, 100 * epsilon);
    }
    onda_fft_release(&fft);
}

static void check_filter(onda_fir_table table)
{
    uint64_t positions[41];
    for (size_t i = 0; i < COUNT(positions); i++) {
        positions[i] = random_bits(&seed) >> 24;
    }
    k->fir->interpolate(&table, positions, COUNT(positions), (const void *const *)plane, plane + 3,
                        2, 3);
    for (size_t i = 0; i < 3 * COUNT(positions); i++) {
        double phase = (double)(uint32_t)positions[i / 3] * 0x1p-32 * table.phases;
        size_t row = (size_t)phase * table.taps * (size_t)(table.order + 1);
        double sum = 0;
        for (size_t at = 0; at < table.taps * (size_t)(table.order + 1); at++) {
            size_t power = at / table.taps;
            sum += AT(11, row + at) * pow(phase - floor(phase), (double)power) *
                   AT(i % 3, (positions[i / 3] >> 32) + at % table.taps);
        }
        assert_near(AT(3 + i % 3, 2 + i / 3), sum, 100 * fmax(epsilon, 0x1p-31));
    }
}

static void polyphase_filters_are_dot_products(void)
{
    for (int order = 0; order <= 3; order += order ? 1 : 2) {
        check_filter((onda_fir_table){plane[11], k->lanes, 7, order});
        check_filter((onda_fir_table){plane[11], 3 * k->lanes, 7, order});
    }
    k->fir->dot(plane[11], 32, (const void *const *)plane, 9, plane + 3, 1, 1);
    double sum = 0;
    for (size_t i = 0; i < 32; i++) {
        sum += AT(11, i) * AT(0, 9 + i);
    }
    assert_near(AT(3, 1), sum, 32 * epsilon);
}

#define ON_EACH_SET(check)                                                                         \
    {                                                                                              \
#check, for_each_set, NULL, NULL, &(void (*)(void))                                        \
        {                                                                                          \
            check                                                                                  \
        }                                                                                          \
    }

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_EACH_SET(fft_equals_the_dft),
        ON_EACH_SET(spectra_multiply),
        ON_EACH_SET(a_pruned_fft_keeps_the_wanted_bins),
        ON_EACH_SET(dither_from_s32_equals_dither_from_reals),
        ON_EACH_SET(integers_round_saturate_and_count_clipping),
        ON_EACH_SET(stereo_pairs_equal_the_general_way),
        ON_EACH_SET(samples_change_places_exactly),
        ON_EACH_SET(mixes_peaks_and_dither_follow_their_formulas),
        ON_EACH_SET(polyphase_filters_are_dot_products),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
