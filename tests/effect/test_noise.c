/* Adding noise with addnoise, and removing it with denoise. */
#include "effect/sound_files.h"

static audio *out;

/* Returns the energy of `clean` over that of its difference from `other`, in a range of frames. */
static double snr_db(const audio *clean, const audio *other, size_t first, size_t end)
{
    double signal = 0;
    double noise = 0;
    for (int c = 0; c < clean->signal.channels; c++) {
        for (size_t i = first; i < end; i++) {
            signal += pow(clean->samples[c][i], 2);
            noise += pow(other->samples[c][i] - clean->samples[c][i], 2);
        }
    }
    return 10 * log10(signal / noise);
}

/* Makes syllables of a buzz whose pitch glides, with pauses between them. It starts in one. */
static audio *make_speech(double rate, size_t frames)
{
    audio *made = make_tone(rate, 1, frames, 0, 0);
    double phase = 0;
    for (size_t i = 0; i < frames; i++) {
        double time = (double)i / rate;
        double level = 0.2 * fmax(cos(2 * M_PI * 2.3 * time) + 0.3, 0);
        phase += 2 * M_PI * (150 + 30 * sin(5 * time)) / rate;
        for (int k = 1; k <= 12; k++) {
            made->samples[0][i] += level * sin(k * phase) / k;
        }
    }
    return made;
}

static void the_ratio_is_exact_for_noise_of_any_length_rate_and_channels(void **state)
{
    (void)state;
    static const struct {
        double rate;
        int channels;
        size_t frames;
    } files[] = {{16000, 1, 7}, {8000, 1, 3000}, {16000, 2, 20000}, {44100, 3, 99000}};
    audio *in = make_music(16000, 2, 20000);
    for (size_t n = 0; n < COUNT(files); n++) {
        onda_error error;
        audio *noise = make_noise(files[n].rate, files[n].channels, files[n].frames, 0.3);
        write_sound("noise.wav", noise);
        in->signal.frames = n % 2 ? ONDA_UNKNOWN_LENGTH : 20000;
        assert_ok(try_effect("addnoise noise.wav -3.5", in, out, &error));
        assert_int_equal(out->frames, 20000);
        assert_near(snr_db(in, out, 0, 20000), -3.5, 1e-9);
        assert_true(snr_db(in, out, 19900, 20000) < 10);
        free(noise);
    }
    free(in);
}

static void a_long_file_is_cut_without_a_seam_where_the_seed_says(void **state)
{
    (void)state;
    static const char *const lines[] = {"addnoise -s 1 ramp.wav 0", "addnoise -s 2 ramp.wav 0",
                                        "addnoise -s 1 ramp.wav 0"};
    audio *in = make_music(8000, 1, 50000);
    audio *ramp = make_counting(8000, 1, 60000);
    write_sound("ramp.wav", ramp);
    double starts[COUNT(lines)];
    for (size_t n = 0; n < COUNT(lines); n++) {
        onda_error error;
        assert_ok(try_effect(lines[n], in, out, &error));
        double first = out->samples[0][0] - in->samples[0][0];
        double slope = out->samples[0][1] - in->samples[0][1] - first;
        assert_near(out->samples[0][49999] - in->samples[0][49999], first + 49999 * slope, 1e-9);
        starts[n] = round(first / slope);
    }
    assert_true(starts[0] == starts[2] && starts[0] != starts[1]);
    free(ramp);
    free(in);
}

static void a_cut_avoids_a_silent_stretch_and_silent_audio_stays_silent(void **state)
{
    (void)state;
    onda_error error;
    audio *in = make_music(8000, 1, 1000);
    audio *noise = make_noise(8000, 1, 90000, 0.3);
    memset(noise->samples[0], 0, 87000 * sizeof(double));
    write_sound("noise.wav", noise);
    assert_ok(try_effect("addnoise noise.wav 10", in, out, &error));
    assert_near(snr_db(in, out, 0, 1000), 10, 1e-9);
    memset(in->samples[0], 0, 1000 * sizeof(double));
    assert_ok(try_effect("addnoise noise.wav 10", in, out, &error));
    assert_memory_equal(out->samples[0], in->samples[0], 1000 * sizeof(double));
    free(noise);
    free(in);
}

static void denoise_gains_from_the_first_frame_and_after_the_noise_steps_up(void **state)
{
    (void)state;
    static const double rates[] = {8000, 11025, 16000};
    for (size_t n = 0; n < COUNT(rates); n++) {
        onda_error error;
        size_t second = (size_t)rates[n];
        audio *clean = make_speech(rates[n], 6 * second);
        audio *in = make_noise(rates[n], 1, 6 * second, 0.15);
        for (size_t i = 0; i < in->frames; i++) {
            in->samples[0][i] =
                clean->samples[0][i] + in->samples[0][i] * (i < 3 * second ? 0.4 : 1);
        }
        assert_ok(try_effect("denoise", in, out, &error));
        assert_int_equal(out->frames, in->frames);
        for (size_t at = 0; at < in->frames; at += second) {
            double gain = snr_db(clean, out, at, at + second) - snr_db(clean, in, at, at + second);
            require(gain > 5, "%g Hz: %g dB at frame %zu", rates[n], gain, at);
        }
        free(in);
        free(clean);
    }
}

static void denoise_leaves_clean_speech_of_any_length_as_it_is(void **state)
{
    (void)state;
    static const size_t lengths[] = {100, 2000, 16000, 80000};
    for (size_t n = 0; n < COUNT(lengths); n++) {
        onda_error error;
        audio *in = make_speech(16000, lengths[n]);
        assert_ok(try_effect("denoise", in, out, &error));
        assert_int_equal(out->frames, in->frames);
        double snr = snr_db(in, out, 0, in->frames);
        require(snr > 30, "%zu frames: %g dB", in->frames, snr);
        free(in);
    }
}

static void denoise_lowers_noise_alone_by_the_reduction(void **state)
{
    (void)state;
    onda_error error;
    audio *in = make_noise(44100, 2, 90000, 0.1);
    assert_ok(try_effect("denoise 12", in, out, &error));
    assert_near(snr_db(in, out, 0, in->frames), -20 * log10(1 - pow(10, -12 / 20.0)), 0.2);
    free(in);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_ratio_is_exact_for_noise_of_any_length_rate_and_channels),
        cmocka_unit_test(a_long_file_is_cut_without_a_seam_where_the_seed_says),
        cmocka_unit_test(a_cut_avoids_a_silent_stretch_and_silent_audio_stays_silent),
        cmocka_unit_test(denoise_gains_from_the_first_frame_and_after_the_noise_steps_up),
        cmocka_unit_test(denoise_leaves_clean_speech_of_any_length_as_it_is),
        cmocka_unit_test(denoise_lowers_noise_alone_by_the_reduction),
    };
    out = make_counting(1, 1, 0);
    int failed = cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
    free(out);
    return failed;
}
