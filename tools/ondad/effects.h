/* Header. */
#ifndef ONDAD_EFFECTS_H
#define ONDAD_EFFECTS_H

#include "common.h"

typedef struct ondad_effects {
    const char *text; /* NULL if there are none. */
    char *words;
    onda_effect *chain[MAX_EFFECTS];
    size_t count;
    bool is_started;
    onda_signal signal;
    size_t block_frames;
    size_t capacity;
    double **bus;       /* The sum of the sub-device's streams. */
    double **stages[2]; /* Between one effect and the next. */
    double **output;
    size_t output_frames;
    int64_t tail_frames; /* For which it runs on with no stream. */
} ondad_effects;

onda_status effects_create(ondad_effects *effects, onda_error *error);

onda_status effects_start(ondad_effects *effects, int rate, int channels, size_t block,
                          onda_error *error);

void effects_run(ondad_effects *effects, double *const *mix);

void effects_release(ondad_effects *effects);

#endif
