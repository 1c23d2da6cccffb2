#include "format/metadata/gain_tags.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

enum {
    R128_STEPS_PER_DB = 256,
    REFERENCE_DIFFERENCE_DB = 5, /* ReplayGain aims at -18 LUFS, and R128 at -23. */
    GAIN_COUNT = 2,
    MAX_GAIN_DB = 120,
};

/* The gains of the track and of the album: ReplayGain's key, then R128's. */
static const char *const gain_keys[GAIN_COUNT][2] = {{"REPLAYGAIN_TRACK_GAIN", "R128_TRACK_GAIN"},
                                                     {"REPLAYGAIN_ALBUM_GAIN", "R128_ALBUM_GAIN"}};

static bool is_r128_key(const char *key)
{
    return onda_starts_with(key, "R128_");
}

bool onda_is_level_key(const char *key)
{
    return onda_starts_with(key, "REPLAYGAIN_") || is_r128_key(key) ||
           onda_starts_with(key, "MP3GAIN_") || onda_same_word(key, "iTunNORM");
}

/* Returns the row of gain_keys that has this key, or GAIN_COUNT. */
static size_t gain_index(const char *key)
{
    size_t index = 0;
    while (index < GAIN_COUNT && !onda_same_word(gain_keys[index][is_r128_key(key)], key)) {
        index++;
    }
    return index;
}

static double parse_number(const char *value)
{
    double number = 0;
    const char *rest = onda_scan_number(value + strspn(value, " "), &number);
    return rest && *rest != ',' ? number : (double)NAN;
}

/* Returns a tag's gain to ReplayGain's reference level, or NaN. */
static double parse_gain_db(const char *key, const char *value)
{
    double number = parse_number(value);
    return is_r128_key(key) ? number / R128_STEPS_PER_DB + REFERENCE_DIFFERENCE_DB : number;
}

static onda_tag_text format_gain(bool is_r128, double gain_db)
{
    onda_tag_text result = {""};
    onda_text text = onda_text_in(result.text, sizeof result.text);
    if (!(fabs(gain_db) <= MAX_GAIN_DB)) {
        return result;
    }
    if (is_r128) {
        onda_text_add(&text, "%ld",
                      lround((gain_db - REFERENCE_DIFFERENCE_DB) * R128_STEPS_PER_DB));
    } else {
        onda_text_add(&text, "%+.2f dB", (double)lround(100 * gain_db) / 100);
    }
    return result;
}

onda_tag_text onda_scale_level_tag(const char *key, const char *value, double volume)
{
    if (gain_index(key) < GAIN_COUNT) {
        return format_gain(is_r128_key(key), parse_gain_db(key, value) - 20 * log10(fabs(volume)));
    }
    onda_tag_text result = {""};
    onda_text text = onda_text_in(result.text, sizeof result.text);
    double peak = parse_number(value) * fabs(volume);
    bool is_peak = onda_same_word(key, "REPLAYGAIN_TRACK_PEAK") ||
                   onda_same_word(key, "REPLAYGAIN_ALBUM_PEAK");
    if (is_peak && peak >= 0 && peak <= 1) { /* A higher peak may have been clipped. */
        onda_text_add(&text, "%.6f", peak);
    }
    return result;
}

/* Opus may have each gain once, as an integer, and no ReplayGain tag (RFC 7845, section 5.2.1). */
static bool is_replaced(const char *key, bool is_opus)
{
    return is_r128_key(key) ? gain_index(key) < GAIN_COUNT
                            : is_opus && onda_starts_with(key, "REPLAYGAIN_");
}

static onda_status fit_tags(const onda_tags *tags, bool is_opus, onda_tags *fitted,
                            onda_error *error)
{
    /* For each of gain_keys, the last gain that is a number. */
    double gains_db[GAIN_COUNT][2] = {{(double)NAN, (double)NAN}, {(double)NAN, (double)NAN}};
    for (size_t i = 0; i < onda_tags_count(tags); i++) {
        const char *key = onda_tags_key(tags, i);
        const char *value = onda_tags_value(tags, i);
        if (gain_index(key) < GAIN_COUNT && !isnan(parse_gain_db(key, value))) {
            gains_db[gain_index(key)][is_r128_key(key)] = parse_gain_db(key, value);
        }
        ONDA_TRY(is_replaced(key, is_opus) ? ONDA_OK : onda_tags_add(fitted, key, value, error));
    }
    for (size_t i = 0; i < GAIN_COUNT; i++) {
        bool has_own = !isnan(gains_db[i][is_opus]);
        onda_tag_text gain = format_gain(is_opus, gains_db[i][has_own ? is_opus : !is_opus]);
        if (*gain.text && (is_opus || !has_own)) {
            ONDA_TRY(onda_tags_add(fitted, gain_keys[i][is_opus], gain.text, error));
        }
    }
    return ONDA_OK;
}

onda_status onda_fit_gain_tags(onda_file *file, onda_error *error)
{
    bool is_opus = file->info.encoding.coding == ONDA_CODING_OPUS;
    bool needs_fitting = false;
    for (size_t i = 0; i < onda_tags_count(file->tags); i++) {
        needs_fitting |= is_replaced(onda_tags_key(file->tags, i), is_opus);
    }
    if (!needs_fitting) {
        return ONDA_OK;
    }
    onda_tags *fitted = NULL;
    ONDA_TRY(onda_tags_create(&fitted, error));
    onda_status status = fit_tags(file->tags, is_opus, fitted, error);
    onda_tags_free(file->tags);
    file->info.tags = file->tags = fitted;
    return status;
}
