/* Reads a sound file that an effect's argument names, such as an impulse response, at the rate of
 * the effect's input. Damage is an error, since it would spoil all the output. */
#ifndef ONDA_EFFECT_SUPPORT_SIDE_FILE_H
#define ONDA_EFFECT_SUPPORT_SIDE_FILE_H

#include "effect/core/toolkit.h"

#include <onda/file.h>

typedef struct onda_side_file {
    onda_signal signal; /* The file's own rate, channels and length. */
    onda_reader *reader;
    /* The caller may set these before reading: the frames of silence, at the file's rate, to put
     * before and after its audio. */
    int64_t silence_before;
    int64_t silence_after;
    int64_t frames_read; /* At the file's rate, since it was opened or last moved. */
    double **planes;     /* The frames from the last onda_side_file_read. */

    /* The remaining members are private to side_file.c. */
    const onda_effect *effect;
    const char *path;
    onda_converter *converter;
    double *decoded;
    size_t decoded_frames;
    size_t used_frames;
    bool ended;
} onda_side_file;

/* Opens the file, to be read with `channels` channels, or with its own if that is 0. The buffers
 * come from the effect's arena. Close it even after a failure. Closing a zeroed one is safe. */
onda_status onda_side_file_open(onda_side_file *file, onda_effect *effect, const char *path,
                                int channels, onda_error *error);
void onda_side_file_close(onda_side_file *file);

/* Puts the next frames in `planes`. *frames is 0 only at the end. A file with no audio fails. */
onda_status onda_side_file_read(onda_side_file *file, size_t *frames, onda_error *error);

/* Moves to a frame, which counts at the file's rate. */
onda_status onda_side_file_seek(onda_side_file *file, int64_t frame, onda_error *error);

/* Returns ONDA_ERROR_DATA, with a message of the effect's name, the file's name and `fault`. */
onda_status onda_side_file_fail(const onda_side_file *file, const char *fault, onda_error *error);

#endif
