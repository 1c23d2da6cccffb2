/* Joins the segments on the pages of one logical stream into packets. */
#ifndef ONDA_FORMAT_OGG_PACKETS_H
#define ONDA_FORMAT_OGG_PACKETS_H

#include "format/ogg/pages.h"

typedef struct onda_ogg_packets {
    /* The packets that end on the latest page. One whose start was lost has `overrun` set. */
    onda_cursor list[ONDA_OGG_MAX_SEGMENTS];
    size_t count;
    bool has_dropped; /* The latest page showed that a packet lacks its start or its end. */

    onda_builder bytes;   /* Those packets, and then the start of one that has not ended. */
    size_t partial_bytes; /* The size of that start. */
} onda_ogg_packets;

/* Replaces the list. A packet that grows beyond `max_bytes` is dropped. */
onda_status onda_ogg_packets_add_page(onda_ogg_packets *packets, const onda_ogg_page *page,
                                      size_t max_bytes, onda_error *error);

/* Frees the memory, and forgets any packet that has not ended. The struct can be used again. */
void onda_ogg_packets_release(onda_ogg_packets *packets);

#endif
