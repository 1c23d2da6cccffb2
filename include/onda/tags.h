/* The text that a file carries: an ordered list of keys and values. A key may repeat, and is empty
 * for a plain comment. */
#ifndef ONDA_TAGS_H
#define ONDA_TAGS_H

#include <onda/error.h>

typedef struct onda_tags onda_tags;

/* Errors: MEMORY. */
ONDA_API onda_status onda_tags_create(onda_tags **tags, onda_error *error);
ONDA_API void onda_tags_free(onda_tags *tags);

/* Adds a copy of both strings at the end. A value that is not UTF-8 is taken for Latin-1.
 * Errors: ARGUMENT for a key that is not printable ASCII without '='; MEMORY. */
ONDA_API onda_status onda_tags_add(onda_tags *tags, const char *key, const char *value,
                                   onda_error *error);

/* NULL counts as an empty list. The strings last as long as the list; NULL past the end. */
ONDA_API size_t onda_tags_count(const onda_tags *tags);
ONDA_API const char *onda_tags_key(const onda_tags *tags, size_t index);
ONDA_API const char *onda_tags_value(const onda_tags *tags, size_t index);

#endif
