/* An effect in libsox's style: `late SAMPLES` delays the audio. Without SOX_EFF_MCHAN each channel
 * gets a copy of it. Usage: old_style_effect INPUT OUTPUT late 100 [other effects] */
#include "sox_job.h"

typedef struct late {
    size_t length; /* From getopts, and so the same in each copy. */
    sox_sample_t *line;
    size_t at;
    size_t left; /* To drain. */
} late;

static int getopts(sox_effect_t *effect, int argc, char *argv[])
{
    late *own = effect->priv;
    char *end = NULL;
    own->length = argc == 2 ? strtoul(argv[1], &end, 10) : 0;
    if (!end || end == argv[1] || *end || own->length > 1000000) {
        lsx_fail("%s: give %s, up to a million", argv[0], effect->handler.usage);
        return SOX_EOF;
    }
    return SOX_SUCCESS;
}

static int start(sox_effect_t *effect)
{
    late *own = effect->priv;
    if (own->length == 0) {
        return SOX_EFF_NULL;
    }
    *own = (late){own->length, calloc(own->length, sizeof *own->line), 0, own->length};
    effect->out_signal.length = SOX_UNKNOWN_LEN;
    return own->line ? SOX_SUCCESS : SOX_EOF;
}

static sox_sample_t exchange(late *own, sox_sample_t sample)
{
    sox_sample_t old = own->line[own->at];
    own->line[own->at] = sample;
    own->at = (own->at + 1) % own->length;
    return old;
}

static int flow(sox_effect_t *effect, const sox_sample_t *in, sox_sample_t *out, size_t *in_count,
                size_t *out_count)
{
    *in_count = *out_count = *in_count < *out_count ? *in_count : *out_count;
    for (size_t i = 0; i < *in_count; i++) {
        out[i] = exchange(effect->priv, in[i]);
    }
    return SOX_SUCCESS;
}

static int drain(sox_effect_t *effect, sox_sample_t *out, size_t *out_count)
{
    late *own = effect->priv;
    *out_count = own->left < *out_count ? own->left : *out_count;
    for (size_t i = 0; i < *out_count; i++) {
        out[i] = exchange(own, 0);
    }
    own->left -= *out_count;
    return own->left > 0 ? SOX_SUCCESS : SOX_EOF;
}

static int stop(sox_effect_t *effect)
{
    free(((late *)effect->priv)->line);
    return SOX_SUCCESS;
}

static const sox_effect_handler_t handler = {
    .name = "late",
    .usage = "the number of samples",
    .flags = SOX_EFF_LENGTH | SOX_EFF_MODIFY,
    .getopts = getopts,
    .start = start,
    .flow = flow,
    .drain = drain,
    .stop = stop,
    .priv_size = sizeof(late),
};

int main(int argc, char **argv)
{
    return run_job(&handler, argc, argv);
}
