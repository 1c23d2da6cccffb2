/* Gives an MP3 file's decoded runs in order, from any place, and on several threads if allowed. */
#ifndef ONDA_FORMAT_MPEG_SOURCE_H
#define ONDA_FORMAT_MPEG_SOURCE_H

#include "format/mpeg/run.h"

typedef struct onda_mp3_workers onda_mp3_workers;
typedef struct onda_mp3_index onda_mp3_index;

/* To begin, zero it and set both timelines. */
typedef struct onda_mp3_source {
    onda_mp3_timeline first; /* At the first frame. */
    onda_mp3_timeline timeline;
    onda_mp3_reservoir reservoir;
    bool has_ended;      /* The timeline has no more frames. */
    int64_t serial_runs; /* Decoded on the caller's thread, since the start or the last seek. */
    onda_mp3_run *run;   /* These three are allocated when they are needed. */
    onda_mp3_workers *workers;
    onda_mp3_index *index;
} onda_mp3_source;

/* Sets *run to the next decoded run, which lasts until the next call, or to NULL at the end. */
onda_status onda_mp3_source_next(onda_mp3_source *source, onda_file *file, const onda_mp3_run **run,
                                 onda_error *error);

/* Moves to the timeline's position `frame` or a little before it. The samples from `frame` on are
 * exactly those that decoding from the start gives. */
onda_status onda_mp3_source_seek(onda_mp3_source *source, onda_file *file, int64_t frame,
                                 onda_error *error);

void onda_mp3_source_release(onda_mp3_source *source);

#endif
