/* Runs one effect over audio in memory. */
#ifndef TESTS_EFFECT_HARNESS_H
#define TESTS_EFFECT_HARNESS_H

#include "support/support.h"

enum {
    MAX_CHANNELS = 8,
    MAX_FRAMES = 100000,
    MAX_WORDS = 48
};

typedef struct audio {
    onda_signal signal;
    size_t frames;
    double samples[MAX_CHANNELS][MAX_FRAMES];
} audio;

/* Makes audio, which the caller frees. Each channel counts 1, 2, 3 ... in units of 2^-20, times the
 * channel's number. */
static inline audio *make_counting(double rate, int channels, size_t frames)
{
    audio *made = allocate(0, sizeof *made);
    made->signal = (onda_signal){rate, channels, 21, 0, (int64_t)frames};
    made->frames = frames;
    for (int c = 0; c < channels; c++) {
        for (size_t i = 0; i < frames; i++) {
            made->samples[c][i] = (double)(i + 1) * (c + 1) * 0x1p-20;
        }
    }
    return made;
}

/* Makes a swelling chord over a little noise. The channels differ, and the samples fit in 16
 * bits. */
static inline audio *make_music(double rate, int channels, size_t frames)
{
    uint64_t seed = 1;
    audio *made = make_counting(rate, channels, frames);
    made->signal.precision = 16;
    for (int c = 0; c < channels; c++) {
        for (size_t i = 0; i < frames; i++) {
            double turn = 2 * M_PI * (double)i / rate;
            double x = sin(turn * (220 + 37 * c)) * sin(turn * 3) + 0.5 * sin(turn * 1301 + c);
            made->samples[c][i] = round(6000 * x + 300 * random_sample(&seed)) / 32768;
        }
    }
    return made;
}

static inline audio *make_tone(double rate, int channels, size_t frames, double hertz, double peak)
{
    audio *made = make_counting(rate, channels, frames);
    made->signal.precision = 53;
    for (int c = 0; c < channels; c++) {
        for (size_t i = 0; i < frames; i++) {
            made->samples[c][i] = peak * sin(2 * M_PI * hertz * (double)i / rate);
        }
    }
    return made;
}

/* Creates an effect from a line. Spaces separate its words, except between double quotes. */
static inline onda_status create_effect(onda_effect **effect, const char *line, onda_error *error)
{
    char copy[512];
    const char *words[MAX_WORDS] = {""};
    int count = 0;
    (void)snprintf(copy, sizeof copy, "%s", line);
    for (char *rest = copy; rest && *(rest += strspn(rest, " "));) {
        bool quoted = *rest == '"';
        rest += quoted;
        words[count++] = strsep(&rest, quoted ? "\"" : " ");
    }
    return onda_effect_create(effect, words[0], count - 1, words + 1, error);
}

/* If a test sets this stream, effects write their reports and the file "-" to it. */
static onda_stream *report;

static inline onda_status start_effect(onda_effect *effect, const audio *in, audio *out,
                                       onda_error *error)
{
    onda_effect_options options = {.size = sizeof options,
                                   .in = in->signal,
                                   .target_precision = 16,
                                   .standard_output = report,
                                   .report = report};
    return onda_effect_start(effect, &options, &out->signal, error);
}

/* The allocations during the last run, apart from its final call, in which an effect may write a
 * report. */
static size_t allocations_while_streaming;

/* Streams in blocks of random sizes up to `largest`. */
static inline onda_status stream(onda_effect *effect, const audio *in, audio *out, size_t largest,
                                 onda_error *error)
{
    uint64_t seed = largest;
    size_t used = 0;
    size_t allocations = allocation_count();
    out->frames = 0;
    for (bool draining = false;;) {
        const double *from[MAX_CHANNELS];
        double *to[MAX_CHANNELS];
        for (int c = 0; c < MAX_CHANNELS; c++) {
            from[c] = in->samples[c] + used;
            to[c] = out->samples[c] + out->frames;
        }
        onda_flow flow = {.in = from, .out = to};
        flow.in_frames = 1 + random_below(&seed, largest);
        flow.in_frames = flow.in_frames < in->frames - used ? flow.in_frames : in->frames - used;
        flow.out_frames = 1 + random_below(&seed, largest);
        require(out->frames + flow.out_frames <= MAX_FRAMES, "the output is too long");
        draining |= used == in->frames;
        allocations_while_streaming = allocation_count() - allocations;
        onda_status status =
            (draining ? onda_effect_drain : onda_effect_process)(effect, &flow, error);
        if (status != ONDA_OK || (draining && flow.made == 0)) {
            return status;
        }
        require(flow.used > 0 || flow.made > 0 || flow.ended, "the effect made no progress");
        used += flow.used;
        out->frames += flow.made;
        draining |= flow.ended;
    }
}

/* The peak amplitude of one frequency in a stretch of a channel. The window's side lobes are
 * negligible beyond five cycles in the stretch to either side. */
static inline double amplitude_at(const audio *of, int channel, double hertz, size_t first,
                                  size_t count)
{
    double re = 0;
    double im = 0;
    double weight = 0;
    for (size_t i = 0; i < count; i++) {
        double window = pow(sin(M_PI * ((double)i + 0.5) / (double)count), 8);
        double angle = 2 * M_PI * hertz * (double)i / of->signal.rate;
        re += window * of->samples[channel][first + i] * cos(angle);
        im += window * of->samples[channel][first + i] * sin(angle);
        weight += window;
    }
    return 2 * hypot(re, im) / weight;
}

static inline onda_status try_effect(const char *line, const audio *in, audio *out,
                                     onda_error *error)
{
    onda_effect *effect = NULL;
    onda_status status = create_effect(&effect, line, error);
    status = status ? status : start_effect(effect, in, out, error);
    status = status ? status : stream(effect, in, out, 500, error);
    onda_effect_free(effect);
    return status;
}

#endif
