/* The tags that tell a player how loud a file is: ReplayGain, and Opus's R128 (RFC 7845). */
#ifndef ONDA_FORMAT_METADATA_GAIN_TAGS_H
#define ONDA_FORMAT_METADATA_GAIN_TAGS_H

#include "format/core/file.h"

/* Tells whether a tag describes the level of the audio. */
bool onda_is_level_key(const char *key);

typedef struct onda_tag_text {
    char text[32];
} onda_tag_text;

/* Returns the value of such a tag for the same audio times `volume`. The text is empty if that
 * cannot be worked out. */
onda_tag_text onda_scale_level_tag(const char *key, const char *value, double volume);

/* Gives an output the kind of gain tags that its codec uses, in place of the other kind. */
onda_status onda_fit_gain_tags(onda_file *file, onda_error *error);

#endif
