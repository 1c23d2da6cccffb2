/* What effects say about arguments that they cannot take, and about their own kind. */
#include "effect/harness.h"

/* Each case is an effect with its arguments, and words that its error must contain. */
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
    {"vol", "missing"},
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
    {"lowpass 30k", "at most half the rate, 22050 Hz"},
    {"lowpass -1 1k 2", "no width"},
    {"bass 3 100 1.5", "slope must be at most 1"},
    {"equalizer 1k 1x 3", "unit must be q, o, h or k"},
    {"allpass -c 1k 1", "'-c'"},
    {"biquad 1 0 0 0 0 0", "a0"},
    {"sinc", "give a band"},
    {"sinc 8000-", "'8000-'"},
    {"sinc -a 20 1k", "from 40 to 180 dB"},
    {"sinc -a", "attenuation is missing"},
    {"sinc -t 9 -n 99 1k", "-t or -n"},
    {"sinc 23k", "below half the rate"},
    {"hilbert -n 4", "odd"},
    {"fir 1 x", "'x'"},
    {"fir", "standard input"},
    {"compand 0.3 -60", "pairs of seconds"},
    {"compand 1,1 -20,-20,-30,-30", "rising"},
    {"compand 1,1 -20 0 5", "initial_level"},
    {"compand 1,1,1,1,1,1 -20", "2 channels, not 3"},
    {"compand 1,1 -20 0 0 3600", "in memory"},
    {"mcompand \"1,1 -20\" 400", "between each two"},
    {"mcompand \"1,1 -9\" 1k \"1,1 -9\" 1k \"1,1 -9\"", "above the last"},
    {"echo 1 1 1e12 0.5", "delay must be a number from 0 to 3600000 ms"},
    {"echo 1 1 10 0.5 20", "decay is missing"},
    {"echo 1 1 3600000 0.5", "in memory"},
    {"chorus 1 1 50 0.5 1 2 -x", "'-x'"},
    {"phaser 2e6", "gain_in must be"},
    {"firfit 100 0 1k", "pairs"},
    {"firfit 100 0 1k 3dB", "not '3dB'"},
    {"flanger 0 2 0 71 1 sine 25 cubic", "'cubic'"},
    {"reverb 101", "from 0 to 100 %"},
    {"delay 1 1 1", "only 2 channels"},
    {"delay 9999999", "longer than 1000 hours"},
    {"pad 0 %0", "multiple"},
    {"trim 1e-", "'1e-'"},
    {"trim 1e30", "'1e30'"},
    {"fade 30s 50s 30s", "overlap"},
    {"fade x 1", "'x'"},
    {"repeat - 2", "not both"},
    {"repeat -1", "'-1'"},
    {"tempo 0", "from 0.1 to 100"},
    {"pitch -m 100", "'-m'"},
    {"speed 0", "above 0"},
    {"speed 1e5", "for this audio"},
    {"bend 1,100", "'1,100'"},
    {"bend 1,100,=0.5", "backwards"},
    {"splice 10s", "twice the excess"},
    {"splice 9999,9999", "in memory"},
    {"gain -r", "gain -h"},
    {"gain -rn", "not both"},
    {"gain -e -B", "-e or -B"},
    {"gain -lh", "-l or -h"},
    {"synth 10000000000000 sine", "not a usable time"},
    {"silence 1 10000000000000t 1%", "not a usable time"},
    {"spectrogram -d 10000000000000", "not a usable time"},
    {"spectrogram -S 10000000000000", "not a usable position"},
    {"flanger sine 101", "phase must be"},
    {"vol 0.5 amplitude 0.1", "amplifies"},
    {"saturation sqrt 1 0 2", "color must be"},
    {"saturation tanh 1 0 2 3", "'3'"},
    {"loudnorm 5", "from -65 to 0 LUFS"},
    {"limiter 3", "from -60 to 0 dBTP"},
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
    {"speexdsp -spf 1000003", "from 16 to 32768"},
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

static void bad_arguments_are_named(void **state)
{
    (void)state;
    audio *in = make_counting(44100, 2, 50);
    audio *out = make_counting(1, 1, 0);
    onda_error error;
    for (size_t i = 0; i < COUNT(cases); i++) {
        if (!can_test_effect(cases[i][0])) {
            continue;
        }
        assert_fails(try_effect(cases[i][0], in, out, &error), ONDA_ERROR_ARGUMENT, cases[i][1]);
        assert_memory_equal(error.message, cases[i][0], strcspn(cases[i][0], " "));
    }
    assert_fails(try_effect("nothing", in, out, &error), ONDA_ERROR_UNSUPPORTED, "'nothing'");
    free(in);
    free(out);
}

static void assert_effects_with_trait(unsigned trait, const char *expected)
{
    char names[1024] = "";
    size_t length = 0;
    const char *name = NULL;
    for (size_t i = 0; (name = onda_effect_list(i)); i++) {
        if (onda_effect_traits(name) & trait) {
            length += (size_t)snprintf(names + length, sizeof names - length, "%s ", name);
        }
    }
    assert_string_equal(names, expected);
}

static void traits_name_the_right_effects(void **state)
{
    (void)state;
    assert_effects_with_trait(ONDA_TRAIT_FILTER,
                              "allpass band bandpass bandreject bass biquad deemph equalizer fir "
                              "firfit highpass hilbert loudness lowpass riaa sinc treble ");
    assert_effects_with_trait(ONDA_TRAIT_COMPANDER, "compand ");
    assert_effects_with_trait(ONDA_TRAIT_USES_SEED, "addnoise dither synth ");
    assert_effects_with_trait(
        ONDA_TRAIT_ENDS_HEADROOM,
        "addnoise chorus compand convolve dcshift divide echo echos fir firfit gain hilbert "
        "ladspa limiter loudness loudnorm mcompand norm oops overdrive "
        "phaser remix saturation sinc softvol speexdsp synth tremolo vol ");
    assert_effects_with_trait(ONDA_TRAIT_NORMALIZES, "gain norm ");
    assert_int_equal(onda_effect_traits("nothing"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_arguments_are_named),
        cmocka_unit_test(traits_name_the_right_effects),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
