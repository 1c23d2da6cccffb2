/* Runs a job through libsox's interface, from the arguments INPUT OUTPUT [EFFECT [ARG...]]... */
#ifndef EXAMPLES_SOX_JOB_H
#define EXAMPLES_SOX_JOB_H

#include <sox.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Finds an effect by name: the program's `custom` one, which may be NULL, or else libsox's. */
static const sox_effect_handler_t *find_effect(const sox_effect_handler_t *custom, const char *name)
{
    return custom && strcmp(custom->name, name) == 0 ? custom : sox_find_effect(name);
}

static int add_effect(sox_effects_chain_t *chain, const sox_effect_handler_t *handler, int argc,
                      char **argv, sox_signalinfo_t *signal)
{
    sox_signalinfo_t target = *signal;
    sox_effect_t *effect = handler ? sox_create_effect(handler) : NULL;
    if (effect && sox_effect_options(effect, argc, argv) == SOX_SUCCESS &&
        sox_add_effect(chain, effect, signal, &target) == SOX_SUCCESS) {
        free(effect);
        return SOX_SUCCESS;
    }
    if (effect) {
        sox_delete_effect(effect);
    }
    return SOX_EOF;
}

static int run_job(const sox_effect_handler_t *custom, int argc, char **argv)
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
        while (end < argc && !find_effect(custom, argv[end])) {
            end++;
        }
        failed = add_effect(chain, find_effect(custom, argv[first]), end - first - 1,
                            argv + first + 1, &signal);
    }
    signal.precision = in->signal.precision;
    sox_format_t *out =
        failed ? NULL : sox_open_write(argv[2], &signal, NULL, NULL, &in->oob, NULL);
    failed =
        !out || add_effect(chain, sox_find_effect("output"), 1, (char *[]){(char *)out}, &signal);
    if (!failed) {
        /* Its result is ignored, because SOX_EOF may only mean that `trim` has ended. */
        sox_flow_effects(chain, NULL, NULL);
        failed = in->sox_errno || out->sox_errno;
    }
    sox_delete_effects_chain(chain);
    failed |= out && sox_close(out) != SOX_SUCCESS;
    sox_close(in);
    return failed;
}

#endif
