#include "effect/core/parameters.h"
#include "base/position.h"

#include "effect/core/messages.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static size_t staged_count(const onda_effect_handler *handler)
{
    size_t count = 0;
    while (count < handler->parameter_count &&
           handler->parameters[handler->parameter_count - 1 - count].staged) {
        count++;
    }
    return count;
}

size_t onda_setting_count(const onda_effect *effect, size_t stages)
{
    return effect->handler->parameter_count + (stages - 1) * staged_count(effect->handler);
}

onda_setting *onda_setting_at(const onda_effect *effect, size_t index, size_t stage)
{
    return &effect->settings[index + stage * staged_count(effect->handler)];
}

const onda_parameter *onda_parameter_of(const onda_effect *effect, size_t setting)
{
    size_t count = effect->handler->parameter_count;
    size_t staged = staged_count(effect->handler);
    if (setting >= count && staged > 0) {
        setting = count - staged + (setting - count) % staged;
    }
    return &effect->handler->parameters[setting];
}

onda_status onda_fail_extra_argument(const onda_effect *effect, const char *word, onda_error *error)
{
    return onda_fail_argument(error, effect,
                              "'%.200s' is neither an argument that it takes nor an effect", word);
}

/* Reports a bad value, or a missing one if `word` is NULL. */
static onda_status fail_value(const onda_effect *effect, const onda_parameter *parameter,
                              const char *word, onda_error *error)
{
    char values[256];
    onda_text text = onda_text_in(values, sizeof values);
    onda_describe_values(&text, parameter);
    if (!word) {
        return onda_fail_argument(error, effect, "the %s is missing: give %s", parameter->name,
                                  values);
    }
    return onda_fail_argument(error, effect, "the %s must be %s, not '%.200s'", parameter->name,
                              values, word);
}

onda_status onda_read_duration(const onda_effect *effect, const char *word, int64_t *frames,
                               onda_error *error)
{
    const char *end = onda_scan_duration(word, fmax(effect->in.rate, 1), frames);
    if (!end || *end) {
        return onda_fail_argument(error, effect,
                                  "'%.200s' is not a usable time, " ONDA_TIME_EXAMPLES, word);
    }
    return ONDA_OK;
}

onda_status onda_read_position(const onda_effect *effect, const char *word, char default_anchor,
                               onda_position *position, onda_error *error)
{
    const char *end = onda_scan_position(word, fmax(effect->in.rate, 1), default_anchor, position);
    if (!end || *end) {
        return onda_fail_argument(error, effect,
                                  "'%.200s' is not a usable position, " ONDA_TIME_EXAMPLES, word);
    }
    return ONDA_OK;
}

onda_status onda_check_padding(const onda_effect *effect, int64_t frames, const char *word,
                               onda_error *error)
{
    const double max_hours = 1000;
    if ((double)frames > max_hours * 3600 * effect->in.rate) {
        return onda_fail_argument(error, effect, "'%.200s' is longer than %g hours", word,
                                  max_hours);
    }
    return ONDA_OK;
}

bool onda_locate(onda_effect *effect, onda_position position, int64_t previous, int64_t *frame)
{
    if (position.anchor == '-' && !onda_is_count(effect->in.frames)) {
        effect->needs_scan = true;
        return false;
    }
    *frame = onda_position_frame(position, previous, effect->in.frames);
    *frame = *frame == ONDA_ENDLESS ? effect->in.frames : *frame;
    return true;
}

/* Returns the number of the choice, counting from 1, or 0 if the word matches none or is an
 * ambiguous prefix. */
static int find_choice(const char *const *choices, const char *word)
{
    int found = 0;
    int matches = 0;
    for (int i = 0; choices[i]; i++) {
        if (onda_same_word(choices[i], word)) {
            return i + 1;
        }
        if (*word && onda_starts_with(choices[i], word)) {
            found = i + 1;
            matches++;
        }
    }
    return matches == 1 ? found : 0;
}

/* Returns the rest of the word after the value, or NULL if the value is invalid. */
static const char *scan_value(const onda_parameter *parameter, const char *word, double *value)
{
    int64_t frames = 0;
    onda_position position;
    switch (parameter->kind) {
    case ONDA_CHOICE:
        *value = find_choice(parameter->choices, word);
        return *value > 0 ? "" : NULL;
    case ONDA_TEXT:
        return "";
    case ONDA_DURATION:
        return onda_scan_duration(word, 1, &frames);
    case ONDA_POSITION:
        return onda_scan_position(word, 1, '=', &position);
    default:
        break;
    }
    const char *rest = parameter->kind == ONDA_FREQUENCY ? onda_scan_frequency(word, value)
                                                         : onda_scan_number(word, value);
    bool fits = *value >= parameter->min && *value <= parameter->max &&
                (parameter->kind != ONDA_WHOLE_NUMBER || *value == floor(*value));
    return rest && fits ? rest + strspn(rest, " ") : NULL;
}

/* Parses a word into the setting at *index and any settings joined to it, and advances *index past
 * them. */
static onda_status parse_value(onda_effect *effect, size_t *index, const char *word,
                               onda_error *error)
{
    do {
        const onda_parameter *parameter = onda_parameter_of(effect, *index);
        onda_setting *setting = &effect->settings[(*index)++];
        double value = 0;
        const char *rest = word ? scan_value(parameter, word, &value) : NULL;
        if (!rest || (*rest && !parameter->joins_next)) {
            return fail_value(effect, parameter, word, error);
        }
        setting->value = value;
        setting->given = true;
        if (parameter->kind >= ONDA_TEXT) {
            free(setting->word);
            setting->word = strdup(word);
            return setting->word ? ONDA_OK : onda_fail_memory(error);
        }
        word = rest;
    } while (*word);
    return ONDA_OK;
}

onda_status onda_parameter_take(onda_effect *effect, size_t index, size_t stage, const char *word,
                                onda_error *error)
{
    index = (size_t)(onda_setting_at(effect, index, stage) - effect->settings);
    return parse_value(effect, &index, word, error);
}

/* A cursor over the arguments. */
typedef struct arguments {
    const char *const *words;
    int count;
    int at;
} arguments;

static const char *peek(const arguments *given)
{
    return given->at < given->count ? given->words[given->at] : NULL;
}

static const char *next(arguments *given)
{
    return given->at < given->count ? given->words[given->at++] : NULL;
}

/* Finds the long option `word` or, if that is NULL, the option `letter`. Returns parameter_count if
 * there is none. */
static size_t find_option(const onda_effect_handler *handler, const char *word, char letter)
{
    size_t index = 0;
    for (; index < handler->parameter_count; index++) {
        const onda_parameter *parameter = &handler->parameters[index];
        if (word ? parameter->long_option && strcmp(parameter->long_option, word) == 0
                 : parameter->letters && strchr(parameter->letters, letter)) {
            break;
        }
    }
    return index;
}

static bool is_option(const onda_effect_handler *handler, const char *word)
{
    if (!word || word[0] != '-' || !word[1]) {
        return false;
    }
    bool is_known = find_option(handler, word, 0) < handler->parameter_count ||
                    find_option(handler, NULL, word[1]) < handler->parameter_count;
    if (strchr("0123456789.", word[1])) {
        return is_known && !word[2];
    }
    return is_known || !handler->more_words;
}

/* Parses a word of one or more options, and the next word too if that is an option's value. */
static onda_status parse_options(onda_effect *effect, arguments *given, onda_error *error)
{
    const onda_effect_handler *handler = effect->handler;
    const char *word = next(given);
    size_t whole = find_option(handler, word, 0);
    bool is_long = whole < handler->parameter_count;
    for (const char *letter = word + (is_long ? strlen(word) - 1 : 1); *letter; letter++) {
        size_t index = is_long ? whole : find_option(handler, NULL, *letter);
        if (index == handler->parameter_count) {
            return onda_fail_argument(error, effect, "there is no option '%.200s'", word);
        }
        const onda_parameter *parameter = &handler->parameters[index];
        if (parameter->kind != ONDA_SWITCH) {
            return parse_value(effect, &index, letter[1] ? letter + 1 : next(given), error);
        }
        const char *letters = parameter->letters;
        onda_setting *setting = &effect->settings[index];
        double value = is_long ? 1 : (double)(strchr(letters, *letter) - letters + 1);
        if (parameter->is_exclusive && setting->given && setting->value != value) {
            return onda_fail_argument(error, effect, "give -%c or -%c, not both",
                                      letters[(int)setting->value - 1], *letter);
        }
        setting->given = true;
        setting->value = value;
    }
    return ONDA_OK;
}

static bool accepts(const onda_parameter *parameter, const char *word)
{
    double value = 0;
    if (!word || parameter->letters || parameter->long_option || parameter->is_suffix) {
        return false;
    }
    const char *rest = scan_value(parameter, word, &value);
    /* A number out of range is an error, and does not go to the next parameter. */
    if (onda_is_numeric(parameter)) {
        return !parameter->may_skip || onda_scan_number(word, &value);
    }
    return !parameter->may_skip || (rest && !*rest);
}

static onda_status parse_positional(onda_effect *effect, arguments *given, onda_error *error)
{
    for (size_t index = 0; index < onda_setting_count(effect, effect->stage_count);) {
        const onda_parameter *parameter = onda_parameter_of(effect, index);
        if (accepts(parameter, peek(given))) {
            ONDA_TRY(parse_value(effect, &index, next(given), error));
        } else if (parameter->required) {
            return fail_value(effect, parameter, NULL, error);
        } else {
            index++;
        }
        if (parameter->staged && peek(given) && effect->stage_count <= (size_t)given->count &&
            index == onda_setting_count(effect, effect->stage_count)) {
            effect->stage_count++;
        }
    }
    return ONDA_OK;
}

onda_status onda_parameters_parse(onda_effect *effect, int argc, const char *const *argv, int *used,
                                  onda_error *error)
{
    const onda_effect_handler *handler = effect->handler;
    size_t max_settings = onda_setting_count(effect, (size_t)argc + 1);
    effect->stage_count = 1;
    effect->settings = calloc(max_settings + 1, sizeof *effect->settings);
    if (!effect->settings) {
        return onda_fail_memory(error);
    }
    for (size_t i = 0; i < max_settings; i++) {
        effect->settings[i].value = onda_parameter_of(effect, i)->default_value;
        effect->is_live |= onda_parameter_of(effect, i)->live;
    }
    arguments given = {argv, handler->parses_itself ? 0 : argc, 0};
    while (is_option(handler, peek(&given))) {
        ONDA_TRY(parse_options(effect, &given, error));
    }
    if (!handler->parses_itself) {
        ONDA_TRY(parse_positional(effect, &given, error));
    }
    if (peek(&given) && !handler->more_words) {
        return onda_fail_extra_argument(effect, peek(&given), error);
    }
    *used = given.at;
    return ONDA_OK;
}
