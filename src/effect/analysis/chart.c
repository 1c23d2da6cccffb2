#include "effect/analysis/chart.h"

#include "dsp/approximate.h"

#include <stdlib.h>

/* Sizes in pixels. The margins match SoX's, because scripts crop the picture by them. */
enum {
    LEFT = 58,
    RIGHT = 86,
    ABOVE = 30,
    TITLE = 20,
    BELOW = 48,
    TICK = 3,
    KEY_GAP = 37,
    KEY_WIDTH = 14,
    KEY_HEIGHT = 400,
    LINE = 12, /* The height of a line of text. */
    MIN_ROW_SPACING = 20,
    MIN_COLUMN_SPACING = 50,
};

typedef struct drawing {
    const onda_chart *chart;
    onda_image *picture;
    int left; /* The area that the levels fill. */
    int top;
    int height;
} drawing;

static uint8_t colour_of(const onda_chart *chart, double db)
{
    double steps = chart->style.steps;
    double above_floor = db - (chart->top_db - chart->range_db);
    double step = onda_fmin(1 + above_floor * (steps / chart->range_db), steps + 1);
    return (uint8_t)(ONDA_COLOUR_QUIETEST + (int)(above_floor < 0 ? 0 : step));
}

static double hertz_at(const onda_chart *chart, double row)
{
    double fraction = row / (chart->bins - 1);
    if (chart->logarithmic) {
        return chart->low_hertz * pow(chart->high_hertz / chart->low_hertz, fraction);
    }
    return chart->low_hertz + fraction * (chart->high_hertz - chart->low_hertz);
}

static int row_of(const onda_chart *chart, double hertz)
{
    double low = chart->low_hertz;
    double fraction = chart->logarithmic ? log(hertz / low) / log(chart->high_hertz / low)
                                         : (hertz - low) / (chart->high_hertz - low);
    return (int)lround(fraction * (chart->bins - 1));
}

static int bin_at(const onda_chart *chart, double row)
{
    double last = chart->bins - 1;
    return (int)lround(onda_clamp(hertz_at(chart, row) / chart->nyquist * last, 0, last));
}

/* Returns the y of a channel's lowest row. A line separates it from the next channel. */
static int bottom_of(const drawing *draw, int channel)
{
    return draw->top + (channel + 1) * (draw->chart->bins + 1) - 2;
}

/* The bins that a row covers. It shows the strongest, so that no tone falls between two rows. */
typedef struct row_bins {
    int first;
    int last;
} row_bins;

/* Lookup tables, computed once for all the pixels. */
typedef struct tables {
    uint8_t colours[UINT16_MAX + 1]; /* For each level, from the lowest. */
    row_bins rows[];
} tables;

static void fill_tables(const onda_chart *chart, tables *found)
{
    const double inside = 0.499; /* Half a row, without touching the next one. */
    for (int level = INT16_MIN; level <= INT16_MAX; level++) {
        found->colours[level - INT16_MIN] = colour_of(chart, (double)level / ONDA_LEVELS_PER_DB);
    }
    for (int row = 0; row < chart->bins; row++) {
        row_bins range = {bin_at(chart, row - inside), bin_at(chart, row + inside)};
        if (range.last == range.first + 1) {
            range.first = range.last = bin_at(chart, row);
        }
        found->rows[row] = range;
    }
}

static void draw_strip(const drawing *draw, const tables *found, int channel, int left, int width)
{
    size_t bins = (size_t)draw->chart->bins;
    size_t stride = (size_t)draw->chart->channels * bins;
    const int16_t *strip = draw->chart->levels + (size_t)left * stride + (size_t)channel * bins;
    for (size_t row = 0; row < bins; row++) {
        const row_bins range = found->rows[row];
        const int16_t *levels = strip;
        uint8_t *pixels = draw->picture->pixels + draw->left + left +
                          ((size_t)bottom_of(draw, channel) - row) * (size_t)draw->picture->width;
        for (int x = 0; x < width; x++, levels += stride) {
            int level = levels[range.first];
            for (int bin = range.first + 1; bin <= range.last; bin++) {
                level = levels[bin] > level ? levels[bin] : level;
            }
            pixels[x] = found->colours[level - INT16_MIN];
        }
    }
}

/* The levels lie in columns and the pixels in rows; a narrow strip of both stays in the cache. */
static onda_status draw_levels(const drawing *draw, onda_error *error)
{
    const int strip_width = 64;
    const onda_chart *chart = draw->chart;
    tables *found = malloc(sizeof *found + (size_t)chart->bins * sizeof(row_bins));
    if (!found) {
        return onda_fail_memory(error);
    }
    fill_tables(chart, found);
    for (int c = 0; c < chart->channels; c++) {
        for (int left = 0; left < chart->columns; left += strip_width) {
            int rest = chart->columns - left;
            draw_strip(draw, found, c, left, rest < strip_width ? rest : strip_width);
        }
    }
    free(found);
    return ONDA_OK;
}

/* Returns the smallest step of 1, 2 or 5 times a power of ten that is at least `min_step`. */
static double round_step(double min_step)
{
    double power = pow(10, floor(log10(min_step)));
    double fraction = min_step / power;
    return power * (fraction <= 1 ? 1 : (fraction <= 2 ? 2 : (fraction <= 5 ? 5 : 10)));
}

static void write_number(const drawing *draw, int x, int y, onda_placing placing, double number)
{
    char digits[32];
    onda_text text = onda_text_in(digits, sizeof digits);
    onda_text_add(&text, "%.9g", number + 0.0); /* Adding turns -0 into 0. */
    onda_image_write(draw->picture, x, y, placing, digits, ONDA_COLOUR_NUMBERS);
}

static void draw_time_axis(const drawing *draw)
{
    const onda_chart *chart = draw->chart;
    double step = round_step(MIN_COLUMN_SPACING * chart->column_seconds);
    int below = draw->top + draw->height;
    for (int64_t mark = (int64_t)ceil(chart->start_seconds / step);; mark++) {
        double seconds = (double)mark * step;
        double column = round((seconds - chart->start_seconds) / chart->column_seconds);
        if (column > chart->columns) {
            break;
        }
        int x = LEFT + (int)column;
        onda_image_fill(draw->picture, x, draw->top - TICK, 1, TICK, ONDA_COLOUR_LINES);
        onda_image_fill(draw->picture, x, below, 1, TICK, ONDA_COLOUR_LINES);
        write_number(draw, x, draw->top - LINE + 1, ONDA_TEXT_AROUND, seconds);
        write_number(draw, x, below + LINE - 2, ONDA_TEXT_AROUND, seconds);
    }
    onda_image_write(draw->picture, LEFT + chart->columns / 2, below + 2 * LINE + TICK,
                     ONDA_TEXT_AROUND, "Time (s)", ONDA_COLOUR_TEXT);
}

static void mark_frequency(const drawing *draw, double hertz, double unit)
{
    const onda_chart *chart = draw->chart;
    int right = LEFT + chart->columns;
    int row = row_of(chart, hertz);
    for (int c = 0; c < chart->channels; c++) {
        int y = bottom_of(draw, c) - row;
        onda_image_fill(draw->picture, LEFT - TICK, y, TICK, 1, ONDA_COLOUR_LINES);
        onda_image_fill(draw->picture, right, y, TICK, 1, ONDA_COLOUR_LINES);
        /* Omit a label so low that it would overlap the top label of the next channel. */
        if (row >= LINE - 2 || c == chart->channels - 1) {
            write_number(draw, LEFT - TICK - 1, y, ONDA_TEXT_UP_TO, hertz / unit);
            write_number(draw, right + TICK + 2, y, ONDA_TEXT_FROM, hertz / unit);
        }
    }
}

static void draw_frequency_axis(const drawing *draw)
{
    const onda_chart *chart = draw->chart;
    double span = chart->high_hertz - chart->low_hertz;
    double step = round_step(MIN_ROW_SPACING * span / chart->bins);
    double unit = chart->high_hertz >= 2000 && step >= 100 ? 1000 : 1;
    if (chart->logarithmic && chart->high_hertz >= 10 * chart->low_hertz) {
        int last_row = -LINE;
        double hertz = round_step(chart->low_hertz);
        while (hertz <= chart->high_hertz) {
            if (row_of(chart, hertz) - last_row >= LINE) {
                mark_frequency(draw, hertz, unit);
                last_row = row_of(chart, hertz);
            }
            hertz = round_step(1.5 * hertz);
        }
    } else {
        for (int64_t mark = (int64_t)ceil(chart->low_hertz / step);
             (double)mark * step <= chart->high_hertz; mark++) {
            mark_frequency(draw, (double)mark * step, unit);
        }
    }
    onda_image_write(draw->picture, LINE, draw->top + draw->height / 2, ONDA_TEXT_UPWARDS,
                     unit > 1 ? "Frequency (kHz)" : "Frequency (Hz)", ONDA_COLOUR_TEXT);
}

static void draw_colour_bar(const drawing *draw)
{
    const onda_chart *chart = draw->chart;
    int height = draw->height < KEY_HEIGHT ? draw->height : KEY_HEIGHT;
    int x = LEFT + chart->columns + KEY_GAP;
    int top = draw->top + (draw->height - height) / 2;
    double db_per_row = chart->range_db / (height - 1);
    for (int y = 0; y < height; y++) {
        double db = fmax(chart->top_db - y * db_per_row, chart->top_db - chart->range_db);
        onda_image_fill(draw->picture, x, top + y, KEY_WIDTH, 1, colour_of(chart, db));
    }
    double step = round_step(MIN_ROW_SPACING * db_per_row);
    for (int mark = (int)floor(chart->top_db / step);
         mark * step >= chart->top_db - chart->range_db; mark--) {
        int y = top + (int)lround((chart->top_db - mark * step) / db_per_row);
        write_number(draw, x + KEY_WIDTH + TICK, y, ONDA_TEXT_FROM, mark * step);
    }
    onda_image_write(draw->picture, x + KEY_WIDTH, top + height + LINE + TICK, ONDA_TEXT_AROUND,
                     "dBFS", ONDA_COLOUR_TEXT);
}

static void draw_legends(const drawing *draw)
{
    const onda_chart *chart = draw->chart;
    onda_image *picture = draw->picture;
    draw_time_axis(draw);
    draw_frequency_axis(draw);
    draw_colour_bar(draw);
    if (chart->title) {
        onda_image_write(picture, picture->width / 2, LINE + TICK, ONDA_TEXT_AROUND, chart->title,
                         ONDA_COLOUR_TEXT);
    }
    onda_image_write(picture, 1, picture->height - LINE / 2, ONDA_TEXT_FROM, chart->comment,
                     ONDA_COLOUR_TEXT);
}

onda_status onda_chart_draw(const onda_chart *chart, onda_image *picture, onda_error *error)
{
    drawing draw = {chart, picture, 0, 0, chart->channels * (chart->bins + 1) - 1};
    picture->width = chart->columns;
    picture->height = draw.height;
    if (!chart->raw) {
        draw.left = LEFT;
        draw.top = ABOVE + (chart->title ? TITLE : 0);
        picture->width += LEFT + RIGHT;
        picture->height += draw.top + BELOW;
    }
    picture->pixels = calloc((size_t)picture->width, (size_t)picture->height);
    if (!picture->pixels) {
        return onda_fail_memory(error);
    }
    onda_palette_make(picture, &chart->style);
    if (!chart->raw && chart->axis_lines) {
        /* Fill the whole area. The levels then cover all but the frame and the lines between
         * channels. */
        onda_image_fill(picture, LEFT - 1, draw.top - 1, chart->columns + 2, draw.height + 2,
                        ONDA_COLOUR_LINES);
    }
    ONDA_TRY(draw_levels(&draw, error));
    if (!chart->raw) {
        draw_legends(&draw);
    }
    return ONDA_OK;
}
