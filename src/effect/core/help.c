/* An effect's help, from its handler and its table of parameters. */
#include "base/position.h"
#include "effect/core/toolkit.h"

void onda_describe_values(onda_text *text, const onda_parameter *parameter)
{
    if (parameter->kind == ONDA_CHOICE) {
        for (const char *const *choice = parameter->choices; *choice; choice++) {
            const char *comma = choice[1] ? ", " : " or ";
            onda_text_add(text, "%s%s", choice == parameter->choices ? "" : comma, *choice);
        }
    } else if (parameter->kind == ONDA_TEXT) {
        onda_text_add(text, "a word");
    } else if (parameter->kind > ONDA_TEXT) {
        onda_text_add(text, "a %s " ONDA_TIME_EXAMPLES,
                      parameter->kind == ONDA_DURATION ? "time" : "position");
    } else {
        onda_text_add(text, "a %snumber from %.10g to %.10g%s%s",
                      parameter->kind == ONDA_WHOLE_NUMBER ? "whole " : "", parameter->min,
                      parameter->max, parameter->unit ? " " : "",
                      parameter->unit ? parameter->unit : "");
    }
}

static void add_form(onda_text *text, const onda_parameter *parameter)
{
    for (const char *letter = parameter->letters; letter && *letter; letter++) {
        onda_text_add(text, "%s-%c", letter == parameter->letters ? "" : "|", *letter);
    }
    if (parameter->long_option) {
        onda_text_add(text, "%s%s", parameter->letters ? "|" : "", parameter->long_option);
    }
    if (parameter->kind != ONDA_SWITCH) {
        onda_text_add(text, "%s%s%s", parameter->letters || parameter->long_option ? " " : "",
                      parameter->name, parameter->kind == ONDA_FREQUENCY ? "[k]" : "");
    }
}

static void add_usage(onda_text *text, const onda_effect_handler *handler)
{
    bool in_stage = false;
    onda_text_add(text, "%s", handler->name);
    size_t count = handler->parses_itself ? 0 : handler->parameter_count;
    for (size_t i = 0; i < 2 * count; i++) {
        const onda_parameter *parameter = &handler->parameters[i < count ? i : i - count];
        if ((parameter->letters || parameter->long_option) != (i < count)) {
            continue; /* The options come first. */
        }
        onda_text_add(text, "%s%s%s", parameter->is_suffix ? "" : " ",
                      parameter->staged && !in_stage ? "<" : "", parameter->required ? "" : "[");
        add_form(text, parameter);
        onda_text_add(text, "%s", parameter->required ? "" : "]");
        in_stage = parameter->staged;
    }
    onda_text_add(text, "%s%s%s\n", in_stage ? ">" : "", handler->more_words ? " " : "",
                  handler->more_words ? handler->more_words : "");
}

static void add_description(onda_text *text, const onda_parameter *parameter)
{
    onda_text_add(text, "  ");
    add_form(text, parameter);
    onda_text_add(text, ": %s", parameter->help);
    if (parameter->kind <= ONDA_CHOICE) {
        onda_text_add(text, "; ");
        onda_describe_values(text, parameter);
    }
    if (parameter->kind == ONDA_CHOICE && parameter->default_value > 0) {
        onda_text_add(text, "; by default %s",
                      parameter->choices[(int)parameter->default_value - 1]);
    } else if (onda_is_numeric(parameter) && !parameter->required &&
               parameter->default_value >= parameter->min) {
        onda_text_add(text, "; by default %g", parameter->default_value);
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
    add_usage(&text, handler);
    onda_text_add(&text, "  %s\n", handler->summary);
    for (size_t i = 0; i < handler->parameter_count; i++) {
        add_description(&text, &handler->parameters[i]);
    }
    onda_text_add(&text, "  Example: %s%s%s\n", handler->name, handler->example ? " " : "",
                  handler->example ? handler->example : "");
    return text.length;
}
