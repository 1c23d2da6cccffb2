/* What effects say about arguments that they cannot take. */
#include "effect/harness.h"

static void bad_arguments_are_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"rate nonsense", "'nonsense'"},
        {"rate 1e15", "from 1 to 50000000 Hz"},
        {"rate -z 8k", "'-z'"},
        {"rate -b 50 8k", "from 74 to 99.7"},
        {"rate -b", "bandwidth is missing"},
        {"rate -q -s 8k", "-q and -l"},
        {"rate -a -b 80 8k", "at least 85"},
        {"rate -M -p 40 8k", "not both"},
        {"rate 8k 9k", "'9k'"},
        {"channels 1.5", "whole number"},
        {"channels", "missing"},
        {"vol nan", "'nan'"},
        {"vol 0,5", "',5'"},
        {"vol 0x10", "'0x10'"},
        {"vol 2000dB", "at most 1000 dB"},
        {"gain inf", "'inf'"},
        {"remix", "give a list"},
        {"remix 0,1", "'0,1'"},
        {"remix 3", "has only 2"},
        {"remix 99999999999", "'99999999999'"},
        {"trim", "give a position"},
        {"trim 1.5s", "'1.5s'"},
        {"trim 1e30s", "'1e30s'"},
        {"trim 2 =1", "'=1' lies before"},
        {"pad 1 1 1", "@position"},
        {"pad 1@5", "'1@5'"},
        {"pad 99999999", "1000 hours"},
        {"dither -f x", "lipshitz"},
        {"dither -p 0", "from 1 to 24"},
        {"synth 1 wobble", "sine, square"},
        {"synth 1 s", "'s'"},
        {"synth sine 100-200", "needs a length"},
        {"synth 1 sine 0/200", "cannot reach 0 Hz"},
        {"synth 1 sine 100:", "'100:'"},
        {"synth 1 sine 440 101", "from -100 to 100"},
        {"synth 1 sine 1 2 3 4 5 6 7", "'7'"},
        {"synth 1 noise 1:2", "cannot sweep"},
        {"synth 1 pluck 20", "from 27.5 to 4220 Hz"},
        {"synth -j", "the key"},
        {"synth -j 1.5 1", "'1.5'"},
        {"stat -s 0", "the scale"},
        {"stat -j -freq", "no JSON form"},
        {"stats -b 33", "from 2 to 32"},
        {"stats", "no stream to report to"},
        {"spectrogram -x 100 -X 100 -d 1", "only two"},
        {"spectrogram -y 100 -Y 200", "not both"},
        {"spectrogram -R 2k:1k", "'2k:1k'"},
        {"spectrogram -R :30k", "22050 Hz"},
        {"spectrogram -o -", "standard output"},
        {"noisered p 2", "from 0 to 1"},
        {"speexdsp -agc 0", "from 1 to 100"},
        {"speexdsp -fps", "missing"},
        {"speexdsp -loud", "'-loud'"},
        {"silence", "above_periods is missing"},
        {"silence 1 0.1", "above_threshold is missing"},
        {"silence 1 0.1 101%", "'101%'"},
        {"silence 1 0.1 3d", "'3d'"},
        {"silence 1 0.1 1% 1 0.1 1% 1", "'1' is neither"},
        {"vad -t 21", "from 0 to 20"},
        {"vad -h 7k", "between -h and -l"},
        {"ladspa nowhere", "LADSPA_PATH"},
        {"ladspa amp", "amp_mono, amp_stereo"},
        {"ladspa amp amp_quad", "no plug-in 'amp_quad'"},
        {"ladspa amp amp_mono", "give -r"},
        {"ladspa amp amp_stereo 1 2", "not '2'"},
    };
    audio *in = make_counting(44100, 2, 50);
    audio *out = make_counting(1, 1, 0);
    onda_error error;
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_fails(try_effect(cases[i][0], in, out, &error), ONDA_ERROR_ARGUMENT, cases[i][1]);
        assert_memory_equal(error.message, cases[i][0], strcspn(cases[i][0], " "));
    }
    assert_fails(try_effect("nothing", in, out, &error), ONDA_ERROR_UNSUPPORTED, "'nothing'");
    free(in);
    free(out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_arguments_are_named),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
