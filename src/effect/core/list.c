/* All the effects, in alphabetical order. */
#include "effect/core/handler.h"

#include <string.h>

/* clang-format off */
#define EACH_EFFECT(f) \
    f(addnoise) \
    f(allpass) \
    f(avg) \
    f(band) \
    f(bandpass) \
    f(bandreject) \
    f(bass) \
    f(bend) \
    f(biquad) \
    f(channels) \
    f(chorus) \
    f(compand) \
    f(contrast) \
    f(convolve) \
    f(dcshift) \
    f(deemph) \
    f(delay) \
    f(denoise) \
    f(dither) \
    f(divide) \
    f(downsample) \
    f(earwax) \
    f(echo) \
    f(echos) \
    f(equalizer) \
    f(fade) \
    f(fir) \
    f(firfit) \
    f(flanger) \
    f(gain) \
    f(highpass) \
    f(hilbert) \
    f(ladspa) \
    f(limiter) \
    f(loudness) \
    f(loudnorm) \
    f(lowpass) \
    f(mcompand) \
    f(noiseprof) \
    f(noisered) \
    f(norm) \
    f(oops) \
    f(overdrive) \
    f(pad) \
    f(phaser) \
    f(pitch) \
    f(rate) \
    f(remix) \
    f(repeat) \
    f(reverb) \
    f(reverse) \
    f(riaa) \
    f(saturation) \
    f(silence) \
    f(sinc) \
    f(softvol) \
    f(spectrogram) \
    f(speed) \
    f(speexdsp) \
    f(splice) \
    f(stat) \
    f(stats) \
    f(stretch) \
    f(swap) \
    f(synth) \
    f(tempo) \
    f(treble) \
    f(tremolo) \
    f(trim) \
    f(upsample) \
    f(vad) \
    f(vol)
/* clang-format on */

#define DECLARE(name) extern const onda_effect_handler onda_##name##_effect;
EACH_EFFECT(DECLARE)

#define ADDRESS(name) &onda_##name##_effect,
static const onda_effect_handler *const handlers[] = {EACH_EFFECT(ADDRESS)};

const char *onda_effect_list(size_t index)
{
    return index < ONDA_COUNT(handlers) ? handlers[index]->name : NULL;
}

const onda_effect_handler *onda_effect_find(const char *name)
{
    for (size_t i = 0; i < ONDA_COUNT(handlers); i++) {
        if (strcmp(handlers[i]->name, name) == 0) {
            return handlers[i];
        }
    }
    return NULL;
}
