/* FLAC in Ogg (RFC 9639, section 10.1). The first packet holds STREAMINFO, each further header
 * packet one block of metadata, and each audio packet one frame. */
#include "codec/flac/batch.h"
#include "format/flac/metadata.h"
#include "format/flac/signature.h"
#include "format/ogg/codec.h"

#include <stdlib.h>

enum {
    MAPPING_BYTES = 9, /* The mapping's name, its version, and the number of header packets. */
    MAX_BATCH_BYTES = 4 << 20
};

_Static_assert(ONDA_OGG_PACKET_PADDING >= ONDA_FLAC_PADDING_BYTES, "the decoder needs its padding");

typedef struct flac_setup {
    onda_flac_streaminfo info;
    onda_md5 md5;
} flac_setup;

typedef struct decoder {
    const onda_flac_streaminfo *info;
    const onda_flac_kernel *kernel;
    onda_flac_batch batch;
    onda_block_copier copier;
} decoder;

static onda_flac_streaminfo *info_of(const onda_ogg_setup *setup)
{
    return &((flac_setup *)setup->state)->info;
}

static onda_sample_format format_of(const onda_flac_signal *signal)
{
    return ONDA_INTEGER(signal->bits, 4) | ONDA_PLANAR;
}

static onda_status read_header(onda_ogg_setup *setup, onda_file *file, onda_cursor packet,
                               bool *is_header, onda_error *error)
{
    onda_flac_streaminfo *info = info_of(setup);
    *is_header = setup->header_count == 0 || !onda_has_magic(&packet, 0, "\377", 1);
    if (setup->header_count > 0) {
        if (*is_header) {
            onda_flac_read_block(file, packet);
        }
        return ONDA_OK;
    }
    onda_take(&packet, MAPPING_BYTES);
    if (packet.left < ONDA_FLAC_START_BYTES ||
        !onda_flac_begins_stream(packet.bytes, packet.left)) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              "its FLAC header is cut off or damaged");
    }
    onda_take(&packet, ONDA_FLAC_STREAMINFO_OFFSET);
    *info = onda_flac_parse_streaminfo(packet);
    onda_flac_set_signal(file, &info->signal);
    setup->format = format_of(&info->signal);
    setup->is_ready = true;
    return ONDA_OK;
}

static bool parse_header(const onda_flac_streaminfo *info, const uint8_t *bytes, size_t count,
                         onda_flac_header *header)
{
    return onda_flac_parse_header(bytes, count, &info->signal, header) &&
           onda_flac_same_signal(&header->signal, &info->signal);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): onda_ogg_codec sets its type. */
static int count_frames(const onda_ogg_setup *setup, onda_cursor packet, int *previous)
{
    (void)previous;
    onda_flac_header header;
    if (packet.left == 0) {
        return ONDA_OGG_NOT_AUDIO;
    }
    return parse_header(info_of(setup), packet.bytes, packet.left, &header) ? (int)header.block_size
                                                                            : ONDA_OGG_INVALID;
}

static onda_status create_decoder(const onda_ogg_setup *setup, void **made, onda_error *error)
{
    const onda_kernels *kernels = NULL;
    ONDA_TRY(onda_kernels_choose(&kernels, sizeof(double), error));
    decoder *d = *made = calloc(1, sizeof *d);
    if (!d) {
        return onda_fail_memory(error);
    }
    d->info = info_of(setup);
    d->kernel = onda_flac_kernel_for(kernels);
    return ONDA_OK;
}

static void free_decoder(void *state)
{
    decoder *d = state;
    onda_flac_batch_release(&d->batch);
    onda_block_copier_release(&d->copier);
    free(d);
}

/* Returns whether it had the memory. */
static bool copy_out(decoder *d, size_t index, void *audio, const onda_ogg_packet *packet)
{
    const onda_flac_signal *signal = &d->info->signal;
    onda_buffer to = {format_of(signal), audio, packet->offset, packet->frames};
    return onda_block_copy(&d->copier, (int)signal->channels, to,
                           onda_flac_batch_block(&d->batch, index), NULL) == ONDA_OK;
}

/* Takes as many packets as the kernel has lanes, if their samples fit. They lie one after another
 * in memory, and count_frames has accepted each. */
static void gather(decoder *d, const onda_ogg_packet *packets, size_t count)
{
    onda_flac_batch *batch = &d->batch;
    size_t max_bytes = 0;
    for (batch->count = 0; batch->count < onda_min(count, d->kernel->lanes); batch->count++) {
        const onda_ogg_packet *packet = &packets[batch->count];
        onda_flac_frame *frame = &batch->frames[batch->count];
        parse_header(d->info, packet->bytes, packet->size, &frame->header);
        frame->start = (size_t)(packet->bytes - packets->bytes);
        max_bytes = onda_max(max_bytes, onda_flac_decoded_bytes(&frame->header));
        if (batch->count > 0 && (batch->count + 1) * max_bytes > MAX_BATCH_BYTES) {
            break;
        }
    }
}

static void decode(void *state, onda_ogg_packet *packets, size_t count, void *audio)
{
    decoder *d = state;
    onda_flac_batch *batch = &d->batch;
    for (; count > 0; packets += batch->count, count -= batch->count) {
        gather(d, packets, count);
        size_t size = batch->frames[batch->count - 1].start + packets[batch->count - 1].size;
        bool is_decoded = onda_flac_batch_decode(batch, d->kernel, packets->bytes, size);
        for (size_t i = 0; i < batch->count; i++) {
            packets[i].is_bad =
                !is_decoded || batch->outcomes[i] != ONDA_FLAC_INTACT ||
                onda_flac_batch_end(batch, i) > batch->frames[i].start + packets[i].size;
            packets[i].lacks_memory =
                !is_decoded || (!packets[i].is_bad && !copy_out(d, i, audio, &packets[i]));
        }
    }
}

/* A stream that was cut from a longer one keeps that one's header, whose MD5 then does not apply.
 */
static void verify(onda_ogg_setup *setup, onda_file *file, int64_t position, onda_block block)
{
    flac_setup *own = setup->state;
    if (!onda_flac_has_signature(&own->info)) {
        return;
    }
    if (position == 0) {
        onda_md5_init(&own->md5);
    }
    if (block.frames > 0) {
        onda_flac_sign_block(&own->md5, &own->info.signal, block);
    } else if ((uint64_t)position == own->info.samples &&
               !onda_flac_signature_matches(&own->md5, &own->info)) {
        onda_report_damage(file, file->position, "its audio does not match its MD5 checksum");
    }
}

const onda_ogg_codec onda_ogg_flac_codec = {.state_size = sizeof(flac_setup),
                                            .run_packets = 16,
                                            .max_threads = 3,
                                            .read_header = read_header,
                                            .count_frames = count_frames,
                                            .create_decoder = create_decoder,
                                            .free_decoder = free_decoder,
                                            .decode = decode,
                                            .verify = verify};
