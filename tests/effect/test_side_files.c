/* Effects that write a file beside the audio. tools/analysis.bats has more. */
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
    assert_runs("cmp known.png unknown.png");
    free(in);
    free(out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_spectrogram_may_start_from_an_end_that_is_not_known),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
