/* Reads the audio stream of one link: first its headers, and then its packets, a page at a time,
 * with their lengths and their place in time. It decodes nothing and reports no damage. */
#ifndef ONDA_FORMAT_OGG_LINK_H
#define ONDA_FORMAT_OGG_LINK_H

#include "format/ogg/ogg.h"
#include "format/ogg/packets.h"
#include "format/ogg/timeline.h"

/* A place from which reading can go on as if it had come from the start of the link. */
typedef struct onda_ogg_checkpoint {
    int64_t page_offset; /* Of the latest page, in bytes. */
    size_t packets_done; /* Of those that end on that page. */
    onda_ogg_timeline timeline;
    uint32_t next_sequence;
    int previous_block; /* For the codec's count_frames. */
    bool has_last_page;
} onda_ogg_checkpoint;

typedef struct onda_ogg_link {
    onda_ogg_pages *pages;
    int64_t offset;              /* Of its first page, in bytes. */
    const onda_ogg_codec *codec; /* NULL if it has no audio stream. */
    onda_ogg_setup setup;
    onda_signal signal; /* Without the length. */
    uint32_t serial;    /* Of the audio stream. */
    uint32_t serials[ONDA_OGG_MAX_STREAMS];
    size_t stream_count;
    size_t audio_stream_count;
    onda_ogg_checkpoint start; /* Just after the headers. */

    /* The latest page. Its packets from `first_packet` on are audio, of these lengths. */
    onda_ogg_page page; /* Without its cursors. */
    onda_ogg_packets packets;
    size_t first_packet;
    int packet_frames[ONDA_OGG_MAX_SEGMENTS];
    onda_ogg_placement placed;
    bool breaks_audio; /* Its first packet does not follow the packet before. */

    onda_ogg_checkpoint state;
    int frame_step;       /* The greatest common divisor of the lengths of the packets so far. */
    bool is_resuming;     /* The state's page must be read again. */
    bool is_page_waiting; /* The latest page has not been placed yet. */
    bool has_body;        /* A page that begins a stream now begins the next link. */
    bool has_loss;        /* These two are about what came since the last packet. */
    bool has_brief_loss;
    bool has_stray_pages; /* There are pages of a stream whose start was lost. */
    bool is_irregular;    /* It has junk, damage, or an inexact granule position. */
    bool is_over;
    bool needs_one_decoder; /* It has a packet that does not fade, or speculation has not paid. */
} onda_ogg_link;

/* Reads the headers of the link that begins at the stream's position into `file`. For a link that
 * cannot be read it fails with ONDA_ERROR_DATA. Close the link also after a failure. */
onda_status onda_ogg_link_open(onda_ogg_link *link, onda_ogg_pages *pages, onda_file *file,
                               onda_error *error);
void onda_ogg_link_close(onda_ogg_link *link);

/* Reads and places the next page. At the end it sets `is_over`, and leaves the stream at the start
 * of the next link. */
onda_status onda_ogg_link_next_page(onda_ogg_link *link, onda_error *error);

/* Moves the stream to the start of the next link, also after a failed open. */
onda_status onda_ogg_link_skip(onda_ogg_link *link, onda_error *error);

/* Goes to `start`, or to a `state` that was kept after a page with packets. */
onda_status onda_ogg_link_resume(onda_ogg_link *link, const onda_ogg_checkpoint *checkpoint,
                                 onda_error *error);

/* Goes from a page that was just placed to the first page at or after a byte offset, and takes its
 * granule position on trust. If that page does not look like a later one of the same unbroken
 * stream, the link stays where it was. */
onda_status onda_ogg_link_leap(onda_ogg_link *link, int64_t offset, onda_error *error);

/* The frames of audio so far. */
static inline int64_t onda_ogg_link_frames(const onda_ogg_link *link)
{
    return link->state.timeline.position > 0 ? link->state.timeline.position : 0;
}

#endif
