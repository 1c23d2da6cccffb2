/* Encodings, to and from Onda's. */
#ifndef COMPAT_SOX_FORMATS_ENCODINGS_H
#define COMPAT_SOX_FORMATS_ENCODINGS_H

#include "common/library.h"

#define MACHINE_IS_BIG (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

/* An order that the type has anyway, by its SOX_FILE_ flags, is left as the default. */
onda_encoding encoding_to_onda(const sox_encodinginfo_t *given, unsigned type_flags);

/* A coding that libsox has no name for is given as the PCM that it decodes to. The compression is
 * left alone. */
void encoding_from_onda(sox_encodinginfo_t *made, const onda_encoding *native, const char *type);

#endif
