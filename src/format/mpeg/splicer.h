/* Joins runs of Layer III frames that separate encoders have made into one stream.
 *
 * Each run begins with the audio of the last frames of the run before it, so that there are two
 * versions of those frames. The stream changes from the old version to the new at one of them. A
 * frame's codes begin in the frames before it (the bit reservoir), so the new frame must borrow no
 * more bytes than the old frames have left free. Those bytes are then copied into the old frames.
 * Of the frames that allow this, the last is taken, where the new encoder has settled best. */
#ifndef ONDA_FORMAT_MPEG_SPLICER_H
#define ONDA_FORMAT_MPEG_SPLICER_H

#include "base/stream.h"
#include "format/mpeg/info_frame.h"

/* Both are in MPEG frames. A run's first frames are not used, since its encoder's filters and its
 * detector of attacks have seen silence before them. */
#define ONDA_MP3_FIRST_JOIN 5
#define ONDA_MP3_MAX_OVERLAP 32

/* Set the first three members, and zero the rest. */
typedef struct onda_mp3_splicer {
    onda_stream *stream;
    onda_info_frame *info; /* It is told of each frame that is written. */
    int64_t run_spacing;   /* The MPEG frames from the start of one run to the start of the next. */

    int64_t written;   /* MPEG frames, in all. */
    int64_t run_start; /* The number of the current run's first frame. */
    onda_builder held; /* The bytes of the current run that are not yet written. */
    onda_builder
        older; /* The frames of the run before that overlap it, until the two are joined. */
} onda_mp3_splicer;

/* Takes the current run's next bytes, and writes the frames that no other run can replace. If it is
 * known that no run follows, `is_last` has all whole frames written. */
onda_status onda_mp3_splicer_add(onda_mp3_splicer *splicer, const onda_builder *bytes, bool is_last,
                                 onda_error *error);

/* Ends the current run, which may have up to ONDA_MP3_MAX_OVERLAP whole frames beyond the spacing.
 * The next run must have as many frames. One of those, from ONDA_MP3_FIRST_JOIN on, must borrow
 * nothing, so that there is always a place to join. */
void onda_mp3_splicer_next_run(onda_mp3_splicer *splicer);

void onda_mp3_splicer_release(onda_mp3_splicer *splicer);

#endif
