/* Translates between Onda's tag keys and their names in each tag scheme. */
#ifndef ONDA_FORMAT_CORE_TAG_KEYS_H
#define ONDA_FORMAT_CORE_TAG_KEYS_H

#include "format/core/file.h"

typedef enum onda_scheme {
    ONDA_SCHEME_OWN, /* The keys of Vorbis comments, spelt as SoX spells them. */
    ONDA_SCHEME_ID3,
    ONDA_SCHEME_ID3_2, /* Version 2.2, with three letters. */
    ONDA_SCHEME_INFO,
    ONDA_SCHEME_AIFF,
    ONDA_SCHEME_APE,
    ONDA_SCHEME_CAF,
    ONDA_SCHEME_FREEFORM, /* The names in ID3's TXXX frames and in MP4's freeform items. */
    ONDA_SCHEME_COUNT
} onda_scheme;

/* Returns the scheme's name for a key, or NULL if it has none. Case is ignored, and an empty key
 * means a comment. */
const char *onda_key_in(onda_scheme scheme, const char *key);
/* Returns Onda's key for a scheme's name, or `name` itself if there is none. */
const char *onda_key_from(onda_scheme scheme, const char *name);

/* Returns a key's position, from 0 to ONDA_KEY_RANKS - 1, in the order in which SoX lists ID3
 * tags. */
#define ONDA_KEY_RANKS 10
size_t onda_key_rank(const char *key);

/* Tells whether an encoder added this tag to describe its own work. Such a tag would be false in a
 * converted file. */
bool onda_is_encoder_tag(const char *key, const char *value);

/* These tell whether a key is one by which Vorbis comments hold a chapter, or a loop. */
bool onda_is_cue_key(const char *key);
bool onda_is_loop_key(const char *key);

/* Tells whether the ID of a chunk or a frame is in a list such as "fmt |data". */
bool onda_is_id_among(const char *id, const char *list);

/* Whether two keys mean the same. */
bool onda_same_key(const char *a, const char *b);
/* Tells whether this is the first tag with its key. The search backwards is bounded. */
bool onda_is_first_of_key(const onda_tags *tags, size_t index);
/* Appends the tag's value, followed by the values of later tags with the same key, each after
 * `separator`. */
void onda_put_values(onda_builder *out, const onda_tags *tags, size_t index, const char *separator,
                     size_t separator_size);

#endif
