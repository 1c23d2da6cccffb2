/* Examines the bytes after the end that a header states for its audio. Chunks, tags and padding are
 * passed over. More PCM audio is added to the file's, and anything else is reported as damage. */
#ifndef ONDA_FORMAT_SUPPORT_AUDIO_END_H
#define ONDA_FORMAT_SUPPORT_AUDIO_END_H

#include "format/core/file.h"

/* For a stream that can seek, once the format has started. It corrects the file's length. */
onda_status onda_examine_end_of_file(onda_file *file, onda_error *error);

/* For a pipe, once the format has no more audio. Sets *has_more if it should be asked again. */
onda_status onda_examine_end_of_pipe(onda_file *file, bool *has_more, onda_error *error);

typedef enum onda_likeness {
    ONDA_LIKE_NOTHING, /* The bytes are too few or are constant, or the file is not PCM. */
    ONDA_LIKE_SOUND,
    ONDA_LIKE_NOISE, /* They would be loud white noise, as compressed data is. */
} onda_likeness;

/* Tells what the next bytes would sound like in the file's encoding, without consuming them. */
onda_status onda_judge_next_bytes(onda_file *file, onda_likeness *likeness, onda_error *error);

#endif
