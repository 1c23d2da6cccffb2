/* The power spectra behind the analysing effects, and their windows, against the definitions. */
#include "effect/harness.h"

#include "effect/analysis/font.h"
#include "effect/analysis/spectra.h"
#include "effect/analysis/window.h"

static double power_at(const double *samples, size_t count, double cycles_per_sample)
{
    double re = 0;
    double im = 0;
    for (size_t i = 0; i < count; i++) {
        re += samples[i] * cos(2 * M_PI * cycles_per_sample * (double)i);
        im += samples[i] * sin(2 * M_PI * cycles_per_sample * (double)i);
    }
    return re * re + im * im;
}

static void check_size(onda_effect *effect, const audio *in, size_t size, size_t real_bytes)
{
    onda_error error;
    onda_spectra spectra;
    assert_ok(onda_spectra_init(&spectra, effect, size, 1, real_bytes, &error));
    onda_spectra_add(&spectra, 0, spectra.window, in->samples[0], in->samples[1]);
    onda_spectra_add(&spectra, 0, spectra.window, in->samples[2], NULL);
    const double *power = onda_spectra_take(&spectra, 0);
    for (size_t k = 0; k <= size / 2; k++) {
        double wanted = 0;
        for (int c = 0; c < 3; c++) {
            wanted += power_at(in->samples[c], size, (double)k / (double)size);
        }
        assert_near(sqrt(power[k]), sqrt(wanted), real_bytes == sizeof(float) ? 3e-5 : 1e-10);
    }
    onda_spectra_release(&spectra);
}

static void spectra_of_any_even_size_sum_to_the_definition(void **state)
{
    (void)state;
    static const size_t sizes[] = {8, 16, 126, 128, 398, 512, 600};
    onda_error error;
    onda_effect *effect = NULL;
    audio *in = make_music(44100, 3, 600);
    assert_ok(create_effect(&effect, "vol 2", &error));
    assert_ok(start_effect(effect, in, in, &error));
    for (size_t i = 0; i < 2 * COUNT(sizes); i++) {
        check_size(effect, in, sizes[i / 2], i % 2 ? sizeof(float) : sizeof(double));
    }
    onda_effect_free(effect);
    free(in);
}

static void each_window_has_its_known_side_lobes(void **state)
{
    (void)state;
    enum {
        POINTS = 257
    };
    static const struct {
        onda_window_function kind;
        double main_lobe_bins;
        double highest_db;
    } cases[] = {{ONDA_RECTANGULAR_WINDOW, 1, -13.3},
                 {ONDA_BARTLETT_WINDOW, 2, -26.5},
                 {ONDA_HANN_WINDOW, 2, -31.5},
                 {ONDA_HAMMING_WINDOW, 2, -43.2},
                 {ONDA_DOLPH_WINDOW, 6, -150}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        double points[POINTS];
        double highest = 0;
        onda_window_make(points, POINTS, cases[i].kind, 150);
        for (int step = (int)(16 * cases[i].main_lobe_bins); step < 8 * POINTS; step++) {
            highest = fmax(highest, power_at(points, POINTS, step / 16.0 / POINTS));
        }
        assert_near(10 * log10(highest / power_at(points, POINTS, 0)), cases[i].highest_db, 0.2);
    }
}

static void text_gets_one_glyph_a_character_however_it_is_encoded(void **state)
{
    (void)state;
    const char *text = "\xef\xbb\xbf"
                       "caf\xc3\xa9 e\xcc\x81\t\xe9!\xe2\x80\x94\xf0\x9f\x8e\xb5\xc5\x81\xe2";
    for (const char *wanted = "cafe e e!-\x7fLa"; *wanted; wanted++) {
        assert_int_equal(onda_next_glyph(&text), *wanted);
    }
    assert_int_equal(onda_next_glyph(&text), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spectra_of_any_even_size_sum_to_the_definition),
        cmocka_unit_test(each_window_has_its_known_side_lobes),
        cmocka_unit_test(text_gets_one_glyph_a_character_however_it_is_encoded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
