/* The figures of stats, in the columns that scripts parse or as JSON. */
#include "effect/analysis/stats.h"

#include <string.h>

typedef enum cell_form {
    LEVEL,
    TWO_DECIMALS,
    THREE_DECIMALS,
    COUNT,
    BITS,    /* Prints this figure and the next, as in 15/16. */
    NOTHING, /* It has no row of its own. */
} cell_form;

static const struct {
    const char *label;
    const char *key;
    cell_form form;
} rows[ONDA_FIGURE_COUNT] = {
    [ONDA_DC_OFFSET] = {"DC offset", "dc_offset", LEVEL},
    [ONDA_MIN_LEVEL] = {"Min level", "min_level", LEVEL},
    [ONDA_MAX_LEVEL] = {"Max level", "max_level", LEVEL},
    [ONDA_PEAK_DB] = {"Pk lev dB", "peak_level_db", TWO_DECIMALS},
    [ONDA_RMS_DB] = {"RMS lev dB", "rms_level_db", TWO_DECIMALS},
    [ONDA_RMS_PEAK_DB] = {"RMS Pk dB", "rms_peak_db", TWO_DECIMALS},
    [ONDA_RMS_TROUGH_DB] = {"RMS Tr dB", "rms_trough_db", TWO_DECIMALS},
    [ONDA_CREST_FACTOR] = {"Crest factor", "crest_factor", TWO_DECIMALS},
    [ONDA_FLAT_FACTOR] = {"Flat factor", "flat_factor", TWO_DECIMALS},
    [ONDA_PEAK_COUNT] = {"Pk count", "peak_count", COUNT},
    [ONDA_BITS_SPANNED] = {"Bit-depth", "bits_spanned", BITS},
    [ONDA_BIT_DEPTH] = {"", "bit_depth", NOTHING},
    [ONDA_FRAME_COUNT] = {"Num samples", "num_samples", COUNT},
    [ONDA_SECONDS] = {"Length s", "length", THREE_DECIMALS},
    [ONDA_SCALE_MAX] = {"Scale max", "scale_max", LEVEL},
    [ONDA_WINDOW_SECONDS] = {"Window s", "window", THREE_DECIMALS},
    [ONDA_LOUDNESS] = {"Loud LUFS", "loudness_lufs", TWO_DECIMALS},
    [ONDA_TRUE_PEAK] = {"True Pk dB", "true_peak_db", TWO_DECIMALS},
    [ONDA_LOUDNESS_RANGE] = {"LRA LU", "loudness_range_lu", TWO_DECIMALS},
    [ONDA_MAX_MOMENTARY] = {"Max M LUFS", "max_momentary_lufs", TWO_DECIMALS},
    [ONDA_MAX_SHORT_TERM] = {"Max S LUFS", "max_short_term_lufs", TWO_DECIMALS},
};

/* Full scale is one more than the greatest integer, and is shown as that integer. */
static double scaled(const onda_stats_table *table, double level)
{
    if (table->bits == 0) {
        return level * table->scale;
    }
    double full = ldexp(1, table->bits - 1);
    double whole = floor(level * full + 0.5);
    return whole == full ? full - 1 : whole;
}

static void add_level(onda_text *text, const onda_stats_table *table, double level)
{
    double value = scaled(table, level);
    if (table->hexadecimal) {
        onda_text_add(text, "%s%llx", value < 0 ? "-" : "",
                      (unsigned long long)fmin(fabs(value), 0x1p63));
    } else {
        onda_text_add(text, "%.*f", table->bits ? 0 : (fabs(table->scale) < 10 ? 6 : 5), value);
    }
}

/* To three figures, as in 2, 2.50, 80.0k and 7.72M. */
static void add_count(onda_text *text, double count)
{
    const char *prefix = " kMGTP";
    if (count >= 1000) {
        double unit = pow(10, floor(log10(count)) - 2);
        /* Round before scaling, while a half is exact and so rounds to even. */
        count = nearbyint(count / unit) * unit;
    }
    for (; count >= 999.5 && prefix[1]; prefix++) {
        count /= 1000;
    }
    int decimals = count >= 99.95 ? 0 : (count >= 9.995 ? 1 : 2);
    if (*prefix != ' ') {
        onda_text_add(text, "%.*f%c", decimals, count, *prefix);
    } else {
        bool looks_whole = fabs(count - round(count)) < 0.5 * pow(10, -decimals);
        onda_text_add(text, "%.*f", looks_whole ? 0 : decimals, count);
    }
}

static void add_cell(onda_text *text, const onda_stats_table *table, const double *figures, int row)
{
    double value = figures[row];
    if (isnan(value)) {
        onda_text_add(text, "-");
    } else if (rows[row].form == LEVEL) {
        add_level(text, table, value);
    } else if (rows[row].form == COUNT) {
        add_count(text, value);
    } else if (rows[row].form == BITS) {
        onda_text_add(text, "%.0f/%-2.0f", value, figures[row + 1]);
    } else {
        onda_text_add(text, "%.*f", rows[row].form == TWO_DECIMALS ? 2 : 3, value);
    }
}

static void print_heading(const onda_stats_table *table, onda_report *report)
{
    onda_report_add(report, "%20s", "Overall");
    for (int c = 0; c < table->channels; c++) {
        if (table->channels == 2) {
            onda_report_add(report, "%s", c == 0 ? "     Left " : "     Right");
        } else {
            onda_report_add(report, "     Ch%-3d", c + 1);
        }
    }
    onda_report_add(report, "\n");
}

void onda_stats_print(const onda_stats_table *table, onda_report *report)
{
    const size_t label_width = 10;
    const size_t cell_width = 9;
    if (table->channels > 1) {
        print_heading(table, report);
    }
    for (int row = 0; row < table->figure_count; row++) {
        if (rows[row].form == NOTHING) {
            continue;
        }
        size_t overhang = onda_max(strlen(rows[row].label), label_width) - label_width;
        int last = table->channels > 1 && row < ONDA_FRAME_COUNT ? table->channels : 0;
        onda_report_add(report, "%-*s", (int)label_width, rows[row].label);
        for (int column = 0; column <= last; column++) {
            char cell[128];
            onda_text text = onda_text_in(cell, sizeof cell);
            add_cell(&text, table, table->columns[column], row);
            onda_report_add(report, " %*s", (int)(cell_width - (column ? 0 : overhang)), cell);
        }
        onda_report_add(report, "\n");
    }
}

static void print_members(const onda_stats_table *table, onda_report *report, int column, int first,
                          int end, const char *between)
{
    for (int row = first; row < end; row++) {
        double value = table->columns[column][row];
        onda_report_member(report, row == first ? "" : between, rows[row].key,
                           rows[row].form == LEVEL ? scaled(table, value) : value);
    }
}

void onda_stats_print_json(const onda_stats_table *table, onda_report *report)
{
    onda_report_add(report, "{\n  \"channel_count\": %d,\n  \"overall\": {", table->channels);
    print_members(table, report, 0, 0, ONDA_FRAME_COUNT, ", ");
    for (int c = 0; c < table->channels; c++) {
        onda_report_add(report, "},\n%s    {", c == 0 ? "  \"channels\": [\n" : "");
        print_members(table, report, c + 1, 0, ONDA_FRAME_COUNT, ", ");
    }
    onda_report_add(report, "}\n  ],\n  ");
    print_members(table, report, 0, ONDA_FRAME_COUNT, table->figure_count, ",\n  ");
    onda_report_add(report, "\n}\n");
}
