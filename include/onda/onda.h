/* Onda: sound files, conversion and effects. This header includes all the others.
 *
 * Rules that hold everywhere:
 * - A function that can fail returns an onda_status and takes an onda_error last (error.h).
 * - An object is made by onda_X_create and ended by onda_X_free or, if it stands for something
 *   outside, by onda_X_open and onda_X_close. The first sets its first argument to the new object,
 *   or to NULL on failure; the second accepts NULL.
 * - What a function returns a pointer to belongs to the library, and what you pass stays yours and
 *   is not kept, unless the function says otherwise.
 * - An options struct starts with `size`, which you set to its sizeof. Zero in any other member
 *   means the default, and a NULL pointer to options means all defaults. Options are read during
 *   the call and not kept, except where a member says so.
 * - Counts and positions are in frames: one sample of every channel.
 * - One object serves one thread at a time, unless a function says otherwise, and its callbacks run
 *   within your calls on it. Separate objects are independent. The library has no global state, and
 *   never prints, exits or touches signal handlers. */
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
