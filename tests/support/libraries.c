#include "support/support.h"

bool can_test_writing(const char *path, const onda_writer_options *options)
{
    onda_writer_options trial = {.size = sizeof trial, .signal = {.rate = 8000, .channels = 1}};
    trial = options ? *options : trial;
    onda_writer *writer = NULL;
    onda_error error = {0};
    if (!HAS_LIBRARIES && onda_stream_open_buffer(&trial.stream, path, NULL) == ONDA_OK) {
        (void)onda_writer_open(&writer, path, &trial, &error);
        onda_writer_discard(writer);
        onda_stream_close(trial.stream);
    }
    return error.status != ONDA_ERROR_UNSUPPORTED;
}

bool can_test_effect(const char *line)
{
    return HAS_LIBRARIES ||
           !(strstr(line, "spectrogram") || strstr(line, "speexdsp") || strstr(line, "ladspa"));
}
