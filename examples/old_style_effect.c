/* An effect written for libsox's interface: `late SAMPLES` delays the audio. It lacks the flag
 * SOX_EFF_MCHAN, so each channel gets its own copy of the effect.
 * Usage: old_style_effect INPUT OUTPUT late 100 [other effects] */
#include "sox_job.h"

typedef struct late {
    size_t length; /* The delay. getopts sets it, so each channel's copy has the same. */
    sox_sample_t *line;
    size_t at;
    size_t left; /* The samples that drain has still to write. */
} late;

static int getopts(sox_effect_t *effect, int argc, char *argv[])
{
    late *state = effect->priv;
    char *end = NULL;
    state->length = argc == 2 ? strtoul(argv[1], &end, 10) : 0;
    if (!end || end == argv[1] || *end || state->length > 1000000) {
        lsx_fail("%s: give %s, up to a million", argv[0], effect->handler.usage);
        return SOX_EOF;
    }
    return SOX_SUCCESS;
}

static int start(sox_effect_t *effect)
{
    late *state = effect->priv;
    if (state->length == 0) {
        return SOX_EFF_NULL;
    }
    *state = (late){state->length, calloc(state->length, sizeof *state->line), 0, state->length};
    effect->out_signal.length = SOX_UNKNOWN_LEN;
    return state->line ? SOX_SUCCESS : SOX_EOF;
}

static sox_sample_t exchange(late *state, sox_sample_t sample)
{
    sox_sample_t old = state->line[state->at];
    state->line[state->at] = sample;
    state->at = (state->at + 1) % state->length;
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
    late *state = effect->priv;
    *out_count = state->left < *out_count ? state->left : *out_count;
    for (size_t i = 0; i < *out_count; i++) {
        out[i] = exchange(state, 0);
    }
    state->left -= *out_count;
    return state->left > 0 ? SOX_SUCCESS : SOX_EOF;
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
