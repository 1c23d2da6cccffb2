/* Reads what libavformat gets only roughly from an MP4 file: where each track's audio starts and
 * ends, and the tags. */
#ifndef ONDA_FORMAT_LIBAV_MP4_READER_H
#define ONDA_FORMAT_LIBAV_MP4_READER_H

#include "format/core/file.h"

/* The part of a track that is played, in the units of its time stamps. An end of 0 is none. */
typedef struct onda_mp4_edit {
    int64_t start;
    int64_t end;
} onda_mp4_edit;

typedef struct onda_mp4 {
    onda_builder tracks;
    int64_t movie_scale;   /* The ticks in a second of an edit's duration. */
    onda_mp4_edit gapless; /* From the iTunSMPB tag. */
    int64_t chapter_delay_us;
    onda_layout layout;
    bool has_layout; /* A tag states it, perhaps as none, and overrides the codec's. */
    bool has_item_list;
    bool is_fragmented;
    bool has_simple_edits; /* No sound track has several edits, so Onda applies them. */
} onda_mp4;

/* Fills a zeroed `mp4`, and stores the tags. It moves the stream. Damage is left for libavformat to
 * find. Release it also after a failure. */
onda_status onda_mp4_read(onda_mp4 *mp4, onda_file *file, onda_error *error);
void onda_mp4_release(onda_mp4 *mp4);

/* How many entries libavformat's index of the track has at least, if the header is whole. */
int64_t onda_mp4_min_packets(const onda_mp4 *mp4, int track_id);
onda_mp4_edit onda_mp4_edit_of(const onda_mp4 *mp4, int track_id);

#endif
