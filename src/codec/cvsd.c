/* Continuously variable slope delta modulation (MIL-STD-188-113). Each bit, from the low one up,
 * moves the signal a step up or down. The step decays with a time constant of 5 ms, and grows while
 * the last three bits are equal. */
#include "codec/block.h"

#include <math.h>
#include <string.h>

#define DECAY_SECONDS 0.005
#define MAX_STEP 0.1
#define FULL_SCALE 32768.0
#define AUDIO_RATE 8000

enum {
    BYTE_BITS = 8,
    TAPS = 48,
    LANES = 4
};

typedef struct modulator {
    double decay;
    double step;
    unsigned bits; /* The last three bits. */
    double level;
    /* For the filtered variant, whose FIR filter runs at the bit rate. */
    double taps[TAPS];
    double history[TAPS - 1 + BYTE_BITS];
} modulator;

static void start_modulator(modulator *state, double bit_rate)
{
    state->decay = exp(-1 / (DECAY_SECONDS * bit_rate));
    state->bits = 5; /* 101, so that no run has begun. */
}

/* Adapts the step size to the next bit, and returns the step with that bit's sign. */
static inline double adapt_step(modulator *state, bool up)
{
    const double inaudible = 1e-20; /* This floor keeps a decaying step from becoming subnormal. */
    state->bits = (state->bits << 1 | up) & 7;
    bool in_run = state->bits == 0 || state->bits == 7;
    double step = state->step * state->decay + (in_run ? MAX_STEP * (1 - state->decay) : 0);
    state->step = step < inaudible ? state->step : step;
    return up ? state->step : -state->step;
}

static int16_t to_sample(double level)
{
    return onda_saturate((int)floor(level * FULL_SCALE + 0.5));
}

/* The unfiltered variant: each bit gives one sample, from a leaky integrator that decays at the
 * same rate as the step. */

static onda_status start_unfiltered(onda_coder *coder, onda_error *error)
{
    (void)error;
    start_modulator(coder->state, coder->rate);
    coder->block = (onda_extent){1, BYTE_BITS};
    return ONDA_OK;
}

static inline void integrate(modulator *state, bool up)
{
    double level = state->level * state->decay + adapt_step(state, up);
    state->level = level > 1 ? 1 : (level < -1 ? -1 : level);
}

static bool decode_unfiltered(onda_coder *coder, const uint8_t *bytes, size_t frames,
                              int16_t *samples)
{
    modulator *state = coder->state;
    for (size_t i = 0; i < frames; i++) {
        integrate(state, *bytes >> i & 1);
        samples[i] = to_sample(state->level);
    }
    return true;
}

static size_t encode_unfiltered(onda_coder *coder, const int16_t *samples, size_t frames,
                                uint8_t *bytes)
{
    (void)frames;
    modulator *state = coder->state;
    *bytes = 0;
    for (int i = 0; i < BYTE_BITS; i++) {
        bool up = samples[i] / FULL_SCALE > state->level;
        integrate(state, up);
        *bytes |= (uint8_t)(up << i);
    }
    return 1;
}

const onda_codec onda_cvsd_unfiltered_codec = {
    .state_size = sizeof(modulator),
    .is_mono = true,
    .start = start_unfiltered,
    .decode = decode_unfiltered,
    .encode = encode_unfiltered,
};

/* The filtered variant. Its frequency responses are fitted to measurements of SoX, so that files
 * sound the same. */

/* Returns a gain that falls from 1 at `from` Hz to 0 at `to` Hz. */
static double raised_cosine(double hertz, double from, double to)
{
    return (1 + cos(M_PI * fmin(fmax((hertz - from) / (to - from), 0), 1))) / 2;
}

/* The encoder passes the telephone band. It attenuates by 6 dB at 16 kbit/s and by 12 dB at 32
 * kbit/s, to avoid slope overload. */
static double encoder_gain(double hertz, const onda_coder *coder)
{
    const double bass_edge = 800;
    return sin(M_PI / 2 * fmin(hertz / bass_edge, 1)) * raised_cosine(hertz, 2450, 3620) *
           AUDIO_RATE / coder->rate;
}

/* The decoder is an integrator, with a gain of R / (2 pi f) at the bit rate R, that levels off in
 * the bass. */
static double decoder_gain(double hertz, const onda_coder *coder)
{
    bool is_fast = coder->mode > 2 * AUDIO_RATE;
    double corner = is_fast ? 636 : 368;
    double levelled = cbrt(pow(hertz, 3) + pow(corner, 3));
    return raised_cosine(hertz, 2500, is_fast ? 4500 : 3500) /
           (2 * sin(M_PI * levelled / coder->mode));
}

/* The taps are the inverse cosine transform of the gain. The encoder's gain is 0 at DC, so it uses
 * the sine transform. The encoder takes audio at 8 kHz or at the bit rate, and the decoder produces
 * 8 kHz. */
static onda_status start_filtered(onda_coder *coder, onda_error *error)
{
    (void)error;
    const int points = 128;
    const int middle = TAPS / 2;
    modulator *state = coder->state;
    start_modulator(state, coder->mode);
    for (int point = 0; point < points; point++) {
        double cycles = (point + 0.5) / (2 * points);
        double gain = (coder->writing ? encoder_gain : decoder_gain)(cycles * coder->mode, coder);
        for (int i = 0; i < TAPS; i++) {
            state->taps[i] +=
                gain * (coder->writing ? sin : cos)(2 * M_PI * cycles * (i - middle)) / points;
        }
    }
    double audio_rate = coder->writing ? coder->rate : AUDIO_RATE;
    coder->block = (onda_extent){1, (size_t)(BYTE_BITS * audio_rate / coder->mode)};
    return ONDA_OK;
}

/* Shifts the filter's history by one byte of bits, and returns where the new values go. */
static double *shift_history(modulator *state)
{
    memmove(state->history, state->history + BYTE_BITS, (TAPS - 1) * sizeof(double));
    return state->history + TAPS - 1;
}

static double filter_at(const modulator *state, size_t bit)
{
    const double *history = state->history + bit;
    double sums[LANES] = {0};
    for (size_t i = 0; i < TAPS; i += LANES) {
        for (size_t lane = 0; lane < LANES; lane++) {
            sums[lane] += state->taps[i + lane] * history[i + lane];
        }
    }
    return sums[0] + sums[1] + sums[2] + sums[3];
}

static bool decode_filtered(onda_coder *coder, const uint8_t *bytes, size_t frames,
                            int16_t *samples)
{
    modulator *state = coder->state;
    double *steps = shift_history(state);
    for (int i = 0; i < BYTE_BITS; i++) {
        steps[i] = adapt_step(state, *bytes >> i & 1);
    }
    for (size_t i = 0; i < frames; i++) {
        samples[i] = to_sample(filter_at(state, (i + 1) * BYTE_BITS / frames - 1));
    }
    return true;
}

static size_t encode_filtered(onda_coder *coder, const int16_t *samples, size_t frames,
                              uint8_t *bytes)
{
    (void)frames;
    modulator *state = coder->state;
    size_t spacing = BYTE_BITS / coder->block.frames;
    double *input = shift_history(state);
    *bytes = 0;
    for (size_t i = 0; i < BYTE_BITS; i++) {
        int sample = i % spacing == 0 ? samples[i / spacing] : 0;
        input[i] = sample / FULL_SCALE;
        bool up = filter_at(state, i) > state->level;
        state->level += adapt_step(state, up);
        *bytes |= (uint8_t)(up << i);
    }
    return 1;
}

const onda_codec onda_cvsd_codec = {
    .state_size = sizeof(modulator),
    .is_mono = true,
    .start = start_filtered,
    .decode = decode_filtered,
    .encode = encode_filtered,
};
