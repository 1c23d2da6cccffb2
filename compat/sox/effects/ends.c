#include "effects/ends.h"

#include "formats/onda_format.h"

static sox_format_t *file_of(const sox_effect_t *effect)
{
    return *(sox_format_t **)effect->priv;
}

static int take_file(sox_effect_t *effect, int argc, char *argv[])
{
    char mode = effect->handler.name == input_handler()->name ? 'r' : 'w';
    sox_format_t *file = argc == 2 ? (void *)argv[1] : NULL;
    if (!file || file->mode != mode) {
        return log_message(FAILURE, "%s: give a file that is open for %s", effect->handler.name,
                           mode == 'r' ? "reading" : "writing");
    }
    *(sox_format_t **)effect->priv = file;
    return SOX_SUCCESS;
}

static int start(sox_effect_t *effect)
{
    effect->out_signal.length = effect->in_signal.length;
    return file_of(effect) ? SOX_SUCCESS
                           : log_message(FAILURE, "%s: it has no file", effect->handler.name);
}

static int read_file(sox_effect_t *effect, sox_sample_t *out, size_t *out_count)
{
    sox_format_t *file = file_of(effect);
    *out_count = sox_read(file, out, *out_count);
    *out_count -= effect->out_signal.channels ? *out_count % effect->out_signal.channels : 0;
    if (*out_count == 0 && file->sox_errno) {
        log_message(FAILURE, "%s: %s", file->filename, file->sox_errstr);
    }
    return *out_count > 0 ? SOX_SUCCESS : SOX_EOF;
}

static int write_file(sox_effect_t *effect, const sox_sample_t *in, sox_sample_t *out,
                      size_t *in_count, size_t *out_count)
{
    (void)out;
    sox_format_t *file = file_of(effect);
    *out_count = 0;
    return sox_write(file, in, *in_count) == *in_count
               ? SOX_SUCCESS
               : log_message(FAILURE, "%s: %s", file->filename, file->sox_errstr);
}

const sox_effect_handler_t *input_handler(void)
{
    static const sox_effect_handler_t handler = {.name = "input",
                                                 .flags = SOX_EFF_MCHAN | SOX_EFF_LENGTH |
                                                          SOX_EFF_INTERNAL,
                                                 .getopts = take_file,
                                                 .start = start,
                                                 .drain = read_file,
                                                 .priv_size = sizeof(sox_format_t *)};
    return &handler;
}

const sox_effect_handler_t *output_handler(void)
{
    static const sox_effect_handler_t handler = {.name = "output",
                                                 .flags = SOX_EFF_MCHAN | SOX_EFF_INTERNAL,
                                                 .getopts = take_file,
                                                 .start = start,
                                                 .flow = write_file,
                                                 .priv_size = sizeof(sox_format_t *)};
    return &handler;
}

sox_format_t *planar_input(const sox_effect_t *effect)
{
    bool is_planar = effect->handler.drain == read_file &&
                     file_takes_planes(file_of(effect), effect->out_signal.channels);
    return is_planar ? file_of(effect) : NULL;
}

sox_format_t *planar_output(const sox_effect_t *effect)
{
    bool is_planar = effect->handler.flow == write_file &&
                     file_takes_planes(file_of(effect), effect->in_signal.channels);
    return is_planar ? file_of(effect) : NULL;
}
