/* Tags as lines of text, which is how several old headers hold them. */
#ifndef ONDA_FORMAT_CORE_TAGS_H
#define ONDA_FORMAT_CORE_TAGS_H

#include "base/bytes.h"
#include "base/error.h"

#include <onda/tags.h>

/* The size of the key in "key=value"; 0 if the text is not that. */
size_t onda_key_size(const uint8_t *text, size_t size);
/* Adds a tag for each line of a text: "key=value", or a comment. */
onda_status onda_tags_add_lines(onda_tags *tags, const uint8_t *text, size_t size,
                                onda_error *error);
/* The reverse of adding lines. A line break within a value becomes a space. */
void onda_put_tag_lines(onda_builder *builder, const onda_tags *tags);

#endif
