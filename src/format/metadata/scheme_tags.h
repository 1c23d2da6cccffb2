/* Puts a file's tags into the form that one scheme wants, before they are written. */
#ifndef ONDA_FORMAT_METADATA_SCHEME_TAGS_H
#define ONDA_FORMAT_METADATA_SCHEME_TAGS_H

#include "format/core/tag_keys.h"

/* Returns a new list, which the caller frees. Other spellings of a key become Onda's. Vorbis
 * comments (ONDA_SCHEME_OWN) get the total of tracks or discs as a tag, and other schemes get
 * "3/12". A tag whose key the scheme forbids becomes the comment "key=value", with a warning. If
 * memory runs out, the list is incomplete or NULL, and `out` is marked as failed. */
onda_tags *onda_tags_for_scheme(const onda_file *file, onda_scheme scheme, onda_builder *out);

#endif
