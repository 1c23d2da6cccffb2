/* Changes the number of a coded FLAC frame, so that runs which were encoded apart can be joined. */
#ifndef ONDA_FORMAT_FLAC_RENUMBER_H
#define ONDA_FORMAT_FLAC_RENUMBER_H

#include "base/bytes.h"

/* Puts a whole and valid frame, with another number. */
void onda_flac_put_renumbered(onda_builder *builder, const uint8_t *frame, size_t size,
                              uint32_t number);

#endif
