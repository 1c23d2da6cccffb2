/* The secret by which a server tells one user's programs from another's. */
#ifndef ONDA_WIRE_COOKIE_H
#define ONDA_WIRE_COOKIE_H

#include "wire/wire.h"

/* Reads the cookie from $HOME/.sndio/cookie, or else generates one and tries to save it there. */
onda_status onda_cookie_get(uint8_t *cookie, onda_error *error);

#endif
