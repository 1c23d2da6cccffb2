#include "formats/onda_format.h"

#include "formats/format_state.h"

static int stop_reading(sox_format_t *file)
{
    return close_state(file, ONDA_OK, NULL);
}

const sox_format_handler_t any_onda_format = {.sox_lib_version_code = SOX_LIB_VERSION_CODE,
                                              .names = (const char *const[]){"", NULL},
                                              .startread = start_reading,
                                              .read = read_samples,
                                              .stopread = stop_reading,
                                              .startwrite = start_writing,
                                              .write = write_samples,
                                              .stopwrite = stop_writing,
                                              .seek = seek_sample,
                                              .priv_size = sizeof(format_state)};

bool is_onda_format(const sox_format_handler_t *handler)
{
    return handler->startread == start_reading;
}

bool file_takes_planes(const sox_format_t *file, size_t channels)
{
    const format_state *state = file->priv;
    bool is_native = file->mode == 'r' ? file->handler.read == read_samples
                                       : file->handler.write == write_samples;
    return is_native && state->channels == channels && state->partial == 0;
}
