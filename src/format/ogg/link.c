#include "format/ogg/link.h"

#include "format/core/collect.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_AUDIO_PACKET_BYTES = 1 << 22, /* The largest FLAC frame is half of this. */
    MAX_BRIEF_LOSS_PAGES = 2,
};

static bool has_stream(const onda_ogg_link *link, uint32_t serial)
{
    bool found = false;
    for (size_t i = 0; i < link->stream_count; i++) {
        found |= link->serials[i] == serial;
    }
    return found;
}

static bool is_resumed_page(const onda_ogg_link *link)
{
    return link->is_resuming && link->pages->stream->position == link->state.page_offset;
}

/* Shows the link's next page, of any stream, or sets `is_over`. */
static onda_status peek_page(onda_ogg_link *link, onda_ogg_page *page, onda_error *error)
{
    ONDA_TRY(onda_ogg_peek_page(link->pages, page, error));
    link->is_irregular |= link->pages->met_junk && !link->state.has_last_page;
    /* The first pages of a link's streams come together, with nothing between them. */
    bool is_interrupted = link->stream_count > 0 && link->pages->met_junk;
    bool begins_link = page->is_first && !is_resumed_page(link) &&
                       (link->has_body || is_interrupted || has_stream(link, page->serial));
    link->is_over = page->bytes == 0 || begins_link;
    link->has_body = !page->is_first;
    return ONDA_OK;
}

static void note_stream(onda_ogg_link *link, const onda_ogg_page *page)
{
    if (link->stream_count < ONDA_OGG_MAX_STREAMS) {
        link->serials[link->stream_count++] = page->serial;
    }
    link->audio_stream_count += onda_ogg_mapping_of(page) != NULL;
}

static onda_status take_audio_page(onda_ogg_link *link, const onda_ogg_page *page,
                                   onda_error *error)
{
    onda_ogg_pages *pages = link->pages;
    onda_ogg_checkpoint *state = &link->state;
    bool is_known = is_resumed_page(link);
    uint32_t missing = is_known || page->is_first ? 0 : page->sequence - state->next_sequence;
    bool had_partial = link->packets.partial_bytes > 0;
    link->packets.partial_bytes = missing > 0 ? 0 : link->packets.partial_bytes;
    size_t max_bytes =
        state->timeline.has_origin ? MAX_AUDIO_PACKET_BYTES : ONDA_MAX_METADATA_BYTES;
    ONDA_TRY(onda_ogg_packets_add_page(&link->packets, page, max_bytes, error));
    if (!is_known && (missing > 0 || link->packets.has_dropped)) {
        link->has_loss = link->is_irregular = true;
        link->has_brief_loss |= pages->met_junk || had_partial || missing <= MAX_BRIEF_LOSS_PAGES;
    }
    link->first_packet = is_known ? onda_min(state->packets_done, link->packets.count) : 0;
    link->page = *page;
    link->page.segment_sizes = link->page.body = (onda_cursor){0};
    link->is_resuming = pages->met_junk = pages->met_bad_page = false;
    state->page_offset = pages->stream->position;
    state->packets_done = link->packets.count;
    state->next_sequence = page->sequence + 1;
    state->has_last_page = page->is_last;
    return ONDA_OK;
}

/* After the stream's last page, only a page with the very next number still belongs to it. */
static bool is_audio_page(const onda_ogg_link *link, const onda_ogg_page *page)
{
    const onda_ogg_checkpoint *state = &link->state;
    return page->serial == link->serial &&
           (!state->has_last_page || link->is_resuming || page->sequence == state->next_sequence);
}

/* Reads up to and including the audio stream's next page, or sets `is_over`. */
static onda_status read_audio_page(onda_ogg_link *link, onda_error *error)
{
    for (bool is_found = false; !is_found;) {
        onda_ogg_page page;
        ONDA_TRY(peek_page(link, &page, error));
        if (link->is_over) {
            return ONDA_OK;
        }
        is_found = is_audio_page(link, &page);
        if (page.is_first && !has_stream(link, page.serial)) {
            note_stream(link, &page);
        }
        if (is_found) {
            ONDA_TRY(take_audio_page(link, &page, error));
        } else {
            link->has_stray_pages |= page.serial == link->serial || !has_stream(link, page.serial);
        }
        onda_stream_take(link->pages->stream, page.bytes);
    }
    return ONDA_OK;
}

/* Passes the first pages of other streams, and stops before that of the first audio stream. */
static onda_status choose_stream(onda_ogg_link *link, const onda_file *file, onda_error *error)
{
    const onda_ogg_mapping *mapping = NULL;
    while (!mapping) {
        onda_ogg_page page;
        ONDA_TRY(peek_page(link, &page, error));
        if (link->is_over || !page.is_first) {
            return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                                  link->pages->met_junk ? "its first page is damaged or cut off"
                                                        : "it has no audio stream");
        }
        mapping = onda_ogg_mapping_of(&page);
        link->serial = page.serial;
        if (!mapping) {
            note_stream(link, &page);
            onda_stream_take(link->pages->stream, page.bytes);
        }
    }
    if (!mapping->codec) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%s needs a build made with %s",
                              mapping->format->names[0], mapping->format->headers);
    }
    link->setup.state = calloc(1, onda_max(mapping->codec->state_size, 1));
    link->codec = link->setup.state ? mapping->codec : NULL;
    return link->codec ? ONDA_OK : onda_fail_memory(error);
}

/* Gives the latest page's packets to the codec, until one of them is audio. */
static onda_status read_headers(onda_ogg_link *link, onda_file *file, onda_error *error)
{
    for (; link->first_packet < link->packets.count; link->first_packet++) {
        onda_cursor packet = link->packets.list[link->first_packet];
        bool is_header = false;
        if (packet.overrun) {
            continue;
        }
        ONDA_TRY(link->codec->read_header(&link->setup, file, packet, &is_header, error));
        if (!is_header) {
            link->is_page_waiting = true;
            break;
        }
        link->setup.header_count++;
        link->start = link->state;
        link->start.packets_done = link->first_packet + 1;
        link->has_loss = link->has_brief_loss = false;
    }
    return ONDA_OK;
}

onda_status onda_ogg_link_open(onda_ogg_link *link, onda_ogg_pages *pages, onda_file *file,
                               onda_error *error)
{
    const onda_signal *signal = &file->info.signal;
    *link = (onda_ogg_link){.pages = pages, .offset = pages->stream->position};
    pages->met_junk = pages->met_bad_page = false;
    ONDA_TRY(choose_stream(link, file, error));
    while (!link->is_page_waiting && !link->is_over) {
        ONDA_TRY(read_audio_page(link, error));
        ONDA_TRY(read_headers(link, file, error));
    }
    if (!link->setup.is_ready) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              "its headers are damaged or cut off");
    }
    if (!(signal->rate >= ONDA_MIN_RATE && signal->rate <= ONDA_MAX_RATE)) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file,
                              "the rate is %g Hz, but must be from %g to %.0f", signal->rate,
                              ONDA_MIN_RATE, ONDA_MAX_RATE);
    }
    link->signal = *signal;
    link->setup.channels = signal->channels;
    link->start.timeline = link->state.timeline =
        (onda_ogg_timeline){.position = -link->setup.pre_skip, .origin = link->setup.pre_skip};
    return ONDA_OK;
}

void onda_ogg_link_close(onda_ogg_link *link)
{
    if (link->codec && link->codec->release) {
        link->codec->release(&link->setup);
    }
    free(link->setup.state);
    link->codec = NULL;
    link->setup.state = NULL;
    onda_ogg_packets_release(&link->packets);
}

static int common_divisor(int a, int b)
{
    while (b != 0 && a != b) {
        int remainder = a % b;
        a = b;
        b = remainder;
    }
    return a;
}

/* Fills in the lengths of the latest page's packets. An invalid packet counts as a loss. */
static onda_ogg_page_audio count_frames(onda_ogg_link *link, int *previous_block)
{
    onda_ogg_page_audio audio = {.granule = link->page.granule, .is_last = link->page.is_last};
    for (size_t i = link->first_packet; i < link->packets.count; i++) {
        const onda_cursor *packet = &link->packets.list[i];
        int frames = packet->overrun
                         ? ONDA_OGG_INVALID
                         : link->codec->count_frames(&link->setup, *packet, previous_block);
        link->packet_frames[i] = frames;
        if (frames > 0) {
            audio.first_packet_frames = audio.frames == 0 ? frames : audio.first_packet_frames;
            audio.frames += frames;
            link->frame_step = common_divisor(frames, link->frame_step);
        }
        audio.follows_loss |= frames == ONDA_OGG_INVALID;
        if (frames > 0 && link->codec->fades && !link->needs_one_decoder) {
            link->needs_one_decoder = !link->codec->fades(&link->setup, *packet);
        }
    }
    return audio;
}

static void place_page(onda_ogg_link *link)
{
    onda_ogg_checkpoint *state = &link->state;
    const onda_ogg_timeline *timeline = &state->timeline;
    onda_ogg_page_audio audio = count_frames(link, &state->previous_block);
    /* Some muxers number their pages wrongly. Nothing is lost if the granule position fits. */
    bool fits = audio.granule == timeline->origin + timeline->position + audio.frames;
    link->breaks_audio = link->has_loss && !(fits && timeline->has_origin);
    if (link->breaks_audio) {
        state->previous_block = 0;
        audio = count_frames(link, &state->previous_block);
        audio.follows_loss = true;
        audio.follows_brief_loss = link->has_brief_loss;
    }
    link->placed =
        onda_ogg_place_page(&state->timeline, link->codec, &link->setup, link->signal.rate, &audio);
    link->is_irregular |= link->placed.fault || !link->placed.is_exact;
    link->has_loss = link->has_brief_loss = false;
}

onda_status onda_ogg_link_next_page(onda_ogg_link *link, onda_error *error)
{
    while (!link->is_page_waiting && !link->is_over) {
        ONDA_TRY(read_audio_page(link, error));
        link->is_page_waiting = !link->is_over && (link->first_packet < link->packets.count ||
                                                   (link->has_loss && link->page.is_last));
    }
    if (link->is_page_waiting) {
        place_page(link);
    }
    link->is_page_waiting = false;
    return ONDA_OK;
}

onda_status onda_ogg_link_skip(onda_ogg_link *link, onda_error *error)
{
    while (!link->is_over) {
        onda_ogg_page page;
        ONDA_TRY(peek_page(link, &page, error));
        onda_stream_take(link->pages->stream, link->is_over ? 0 : page.bytes);
    }
    return ONDA_OK;
}

onda_status onda_ogg_link_resume(onda_ogg_link *link, const onda_ogg_checkpoint *checkpoint,
                                 onda_error *error)
{
    onda_ogg_packets_release(&link->packets);
    link->state = *checkpoint;
    link->first_packet = 0;
    link->is_resuming = true;
    link->is_page_waiting = link->is_over = link->is_irregular = false;
    link->has_loss = link->has_brief_loss = link->has_stray_pages = false;
    link->pages->met_junk = link->pages->met_bad_page = false;
    return onda_stream_seek(link->pages->stream, checkpoint->page_offset, error);
}

/* Joins and drifting time stamps seldom move the granule position by a whole number of packets. */
static bool continues_stream(const onda_ogg_link *link, const onda_ogg_page *page, int64_t frames)
{
    return page->bytes > 0 && page->serial == link->serial && !page->is_first && !page->is_last &&
           page->granule >= 0 && page->sequence > link->state.next_sequence && frames > 0 &&
           (double)frames <= ONDA_MAX_GAP_SECONDS * link->signal.rate && link->frame_step > 0 &&
           frames % link->frame_step == 0;
}

onda_status onda_ogg_link_leap(onda_ogg_link *link, int64_t offset, onda_error *error)
{
    const onda_ogg_checkpoint before = link->state;
    onda_ogg_page page;
    ONDA_TRY(onda_stream_seek(link->pages->stream, offset, error));
    ONDA_TRY(onda_ogg_peek_page(link->pages, &page, error));
    int64_t frames = page.granule - before.timeline.origin - before.timeline.position;
    bool has_landed = continues_stream(link, &page, frames);
    if (has_landed) {
        onda_ogg_checkpoint landing = {.page_offset = link->pages->stream->position,
                                       .timeline = before.timeline};
        landing.timeline.position += frames;
        ONDA_TRY(onda_ogg_link_resume(link, &landing, error));
        ONDA_TRY(read_audio_page(link, error));
        /* A codec that overlaps needs the size of the last block, which takes a whole packet. */
        count_frames(link, &link->state.previous_block);
        has_landed =
            link->packets.count > 0 && (!link->codec->overlaps || link->state.previous_block > 0);
    }
    return has_landed ? ONDA_OK : onda_ogg_link_resume(link, &before, error);
}
