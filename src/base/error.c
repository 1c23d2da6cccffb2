#include "base/error.h"

#include <string.h>

void onda_set_error(onda_error *error, onda_status status, int system_error, const char *format,
                    ...)
{
    if (!error) {
        return;
    }
    error->status = status;
    error->system_error = system_error;
    onda_text text = onda_text_in(error->message, sizeof error->message);
    va_list arguments;
    va_start(arguments, format);
    onda_text_add_list(&text, format, arguments);
    va_end(arguments);
    if (system_error) {
        onda_text_add_cause(&text, system_error);
    }
}

void onda_warn(const onda_log *log, const char *format, ...)
{
    if (!log->warn) {
        return;
    }
    char message[sizeof(onda_error)];
    onda_text text = onda_text_in(message, sizeof message);
    va_list arguments;
    va_start(arguments, format);
    onda_text_add_list(&text, format, arguments);
    va_end(arguments);
    log->warn(log->user, message);
}

onda_status onda_copy_options(void *copy, size_t size, const void *given, onda_error *error)
{
    enum {
        MAX_OPTIONS_BYTES = 4096
    };
    memset(copy, 0, size);
    size_t given_size = sizeof size;
    if (given) {
        memcpy(&given_size, given, sizeof given_size);
        if (given_size < sizeof size || given_size > MAX_OPTIONS_BYTES) {
            return onda_fail(error, ONDA_ERROR_ARGUMENT,
                             "the `size` of the options is %zu: set it to their sizeof",
                             given_size);
        }
        memcpy(copy, given, given_size < size ? given_size : size);
    }
    for (size_t i = size; given && i < given_size; i++) {
        if (((const unsigned char *)given)[i]) {
            return onda_fail(error, ONDA_ERROR_UNSUPPORTED,
                             "an option is set that needs a later Onda than " ONDA_VERSION);
        }
    }
    memcpy(copy, &size, sizeof size);
    return ONDA_OK;
}
