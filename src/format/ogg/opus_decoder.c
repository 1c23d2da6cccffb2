/* Opus packets in Ogg (RFC 7845), decoded by libopus. */
#include "format/metadata/schemes.h"
#include "format/ogg/ogg.h"

#include <opus_multistream.h>
#include <stdlib.h>

/* clang-format off */
#define EACH_FUNCTION(f)                                                                           \
    f(opus_decoder_create) f(opus_decoder_destroy) f(opus_decoder_ctl) f(opus_decode_float)        \
    f(opus_multistream_decoder_create) f(opus_multistream_decoder_destroy)                         \
    f(opus_multistream_decoder_ctl) f(opus_multistream_decode_float)
/* clang-format on */

enum {
    RATE = 48000,
    MAX_PACKET_FRAMES = 5760,
    /* The RFC asks for 80 ms, which leaves an error of -32 dB in CELT packets. That falls by 30 dB
     * every 100 ms, and is gone after a second. SILK's integer filters gain little after 300 ms. */
    PRE_ROLL_FRAMES = RATE,
    SILENT_CHANNEL = 255, /* In a channel mapping. */
    FAMILY_AMBISONICS = 2,
};

typedef struct opus_setup {
    struct {
        EACH_FUNCTION(ONDA_MEMBER)
    } call;
    int gain; /* In 1/256 dB. */
    int streams;
    int coupled_streams;
    int family;
    uint8_t mapping[ONDA_OGG_MAX_CHANNELS]; /* The decoded channel for each of the file's. */
} opus_setup;

/* It has one of the two handles. */
typedef struct opus_decoder {
    const opus_setup *setup;
    size_t channels;
    OpusDecoder *plain;
    OpusMSDecoder *multistream;
} opus_decoder;

static bool read_mapping(opus_setup *own, onda_cursor *in, int channels)
{
    bool has_table = own->family != ONDA_OPUS_FAMILY_STEREO;
    own->streams = has_table ? (int)onda_get(in, 1) : 1;
    own->coupled_streams = has_table ? (int)onda_get(in, 1) : channels - 1;
    int decoded = own->streams + own->coupled_streams;
    bool is_valid = channels > 0 && own->streams > 0 && own->coupled_streams <= own->streams &&
                    decoded <= ONDA_OGG_MAX_CHANNELS;
    for (int i = 0; i < channels; i++) {
        own->mapping[i] = (uint8_t)(has_table ? (int)onda_get(in, 1) : i);
        is_valid &= own->mapping[i] < decoded || own->mapping[i] == SILENT_CHANNEL;
    }
    return is_valid && !in->overrun;
}

static onda_status read_identification(onda_ogg_setup *setup, onda_file *file, onda_cursor in,
                                       onda_error *error)
{
    opus_setup *own = setup->state;
    onda_take(&in, 8); /* The signature. */
    uint64_t major_version = onda_get(&in, 1) >> 4;
    int channels = (int)onda_get(&in, 1);
    setup->pre_skip = (int64_t)onda_get(&in, 2);
    onda_take(&in, 4); /* The rate of the encoder's input. */
    own->gain = (int16_t)onda_get(&in, 2);
    own->family = (int)onda_get(&in, 1);
    if (major_version != 0 ||
        (own->family > FAMILY_AMBISONICS && own->family != ONDA_OPUS_FAMILY_DISCRETE)) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s",
                              "its Opus version or channel mapping family is unknown");
    }
    if (!read_mapping(own, &in, channels)) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s", "its Opus header is damaged");
    }
    onda_layout layout =
        own->family <= ONDA_OPUS_FAMILY_SURROUND ? onda_layout_default(channels) : 0;
    file->info.signal = (onda_signal){.rate = RATE, .channels = channels, .layout = layout};
    file->info.encoding = (onda_encoding)ONDA_ENCODING(OPUS, 0);
    setup->format = ONDA_F32;
    setup->pre_roll = PRE_ROLL_FRAMES;
    setup->is_ready = true;
    onda_module module = {"libopus0", ONDA_LIST("libopus.so.0", ),
                          ONDA_LIST(EACH_FUNCTION(ONDA_SYMBOL))};
    return onda_module_load(&module, &own->call, file->info.name, error);
}

static onda_status read_header(onda_ogg_setup *setup, onda_file *file, onda_cursor packet,
                               bool *is_header, onda_error *error)
{
    if (setup->header_count == 0) {
        *is_header = true;
        return read_identification(setup, file, packet, error);
    }
    *is_header = setup->header_count == 1 && onda_has_magic(&packet, 0, "OpusTags", 8);
    if (*is_header) {
        onda_take(&packet, 8);
        onda_read_comments(file, packet);
    }
    return ONDA_OK;
}

/* RFC 6716, section 3.1: the first byte gives the length of the packet's frames, and their number.
 * NOLINTNEXTLINE(readability-non-const-parameter): the codec's table fixes the type. */
static int count_frames(const onda_ogg_setup *setup, onda_cursor packet, int *previous)
{
    static const uint16_t lengths[32] = {
        480, 960, 1920, 2880, 480, 960, 1920, 2880, 480, 960, 1920, 2880, /* SILK. */
        480, 960, 480,  960,                                              /* Hybrid. */
        120, 240, 480,  960,  120, 240, 480,  960,  120, 240, 480,  960,  120, 240, 480, 960};
    (void)setup;
    (void)previous;
    if (packet.left == 0) {
        return ONDA_OGG_NOT_AUDIO;
    }
    int code = packet.bytes[0] & 3;
    int count = code == 0 ? 1 : 2;
    if (code == 3) {
        count = packet.left > 1 ? packet.bytes[1] & 0x3f : 0;
    }
    int frames = count * lengths[packet.bytes[0] >> 3];
    return frames > 0 && frames <= MAX_PACKET_FRAMES ? frames : ONDA_OGG_INVALID;
}

static void control(const opus_decoder *self, int request, opus_int32 value)
{
    if (self->plain) {
        self->setup->call.opus_decoder_ctl(self->plain, request, value);
    } else {
        self->setup->call.opus_multistream_decoder_ctl(self->multistream, request, value);
    }
}

/* The multistream decoder of libopus 1.3 runs CPUID for every packet, which in a virtual machine
 * takes as long as decoding. So one stream in its own order goes to the plain decoder. */
static onda_status create_decoder(const onda_ogg_setup *setup, void **decoder, onda_error *error)
{
    const opus_setup *own = setup->state;
    int channels = setup->channels;
    opus_decoder *self = *decoder = calloc(1, sizeof *self);
    if (!self) {
        return onda_fail_memory(error);
    }
    *self = (opus_decoder){.setup = own, .channels = (size_t)channels};
    uint8_t mapping[ONDA_OGG_MAX_CHANNELS];
    bool has_vorbis_order = own->family == ONDA_OPUS_FAMILY_SURROUND;
    bool is_plain = own->streams == 1 && channels == 1 + own->coupled_streams;
    for (int i = 0; i < channels; i++) {
        mapping[has_vorbis_order ? onda_ogg_channel(channels, i) : i] = own->mapping[i];
        is_plain &= own->mapping[i] == i;
    }
    if (is_plain) {
        self->plain = own->call.opus_decoder_create(RATE, channels, NULL);
    } else {
        self->multistream = own->call.opus_multistream_decoder_create(
            RATE, channels, own->streams, own->coupled_streams, mapping, NULL);
    }
    if (!self->plain && !self->multistream) {
        return onda_fail_memory(error);
    }
    control(self, OPUS_SET_GAIN_REQUEST, own->gain);
    return ONDA_OK;
}

static void free_decoder(void *decoder)
{
    opus_decoder *self = decoder;
    if (self->plain) {
        self->setup->call.opus_decoder_destroy(self->plain);
    }
    if (self->multistream) {
        self->setup->call.opus_multistream_decoder_destroy(self->multistream);
    }
    free(self);
}

static void reset(void *decoder)
{
    control(decoder, OPUS_RESET_STATE, 0);
}

static void decode(void *decoder, onda_ogg_packet *packets, size_t count, void *audio)
{
    const opus_decoder *self = decoder;
    for (onda_ogg_packet *packet = packets; packet < packets + count; packet++) {
        float *out = (float *)audio + packet->offset * self->channels;
        opus_int32 size = (opus_int32)packet->size;
        int frames = (int)packet->frames;
        int got = self->plain ? self->setup->call.opus_decode_float(self->plain, packet->bytes,
                                                                    size, out, frames, 0)
                              : self->setup->call.opus_multistream_decode_float(
                                    self->multistream, packet->bytes, size, out, frames, 0);
        packet->is_bad = got != frames;
    }
}

const onda_ogg_codec onda_ogg_opus_codec = {
    .state_size = sizeof(opus_setup),
    .is_trimmed = true,
    .read_header = read_header,
    .count_frames = count_frames,
    .create_decoder = create_decoder,
    .free_decoder = free_decoder,
    .reset = reset,
    .decode = decode,
};
