/* Comments, loops and the instrument, to and from Onda's tags and metadata. */
#ifndef COMPAT_SOX_FORMATS_OOB_H
#define COMPAT_SOX_FORMATS_OOB_H

#include "common/library.h"

typedef struct extras {
    onda_tags *tags; /* The caller frees them, even after a failure. */
    onda_metadata metadata;
    onda_loop loops[SOX_MAX_NLOOPS];
    onda_instrument instrument;
} extras;

void oob_from_onda(sox_oob_t *oob, const onda_file_info *info);
onda_status oob_to_onda(extras *made, const sox_oob_t *oob, const char *type, onda_error *error);

#endif
