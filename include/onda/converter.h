/* The converter changes sample format, channels and rate in one object. docs/converter.md describes
 * its methods and shows their responses.
 *
 * Its output is aligned in time with its input and does not depend on how the calls cut the stream.
 * Only onda_converter_create allocates; no call locks or does I/O. */
#ifndef ONDA_CONVERTER_H
#define ONDA_CONVERTER_H

#include <onda/samples.h>

typedef struct onda_converter onda_converter;

/* The most that the two rates may differ by, as a factor. */
#define ONDA_MAX_RATIO 50e6

typedef enum onda_quality {
    ONDA_QUALITY_HIGH = 0,    /* 125 dB rejection, 95 % band-width. */
    ONDA_QUALITY_VERY_HIGH,   /* 175 dB, 95 %. */
    ONDA_QUALITY_MEDIUM,      /* 100 dB, 95 %. */
    ONDA_QUALITY_LOW,         /* 100 dB, 80 %. */
    ONDA_QUALITY_QUICK,       /* Cubic interpolation with no filter. */
    ONDA_QUALITY_LOW_LATENCY, /* 100 dB up to 20 kHz, holding back under 2 ms. */
} onda_quality;

typedef enum onda_window {
    ONDA_WINDOW_KAISER = 0,
    ONDA_WINDOW_BLACKMAN_NUTTALL,
    ONDA_WINDOW_CUBIC, /* A cubic curve in place of the windowed sinc. */
} onda_window;

/* A low-latency filter of your own design. */
typedef struct onda_polyphase_options {
    size_t size;
    int taps; /* Length in input frames, 1 to 2^22; 1 picks the nearest sample. */
    onda_window window;
    bool mirror_ends;   /* Continue the input beyond its ends by reflection, not silence. */
    double cutoff;      /* The -6 dB point, as a share of the input's Nyquist frequency: up to 1. */
    double kaiser_beta; /* 0 to 40. */
} onda_polyphase_options;

/* Dither is added only where precision is lost on the way to an integer of under 24 bits. */
typedef enum onda_dither {
    ONDA_DITHER_TRIANGULAR = 0, /* White, with a level that does not follow the signal. */
    ONDA_DITHER_NONE,
    ONDA_DITHER_RECTANGULAR,
    ONDA_DITHER_HIGH_PASS, /* Triangular, sloping up towards high frequencies. */
    ONDA_DITHER_SHAPED,    /* Moved to where the ear is least keen; HIGH_PASS below 32 kHz. */
} onda_dither;

/* One end of a converter. */
typedef struct onda_converter_end {
    onda_sample_format format;
    int channels;       /* May be 0 if there is a layout. */
    onda_layout layout; /* May be 0. */
    double rate;        /* Only ONDA_QUALITY_LOW_LATENCY and shaped dither need it to be in Hz. */
} onda_converter_end;

typedef struct onda_converter_options {
    size_t size;
    onda_converter_end in;
    onda_converter_end out;

    /* Channels. Without `matrix`, two layouts are mixed by onda_layout_matrix. If either is missing
     * the channels are dealt out in turn: copied to make more, averaged to make fewer. */
    const int *channel_map; /* For each input channel, the one to take in its place; -1 mutes. */
    const onda_mix_options *mix;
    const double *matrix; /* The weight of input i in output o is at [o * in.channels + i]. */

    onda_dither dither;
    onda_quality quality;
    uint64_t dither_seed; /* The same seed gives the same noise. */

    /* Changes to the filter of the four qualities that state a band-width. Frequencies are shares
     * of the lower Nyquist frequency. */
    double rejection_db; /* 40 to 200. */
    double bandwidth;    /* The -3 dB point: from 0.5 to 0.003 short of the stop band. */
    double stopband;     /* Where the stop band begins, up to 1.5: 1 unless aliasing is allowed. */
    double phase;        /* From -1, minimum phase, through 0, linear, to 1, maximum. */

    const onda_polyphase_options *polyphase; /* Replaces the filter of ONDA_QUALITY_LOW_LATENCY. */

    /* Allows onda_converter_compensate and onda_converter_glide. The filter stays as it
     * was made for the two rates, which suits changes of a few per cent. */
    bool variable_rate;
    /* Not 0: as variable_rate, but the filter follows the ratio (input rate / output rate), which
     * may go up to this value, at most 1024. Needs linear phase and a stated band-width. */
    double max_ratio;

    /* Another converter, whose table of weights is shared if it is the same. Many streams at low
     * latency then start sooner and stay in the cache. The two remain independent, but the other
     * must not be freed during this call. */
    const onda_converter *sibling;
} onda_converter_options;

/* Errors: ARGUMENT, UNSUPPORTED (as onda_layout_matrix), MEMORY. */
ONDA_API onda_status onda_converter_create(onda_converter **converter,
                                           const onda_converter_options *options,
                                           onda_error *error);
ONDA_API void onda_converter_free(onda_converter *converter);

/* Takes up to `in_frames` and gives up to `out_frames`; either may be 0. Sets *used, unless it is
 * NULL, to the frames taken, and returns the frames given. All the input is taken when there is
 * room for onda_converter_next_output(in_frames). The buffers must not overlap. After a flush it
 * takes nothing more until a reset. */
ONDA_API size_t onda_converter_process(onda_converter *converter, const void *in, size_t in_frames,
                                       size_t *used, void *out, size_t out_frames);

/* Ends the input and gives what is left; call it until it returns less than `out_frames`. At a
 * fixed ratio, n frames in make n * out.rate / in.rate in all, rounded to the nearest. */
ONDA_API size_t onda_converter_flush(onda_converter *converter, void *out, size_t out_frames);

/* Starts a new stream, as if newly made but for a matrix set since. */
ONDA_API void onda_converter_reset(onda_converter *converter);

/* Exactly how many frames onda_converter_process would give for `in_frames` and unlimited room. */
ONDA_API size_t onda_converter_next_output(const onda_converter *converter, size_t in_frames);

/* Exactly how many frames onda_converter_flush would give in all, if called now. */
ONDA_API size_t onda_converter_flush_output(const onda_converter *converter);

/* The delay, in input frames: how far the input taken is ahead of the next frame of output. */
ONDA_API double onda_converter_delay(const onda_converter *converter);

/* The samples beyond full scale, or not a number, that have met an integer output. */
ONDA_API uint64_t onda_converter_clipped(const onda_converter *converter);

/* The matrix, laid out as in the options. A new one applies from the next input frame or, when it
 * adds channels, the next output frame. Errors: ARGUMENT for a weight that is not finite; the old
 * matrix then stays. */
ONDA_API void onda_converter_get_matrix(const onda_converter *converter, double *matrix);
ONDA_API onda_status onda_converter_set_matrix(onda_converter *converter, const double *matrix,
                                               onda_error *error);

/* Fits `extra_frames` more (or, if negative, fewer) into the next `over_frames` of output, then
 * returns to the ratio. Replaces any change in progress; (0, 0) just ends it.
 * Errors, which change nothing: STATE without variable_rate or after a flush; ARGUMENT. */
ONDA_API onda_status onda_converter_compensate(onda_converter *converter, int64_t extra_frames,
                                               int64_t over_frames, onda_error *error);

/* Moves evenly to a new ratio (input rate / output rate) during the next `over_frames` of output.
 * Errors: as onda_converter_compensate. */
ONDA_API onda_status onda_converter_glide(onda_converter *converter, double ratio,
                                          int64_t over_frames, onda_error *error);

#endif
