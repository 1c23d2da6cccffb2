/* All that follows from an effect's table of parameters: parsing, help, get and set. */
#include "base/text.h"
#include "effect/handler.h"

#include <math.h>
#include <string.h>

static void describe_values(onda_text *text, const onda_parameter *parameter)
{
    if (parameter->kind == ONDA_CHOICE) {
        for (const char *const *choice = parameter->choices; *choice; choice++) {
            const char *comma = choice[1] ? ", " : " or ";
            onda_text_add(text, "%s%s", choice == parameter->choices ? "" : comma, *choice);
        }
        return;
    }
    onda_text_add(text, "a %snumber from %.10g to %.10g%s%s",
                  parameter->kind == ONDA_WHOLE_NUMBER ? "whole " : "", parameter->least,
                  parameter->greatest, parameter->unit ? " " : "",
                  parameter->unit ? parameter->unit : "");
}

/* `word` is NULL if it is missing. */
static onda_status refuse(const onda_effect *effect, const onda_parameter *parameter,
                          const char *word, onda_error *error)
{
    char values[256];
    onda_text text = onda_text_in(values, sizeof values);
    describe_values(&text, parameter);
    if (!word) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT, "%s: the %s is missing: give %s",
                         effect->handler->name, parameter->name, values);
    }
    return onda_fail(error, ONDA_ERROR_ARGUMENT, "%s: the %s must be %s, not '%.200s'",
                     effect->handler->name, parameter->name, values, word);
}

/* From 1; 0 if there is none, or several that the word only begins. */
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

/* Returns what is left of the word; NULL if it does not suit. */
static const char *scan_value(const onda_parameter *parameter, const char *word, double *value)
{
    if (parameter->kind == ONDA_CHOICE) {
        *value = find_choice(parameter->choices, word);
        return *value > 0 ? "" : NULL;
    }
    const char *rest = onda_scan_number(word, value);
    if (rest && parameter->kind == ONDA_FREQUENCY && *rest == 'k') {
        *value *= 1000;
        rest++;
    }
    bool fits = *value >= parameter->least && *value <= parameter->greatest &&
                (parameter->kind != ONDA_WHOLE_NUMBER || *value == floor(*value));
    return rest && fits ? rest + strspn(rest, " ") : NULL;
}

/* Takes a word for the parameter at *index, and for any joined to it, and moves past them. */
static onda_status take_word(onda_effect *effect, size_t *index, const char *word,
                             onda_error *error)
{
    do {
        const onda_parameter *parameter = &effect->handler->parameters[*index];
        double value = 0;
        const char *rest = scan_value(parameter, word, &value);
        if (!rest || (*rest && !parameter->joins_next)) {
            return refuse(effect, parameter, word, error);
        }
        effect->values[(*index)++] = value;
        word = rest;
    } while (*word);
    return ONDA_OK;
}

static bool is_option(const char *word)
{
    return word[0] == '-' && word[1] && !strchr("0123456789.", word[1]);
}

/* The parameter_count if there is none. */
static size_t find_letter(const onda_effect_handler *handler, char letter)
{
    size_t index = 0;
    while (index < handler->parameter_count &&
           !(handler->parameters[index].letters &&
             strchr(handler->parameters[index].letters, letter))) {
        index++;
    }
    return index;
}

/* Takes the word at *at, which holds one or more options, and the next if it is a value. */
static onda_status take_options(onda_effect *effect, int argc, const char *const *argv, int *at,
                                onda_error *error)
{
    const onda_effect_handler *handler = effect->handler;
    const char *word = argv[(*at)++];
    for (const char *letter = word + 1; *letter; letter++) {
        size_t index = find_letter(handler, *letter);
        if (handler->missing_letters && strchr(handler->missing_letters, *letter)) {
            return onda_fail(error, ONDA_ERROR_UNSUPPORTED, "%s: -%c is not available yet",
                             handler->name, *letter);
        }
        if (index == handler->parameter_count) {
            return onda_fail(error, ONDA_ERROR_ARGUMENT, "%s: there is no option '%.200s'",
                             handler->name, word);
        }
        const onda_parameter *parameter = &handler->parameters[index];
        if (parameter->kind == ONDA_SWITCH) {
            effect->values[index] =
                (double)(strchr(parameter->letters, *letter) - parameter->letters + 1);
        } else if (letter[1] || *at < argc) {
            return take_word(effect, &index, letter[1] ? letter + 1 : argv[(*at)++], error);
        } else {
            return refuse(effect, parameter, NULL, error);
        }
    }
    return ONDA_OK;
}

onda_status onda_parameters_parse(onda_effect *effect, int argc, const char *const *argv, int *used,
                                  onda_error *error)
{
    const onda_effect_handler *handler = effect->handler;
    for (size_t i = 0; i < handler->parameter_count; i++) {
        effect->values[i] = handler->parameters[i].fallback;
    }
    int at = 0;
    while (at < argc && is_option(argv[at])) {
        if (handler->more_words && find_letter(handler, argv[at][1]) == handler->parameter_count) {
            break;
        }
        ONDA_TRY(take_options(effect, argc, argv, &at, error));
    }
    for (size_t index = 0; index < handler->parameter_count;) {
        const onda_parameter *parameter = &handler->parameters[index];
        if (!parameter->letters && at < argc) {
            ONDA_TRY(take_word(effect, &index, argv[at++], error));
        } else if (parameter->required) {
            return refuse(effect, parameter, NULL, error);
        } else {
            index++;
        }
    }
    if (at < argc && !handler->more_words) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "%s: '%.200s' is neither an argument that it takes nor an effect",
                         handler->name, argv[at]);
    }
    *used = at;
    return ONDA_OK;
}

static void add_form(onda_text *text, const onda_parameter *parameter)
{
    for (const char *letter = parameter->letters; letter && *letter; letter++) {
        onda_text_add(text, "%s-%c", letter == parameter->letters ? "" : "|", *letter);
    }
    if (parameter->kind != ONDA_SWITCH) {
        onda_text_add(text, "%s%s%s", parameter->letters ? " " : "", parameter->name,
                      parameter->kind == ONDA_FREQUENCY ? "[k]" : "");
    }
}

static void add_description(onda_text *text, const onda_parameter *parameter)
{
    onda_text_add(text, "  ");
    add_form(text, parameter);
    onda_text_add(text, ": %s", parameter->help);
    if (parameter->kind != ONDA_SWITCH) {
        onda_text_add(text, "; ");
        describe_values(text, parameter);
    }
    if (parameter->kind == ONDA_CHOICE && parameter->fallback > 0) {
        onda_text_add(text, "; by default %s", parameter->choices[(int)parameter->fallback - 1]);
    } else if (parameter->kind < ONDA_CHOICE && !parameter->required &&
               parameter->fallback >= parameter->least) {
        onda_text_add(text, "; by default %g", parameter->fallback);
    }
    onda_text_add(text, "%s\n", parameter->live ? "; live" : "");
}

size_t onda_effect_help(const char *name, char *buffer, size_t capacity)
{
    onda_text text = onda_text_in(buffer, capacity);
    const onda_effect_handler *handler = onda_effect_find(name);
    if (!handler) {
        return 0;
    }
    onda_text_add(&text, "%s", handler->name);
    for (size_t i = 0; i < handler->parameter_count; i++) {
        bool required = handler->parameters[i].required;
        onda_text_add(&text, "%s", required ? " " : " [");
        add_form(&text, &handler->parameters[i]);
        onda_text_add(&text, "%s", required ? "" : "]");
    }
    if (handler->more_words && *handler->more_words) {
        onda_text_add(&text, " %s", handler->more_words);
    }
    onda_text_add(&text, "\n  %s\n", handler->summary);
    for (size_t i = 0; i < handler->parameter_count; i++) {
        add_description(&text, &handler->parameters[i]);
    }
    return text.length;
}

static onda_status find_number(const onda_effect *effect, const char *name, size_t *index,
                               onda_error *error)
{
    const onda_effect_handler *handler = effect->handler;
    for (*index = 0; *index < handler->parameter_count; (*index)++) {
        const onda_parameter *parameter = &handler->parameters[*index];
        if (parameter->kind < ONDA_CHOICE && strcmp(parameter->name, name) == 0) {
            return ONDA_OK;
        }
    }
    return onda_fail(error, ONDA_ERROR_ARGUMENT, "%s: there is no numeric parameter '%.200s'",
                     handler->name, name);
}

onda_status onda_effect_get(const onda_effect *effect, const char *name, double *value,
                            onda_error *error)
{
    size_t index = 0;
    ONDA_TRY(find_number(effect, name, &index, error));
    *value = onda_value(effect, index);
    return ONDA_OK;
}

onda_status onda_effect_set(onda_effect *effect, const char *name, double *value, onda_error *error)
{
    size_t index = 0;
    ONDA_TRY(find_number(effect, name, &index, error));
    const onda_parameter *parameter = &effect->handler->parameters[index];
    if (isnan(*value)) {
        return refuse(effect, parameter, "NaN", error);
    }
    if (effect->started && !parameter->live) {
        return onda_fail(error, ONDA_ERROR_STATE, "%s: the %s cannot change while the effect runs",
                         effect->handler->name, name);
    }
    *value = fmin(fmax(*value, parameter->least), parameter->greatest);
    *value = parameter->kind == ONDA_WHOLE_NUMBER ? round(*value) : *value;
    effect->values[index] = *value;
    return ONDA_OK;
}
