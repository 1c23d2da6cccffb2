#include "format/ogg/run.h"

#include "base/planes.h"

#include <stdlib.h>

enum {
    SAMPLE_BYTES = 4,
    MAX_SPARE_FRAMES = 1 << 14,
    /* A run grows no further than this to give its codec the packets that it would like. */
    MAX_RUN_SAMPLES = 1 << 18,
    /* A run always ends when it reaches one of these. */
    MAX_RUN_BYTES = 1 << 19,
    MAX_RUN_PACKETS = 1 << 10,
};

static onda_ogg_packet *packets_of(const onda_ogg_run *run)
{
    return (onda_ogg_packet *)run->packets.bytes;
}

static size_t count_of(const onda_ogg_run *run)
{
    return run->packets.size / sizeof(onda_ogg_packet);
}

void **onda_ogg_planes_alloc(const onda_ogg_setup *setup, size_t frames)
{
    return setup->format & ONDA_PLANAR
               ? onda_planes_alloc(setup->channels, frames, SAMPLE_BYTES)
               : onda_planes_alloc(1, frames * (size_t)setup->channels, SAMPLE_BYTES);
}

static void add_packet(onda_ogg_run *run, const uint8_t *bytes, size_t size, size_t frames)
{
    onda_ogg_packet packet = {.size = size, .frames = frames, .offset = run->frames};
    onda_put_bytes(&run->bytes, bytes, size);
    onda_put_bytes(&run->packets, &packet, sizeof packet);
    run->frames += frames;
}

static bool is_full(const onda_ogg_run *run, const onda_ogg_link *link, size_t frames)
{
    bool suits_codec = count_of(run) >= link->codec->run_packets ||
                       run->frames * (size_t)link->setup.channels >= MAX_RUN_SAMPLES;
    return (run->frames >= frames && suits_codec) || run->bytes.size >= MAX_RUN_BYTES ||
           count_of(run) >= MAX_RUN_PACKETS;
}

/* Makes sure that the source has a page, unless the link is over. */
static onda_status need_page(onda_ogg_run_source *source, onda_error *error)
{
    onda_ogg_link *link = source->link;
    if (!source->has_page) {
        ONDA_TRY(onda_ogg_link_next_page(link, error));
        source->has_page = source->is_page_new = !link->is_over;
        source->next_packet = link->first_packet;
        source->position = link->placed.start;
    }
    return ONDA_OK;
}

/* Passes over the packets before a seek's pre-roll, with any damage among them. */
static onda_status skip_packets(onda_ogg_run_source *source, onda_error *error)
{
    const onda_ogg_link *link = source->link;
    ONDA_TRY(need_page(source, error));
    while (source->has_page && link->placed.end <= source->skip_to) {
        source->has_page = false;
        ONDA_TRY(need_page(source, error));
    }
    for (; source->has_page && source->next_packet < link->packets.count; source->next_packet++) {
        int frames = link->packet_frames[source->next_packet];
        int64_t end = source->position + (frames > 0 ? frames : 0);
        if (end > source->skip_to) {
            break;
        }
        source->position = end;
        source->is_page_new = false;
    }
    source->skip_to = INT64_MIN;
    return ONDA_OK;
}

/* A gap or a fault comes only at the start of a run. */
static void begin_run(onda_ogg_run *run, onda_ogg_run_source *source, bool stands_alone)
{
    const onda_ogg_link *link = source->link;
    source->is_continuous &= !(source->is_page_new && link->breaks_audio);
    run->gap = source->is_page_new ? link->placed.gap : 0;
    run->fault = source->is_page_new ? link->placed.fault : ONDA_OGG_NO_FAULT;
    run->start = run->end = source->position;
    run->frames = run->bytes.size = run->packets.size = 0;
    run->needs_reset = stands_alone || !source->is_continuous;
    if (!source->is_continuous) {
        source->primer.size = 0;
    } else if (stands_alone && source->primer.size > 0) {
        add_packet(run, source->primer.bytes, source->primer.size, 0);
    }
    source->is_continuous = true;
}

/* Adds packets of the latest page. */
static void add_packets(onda_ogg_run *run, onda_ogg_run_source *source, size_t frames)
{
    const onda_ogg_link *link = source->link;
    for (; source->next_packet < link->packets.count && !is_full(run, link, frames);
         source->next_packet++) {
        const onda_cursor *packet = &link->packets.list[source->next_packet];
        int length = link->packet_frames[source->next_packet];
        if (length >= 0) {
            add_packet(run, packet->bytes, packet->left, (size_t)length);
            source->position += length;
        }
    }
    source->is_page_new = false;
    source->has_page = source->next_packet < link->packets.count;
    run->end = source->position < link->placed.end ? source->position : link->placed.end;
}

/* Gives the run all the memory that decoding needs. */
static onda_status prepare_run(onda_ogg_run *run, const onda_ogg_link *link, onda_error *error)
{
    onda_ogg_packet *packets = packets_of(run);
    size_t count = count_of(run);
    onda_put_zeros(&run->bytes, ONDA_OGG_PACKET_PADDING);
    if (!run->planes || run->frames > run->capacity) {
        onda_free_aligned(run->planes);
        run->capacity = run->frames + onda_min(run->frames / 2, MAX_SPARE_FRAMES) + 1;
        run->planes = onda_ogg_planes_alloc(&link->setup, run->capacity);
    }
    if (!run->planes || run->bytes.failed || run->packets.failed) {
        return onda_fail_memory(error);
    }
    for (size_t i = 0, offset = 0; i < count; offset += packets[i++].size) {
        packets[i].bytes = run->bytes.bytes + offset;
    }
    return run->decoder ? ONDA_OK : link->codec->create_decoder(&link->setup, &run->decoder, error);
}

static onda_status finish_run(onda_ogg_run *run, onda_ogg_run_source *source, onda_error *error)
{
    ONDA_TRY(prepare_run(run, source->link, error));
    if (source->link->codec->overlaps && count_of(run) > 0) {
        const onda_ogg_packet *last = &packets_of(run)[count_of(run) - 1];
        source->primer.size = 0;
        onda_put_bytes(&source->primer, last->bytes, last->size);
    }
    return source->primer.failed ? onda_fail_memory(error) : ONDA_OK;
}

onda_status onda_ogg_run_fill(onda_ogg_run *run, onda_ogg_run_source *source, size_t frames,
                              bool stands_alone, bool *is_filled, onda_error *error)
{
    const onda_ogg_link *link = source->link;
    ONDA_TRY(source->skip_to > 0 ? skip_packets(source, error) : need_page(source, error));
    *is_filled = source->has_page;
    if (!*is_filled) {
        return ONDA_OK;
    }
    begin_run(run, source, stands_alone);
    add_packets(run, source, frames);
    /* Audio from a pipe is not held back to wait for more. */
    while (!is_full(run, link, frames) && !link->page.is_last &&
           onda_ogg_page_is_at_hand(link->pages)) {
        ONDA_TRY(need_page(source, error));
        if (!source->has_page || link->placed.fault || link->placed.start != run->end) {
            break;
        }
        add_packets(run, source, frames);
    }
    return finish_run(run, source, error);
}

onda_status onda_ogg_run_copy_end(onda_ogg_run *run, const onda_ogg_run *from, size_t frames,
                                  const onda_ogg_link *link, onda_error *error)
{
    run->frames = run->bytes.size = run->packets.size = 0;
    run->needs_reset = true;
    for (size_t i = 0; i < count_of(from); i++) {
        const onda_ogg_packet *packet = &packets_of(from)[i];
        if (packet->offset + packet->frames + frames > from->frames) {
            add_packet(run, packet->bytes, packet->size, packet->frames);
        }
    }
    return prepare_run(run, link, error);
}

void onda_ogg_run_decode(onda_ogg_run *run, const onda_ogg_link *link)
{
    const onda_ogg_setup *setup = &link->setup;
    onda_ogg_packet *packets = packets_of(run);
    size_t count = count_of(run);
    if (run->needs_reset && link->codec->reset) {
        link->codec->reset(run->decoder);
    }
    if (count > 0) {
        link->codec->decode(run->decoder, packets, count, onda_ogg_audio_of(setup, run->planes));
    }
    int plane_count = setup->format & ONDA_PLANAR ? setup->channels : 1;
    size_t stride = (size_t)(setup->channels / plane_count);
    run->has_bad_packet = run->lacks_memory = false;
    for (size_t i = 0; i < count; i++) {
        run->lacks_memory |= packets[i].lacks_memory;
        if (packets[i].is_bad) {
            run->has_bad_packet = true;
            onda_planes_clear(run->planes, packets[i].offset * stride, plane_count,
                              packets[i].frames * stride, SAMPLE_BYTES);
        }
    }
}

void onda_ogg_run_release(onda_ogg_run *run, const onda_ogg_link *link)
{
    if (run->decoder) {
        link->codec->free_decoder(run->decoder);
    }
    free(run->bytes.bytes);
    free(run->packets.bytes);
    onda_free_aligned(run->planes);
    *run = (onda_ogg_run){0};
}
