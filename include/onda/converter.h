/** @file
 * The converter, which changes the sample format, channels and rate of audio in one object.
 * docs/converter.md describes its methods and shows their frequency responses.
 *
 * The output is aligned in time with the input, and does not depend on how the stream is divided
 * among calls. No call locks or does I/O. Only onda_converter_create allocates memory, unless you
 * convert in place. */
#ifndef ONDA_CONVERTER_H
#define ONDA_CONVERTER_H

#include <onda/samples.h>

/** A converter for one stream of audio. */
typedef struct onda_converter onda_converter;

/** The maximum factor by which the input rate and the output rate may differ. */
#define ONDA_MAX_RATIO 50e6

/** The quality of resampling. Band-width is the -3 dB point, as a percentage of the lower of the
 * two Nyquist frequencies. */
typedef enum onda_quality {
    ONDA_QUALITY_HIGH = 0,    /**< 125 dB of rejection and 95 % band-width. This is the default. */
    ONDA_QUALITY_VERY_HIGH,   /**< 175 dB of rejection and 95 % band-width. */
    ONDA_QUALITY_MEDIUM,      /**< 100 dB of rejection and 95 % band-width. */
    ONDA_QUALITY_LOW,         /**< 100 dB of rejection and 80 % band-width. */
    ONDA_QUALITY_QUICK,       /**< Cubic interpolation, with no anti-aliasing filter. */
    ONDA_QUALITY_LOW_LATENCY, /**< 100 dB of rejection up to 20 kHz, with a delay under 2 ms. */
} onda_quality;

/** The shape of a custom polyphase filter. */
typedef enum onda_window {
    ONDA_WINDOW_KAISER = 0,       /**< A sinc with a Kaiser window. */
    ONDA_WINDOW_BLACKMAN_NUTTALL, /**< A sinc with a Blackman-Nuttall window. */
    ONDA_WINDOW_CUBIC,            /**< A cubic curve in place of the windowed sinc. */
} onda_window;

/** A low-latency resampling filter of your own design. */
typedef struct onda_polyphase_options {
    size_t size; /**< Set this to sizeof(onda_polyphase_options). */
    int taps;    /**< The length in input frames, from 1 to 2^22. 1 picks the nearest sample. */
    onda_window window; /**< The shape of the filter. */
    bool mirror_ends;   /**< Extend the input beyond its ends by reflection instead of silence. */
    double cutoff;      /**< The -6 dB point: up to 1, which is the input's Nyquist frequency. */
    double kaiser_beta; /**< The parameter of the Kaiser window, from 0 to 40. */
} onda_polyphase_options;

/** The kind of dither. Dither is added only when the output is an integer of fewer than 24 bits,
 * and the conversion loses precision. */
typedef enum onda_dither {
    ONDA_DITHER_TRIANGULAR = 0, /**< White TPDF noise, whose level is independent of the signal. */
    ONDA_DITHER_NONE,           /**< No dither: samples are only rounded. */
    ONDA_DITHER_RECTANGULAR,    /**< White noise with a uniform distribution. */
    ONDA_DITHER_HIGH_PASS,      /**< Triangular noise that rises towards high frequencies. */
    /** Noise that is shaped to lie where hearing is least sensitive. At rates below 32 kHz this is
     * the same as ONDA_DITHER_HIGH_PASS. */
    ONDA_DITHER_SHAPED,
} onda_dither;

/** The audio at the input or at the output of a converter. */
typedef struct onda_converter_end {
    onda_sample_format format; /**< The sample format. It is required. */
    int channels;              /**< The number of channels, or 0 to take it from `layout`. */
    onda_layout layout;        /**< The speaker of each channel, or 0 if none is declared. */
    /** The sample rate, which must be positive. Usually only the ratio of the two rates matters,
     * but ONDA_QUALITY_LOW_LATENCY and shaped dither need them to be in Hz. */
    double rate;
} onda_converter_end;

/** The options of onda_converter_create. Only `size`, `in` and `out` are required.
 *
 * Channels are mixed by `matrix` if it is given, and otherwise by onda_layout_matrix if both ends
 * have a layout. Failing both, they are assigned round-robin: copied to make more channels, and
 * averaged to make fewer. */
typedef struct onda_converter_options {
    size_t size;            /**< Set this to sizeof(onda_converter_options). */
    onda_converter_end in;  /**< The audio that you supply. */
    onda_converter_end out; /**< The audio that you receive. */

    /** Reorders the input before it is mixed. For each of the in.channels channels, it holds the
     * index of the input channel to use in its place, or -1 for silence. */
    const int *channel_map;
    /** The levels for onda_layout_matrix. Both ends must have a layout, and `matrix` must be
     * NULL. */
    const onda_mix_options *mix;
    /** Your own mixing matrix. The weight of input i in output o is at [o * in.channels + i]. */
    const double *matrix;

    onda_dither dither;   /**< The kind of dither. */
    onda_quality quality; /**< The quality of resampling. */
    uint64_t dither_seed; /**< The seed of the dither. The same seed gives the same noise. */

    /** The stop-band rejection, from 40 to 200. This member and the next three adjust the filter of
     * the four qualities that state a band-width. Their frequencies are fractions of the lower
     * Nyquist frequency. */
    double rejection_db;
    double bandwidth; /**< The -3 dB point, from 0.5 up to 0.003 below `stopband`. */
    double stopband;  /**< The start of the stop band, up to 1.5. Above 1, it allows aliasing. */
    double phase;     /**< From -1 for minimum phase, through 0 for linear, to 1 for maximum. */

    /** A filter to use in place of that of ONDA_QUALITY_LOW_LATENCY. */
    const onda_polyphase_options *polyphase;

    /** Allows onda_converter_compensate and onda_converter_glide. The filter stays as it was
     * designed for the two initial rates, which suits changes of a few per cent. */
    bool variable_rate;
    /** If this is not 0, the rate is variable as with `variable_rate`, but the filter follows the
     * ratio (input rate / output rate). The ratio may rise to this value, which is at most 1024.
     * It needs linear phase, and a quality that states a band-width. */
    double max_ratio;

    /** Another converter, whose table of filter coefficients is shared if the new one needs the
     * same table. Many low-latency streams then start sooner and use less cache. The two
     * converters remain independent, but the other must not be freed during this call. */
    const onda_converter *sibling;

    /** A limit on onda_converter_delay, in input frames, or 0 for none. It holds whenever you have
     * taken all the output that is available. The converter picks the fastest method that meets
     * it at the same quality, so a lower limit costs time. If no method can, creation fails with a
     * message that gives the lowest possible limit. */
    size_t max_delay_frames;
} onda_converter_options;

/** Creates a converter.
 * @param converter Receives the converter, or NULL on failure. Free it with onda_converter_free.
 * @param options The input, the output and the method. Its arrays are copied.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if an option is out of range or contradicts
 *     another. ONDA_ERROR_UNSUPPORTED if the two layouts have no standard mix (see
 *     onda_layout_matrix). ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_converter_create(onda_converter **converter,
                                           const onda_converter_options *options,
                                           onda_error *error);

/** Frees a converter, and discards any audio that it still holds.
 * @param converter The converter, or NULL to do nothing. */
ONDA_API void onda_converter_free(onda_converter *converter);

/** Converts audio. All the input is consumed if `out` has space for the number of frames that
 * onda_converter_next_output gives for `in_frames`. After onda_converter_flush, no input is
 * consumed until onda_converter_reset.
 *
 * To convert in place, let `out` overlap `in`; if both are planar, a plane may overlap only that
 * of the same channel. The converter then copies the input first, and allocates memory whenever the
 * input is longer than any that it has copied before. The call consumes all the input, or else does
 * nothing, which happens if `out` has too little space or the allocation fails.
 * @param converter The converter.
 * @param in The input, in the input's sample format.
 * @param in_frames The number of frames in `in`. It may be 0.
 * @param used Receives the number of input frames consumed. It may be NULL.
 * @param out Your buffer for the output, in the output's sample format.
 * @param out_frames The capacity of `out`, in frames. It may be 0.
 * @return The number of frames written to `out`. */
ONDA_API size_t onda_converter_process(onda_converter *converter, const void *in, size_t in_frames,
                                       size_t *used, void *out, size_t out_frames);

/** Ends the input, and writes the output that the converter still holds. Call it until it returns
 * less than `out_frames`. At a fixed ratio, n input frames give a total of n * out.rate / in.rate
 * output frames, rounded to the nearest.
 * @param converter The converter.
 * @param out Your buffer for the output, in the output's sample format.
 * @param out_frames The capacity of `out`, in frames.
 * @return The number of frames written to `out`. */
ONDA_API size_t onda_converter_flush(onda_converter *converter, void *out, size_t out_frames);

/** Prepares a converter for a new stream. It then behaves as if it had just been created, except
 * that it keeps a matrix from onda_converter_set_matrix.
 * @param converter The converter. */
ONDA_API void onda_converter_reset(onda_converter *converter);

/** Predicts the output of the next call of onda_converter_process.
 * @param converter The converter.
 * @param in_frames The number of input frames that the call would be given.
 * @return The exact number of frames that it would write to a buffer of unlimited size. */
ONDA_API size_t onda_converter_next_output(const onda_converter *converter, size_t in_frames);

/** Predicts the output of a flush.
 * @param converter The converter.
 * @return The exact total of frames that onda_converter_flush would write if the input ended
 *     now. */
ONDA_API size_t onda_converter_flush_output(const onda_converter *converter);

/** Returns the current delay: how far the input consumed is ahead of the next output frame.
 * @param converter The converter.
 * @return The delay in input frames, which may be fractional. It is 0 without resampling. */
ONDA_API double onda_converter_delay(const onda_converter *converter);

/** Counts the samples that an integer output could not hold, because they were beyond full scale or
 * NaN.
 * @param converter The converter.
 * @return The number of such samples since the converter was created or reset. */
ONDA_API uint64_t onda_converter_clipped(const onda_converter *converter);

/** Copies out the mixing matrix that is in use.
 * @param converter The converter.
 * @param matrix Your array of (in.channels * out.channels) elements. The weight of input i in
 *     output o is written to matrix[o * in.channels + i]. */
ONDA_API void onda_converter_get_matrix(const onda_converter *converter, double *matrix);

/** Replaces the mixing matrix. The new one applies from the next input frame or, if the output has
 * more channels than the input, from the next output frame.
 * @param converter The converter.
 * @param matrix The weights, laid out as for onda_converter_get_matrix. They are copied.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if a weight is not finite, in which case the old
 *     matrix stays in use. */
ONDA_API onda_status onda_converter_set_matrix(onda_converter *converter, const double *matrix,
                                               onda_error *error);

/** Stretches or shrinks the audio for a while, as to correct the drift between two clocks, and then
 * returns to the previous ratio. The call replaces any change that is in progress; with both
 * counts 0, it only ends that change.
 * @param converter The converter.
 * @param extra_frames How many more output frames to make, or fewer if it is negative. Unless it is
 *     0, it must be less than `over_frames`.
 * @param over_frames The number of output frames over which to spread the difference.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_STATE if the converter has neither `variable_rate` nor
 *     `max_ratio`, or has been flushed. ONDA_ERROR_ARGUMENT if a count or the resulting ratio is
 *     out of range. A failed call changes nothing. */
ONDA_API onda_status onda_converter_compensate(onda_converter *converter, int64_t extra_frames,
                                               int64_t over_frames, onda_error *error);

/** Ramps linearly to a new ratio, and then stays there. The call replaces any change that is in
 * progress.
 * @param converter The converter.
 * @param ratio The new ratio: input rate / output rate.
 * @param over_frames The length of the ramp in output frames, or 0 to change at once.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_STATE if the converter has neither `variable_rate` nor
 *     `max_ratio`, or has been flushed. ONDA_ERROR_ARGUMENT if `over_frames` is negative or the
 *     ratio is out of range. A failed call changes nothing. */
ONDA_API onda_status onda_converter_glide(onda_converter *converter, double ratio,
                                          int64_t over_frames, onda_error *error);

#endif
