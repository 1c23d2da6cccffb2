/* Places the frames of an MP3 file in time. It trims each encoder's delay and padding, and puts
 * silent frames where damage has destroyed real ones. Counting, seeking and decoding all walk a
 * timeline, so they agree. A copy of a timeline is a place that a seek can return to. */
#ifndef ONDA_FORMAT_MPEG_TIMELINE_H
#define ONDA_FORMAT_MPEG_TIMELINE_H

#include "format/mpeg/info_frame.h"
#include "format/mpeg/scanner.h"

/* The frames that one info frame describes, or a stretch of frames that none does. Files that were
 * joined make one piece each. */
typedef struct onda_mp3_piece {
    onda_mp3_info info; /* Zeroed if there is no info frame. */
    bool follows_whole_piece;
    int64_t mpeg_frames; /* So far, with the silent ones. */
    int64_t bytes;       /* So far, with the info frame and the gaps. */
    int64_t real_frames;
    int64_t real_bytes;
    uint16_t crc;
    bool has_crc; /* `crc` covers all frames so far. */

    /* At the first gap, a survey looks ahead to the piece's end. */
    bool is_surveyed;
    int64_t all_real_frames;
    int64_t gap_bytes_left; /* 0 if the survey could not tell how many frames are lost. */
} onda_mp3_piece;

typedef struct onda_mp3_timeline {
    onda_mp3_scanner scanner;
    onda_mp3_piece piece;
    int64_t position;          /* The frames of audio so far. */
    int64_t lost;              /* The silent MPEG frames that come next. */
    onda_mpeg_header previous; /* The last frame's header, which the silent frames take. */
    bool restarts;             /* This and the fault go to the next frame. */
    const char *fault;
} onda_mp3_timeline;

typedef struct onda_mp3_frame {
    onda_mpeg_header header; /* Zeroed at the end. */
    const uint8_t *bytes;    /* NULL for a lost frame. They last until the stream is next used. */
    size_t skip;             /* So many of its frames of audio are dropped, */
    size_t keep;             /* and then so many are kept. */
    bool restarts;           /* It begins a new stream, which owes nothing to the frames before. */
    const char *fault;       /* Damage just before it, for onda_report_damage_after; or NULL. */
} onda_mp3_frame;

/* Shows the next frame, and shows it again until it is taken. */
onda_status onda_mp3_peek_frame(onda_mp3_timeline *timeline, onda_file *file, onda_mp3_frame *frame,
                                onda_error *error);
/* A piece's music CRC is checked if all its frames are taken with `checks_crc`. */
void onda_mp3_take_frame(onda_mp3_timeline *timeline, const onda_mp3_frame *frame, bool checks_crc);

#endif
