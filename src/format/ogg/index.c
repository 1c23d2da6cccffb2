#include "format/ogg/index.h"

#include <math.h>
#include <stdlib.h>

enum {
    MAX_ENTRIES = 4096,
    MIN_SPACING_BYTES = 32 * 1024,
    MIN_LEAP_BYTES = 256 * 1024,
    MAX_LEAP_BYTES = 2 * 1024 * 1024, /* A seek may have to read through this much. */
    /* A leap is at most this fraction of the link so far. If it lands in another link with the
     * same serial number, the granule position there is then too small to be believed. */
    LEAP_DIVISOR = 16,
    MAX_PRE_ROLL_TRIES = 16, /* After these, a seek decodes from the start of the link. */
};

typedef struct entry {
    int64_t link_offset;
    onda_ogg_checkpoint checkpoint;
} entry;

static entry *entries_of(const onda_ogg_index *index)
{
    return (entry *)index->entries.bytes;
}

static size_t count_of(const onda_ogg_index *index)
{
    return index->entries.size / sizeof(entry);
}

static onda_status add_checkpoint(onda_ogg_index *index, const onda_ogg_link *link,
                                  onda_error *error)
{
    entry *entries = entries_of(index);
    size_t count = count_of(index);
    int64_t last_offset = count > 0 ? entries[count - 1].checkpoint.page_offset : 0;
    if ((link->state.page_offset - last_offset) >> index->thinnings < MIN_SPACING_BYTES) {
        return ONDA_OK;
    }
    if (count == MAX_ENTRIES) {
        for (size_t i = 0; i < count / 2; i++) {
            entries[i] = entries[2 * i];
        }
        index->entries.size /= 2;
        index->thinnings++;
    }
    onda_put_bytes(&index->entries, &(entry){link->offset, link->state}, sizeof(entry));
    return index->entries.failed ? onda_fail_memory(error) : ONDA_OK;
}

/* Leaps if the link is long enough for that. *next_try is the offset before which none is tried. */
static onda_status try_leap(onda_ogg_link *link, int64_t *next_try, onda_error *error)
{
    int64_t offset = link->state.page_offset;
    if (offset < *next_try || link->is_irregular || link->state.has_last_page ||
        onda_ogg_link_frames(link) == 0) {
        return ONDA_OK;
    }
    double bytes = (double)(offset - link->offset);
    double seconds = (double)onda_ogg_link_frames(link) / link->signal.rate;
    double distance = fmin(bytes / LEAP_DIVISOR, bytes / seconds * ONDA_MAX_GAP_SECONDS / 2);
    distance = fmin(distance, fmin(MAX_LEAP_BYTES, (double)(link->pages->end - offset) / 2));
    if (distance < MIN_LEAP_BYTES) {
        *next_try = offset + MIN_LEAP_BYTES;
        return ONDA_OK;
    }
    *next_try = offset + (int64_t)distance;
    return onda_ogg_link_leap(link, *next_try, error);
}

/* A quick scan verifies few checksums, leaps, and stops at the first irregularity. */
static onda_status scan(onda_ogg_index *index, onda_ogg_link *link, bool is_quick,
                        onda_error *error)
{
    ONDA_TRY(onda_ogg_link_resume(link, &link->start, error));
    for (int64_t next_leap = 0; !link->is_over && !(is_quick && link->is_irregular);) {
        link->pages->skips_checksums = is_quick && link->state.timeline.has_origin;
        onda_status status = onda_ogg_link_next_page(link, error);
        link->pages->skips_checksums = false;
        ONDA_TRY(status);
        ONDA_TRY(link->is_over ? ONDA_OK : add_checkpoint(index, link, error));
        ONDA_TRY(is_quick && !link->is_over ? try_leap(link, &next_leap, error) : ONDA_OK);
    }
    return ONDA_OK;
}

/* Checksums would be most of a scan's time. They cannot change the result if the first and last
 * pages are good and every granule position is exact, since silence then takes the place of any bad
 * page. */
onda_status onda_ogg_index_add_link(onda_ogg_index *index, onda_ogg_link *link, onda_error *error)
{
    ONDA_TRY(scan(index, link, true, error));
    if (!link->is_irregular && link->state.has_last_page) {
        return ONDA_OK;
    }
    while (count_of(index) > 0 &&
           entries_of(index)[count_of(index) - 1].link_offset == link->offset) {
        index->entries.size -= sizeof(entry);
    }
    return scan(index, link, false, error);
}

/* The link's last checkpoint at or before the position, or else its start. */
static const onda_ogg_checkpoint *find(const onda_ogg_index *index, const onda_ogg_link *link,
                                       int64_t position)
{
    const entry *entries = entries_of(index);
    size_t low = 0; /* The entries before this one are at or before the position. */
    for (size_t high = count_of(index); low < high;) {
        size_t middle = low + (high - low) / 2;
        const entry *tried = &entries[middle];
        if (tried->link_offset < link->offset ||
            (tried->link_offset == link->offset &&
             tried->checkpoint.timeline.position <= position)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    bool is_found = low > 0 && entries[low - 1].link_offset == link->offset;
    return is_found ? &entries[low - 1].checkpoint : &link->start;
}

/* A stretch of a link that might serve as the pre-roll. */
typedef struct pre_roll {
    int64_t start;
    int64_t end;
    int64_t gap_frames;         /* Of the gaps that reach into it. */
    int64_t first_gap_start;    /* Or `start`, if that is earlier. */
    onda_ogg_checkpoint before; /* The latest one at or before `start`. */
} pre_roll;

static onda_status find_gaps(const onda_ogg_index *index, onda_ogg_link *link, pre_roll *stretch,
                             onda_error *error)
{
    const onda_ogg_placement *placed = &link->placed;
    stretch->before = *find(index, link, stretch->start);
    stretch->first_gap_start = stretch->start;
    ONDA_TRY(onda_ogg_link_resume(link, &stretch->before, error));
    while (link->state.timeline.position <= stretch->end) {
        ONDA_TRY(onda_ogg_link_next_page(link, error));
        if (link->is_over) {
            break;
        }
        if (placed->end <= stretch->start) {
            stretch->before = link->state;
        } else if (placed->gap > 0 && placed->start > stretch->start) {
            int64_t gap_start = placed->start - placed->gap;
            stretch->gap_frames +=
                (placed->start < stretch->end ? placed->start : stretch->end) - gap_start;
            stretch->first_gap_start =
                gap_start < stretch->first_gap_start ? gap_start : stretch->first_gap_start;
        }
    }
    return ONDA_OK;
}

/* The silence of a gap does not pass through the decoder, so it does not count as pre-roll. */
onda_status onda_ogg_index_seek(const onda_ogg_index *index, onda_ogg_link *link, int64_t position,
                                int64_t *decode_from, onda_error *error)
{
    int64_t wanted = link->setup.pre_roll;
    *decode_from = position - wanted;
    for (int tries = 0; *decode_from > 0 && tries < MAX_PRE_ROLL_TRIES; tries++) {
        pre_roll stretch = {.start = *decode_from, .end = position};
        ONDA_TRY(find_gaps(index, link, &stretch, error));
        if (wanted == 0 || position - stretch.start - stretch.gap_frames >= wanted) {
            return onda_ogg_link_resume(link, &stretch.before, error);
        }
        *decode_from = stretch.first_gap_start - wanted;
    }
    *decode_from = 0;
    return onda_ogg_link_resume(link, &link->start, error);
}

void onda_ogg_index_release(onda_ogg_index *index)
{
    free(index->entries.bytes);
    *index = (onda_ogg_index){0};
}
