/* sox_ng's interface, on Onda: libsox's, and in an effect's handler `extra_usage`, `get` and `set`.
 * That changes the layout, so link with -lsox_ng and not with -lsox. */
#ifndef SOX_NG_H
#ifdef SOX_H
#error "Include sox_ng.h before sox.h, or in its place."
#endif
#define SOX_NG_H

#include "sox.h"

#endif
