/* `input` and `output`: the effects that join a chain to files. */
#ifndef COMPAT_SOX_EFFECTS_ENDS_H
#define COMPAT_SOX_EFFECTS_ENDS_H

#include "common/library.h"

const sox_effect_handler_t *input_handler(void);
const sox_effect_handler_t *output_handler(void);

/* If the effect is `input` (or `output`) and its file can pass planar doubles, these return the
 * file. Otherwise they return NULL. */
sox_format_t *planar_input(const sox_effect_t *effect);
sox_format_t *planar_output(const sox_effect_t *effect);

#endif
