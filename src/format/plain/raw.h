/* What the null file shares with raw samples. */
#ifndef ONDA_FORMAT_PLAIN_RAW_H
#define ONDA_FORMAT_PLAIN_RAW_H

#include "format/support/pcm_container.h"

/* Every encoding of plain samples that can be written. */
extern const onda_encoding onda_raw_encodings[];

#endif
