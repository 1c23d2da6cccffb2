/* Keeps audio of any length in flat memory, to be read once after it is all written. What does not
 * fit one buffer goes to a temporary file that has no name, and so cannot be left behind. */
#ifndef ONDA_EFFECT_SPILL_H
#define ONDA_EFFECT_SPILL_H

#include "base/error.h"

typedef struct onda_spill onda_spill;

/* `directory` is copied; NULL means $TMPDIR, else /tmp. On failure too, free *created. */
onda_status onda_spill_create(onda_spill **created, int channels, const char *directory,
                              onda_error *error);
void onda_spill_free(onda_spill *spill);

onda_status onda_spill_write(onda_spill *spill, const double *const *in, size_t frames,
                             onda_error *error);

/* Shows the next frames, none at the end; then says how many of them were taken. */
onda_status onda_spill_peek(onda_spill *spill, const double *const **planes, size_t *frames,
                            onda_error *error);
void onda_spill_take(onda_spill *spill, size_t frames);

#endif
