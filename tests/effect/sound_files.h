/* Makes the sound files that effects such as convolve and addnoise read. */
#ifndef TESTS_EFFECT_SOUND_FILES_H
#define TESTS_EFFECT_SOUND_FILES_H

#include "effect/harness.h"

/* Makes white noise, with a peak of `peak`, which the caller frees. */
static inline audio *make_noise(double rate, int channels, size_t frames, double peak)
{
    uint64_t seed = frames;
    audio *made = make_tone(rate, channels, frames, 0, 0);
    for (int c = 0; c < channels; c++) {
        for (size_t i = 0; i < frames; i++) {
            made->samples[c][i] = peak * random_sample(&seed);
        }
    }
    return made;
}

/* Writes a WAV file of doubles. */
static inline void write_sound(const char *path, const audio *sound)
{
    size_t channels = (size_t)sound->signal.channels;
    double *samples = allocate(0, (sound->frames * channels + 1) * sizeof *samples);
    for (size_t i = 0; i < sound->frames * channels; i++) {
        samples[i] = sound->samples[i % channels][i / channels];
    }
    write_file("sound.f64", samples, sound->frames * channels * sizeof *samples);
    free(samples);
    assert_runs("onda -V1 -r %g -c %zu sound.f64 -e float -b 64 %s", sound->signal.rate, channels,
                path);
}

#endif
