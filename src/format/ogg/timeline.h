/* Places each page's audio in time, by comparing its granule position with the frames that its
 * packets hold. Measuring a file, decoding it and seeking in it all use this, and so they agree. */
#ifndef ONDA_FORMAT_OGG_TIMELINE_H
#define ONDA_FORMAT_OGG_TIMELINE_H

#include "format/ogg/codec.h"

typedef enum onda_ogg_fault {
    ONDA_OGG_NO_FAULT,
    ONDA_OGG_LOSS,      /* Pages or packets are missing or spoiled. */
    ONDA_OGG_GAP,       /* The granule positions skip some time. */
    ONDA_OGG_LONG_JUMP, /* They skip more than ONDA_MAX_GAP_SECONDS. */
    ONDA_OGG_JUMP_BACK,
} onda_ogg_fault;

/* Positions count frames from the start of a link's audio. They are negative in its pre-skip. */
typedef struct onda_ogg_timeline {
    int64_t position; /* After the pages so far. */
    int64_t origin;   /* The granule position that stands for position 0. */
    bool has_origin;
} onda_ogg_timeline;

/* What is known of a page before it is placed. */
typedef struct onda_ogg_page_audio {
    int64_t granule;
    int64_t frames;
    int first_packet_frames;
    bool is_last;
    bool follows_loss;
    bool follows_brief_loss; /* The loss looks like damage, not like joining a broadcast late. */
} onda_ogg_page_audio;

typedef struct onda_ogg_placement {
    int64_t gap;   /* The frames of silence before `start`. */
    int64_t start; /* The position of the page's first packet. */
    int64_t end;   /* Any frames of its packets from here on are padding. */
    onda_ogg_fault fault;
    bool is_exact; /* The granule position is just what the packets imply. */
} onda_ogg_placement;

/* Places a page of a link that has this codec, setup and rate, and advances the timeline. */
onda_ogg_placement onda_ogg_place_page(onda_ogg_timeline *timeline, const onda_ogg_codec *codec,
                                       const onda_ogg_setup *setup, double rate,
                                       const onda_ogg_page_audio *page);

#endif
