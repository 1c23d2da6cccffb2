/* Writing a file of your own as Onda writes its files: so that it is never seen half done. The
 * bytes go to a file beside the target that has no name, where the system allows, so that not even
 * a kill leaves anything behind. Pipes and devices are written directly. */
#ifndef ONDA_REPLACEMENT_H
#define ONDA_REPLACEMENT_H

#include <onda/error.h>

typedef struct onda_replacement onda_replacement;

/* Errors: IO, MEMORY. */
ONDA_API onda_status onda_replacement_open(onda_replacement **replacement, const char *path,
                                           onda_error *error);

/* To write to. It stays the replacement's. */
ONDA_API int onda_replacement_descriptor(const onda_replacement *replacement);

/* Puts the file in place in one step, through any symbolic link and with the old one's mode; into
 * an empty file, such as mkstemp makes, it is copied instead. It frees the replacement, also on
 * failure, which leaves an existing file as it was. Errors: IO. */
ONDA_API onda_status onda_replacement_close(onda_replacement *replacement, onda_error *error);

/* Frees the replacement and leaves an existing file as it was. */
ONDA_API void onda_replacement_discard(onda_replacement *replacement);

#endif
