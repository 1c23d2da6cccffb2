/* Relates a track's time stamps to positions in its audio.
 *
 * Positions are counted from the packets' lengths, because time stamps are often rounded or jitter.
 * The stamps only reveal gaps, and name a packet's position where all packets are equally long. */
#ifndef ONDA_FORMAT_LIBAV_TIMELINE_H
#define ONDA_FORMAT_LIBAV_TIMELINE_H

#include <onda/base.h>

typedef struct onda_time_origin {
    int64_t stamp;
    int64_t frame;
} onda_time_origin;

typedef struct onda_timeline {
    double tick_seconds; /* The unit of the stamps. */
    double frames_per_tick;
    int64_t grid;  /* Packets begin at multiples of so many frames; 0 if stamps cannot show that. */
    int64_t slack; /* How many frames a stamp may be off the grid. */
    int64_t min_gap;
    int64_t max_gap;
    onda_time_origin origin;
    onda_time_origin earlier_origin; /* That before the last new start. */
    bool has_origin;
    bool is_adrift; /* The last stamp was not where counting put its packet. */
} onda_timeline;

/* `packet_frames` is the packets' usual length, or 0. Gaps shorter than `min_gap_seconds` are taken
 * for jitter, unless they are whole packets. */
void onda_timeline_set_rate(onda_timeline *line, int rate, int64_t packet_frames,
                            double min_gap_seconds);

/* The frames between two stamps. */
int64_t onda_timeline_span(const onda_timeline *line, int64_t from, int64_t to);

/* Sets *frame to the position of a stamp, and returns whether it lies on the grid. */
bool onda_timeline_locate(const onda_timeline *line, int64_t stamp, int64_t *frame);
int64_t onda_timeline_stamp_at(const onda_timeline *line, int64_t frame);

/* Takes the stamp of the next packet, which counting puts at `frame`, and returns how many frames
 * are missing before it. A result above `max_gap` is a new start, which is not to be filled. */
int64_t onda_timeline_advance(onda_timeline *line, int64_t stamp, int64_t frame);

#endif
