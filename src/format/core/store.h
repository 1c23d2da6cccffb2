/* The memory in which a file keeps its metadata. collect.h fills it. */
#ifndef ONDA_FORMAT_CORE_STORE_H
#define ONDA_FORMAT_CORE_STORE_H

#include "base/bytes.h"
#include "base/error.h"

#include <onda/metadata.h>
#include <onda/tags.h>

typedef struct onda_store {
    /* What the file's info points to. */
    onda_metadata view;
    onda_builder pictures; /* These six builders are used as growing arrays. */
    onda_builder cues;
    onda_builder cue_ids;
    onda_builder loops;
    onda_builder raw_items;
    onda_builder owned;  /* Pointers to the allocations that the store must free. */
    uint32_t *cue_index; /* A hash table of cue numbers by ID, made once there are many. */
    onda_instrument instrument;
    onda_broadcast broadcast;
    onda_tags *fallback_tags;
    onda_builder loaded; /* The block that is being parsed. */
    size_t bytes;        /* These two count towards the limits in collect.h. */
    size_t items;
    size_t chapter_tags; /* These repeat cues, so they are not counted as items again. */
    bool full;           /* Something was dropped because of those limits. */
    bool failed;         /* An allocation failed. */
} onda_store;

void onda_store_release(onda_store *store);

#endif
