/** @file
 * Replacing a file atomically, as Onda does with its own outputs, so that nobody sees it half
 * written. The bytes go to a temporary file in the target's folder. Where the system allows, that
 * file has no name, so that nothing is left behind even if the process is killed. A pipe or a
 * device is written directly. */
#ifndef ONDA_REPLACEMENT_H
#define ONDA_REPLACEMENT_H

#include <onda/error.h>

/** A file that is being written, and has not yet taken the place of its target. */
typedef struct onda_replacement onda_replacement;

/** Begins to write a file. An existing regular file is not changed until onda_replacement_close.
 * @param replacement Receives the replacement, or NULL on failure. End it with either
 *     onda_replacement_close or onda_replacement_discard.
 * @param path The file to create or replace. The string is copied.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_IO if the file cannot be written. ONDA_ERROR_MEMORY if an
 *     allocation failed. */
ONDA_API onda_status onda_replacement_open(onda_replacement **replacement, const char *path,
                                           onda_error *error);

/** Returns the file descriptor to write the new contents to.
 * @param replacement The replacement.
 * @return The descriptor. It belongs to the replacement, so do not close it. */
ONDA_API int onda_replacement_descriptor(const onda_replacement *replacement);

/** Puts the new file in place in one step, and frees the replacement, even on failure. Symbolic
 * links are followed, and the new file gets the old one's permissions.
 *
 * The contents are copied into the target instead if that is an empty file, such as mkstemp
 * creates, or if it can be written but not replaced.
 * @param replacement The replacement, or NULL to do nothing.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_IO if the file could not be put in place. An existing file
 *     is then unchanged, unless a copy into it failed part of the way through. */
ONDA_API onda_status onda_replacement_close(onda_replacement *replacement, onda_error *error);

/** Abandons the new contents and frees the replacement. An existing file is left unchanged.
 * @param replacement The replacement, or NULL to do nothing. */
ONDA_API void onda_replacement_discard(onda_replacement *replacement);

#endif
