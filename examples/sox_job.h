/* A job through libsox's interface: INPUT OUTPUT [EFFECT [ARGUMENT...]]... */
#ifndef EXAMPLES_SOX_JOB_H
#define EXAMPLES_SOX_JOB_H

#include <sox.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* `own` may be NULL. */
static const sox_effect_handler_t *find_effect(const sox_effect_handler_t *own, const char *name)
{
    return own && strcmp(own->name, name) == 0 ? own : sox_find_effect(name);
}

static int add_effect(sox_effects_chain_t *chain, const sox_effect_handler_t *handler, int argc,
                      char **argv, sox_signalinfo_t *signal)
{
    sox_signalinfo_t aim = *signal;
    sox_effect_t *effect = handler ? sox_create_effect(handler) : NULL;
    if (effect && sox_effect_options(effect, argc, argv) == SOX_SUCCESS &&
        sox_add_effect(chain, effect, signal, &aim) == SOX_SUCCESS) {
        free(effect);
        return SOX_SUCCESS;
    }
    if (effect) {
        sox_delete_effect(effect);
    }
    return SOX_EOF;
}

static int run_job(const sox_effect_handler_t *own, int argc, char **argv)
{
    if (argc < 3) {
        fprintf(stderr, "Usage: %s INPUT OUTPUT [EFFECT [ARGUMENT...]]...\n", argv[0]);
        return 1;
    }
    sox_format_t *in = sox_open_read(argv[1], NULL, NULL, NULL);
    if (!in) {
        return 1;
    }
    sox_signalinfo_t signal = in->signal;
    sox_effects_chain_t *chain = sox_create_effects_chain(&in->encoding, &in->encoding);
    int failed =
        !chain || add_effect(chain, sox_find_effect("input"), 1, (char *[]){(char *)in}, &signal);
    for (int first = 3, end = 4; !failed && first < argc; first = end++) {
        while (end < argc && !find_effect(own, argv[end])) {
            end++;
        }
        failed = add_effect(chain, find_effect(own, argv[first]), end - first - 1, argv + first + 1,
                            &signal);
    }
    signal.precision = in->signal.precision;
    sox_format_t *out =
        failed ? NULL : sox_open_write(argv[2], &signal, NULL, NULL, &in->oob, NULL);
    failed =
        !out || add_effect(chain, sox_find_effect("output"), 1, (char *[]){(char *)out}, &signal);
    if (!failed) {
        sox_flow_effects(chain, NULL, NULL); /* Its SOX_EOF may only mean that `trim` has ended. */
        failed = in->sox_errno || out->sox_errno;
    }
    sox_delete_effects_chain(chain);
    failed |= out && sox_close(out) != SOX_SUCCESS;
    sox_close(in);
    return failed;
}

#endif
