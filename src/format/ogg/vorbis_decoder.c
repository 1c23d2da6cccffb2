/* Vorbis packets in Ogg, decoded by libvorbis. */
#include "base/planes.h"
#include "format/metadata/schemes.h"
#include "format/ogg/ogg.h"

#include <stdlib.h>
#include <string.h>
#include <vorbis/codec.h>

/* clang-format off */
#define EACH_FUNCTION(f)                                                                           \
    f(vorbis_info_init) f(vorbis_info_clear) f(vorbis_info_blocksize) f(vorbis_packet_blocksize)   \
    f(vorbis_synthesis_headerin) f(vorbis_synthesis_init) f(vorbis_dsp_clear)                      \
    f(vorbis_block_init) f(vorbis_block_clear) f(vorbis_synthesis_restart) f(vorbis_synthesis)     \
    f(vorbis_synthesis_blockin) f(vorbis_synthesis_pcmout) f(vorbis_synthesis_read)
/* clang-format on */

enum {
    SIGNATURE_BYTES = 7
};

typedef struct vorbis_setup {
    struct {
        EACH_FUNCTION(ONDA_MEMBER)
    } call;
    vorbis_info info; /* Decoders only read it, once the first of them has been created. */
    bool is_loaded;
    bool has_vorbis_order;
    /* The block size for each first byte of a packet, which holds the mode; 0 if it is invalid. */
    uint16_t block_frames[256];
} vorbis_setup;

typedef struct vorbis_decoder {
    vorbis_setup *setup;
    vorbis_dsp_state state;
    vorbis_block block;
    int64_t packet_number;
} vorbis_decoder;

/* With no granule position, the library trims nothing. */
static ogg_packet packet_of(const uint8_t *bytes, size_t size, int64_t number)
{
    return (ogg_packet){.packet = (unsigned char *)bytes,
                        .bytes = (long)size,
                        .b_o_s = number == 0,
                        .granulepos = -1,
                        .packetno = number};
}

/* The library is not given the comments, but it must see a vendor before it takes the codebooks. */
static onda_status pass_header(onda_ogg_setup *setup, const onda_file *file, onda_cursor header,
                               onda_error *error)
{
    vorbis_setup *own = setup->state;
    ogg_packet packet = packet_of(header.bytes, header.left, (int64_t)setup->header_count);
    vorbis_comment comments = {.vendor = (char[]){""}};
    if (own->call.vorbis_synthesis_headerin(&own->info, &comments, &packet) != 0) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s", "its Vorbis headers are damaged");
    }
    return ONDA_OK;
}

static onda_status read_identification(onda_ogg_setup *setup, onda_file *file, onda_cursor header,
                                       onda_error *error)
{
    vorbis_setup *own = setup->state;
    onda_module module = {"libvorbis0a", "vorbis", "0", ONDA_SYMBOLS(EACH_FUNCTION(ONDA_SYMBOL))};
    ONDA_TRY(onda_module_load(&module, &own->call, file->info.name, error));
    own->is_loaded = true;
    own->call.vorbis_info_init(&own->info);
    if (!own->info.codec_setup) {
        return onda_fail_memory(error);
    }
    ONDA_TRY(pass_header(setup, file, header, error));
    file->info.signal = (onda_signal){.rate = (double)own->info.rate,
                                      .channels = own->info.channels,
                                      .layout = onda_layout_default(own->info.channels)};
    file->info.encoding = (onda_encoding)ONDA_ENCODING(VORBIS, 0);
    return ONDA_OK;
}

static onda_status read_codebooks(onda_ogg_setup *setup, const onda_file *file, onda_cursor header,
                                  onda_error *error)
{
    vorbis_setup *own = setup->state;
    ONDA_TRY(pass_header(setup, file, header, error));
    /* An audio packet begins with a 0 bit, and at most six bits of mode. */
    for (size_t first = 0; first < ONDA_COUNT(own->block_frames); first += 2) {
        ogg_packet packet = packet_of(&(uint8_t){(uint8_t)first}, 1, 1);
        long frames = own->call.vorbis_packet_blocksize(&own->info, &packet);
        own->block_frames[first] = (uint16_t)(frames > 0 ? frames : 0);
    }
    /* Comments that give a channel mask of 0 mark channels that are not for speakers. */
    own->has_vorbis_order = file->info.signal.layout != 0;
    setup->format = ONDA_F32 | ONDA_PLANAR;
    /* This is the longest packet. Muxers that guess the packets' lengths are out by less. */
    setup->pre_roll = setup->granule_tolerance = own->call.vorbis_info_blocksize(&own->info, 1) / 2;
    setup->is_ready = true;
    return ONDA_OK;
}

static onda_status read_header(onda_ogg_setup *setup, onda_file *file, onda_cursor packet,
                               bool *is_header, onda_error *error)
{
    bool is_comments = onda_has_magic(&packet, 0, "\3vorbis", SIGNATURE_BYTES);
    bool is_codebooks = onda_has_magic(&packet, 0, "\5vorbis", SIGNATURE_BYTES);
    *is_header = !setup->is_ready;
    if (setup->header_count == 0) {
        return read_identification(setup, file, packet, error);
    }
    if (*is_header && is_comments) {
        onda_take(&packet, SIGNATURE_BYTES);
        onda_read_comments(file, packet);
    } else if (*is_header && is_codebooks) {
        if (setup->header_count == 1) {
            onda_report_damage(file, 0, "%s", "its comments are damaged, and are left out");
        }
        return read_codebooks(setup, file, packet, error);
    }
    return ONDA_OK;
}

static void release(onda_ogg_setup *setup)
{
    vorbis_setup *own = setup->state;
    if (own->is_loaded) {
        own->call.vorbis_info_clear(&own->info);
    }
}

/* A packet completes the audio from the centre of the block before it to the centre of its own. */
static int count_frames(const onda_ogg_setup *setup, onda_cursor packet, int *previous)
{
    const vorbis_setup *own = setup->state;
    int block_frames = packet.left > 0 ? own->block_frames[packet.bytes[0]] : 0;
    if (block_frames == 0) {
        bool is_harmless = packet.left == 0 || onda_has_magic(&packet, 1, "vorbis", 6);
        return is_harmless ? ONDA_OGG_NOT_AUDIO : ONDA_OGG_INVALID;
    }
    int frames = *previous > 0 ? (*previous + block_frames) / 4 : 0;
    *previous = block_frames;
    return frames;
}

static onda_status create_decoder(const onda_ogg_setup *setup, void **decoder, onda_error *error)
{
    vorbis_setup *own = setup->state;
    vorbis_decoder *self = *decoder = calloc(1, sizeof *self);
    if (!self) {
        return onda_fail_memory(error);
    }
    self->setup = own;
    if (own->call.vorbis_synthesis_init(&self->state, &own->info) != 0 ||
        own->call.vorbis_block_init(&self->state, &self->block) != 0) {
        return onda_fail(error, ONDA_ERROR_DATA, "its Vorbis codebooks are damaged");
    }
    return ONDA_OK;
}

static void free_decoder(void *decoder)
{
    vorbis_decoder *self = decoder;
    self->setup->call.vorbis_block_clear(&self->block);
    self->setup->call.vorbis_dsp_clear(&self->state);
    free(self);
}

static void reset(void *decoder)
{
    vorbis_decoder *self = decoder;
    self->setup->call.vorbis_synthesis_restart(&self->state);
}

static void decode_packet(vorbis_decoder *self, onda_ogg_packet *packet, float **planes)
{
    const vorbis_setup *own = self->setup;
    int channels = own->info.channels;
    ogg_packet given = packet_of(packet->bytes, packet->size, ++self->packet_number);
    packet->is_bad = own->call.vorbis_synthesis(&self->block, &given) != 0 ||
                     own->call.vorbis_synthesis_blockin(&self->state, &self->block) != 0;
    if (packet->is_bad) {
        reset(self);
        return;
    }
    float **decoded = NULL;
    int frames = own->call.vorbis_synthesis_pcmout(&self->state, &decoded);
    /* The first packet after a reset gives no frames, whatever its length in the stream. */
    if (frames == 0 || (size_t)frames != packet->frames) {
        onda_planes_clear((void **)planes, packet->offset, channels, packet->frames, sizeof(float));
    } else {
        for (int i = 0; i < channels; i++) {
            float *plane = planes[own->has_vorbis_order ? onda_ogg_channel(channels, i) : i];
            memcpy(plane + packet->offset, decoded[i], packet->frames * sizeof(float));
        }
    }
    own->call.vorbis_synthesis_read(&self->state, frames);
}

static void decode(void *decoder, onda_ogg_packet *packets, size_t count, void *audio)
{
    for (size_t i = 0; i < count; i++) {
        decode_packet(decoder, &packets[i], audio);
    }
}

const onda_ogg_codec onda_ogg_vorbis_codec = {
    .state_size = sizeof(vorbis_setup),
    .is_trimmed = true,
    .overlaps = true,
    .max_threads = 12,
    .read_header = read_header,
    .release = release,
    .count_frames = count_frames,
    .create_decoder = create_decoder,
    .free_decoder = free_decoder,
    .reset = reset,
    .decode = decode,
};
