/** @file
 * A file's tags: an ordered list of keys and values, such as "Title" and the title. A key may occur
 * more than once. A plain comment has an empty key. */
#ifndef ONDA_TAGS_H
#define ONDA_TAGS_H

#include <onda/error.h>

/** A list of tags. */
typedef struct onda_tags onda_tags;

/** Creates an empty list of tags.
 * @param tags Receives the list, or NULL on failure. Free it with onda_tags_free.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_tags_create(onda_tags **tags, onda_error *error);

/** Frees a list from onda_tags_create, with all its strings.
 * @param tags The list, or NULL to do nothing. */
ONDA_API void onda_tags_free(onda_tags *tags);

/** Appends a tag to a list. Both strings are copied.
 * @param tags The list.
 * @param key The key, in printable ASCII without '=', or "" for a plain comment.
 * @param value The value, in UTF-8. If it is not valid UTF-8, it is converted from Latin-1.
 * @param error Receives the details of a failure. It may be NULL.
 * @return ONDA_OK on success. ONDA_ERROR_ARGUMENT if the key contains a character that is not
 *     allowed. ONDA_ERROR_MEMORY if an allocation failed. */
ONDA_API onda_status onda_tags_add(onda_tags *tags, const char *key, const char *value,
                                   onda_error *error);

/** Counts the tags in a list.
 * @param tags The list. NULL counts as an empty list.
 * @return The number of tags. */
ONDA_API size_t onda_tags_count(const onda_tags *tags);

/** Returns the key of a tag.
 * @param tags The list. NULL counts as an empty list.
 * @param index The tag's position, counting from 0.
 * @return The key, which is valid until the list is freed, or NULL if `index` is past the end. */
ONDA_API const char *onda_tags_key(const onda_tags *tags, size_t index);

/** Returns the value of a tag, in UTF-8.
 * @param tags The list. NULL counts as an empty list.
 * @param index The tag's position, counting from 0.
 * @return The value, which is valid until the list is freed, or NULL if `index` is past the end. */
ONDA_API const char *onda_tags_value(const onda_tags *tags, size_t index);

#endif
