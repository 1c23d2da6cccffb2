#include "format/ogg/timeline.h"

#include <math.h>

/* Muxers that copy from another container round their time stamps. A difference of less than this
 * is no gap, and it is less than the usual Opus packet of 20 ms. */
#define TOLERANCE_SECONDS 0.015

/* The frames by which the granule position is ahead of the packets. */
static int64_t excess_of(const onda_ogg_timeline *timeline, const onda_ogg_page_audio *page)
{
    return page->granule - timeline->origin - timeline->position - page->frames;
}

static bool can_fill(const onda_ogg_timeline *timeline, int64_t gap, double rate)
{
    return (double)gap <= ONDA_MAX_GAP_SECONDS * rate && timeline->position < ONDA_MAX_FRAMES / 2;
}

/* The first page with audio says where the stream starts, which is late if it was cut from a longer
 * one. In Vorbis, a granule position that is too small cuts frames from the start. */
static void find_origin(onda_ogg_timeline *timeline, const onda_ogg_codec *codec, double rate,
                        const onda_ogg_page_audio *page)
{
    int64_t excess = excess_of(timeline, page);
    bool lost_first_pages =
        excess > 0 && page->follows_brief_loss && can_fill(timeline, excess, rate);
    bool cuts_end = excess < 0 && page->is_last && codec->is_trimmed;
    bool cuts_start = excess < 0 && codec->overlaps && timeline->position == 0 && page->granule > 0;
    timeline->has_origin = true;
    if (lost_first_pages || cuts_end) {
        return;
    }
    if (cuts_start) {
        timeline->position += excess;
    } else {
        timeline->origin += excess;
    }
}

/* The last granule position leaves out the padding, so a loss just before the last page seems
 * shorter than it is. Where packets are of one length, the loss is a whole number of them. */
static int64_t guess_padding(const onda_ogg_codec *codec, const onda_ogg_page_audio *page,
                             int64_t gap)
{
    int64_t length = page->first_packet_frames;
    bool applies = page->is_last && page->follows_loss && codec->is_trimmed && !codec->overlaps;
    return applies && length > 0 ? (length - gap % length) % length : 0;
}

onda_ogg_placement onda_ogg_place_page(onda_ogg_timeline *timeline, const onda_ogg_codec *codec,
                                       const onda_ogg_setup *setup, double rate,
                                       const onda_ogg_page_audio *page)
{
    if (!timeline->has_origin && page->granule >= 0 && page->frames > 0) {
        find_origin(timeline, codec, rate, page);
    }
    bool is_stamped = timeline->has_origin && page->granule >= 0;
    int64_t excess = is_stamped ? excess_of(timeline, page) : 0;
    int64_t tolerance = page->follows_loss ? 0
                                           : (int64_t)fmax(TOLERANCE_SECONDS * rate,
                                                           (double)setup->granule_tolerance);
    int64_t padding = 0;
    onda_ogg_placement placed = {.is_exact = excess == 0 && (is_stamped || page->frames == 0)};
    if (page->is_last && codec->is_trimmed && excess < 0 && -excess <= page->frames + tolerance) {
        padding = -excess < page->frames ? -excess : page->frames;
        placed.is_exact = padding == -excess;
    } else if (excess > tolerance && can_fill(timeline, excess, rate)) {
        padding = guess_padding(codec, page, excess);
        placed.gap = excess + padding;
        placed.fault = ONDA_OGG_GAP;
    } else if (excess > tolerance || excess < -tolerance) {
        timeline->origin += excess;
        placed.fault = excess > 0 ? ONDA_OGG_LONG_JUMP : ONDA_OGG_JUMP_BACK;
    }
    if (page->follows_loss && placed.fault != ONDA_OGG_LONG_JUMP) {
        placed.fault = ONDA_OGG_LOSS;
    }
    placed.start = timeline->position + placed.gap;
    placed.end = timeline->position = placed.start + page->frames - padding;
    return placed;
}
