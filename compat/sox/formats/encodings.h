/* Converts encodings between libsox's form and Onda's. */
#ifndef COMPAT_SOX_FORMATS_ENCODINGS_H
#define COMPAT_SOX_FORMATS_ENCODINGS_H

#include "common/library.h"

#define MACHINE_IS_BIG (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

/* If the byte order is the one that the type's SOX_FILE_ flags give anyway, the result has the
 * default order. */
onda_encoding encoding_to_onda(const sox_encodinginfo_t *given, unsigned type_flags);

/* A coding that libsox has no name for is reported as the PCM that it decodes to. The `compression`
 * member is not changed. */
void encoding_from_onda(sox_encodinginfo_t *made, const onda_encoding *native, const char *type);

#endif
