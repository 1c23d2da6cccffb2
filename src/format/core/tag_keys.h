/* What each scheme of tags calls the usual keys. */
#ifndef ONDA_FORMAT_CORE_TAG_KEYS_H
#define ONDA_FORMAT_CORE_TAG_KEYS_H

#include "format/core/file.h"

typedef enum onda_scheme {
    ONDA_SCHEME_OWN, /* Those of Vorbis comments, spelt as SoX spells them. */
    ONDA_SCHEME_ID3,
    ONDA_SCHEME_ID3_2, /* Version 2.2, with three letters. */
    ONDA_SCHEME_INFO,
    ONDA_SCHEME_AIFF,
    ONDA_SCHEME_APE,
    ONDA_SCHEME_CAF,
    ONDA_SCHEME_COUNT
} onda_scheme;

/* The scheme's name for a key, in any case, or NULL. An empty key is a comment. */
const char *onda_key_in(onda_scheme scheme, const char *key);
/* The key for a scheme's name, or else that name. */
const char *onda_key_from(onda_scheme scheme, const char *name);

/* From 0 to ONDA_KEY_RANKS - 1: where a key comes in the order in which SoX lists those of ID3. */
#define ONDA_KEY_RANKS 10
size_t onda_key_rank(const char *key);

/* Whether a program added the tag unasked, about its own work. It is untrue of a converted file. */
bool onda_is_encoder_tag(const char *key, const char *value);

/* Whether two keys mean the same. */
bool onda_same_key(const char *a, const char *b);
/* Whether no earlier tag has a key that means the same. It looks a bounded way back. */
bool onda_is_first_of_key(const onda_tags *tags, size_t index);
/* Adds the tag's value, and those of later tags of its key with `separator` before each. */
void onda_put_values(onda_builder *out, const onda_tags *tags, size_t index, const char *separator,
                     size_t separator_size);

#endif
