/* Tells MPEG audio from other bytes. A header alone proves little, so these follow several. */
#ifndef ONDA_FORMAT_MPEG_PROBE_H
#define ONDA_FORMAT_MPEG_PROBE_H

#include "codec/mp3/header.h"

/* Whether an info frame or a run of frames begins here. */
bool onda_mpeg_probe(const onda_cursor *start);
/* Whether two frames begin here, which is enough in a file that is said to be MPEG audio. */
bool onda_mpeg_has_pair(const onda_cursor *start);
/* The size without padding of the free-format frames that begin here; 0 if none do. */
size_t onda_mpeg_free_bytes(const onda_cursor *start);

#endif
