/* libebur128 applies the K-weighting and sums each block. The gating is done here, because the
 * library's own either uses memory that grows with the audio, or rounds every block to 0.1 LU. */
#include "effect/loudness/meter.h"

#include "base/module.h"
#include "effect/loudness/true_peak.h"

#include <string.h>

/* The part of libebur128's interface that we use, declared here so that the build needs no header.
 * Only `init` can fail here: the others fail only for a bad channel, or in modes that we do not
 * use. */
typedef struct ebur128_state ebur128_state;
enum {
    EBUR128_MODE_M = 1,
    EBUR128_UNUSED = 0,
    EBUR128_CENTER = 3,
    EBUR128_LEFT_SURROUND = 4,
};

typedef struct library {
    ebur128_state *(*init)(unsigned channels, unsigned long rate, int mode);
    void (*destroy)(ebur128_state **state);
    int (*set_channel)(ebur128_state *state, unsigned channel, int value);
    int (*add_frames)(ebur128_state *state, const double *frames, size_t count);
    int (*momentary)(ebur128_state *state, double *loudness);
} library;

static const onda_module module = {
    "libebur128-1", (const char *const[]){"libebur128.so.1", NULL},
    (const char *const[]){"ebur128_init", "ebur128_destroy", "ebur128_set_channel",
                          "ebur128_add_frames_double", "ebur128_loudness_momentary", NULL}};

enum {
    LOWEST_LUFS = -150,
    BINS_PER_LU = 50,
    BINS = 200 * BINS_PER_LU,
    STEPS_PER_BLOCK = 4,
    MAX_CHANNELS = 64,
};

struct onda_meter {
    const onda_effect *effect;
    library ebur128;
    ebur128_state *state;
    size_t step_frames; /* 100 ms. */
    int64_t frames;
    bool finds_peaks;
    double *interleaved;
    onda_peak_filter filter;
    onda_line *lines;
    double peak; /* Of all the channels. */
    struct {
        double blocks;
        double power;
    } bins[BINS];
};

/* The standard leaves out the LFE, and weights the speakers beside and behind by 1.5 dB. */
static void weigh_channels(const onda_meter *meter, const onda_signal *signal)
{
    const onda_layout surround =
        ONDA_BACK_LEFT | ONDA_BACK_RIGHT | ONDA_BACK_CENTER | ONDA_SIDE_LEFT | ONDA_SIDE_RIGHT;
    onda_layout rest = signal->layout ? signal->layout : onda_layout_default(signal->channels);
    for (int c = 0; c < signal->channels; c++, rest &= rest - 1) {
        onda_layout speaker = rest & -rest;
        int role = speaker & surround ? EBUR128_LEFT_SURROUND : EBUR128_CENTER;
        meter->ebur128.set_channel(meter->state, (unsigned)c,
                                   speaker == ONDA_LOW_FREQUENCY ? EBUR128_UNUSED : role);
    }
}

onda_status onda_meter_open(onda_meter **opened, onda_effect *effect, onda_error *error)
{
    const double min_rate = 4000; /* The weighting has a shelf at 1.7 kHz. */
    const double max_rate = 2822400;
    const onda_signal *in = &effect->in;
    size_t channels = (size_t)in->channels;
    *opened = NULL;
    if (channels > MAX_CHANNELS || in->rate < min_rate || in->rate > max_rate) {
        return onda_fail_argument(
            error, effect,
            "loudness is measured on up to %d channels at %g to %.0f Hz, not on %d "
            "at %g Hz",
            MAX_CHANNELS, min_rate, max_rate, in->channels, in->rate);
    }
    onda_meter *meter = *opened = onda_arena_alloc(effect, 1, sizeof *meter);
    if (!meter) {
        return onda_fail_memory(error);
    }
    ONDA_TRY(onda_module_load(&module, &meter->ebur128, effect->handler->name, error));
    unsigned long rate = (unsigned long)lround(in->rate);
    meter->effect = effect;
    meter->finds_peaks = true;
    meter->step_frames = (rate + 5) / 10;
    meter->interleaved = onda_arena_alloc(effect, channels * ONDA_CHUNK, sizeof(double));
    meter->lines = onda_arena_alloc_lines(effect, channels, ONDA_PEAK_TAPS, ONDA_PEAK_TAPS);
    meter->state = meter->ebur128.init((unsigned)channels, rate, EBUR128_MODE_M);
    if (!meter->interleaved || !meter->lines || !meter->state) {
        return onda_fail_memory(error);
    }
    onda_peak_filter_init(&meter->filter);
    weigh_channels(meter, in);
    return ONDA_OK;
}

void onda_meter_close(onda_meter *meter)
{
    if (meter && meter->state) {
        meter->ebur128.destroy(&meter->state);
    }
}

/* The library cannot be reset, but a second of silence empties its filters and its block. */
void onda_meter_clear(onda_meter *meter)
{
    size_t channels = (size_t)meter->effect->in.channels;
    memset(meter->interleaved, 0, channels * ONDA_CHUNK * sizeof(double));
    for (size_t frames = 0; frames < 10 * meter->step_frames; frames += ONDA_CHUNK) {
        meter->ebur128.add_frames(meter->state, meter->interleaved, ONDA_CHUNK);
    }
    meter->finds_peaks = false;
    memset(meter->bins, 0, sizeof meter->bins);
    meter->frames = 0;
}

static void add_peaks(onda_meter *meter, int channel, const double *in, size_t frames)
{
    float peaks[ONDA_CHUNK] = {0};
    onda_line_write(&meter->lines[channel], in, frames);
    onda_raise_peaks(meter->effect, &meter->filter, &meter->lines[channel], frames, meter->peak,
                     peaks);
    const onda_kernels *floats = onda_kernels_at(meter->effect->kernels->level, sizeof(float));
    meter->peak = fmax(meter->peak, floats->vector->peak(peaks, frames));
}

static double last_block(const onda_meter *meter)
{
    double loudness = -HUGE_VAL;
    meter->ebur128.momentary(meter->state, &loudness);
    return loudness;
}

static size_t bin_of(double loudness)
{
    return (size_t)fmin(fmax((loudness - LOWEST_LUFS) * BINS_PER_LU, 0), BINS - 1);
}

void onda_meter_add(onda_meter *meter, const double *const *in, size_t frames)
{
    const onda_effect *effect = meter->effect;
    int64_t step = (int64_t)meter->step_frames;
    for (size_t at = 0; at < frames;) {
        size_t count =
            onda_min_left(onda_min(frames - at, ONDA_CHUNK), step - meter->frames % step);
        for (int c = 0; meter->finds_peaks && c < effect->in.channels; c++) {
            add_peaks(meter, c, in[c] + at, count);
        }
        effect->kernels->samples->interleave(meter->interleaved, (const void *const *)in, at,
                                             effect->in.channels, count);
        meter->ebur128.add_frames(meter->state, meter->interleaved, count);
        meter->frames += (int64_t)count;
        at += count;
        if (meter->frames % step == 0 && meter->frames >= STEPS_PER_BLOCK * step) {
            double loudness = last_block(meter);
            meter->bins[bin_of(loudness)].blocks += loudness > LOWEST_LUFS;
            meter->bins[bin_of(loudness)].power += pow(10, loudness / 10);
        }
    }
}

static double mean_above(const onda_meter *meter, double gate)
{
    double blocks = 0;
    double power = 0;
    for (size_t bin = bin_of(gate); bin < BINS; bin++) {
        blocks += meter->bins[bin].blocks;
        power += meter->bins[bin].power;
    }
    return blocks > 0 ? 10 * log10(power / blocks) : -HUGE_VAL;
}

double onda_meter_loudness(const onda_meter *meter, double gain_db)
{
    const double absolute_gate = -70;
    const double relative_gate = -10;
    double block_frames = (double)(STEPS_PER_BLOCK * meter->step_frames);
    if ((double)meter->frames < block_frames) {
        double loudness =
            gain_db + last_block(meter) + 10 * log10(block_frames / fmax((double)meter->frames, 1));
        return loudness > absolute_gate ? loudness : -HUGE_VAL;
    }
    double gate = absolute_gate - gain_db;
    return gain_db + mean_above(meter, fmax(gate, mean_above(meter, gate) + relative_gate));
}

double onda_meter_true_peak(onda_meter *meter)
{
    static const double silence[ONDA_PEAK_TAPS];
    for (int c = 0; c < meter->effect->in.channels; c++) {
        add_peaks(meter, c, silence, ONDA_COUNT(silence));
    }
    return meter->peak;
}
