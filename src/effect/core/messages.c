#include "effect/core/messages.h"

ONDA_VPRINTF(3)
static void compose(onda_error *message, const onda_effect *effect, const char *format,
                    va_list arguments)
{
    onda_text text = onda_text_in(message->message, sizeof message->message);
    onda_text_add(&text, "%s: ", effect->handler->name);
    onda_text_add_list(&text, format, arguments);
}

void onda_warn_effect(const onda_effect *effect, const char *format, ...)
{
    onda_error composed;
    va_list arguments;
    va_start(arguments, format);
    compose(&composed, effect, format, arguments);
    va_end(arguments);
    onda_warn(&effect->options.log, "%s", composed.message);
}

void onda_set_argument_error(onda_error *error, const onda_effect *effect, const char *format, ...)
{
    onda_error composed;
    va_list arguments;
    va_start(arguments, format);
    compose(&composed, effect, format, arguments);
    va_end(arguments);
    onda_set_error(error, ONDA_ERROR_ARGUMENT, 0, "%s", composed.message);
}
