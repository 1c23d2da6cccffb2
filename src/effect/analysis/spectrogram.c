/* spectrogram: its options, and the sizes that follow from them. */
#include "effect/analysis/columns.h"
#include "effect/analysis/window.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_COLUMNS = 200000,
    MAX_COLUMNS_PER_SECOND = 5000,
};

typedef struct spectrogram_state {
    onda_report file;
    onda_chart chart;
    onda_columns columns;
    int64_t frames_to_skip;
} spectrogram_state;

enum {
    WIDTH,
    PACE,
    DURATION,
    START,
    ROWS,
    HEIGHT,
    FREQUENCIES,
    LOGARITHMIC,
    RANGE,
    TOP,
    NORMALIZE,
    WINDOW,
    ADJUST,
    SLACK,
    COLOURS,
    MONOCHROME,
    HIGH_COLOUR,
    PERMUTATION,
    LIGHT,
    ALTERNATIVE,
    NO_LINES,
    RAW,
    TITLE,
    COMMENT,
    PATH,
};

/* In the order of onda_window_function. */
static const char *const windows[] = {"Hann",   "Hamming", "Bartlett", "Rectangular",
                                      "Kaiser", "Dolph",   NULL};

static const onda_parameter parameters[] = {
    [WIDTH] = {"width", ONDA_WHOLE_NUMBER, "x", .unit = "pixels", .min = 100, .max = MAX_COLUMNS,
               .help = "the maximum width without the margins; by default 800, or what -X implies"},
    [PACE] =
        {"pace", ONDA_NUMBER, "X", .unit = "pixels a second", .min = 1,
         .max = MAX_COLUMNS_PER_SECOND,
         .help = "the time scale; by default what fits the audio, or 100 if its length is unknown"},
    [DURATION] = {"duration", ONDA_DURATION, "d", .help = "how much audio to fit to the width"},
    [START] = {"start", ONDA_POSITION, "S", .help = "where in the audio the picture begins"},
    [ROWS] = {"rows", ONDA_WHOLE_NUMBER, "y", .unit = "pixels", .min = 64, .max = 1200,
              .help = "the height of each channel, fastest at one more than a power of two"},
    [HEIGHT] = {"height", ONDA_WHOLE_NUMBER, "Y", .unit = "pixels", .min = 130, .max = 2050,
                .default_value = 550,
                .help = "the target height of all channels together, instead of -y"},
    [FREQUENCIES] = {"low:high", ONDA_TEXT, "R",
                     .help = "the frequencies to show, such as 100:8k; either may be left out"},
    [LOGARITHMIC] = {"logarithmic", ONDA_SWITCH, "L", .help = "give each octave the same height"},
    [RANGE] = {"range", ONDA_NUMBER, "z", .unit = "dB", .min = 20, .max = 180, .default_value = 120,
               .help = "the span of levels that the colours cover"},
    [TOP] = {"top", ONDA_NUMBER, "Z", .unit = "dBFS", .min = -100, .max = 100,
             .help = "the level of the brightest colour"},
    [NORMALIZE] = {"normalize", ONDA_SWITCH, "n",
                   .help = "count -Z from the strongest point, not from full scale"},
    [WINDOW] = {"window", ONDA_CHOICE, "w", windows, .default_value = 1,
                .help = "Hamming resolves close tones best, and Dolph shows the faintest"},
    [ADJUST] = {"adjustment", ONDA_NUMBER, "W", .min = -10, .max = 10,
                .help = "more or less dynamic range for the Kaiser and Dolph windows"},
    [SLACK] = {"slack", ONDA_SWITCH, "s", .help = "let the windows overlap less"},
    [COLOURS] = {"colours", ONDA_WHOLE_NUMBER, "q", .max = 249, .default_value = 249,
                 .help = "the number of colours in the range"},
    [MONOCHROME] = {"monochrome", ONDA_SWITCH, "m", .help = "use greys or, with -h, one tint"},
    [HIGH_COLOUR] = {"high_colour", ONDA_SWITCH, "h", .help = "use the whole rainbow"},
    [PERMUTATION] = {"permutation", ONDA_WHOLE_NUMBER, "p", .min = 1, .max = 6, .default_value = 1,
                     .help = "exchange red, green and blue"},
    [LIGHT] = {"light", ONDA_SWITCH, "l", .help = "draw dark on light, for printing"},
    [ALTERNATIVE] = {"alternative", ONDA_SWITCH, "A", .help = "use a softer, fixed set of colours"},
    [NO_LINES] = {"no_lines", ONDA_SWITCH, "a", .help = "leave out the lines of the axes"},
    [RAW] = {"raw", ONDA_SWITCH, "r", .help = "leave out the margins and all that is in them"},
    [TITLE] = {"title", ONDA_TEXT, "t", .help = "text above the picture"},
    [COMMENT] = {"comment", ONDA_TEXT, "c", .help = "text below the picture"},
    [PATH] = {"file", ONDA_TEXT, "o",
              .help = "the picture to write, by default spectrogram.png; - is standard output"},
};

/* Parses low:high. A bound that is left out keeps its value. */
static bool scan_frequencies(const char *word, double *low, double *high)
{
    const char *rest = *word == ':' ? word : onda_scan_frequency(word, low);
    if (rest && *rest == ':') {
        rest = rest[1] ? onda_scan_frequency(rest + 1, high) : "";
    }
    return rest && !*rest && *low >= 0 && *high >= *low + 1;
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    if (onda_is_given(effect, WIDTH) && onda_is_given(effect, PACE) &&
        onda_is_given(effect, DURATION)) {
        return onda_fail_argument(error, effect, "give only two of -x, -X and -d");
    }
    if (onda_is_given(effect, ROWS) && onda_is_given(effect, HEIGHT)) {
        return onda_fail_argument(error, effect, "give -y or -Y, not both");
    }
    return ONDA_OK;
}

static onda_status choose_frequencies(const onda_effect *effect, onda_chart *chart,
                                      onda_error *error)
{
    const char *word = onda_word(effect, FREQUENCIES);
    chart->nyquist = chart->high_hertz = effect->in.rate / 2;
    if (word && (!scan_frequencies(word, &chart->low_hertz, &chart->high_hertz) ||
                 chart->high_hertz > chart->nyquist)) {
        return onda_fail_argument(
            error, effect,
            "-R needs low:high, rising by 1 Hz or more within 0 to %g Hz, not "
            "'%.200s'",
            chart->nyquist, word);
    }
    if (chart->logarithmic && chart->low_hertz == 0) {
        chart->low_hertz = fmin(chart->nyquist / (chart->bins - 1), chart->high_hertz / 2);
    }
    return ONDA_OK;
}

static int choose_bins(const onda_effect *effect)
{
    if (onda_is_given(effect, ROWS)) {
        return (int)onda_value(effect, ROWS);
    }
    int max_rows = (int)onda_value(effect, HEIGHT) / effect->in.channels - 2;
    int intervals = 64;
    while (2 * intervals <= max_rows) {
        intervals *= 2;
    }
    return intervals + 1;
}

static void choose_style(const onda_effect *effect, onda_chart *chart)
{
    *chart = (onda_chart){
        .channels = effect->in.channels,
        .bins = choose_bins(effect),
        .logarithmic = onda_is_given(effect, LOGARITHMIC),
        .top_db = onda_value(effect, TOP),
        .range_db = onda_value(effect, RANGE),
        .style = {(int)onda_value(effect, COLOURS), (int)onda_value(effect, PERMUTATION) - 1,
                  onda_is_given(effect, MONOCHROME), onda_is_given(effect, HIGH_COLOUR),
                  onda_is_given(effect, LIGHT), onda_is_given(effect, ALTERNATIVE)},
        .raw = onda_is_given(effect, RAW),
        .axis_lines = !onda_is_given(effect, NO_LINES),
        .title = onda_word(effect, TITLE),
        .comment = onda_is_given(effect, COMMENT) ? onda_word(effect, COMMENT) : "Created by Onda",
    };
}

/* Finds the start, and sets *seconds to the duration to show, or to 0 if that is unknown. */
static onda_status find_span(onda_effect *effect, double *seconds, onda_error *error)
{
    spectrogram_state *state = effect->state;
    double rate = effect->in.rate;
    if (onda_is_given(effect, START)) {
        onda_position position;
        ONDA_TRY(onda_read_position(effect, onda_word(effect, START), '=', &position, error));
        if (!onda_locate(effect, position, 0, &state->frames_to_skip)) {
            return ONDA_OK;
        }
    }
    state->chart.start_seconds = (double)state->frames_to_skip / rate;
    int64_t frames = 0;
    if (onda_is_given(effect, DURATION)) {
        ONDA_TRY(onda_read_duration(effect, onda_word(effect, DURATION), &frames, error));
    }
    *seconds = (double)frames / rate;
    if (frames <= 0 && onda_is_count(effect->in.frames)) {
        frames = effect->in.frames - state->frames_to_skip;
        *seconds = frames > 0 ? (double)frames / rate : 1;
    }
    return ONDA_OK;
}

/* Any two of the width, the pace and the duration give the third. Returns the pace. */
static double choose_width(const onda_effect *effect, double seconds, int *columns)
{
    const double default_width = 800;
    const double default_pace = 100;
    double width = onda_is_given(effect, WIDTH) ? onda_value(effect, WIDTH) : default_width;
    double pace = onda_is_given(effect, PACE) ? onda_value(effect, PACE) : default_pace;
    if (seconds > 0 && !onda_is_given(effect, PACE)) {
        pace = fmin(width / seconds, MAX_COLUMNS_PER_SECOND);
    } else if (seconds > 0 && !onda_is_given(effect, WIDTH)) {
        width = fmin(fmax(round(pace * seconds), 1), MAX_COLUMNS);
    }
    *columns = (int)width;
    return pace;
}

static onda_status make_window(onda_effect *effect, onda_error *error)
{
    const double float_depth_db = 125;
    spectrogram_state *state = effect->state;
    onda_spectra *spectra = &state->columns.spectra;
    double depth_db = state->chart.range_db - state->chart.top_db;
    ONDA_TRY(onda_spectra_init(spectra, effect, 2 * (size_t)(state->chart.bins - 1),
                               effect->in.channels,
                               depth_db > float_depth_db ? sizeof(double) : sizeof(float), error));
    /* Choose the window so that its side lobes lie just below the darkest colour. */
    onda_window_function kind = (onda_window_function)(onda_value(effect, WINDOW) - 1);
    double more = onda_value(effect, ADJUST) / 50;
    depth_db = fmax(depth_db, parameters[RANGE].min);
    onda_window_make(spectra->window, spectra->size + 1, kind,
                     kind == ONDA_KAISER_WINDOW ? depth_db * (1.1 + more)
                                                : depth_db * (1.005 + more) + 6);
    return ONDA_OK;
}

/* Sizes the picture. If the start depends on an unknown length, this sets needs_scan and runs again
 * after the scan. */
static onda_status lay_out(onda_effect *effect, onda_error *error)
{
    const double max_pixels = 0x1p29;
    spectrogram_state *state = effect->state;
    onda_chart *chart = &state->chart;
    double seconds = 0;
    ONDA_TRY(find_span(effect, &seconds, error));
    if (effect->needs_scan) {
        return ONDA_OK;
    }
    double pace = choose_width(effect, seconds, &state->columns.max_columns);
    double pixels = (double)state->columns.max_columns * chart->channels * chart->bins;
    if (pixels > max_pixels) {
        return onda_fail_argument(error, effect,
                                  "the picture may have %.0f pixels, and the most is %.0f", pixels,
                                  max_pixels);
    }
    /* The memory is not cleared, so pages that short audio never uses cost nothing. */
    chart->levels = malloc((size_t)pixels * sizeof *chart->levels);
    if (!chart->levels) {
        return onda_fail_memory(error);
    }
    ONDA_TRY(make_window(effect, error));
    return onda_columns_start(&state->columns, effect, 1 / pace, onda_is_given(effect, SLACK),
                              error);
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    spectrogram_state *state = effect->state;
    *state = (spectrogram_state){.columns.chart = &state->chart};
    choose_style(effect, &state->chart);
    ONDA_TRY(choose_frequencies(effect, &state->chart, error));
    ONDA_TRY(lay_out(effect, error));
    ONDA_TRY(onda_png_check(error));
    const char *path = onda_is_given(effect, PATH) ? onda_word(effect, PATH) : "spectrogram.png";
    return onda_report_open_file(&state->file, effect, path, error);
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    spectrogram_state *state = effect->state;
    onda_flow flow = {.in = in, .in_frames = frames};
    flow.used = onda_min_left(frames, state->frames_to_skip);
    state->frames_to_skip -= (int64_t)flow.used;
    onda_columns_add(&state->columns, &flow);
    onda_pass_through(effect, in, out, frames);
}

/* Returns the highest level, or 0 for silence so that it stays dark. */
static double strongest_db(const onda_chart *chart)
{
    int level = INT16_MIN;
    for (int i = 0; i < chart->columns * chart->channels * chart->bins; i++) {
        level = chart->levels[i] > level ? chart->levels[i] : level;
    }
    return level > INT16_MIN ? (double)level / ONDA_LEVELS_PER_DB : 0;
}

static onda_status conclude(onda_effect *effect, onda_error *error)
{
    spectrogram_state *state = effect->state;
    if (effect->needs_scan) {
        return ONDA_OK; /* Its chain ended before it was given any audio to draw. */
    }
    onda_columns_finish(&state->columns);
    if (onda_is_given(effect, NORMALIZE)) {
        state->chart.top_db += strongest_db(&state->chart);
    }
    onda_image picture = {0};
    onda_status status = onda_chart_draw(&state->chart, &picture, error);
    status = status ? status : onda_png_write(&picture, &state->file, error);
    free(picture.pixels);
    return status ? status : onda_report_finish(&state->file, error);
}

static void stop(onda_effect *effect)
{
    spectrogram_state *state = effect->state;
    onda_report_close(&state->file);
    onda_spectra_release(&state->columns.spectra);
    free(state->chart.levels);
    state->chart.levels = NULL;
}

const onda_effect_handler onda_spectrogram_effect = {
    .name = "spectrogram",
    .summary = "Draws the level at each time and frequency as a PNG picture, with the channels "
               "from top to bottom. The audio passes unchanged.",
    .example = "-x 300 -Y 200 -z 90 -t Interview -o interview.png",
    ONDA_PARAMETERS(parameters),
    .needs_finite = true,
    .runs_once = true,
    .state_size = sizeof(spectrogram_state),
    .options = options,
    .start = start,
    .scanned = lay_out,
    .transform = transform,
    .conclude = conclude,
    .stop = stop,
};
