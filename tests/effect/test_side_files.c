/* Effects that write or read a picture or a profile. */
#include "effect/harness.h"

static void a_spectrogram_may_start_from_an_end_that_is_not_known(void **state)
{
    (void)state;
    onda_error error;
    audio *in = make_music(8000, 2, 3000);
    audio *out = make_counting(1, 1, 0);
    assert_ok(try_effect("spectrogram -S -1000s -o known.png", in, out, &error));
    in->signal.frames = ONDA_UNKNOWN_LENGTH;
    assert_ok(try_effect("spectrogram -S -1000s -o unknown.png", in, out, &error));
    assert_int_equal(out->frames, 3000);
    assert_int_equal(shell("cmp known.png unknown.png"), 0);
    free(in);
    free(out);
}

static void a_spectrogram_may_be_taller_than_libpng_usually_allows(void **state)
{
    (void)state;
    assert_int_equal(shell("onda -c 1024 -r 8k -n -n trim 0 1s spectrogram -r -y 1025 -x 100"), 0);
    const unsigned char height[] = {0, 0x10, 0x07, 0xff}; /* 1024 (1025 + 1) - 1. */
    char *png = read_file("spectrogram.png", NULL);
    assert_memory_equal(png + 20, height, sizeof height);
    free(png);
}

static void padding_keeps_both_ends_through_noisered(void **state)
{
    (void)state;
    assert_int_equal(
        shell("onda -r 8k -n -n trim 0 1 noiseprof none.prof && onda -r 8k -n tone.f64 synth 1 "
              "sine 400 &&"
              " onda -r 8k -c 1 tone.f64 kept.f64 pad 1024s 1024s noisered none.prof trim 1024s"),
        0);
    size_t size = 0;
    double *kept = (double *)read_file("kept.f64", &size);
    assert_int_equal(size, 8000 * sizeof *kept);
    assert_true(kept[5] > 0.45); /* A crest, with its gate half open. */
    assert_near(kept[7985], 1, 0.01);
    free(kept);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_spectrogram_may_start_from_an_end_that_is_not_known),
        cmocka_unit_test(a_spectrogram_may_be_taller_than_libpng_usually_allows),
        cmocka_unit_test(padding_keeps_both_ends_through_noisered),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
