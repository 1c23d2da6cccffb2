/* Tags as lines of text, which is how several old headers hold them. */
#ifndef ONDA_FORMAT_CORE_TAGS_H
#define ONDA_FORMAT_CORE_TAGS_H

#include "base/bytes.h"
#include "base/error.h"

#include <onda/tags.h>

/* Returns the size of the key in "key=value", or 0 if the text does not have that form. */
size_t onda_key_size(const uint8_t *text, size_t size);
/* Adds a tag for each line of a text: "key=value", or a comment. */
onda_status onda_tags_add_lines(onda_tags *tags, const uint8_t *text, size_t size,
                                onda_error *error);
/* Appends the tags in that form, one on each line. A line break within a value becomes a space. */
void onda_put_tag_lines(onda_builder *builder, const onda_tags *tags);

#endif
