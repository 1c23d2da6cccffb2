/** @file
 * The whole API of Onda: this header includes all the others.
 *
 * These rules hold throughout the API:
 * - A function that can fail returns an onda_status, and takes an optional onda_error as its last
 *   parameter (see error.h).
 * - An object is created by onda_X_create and destroyed by onda_X_free. One that represents an
 *   outside resource, such as a file, uses onda_X_open and onda_X_close instead. The function that
 *   creates an object stores it through its first parameter, or stores NULL on failure. The
 *   function that destroys it accepts NULL.
 * - A pointer that a function returns belongs to the library. A pointer that you pass stays yours,
 *   and is not kept after the call. A function that differs says so.
 * - An options struct starts with `size`, which you set to the sizeof of the struct, so that later
 *   versions can add members. Zero in any other member selects the default, and a NULL pointer to
 *   options selects all the defaults. Options are read during the call and not kept, except where a
 *   member says so.
 * - Any function that takes such a struct fails with ONDA_ERROR_ARGUMENT if `size` is not set, and
 *   with ONDA_ERROR_UNSUPPORTED if a member is set that this version of the library lacks.
 * - Later versions may add codings and error codes, so give a `switch` on either a default.
 * - Counts and positions are in frames. A frame is one sample of every channel.
 * - Only one thread at a time may use an object, unless a function says otherwise. An object's
 *   callbacks run within your calls on it, except with ONDA_USE_THREADS. Separate objects are
 *   independent.
 * - The library needs no initialization, and never prints, exits or changes signal handlers. Its
 *   one effect on the rest of the process is that reading a file through FFmpeg's libraries sets
 *   their log callback, which is global, unless the process had already loaded them. */
#ifndef ONDA_ONDA_H
#define ONDA_ONDA_H

#include <onda/base.h>
#include <onda/chain.h>
#include <onda/converter.h>
#include <onda/custom_effect.h>
#include <onda/custom_format.h>
#include <onda/device.h>
#include <onda/effect.h>
#include <onda/error.h>
#include <onda/file.h>
#include <onda/layout.h>
#include <onda/metadata.h>
#include <onda/playlist.h>
#include <onda/replacement.h>
#include <onda/samples.h>
#include <onda/stream.h>
#include <onda/tags.h>

#endif
