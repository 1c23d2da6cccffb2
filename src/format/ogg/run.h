/* Runs of consecutive packets. A run owns a copy of its packets and the space for their audio, so
 * that any thread can decode it. */
#ifndef ONDA_FORMAT_OGG_RUN_H
#define ONDA_FORMAT_OGG_RUN_H

#include "format/ogg/link.h"

/* Zero it to begin. Its memory and its decoder are reused each time that it is filled. */
typedef struct onda_ogg_run {
    int64_t gap;          /* The frames of silence before `start`. */
    onda_ogg_fault fault; /* What went wrong just before the run. */
    int64_t start;        /* The position of the first packet in its link. */
    int64_t end;          /* Any frames from here on are padding. */
    size_t frames;        /* Of all the packets. */
    bool needs_reset;     /* The decoder has not had the packet before the first. */
    bool has_bad_packet;  /* Set by decoding. */
    bool lacks_memory;    /* Set by decoding. */

    onda_builder bytes;
    onda_builder packets; /* An array of onda_ogg_packet. */
    void **planes;        /* Interleaved audio has only one. */
    size_t capacity;      /* In frames. */
    void *decoder;
} onda_ogg_run;

/* Cuts a link's packets into runs. */
typedef struct onda_ogg_run_source {
    onda_ogg_link *link;
    int64_t skip_to;     /* Packets that end at or before this position are passed over. */
    size_t next_packet;  /* On the link's latest page. */
    int64_t position;    /* Of that packet. */
    bool has_page;       /* The latest page has more to give. */
    bool is_page_new;    /* Its gap and its fault have not been put in a run. */
    bool is_continuous;  /* The next packet follows the last one that was put in a run. */
    onda_builder primer; /* That last packet, if the codec overlaps. */
} onda_ogg_run_source;

/* Fills a run with about `frames` frames, and makes it ready to decode. A run that `stands_alone`
 * does not depend on what its decoder had before. *is_filled is false at the end of the link. */
onda_status onda_ogg_run_fill(onda_ogg_run *run, onda_ogg_run_source *source, size_t frames,
                              bool stands_alone, bool *is_filled, onda_error *error);

/* Fills a run with the packets of the last `frames` frames of another, which may be being decoded.
 * It is decoded from a reset, and has no position. */
onda_status onda_ogg_run_copy_end(onda_ogg_run *run, const onda_ogg_run *from, size_t frames,
                                  const onda_ogg_link *link, onda_error *error);

/* Reads only the link's codec and setup. A packet that cannot be decoded gives silence. */
void onda_ogg_run_decode(onda_ogg_run *run, const onda_ogg_link *link);

/* Zeroed space for so many frames in the setup's format, for free(); NULL without memory. */
void **onda_ogg_planes_alloc(const onda_ogg_setup *setup, size_t frames);

/* Such planes, as the `audio` of a block. */
static inline void *onda_ogg_audio_of(const onda_ogg_setup *setup, void **planes)
{
    return setup->format & ONDA_PLANAR ? (void *)planes : planes[0];
}

/* Leaves it zeroed. */
void onda_ogg_run_release(onda_ogg_run *run, const onda_ogg_link *link);

#endif
