#include "effect/source/synth.h"

#include "effect/source/waves.h"

#include <string.h>

typedef struct reading {
    onda_effect *effect;
    char *const *word; /* The next word to parse. */
    double key;        /* In semitones from A; NaN for equal temperament. */
} reading;

int onda_synth_wave(const onda_effect *effect, size_t stage)
{
    int choice = (int)onda_stage_value(effect, SYNTH_TYPE, stage) - 1;
    return choice > ONDA_WAVE_PLUCK ? ONDA_WAVE_WHITE : choice;
}

static bool is_note(const char *word)
{
    int note = 0;
    const char *rest = onda_scan_note(word, &note);
    return rest && (!*rest || strchr(":+/-", *rest));
}

static bool is_number(const char *word)
{
    double number = 0;
    return word && onda_scan_number(word, &number);
}

static bool is_frequency(const char *word)
{
    return word && (is_number(word) || *word == '%' || is_note(word));
}

/* Five-limit just intonation, except for the tritone. Pitches between notes are interpolated
 * logarithmically. */
static double tune_justly(double hertz, double key)
{
    static const double ratios[] = {1,        16.0 / 15, 9.0 / 8, 6.0 / 5, 5.0 / 4,
                                    4.0 / 3,  7.0 / 5,   3.0 / 2, 8.0 / 5, 5.0 / 3,
                                    16.0 / 9, 15.0 / 8,  2};
    double tonic = 440 * exp2(key / 12);
    double octaves = log2(hertz / tonic);
    double semitones = 12 * (octaves - floor(octaves));
    int below = (int)fmin(semitones, 11);
    return tonic * exp2(floor(octaves)) * ratios[below] *
           pow(ratios[below + 1] / ratios[below], semitones - below);
}

static const char *scan_pitch(const reading *read, const char *text, double *hertz)
{
    const char *rest = onda_scan_frequency(text, hertz);
    if (rest && !is_number(text) && !isnan(read->key) && *hertz > 0) {
        *hertz = tune_justly(*hertz, read->key);
    }
    return rest && *hertz >= 0 && *hertz <= ONDA_MAX_RATE ? rest : NULL;
}

static onda_status read_frequencies(reading *read, size_t stage, char *law, onda_error *error)
{
    onda_effect *effect = read->effect;
    const char *word = *read->word++;
    double *from = &onda_setting_at(effect, SYNTH_FREQUENCY, stage)->value;
    double *to = &onda_setting_at(effect, SYNTH_END_FREQUENCY, stage)->value;
    const char *rest = scan_pitch(read, word, from);
    if (rest && *rest && strchr(":+/-", *rest)) {
        *law = *rest;
        rest = scan_pitch(read, rest + 1, to);
    }
    if (!rest || *rest) {
        return onda_fail_argument(
            error, effect,
            "the frequency must be from 0 to %.0f Hz, as in 440, 1.5k, A4, %%-2 or "
            "100:2k, not '%.200s'",
            ONDA_MAX_RATE, word);
    }
    if (*law && !onda_is_given(effect, SYNTH_LENGTH)) {
        return onda_fail_argument(error, effect,
                                  "the sweep '%.200s' needs a length before the type", word);
    }
    if (*law && onda_synth_wave(effect, stage) >= ONDA_WAVE_WHITE) {
        return onda_fail_argument(error, effect, "noise and pluck cannot sweep as '%.200s' asks",
                                  word);
    }
    return ONDA_OK;
}

static onda_status read_numbers(reading *read, size_t stage, onda_error *error)
{
    for (size_t index = SYNTH_OFFSET; index <= SYNTH_P3 && is_number(*read->word); index++) {
        ONDA_TRY(onda_parameter_take(read->effect, index, stage, *read->word++, error));
    }
    return ONDA_OK;
}

/* Takes the word if it is a choice of that parameter. */
static bool read_choice(reading *read, size_t index, size_t stage)
{
    const char *word = *read->word;
    bool taken = word && !is_note(word) &&
                 onda_parameter_take(read->effect, index, stage, word, NULL) == ONDA_OK;
    read->word += taken;
    return taken;
}

static onda_status read_voice(reading *read, size_t stage, char *law, onda_error *error)
{
    bool has_type = read_choice(read, SYNTH_TYPE, stage);
    bool has_combine = read_choice(read, SYNTH_COMBINE, stage);
    if (!has_type && !has_combine && !(stage == 0 && is_frequency(*read->word))) {
        return onda_parameter_take(read->effect, SYNTH_TYPE, stage, *read->word, error);
    }
    if (is_frequency(*read->word)) {
        ONDA_TRY(read_frequencies(read, stage, law, error));
    }
    return read_numbers(read, stage, error);
}

static onda_status read_key(reading *read, const char *word, onda_error *error)
{
    const double widest = 120;
    int note = 0;
    const char *rest = word ? onda_scan_note(word, &note) : NULL;
    read->key = note;
    rest = rest || !word ? rest : onda_scan_number(word, &read->key);
    if (!rest || *rest || read->key != floor(read->key) || fabs(read->key) > widest) {
        return onda_fail_argument(
            error, read->effect,
            "the key must be a note or up to %g whole semitones from A, not '%.200s'", widest,
            word ? word : "");
    }
    return ONDA_OK;
}

static onda_status read_options(reading *read, onda_error *error)
{
    while (*read->word && **read->word == '-' && !is_number(*read->word)) {
        const char *word = *read->word++;
        if (strcmp(word, "-n") == 0) {
            read->effect->settings[SYNTH_NO_HEADROOM].given = true;
        } else if (word[1] == 'j') {
            ONDA_TRY(read_key(read, word[2] ? word + 2 : *read->word++, error));
        } else {
            return onda_fail_argument(error, read->effect, "there is no option '%.200s'", word);
        }
    }
    return ONDA_OK;
}

/* Fills in the defaults of p1, p2 and p3, which depend on the wave and on each other. */
static void fill_shape(onda_effect *effect, size_t stage)
{
    int wave = onda_synth_wave(effect, stage);
    double *p1 = &onda_setting_at(effect, SYNTH_P1, stage)->value;
    double *p2 = &onda_setting_at(effect, SYNTH_P2, stage)->value;
    double *p3 = &onda_setting_at(effect, SYNTH_P3, stage)->value;
    double defaults[3] = {50, 50, -1};
    if (wave == ONDA_WAVE_PLUCK) {
        memcpy(defaults, (double[]){40, 20, *p2 < 0 ? 90 : -1}, sizeof defaults);
    } else if (wave == ONDA_WAVE_TRAPEZIUM && *p1 < 0) {
        memcpy(defaults, (double[]){10, 50, 60}, sizeof defaults);
    } else if (wave == ONDA_WAVE_TRAPEZIUM) {
        defaults[1] = *p1 <= 50 ? 50 - *p1 : *p1;
        defaults[2] = *p1 <= 50 && *p2 < 0 ? 50 : 100;
    }
    *p1 = *p1 < 0 ? defaults[0] : *p1;
    *p2 = *p2 < 0 ? defaults[1] : *p2;
    *p3 = *p3 < 0 ? defaults[2] : *p3;
}

onda_status onda_synth_read_words(onda_effect *effect, char *laws, onda_error *error)
{
    reading read = {effect, effect->words, (double)NAN};
    ONDA_TRY(read_options(&read, error));
    if (is_number(*read.word)) {
        ONDA_TRY(onda_parameter_take(effect, SYNTH_LENGTH, 0, *read.word++, error));
        ONDA_TRY(read_numbers(&read, 0, error));
    }
    double common[SYNTH_P3 + 1];
    for (size_t index = SYNTH_OFFSET; index <= SYNTH_P3; index++) {
        common[index] = onda_value(effect, index);
    }
    for (size_t stage = 0; stage == 0 || *read.word; stage++) {
        if (stage == ONDA_MAX_CHANNELS) {
            return onda_fail_argument(error, effect, "there can be at most %d voices",
                                      ONDA_MAX_CHANNELS);
        }
        effect->stage_count = stage + 1;
        for (size_t index = SYNTH_OFFSET; index <= SYNTH_P3; index++) {
            onda_setting_at(effect, index, stage)->value = common[index];
        }
        if (*read.word) {
            ONDA_TRY(read_voice(&read, stage, &laws[stage], error));
        }
        fill_shape(effect, stage);
    }
    return ONDA_OK;
}
