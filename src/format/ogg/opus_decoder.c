/* Opus packets in Ogg (RFC 7845), decoded by libopus. */
#include "format/metadata/schemes.h"
#include "format/ogg/ogg.h"

#include <opus_multistream.h>
#include <stdlib.h>
#include <string.h>

/* clang-format off */
#define EACH_FUNCTION(f)                                                                           \
    f(opus_decoder_create) f(opus_decoder_destroy) f(opus_decoder_ctl) f(opus_decode_float)        \
    f(opus_decoder_get_size) f(opus_packet_parse)                                                  \
    f(opus_multistream_decoder_create) f(opus_multistream_decoder_destroy)                         \
    f(opus_multistream_decoder_ctl) f(opus_multistream_decode_float)
/* clang-format on */

enum {
    MAX_PACKET_FRAMES = 5760,
    /* The RFC asks for 80 ms, which leaves an error of -32 dB in CELT packets. That falls by 30 dB
     * every 100 ms, and is gone after a second. SILK's integer filters gain little after 300 ms. */
    PRE_ROLL_FRAMES = ONDA_OPUS_RATE,
    SILENT_CHANNEL = 255, /* In a channel mapping. */
    MAX_PACKET_PARTS = 48,
    FIRST_CELT_BYTE = 0x80, /* A packet's first byte is at least this if it has only CELT. */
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
    bool is_plain;                          /* There is one stream, in its own order. */
    uint8_t mapping[ONDA_OGG_MAX_CHANNELS]; /* The decoded channel for each of the file's. */
} opus_setup;

/* It has one of the two handles. */
typedef struct opus_decoder {
    const opus_setup *setup;
    size_t channels;
    OpusDecoder *plain;
    OpusMSDecoder *multistream;
    size_t state_bytes;  /* The plain decoder is one block of memory, which may be copied. */
    size_t fading_bytes; /* The start of that block. */
} opus_decoder;

static bool read_mapping(opus_setup *own, onda_cursor *in, int channels)
{
    bool has_table = own->family != ONDA_OPUS_FAMILY_STEREO;
    own->streams = has_table ? (int)onda_get(in, 1) : 1;
    own->coupled_streams = has_table ? (int)onda_get(in, 1) : channels - 1;
    int decoded = own->streams + own->coupled_streams;
    bool is_valid = channels > 0 && own->streams > 0 && own->coupled_streams <= own->streams &&
                    decoded <= ONDA_OGG_MAX_CHANNELS;
    own->is_plain = own->streams == 1 && channels == decoded;
    for (int i = 0; i < channels; i++) {
        own->mapping[i] = (uint8_t)(has_table ? (int)onda_get(in, 1) : i);
        is_valid &= own->mapping[i] < decoded || own->mapping[i] == SILENT_CHANNEL;
        own->is_plain &= own->mapping[i] == i;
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
    file->info.signal =
        (onda_signal){.rate = ONDA_OPUS_RATE, .channels = channels, .layout = layout};
    file->info.encoding = (onda_encoding)ONDA_ENCODING(OPUS, 0);
    setup->format = ONDA_F32;
    setup->pre_roll = PRE_ROLL_FRAMES;
    setup->is_ready = true;
    onda_module module = {"libopus0", "opus", "0", ONDA_SYMBOLS(EACH_FUNCTION(ONDA_SYMBOL))};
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

/* A CELT decoder forgets its past within a second, bit for bit, but for an estimate of the
 * background noise, which only the concealment of lost packets uses. libopus keeps that estimate at
 * the end of the state, after the bands' earlier energies, which a new decoder has set to -28. If
 * those are not found there, the whole state counts, and speculation merely fails. */
static size_t count_fading_bytes(const uint8_t *new_state, size_t size)
{
    const size_t max_ignored_bytes = 512;
    const float energies[] = {-28, -28, -28, -28};
    for (size_t end = size; end + max_ignored_bytes > size && end >= sizeof energies; end--) {
        if (memcmp(new_state + end - sizeof energies, (const uint8_t *)energies, sizeof energies) ==
            0) {
            return end;
        }
    }
    return size;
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
    for (int i = 0; i < channels; i++) {
        mapping[has_vorbis_order ? onda_ogg_channel(channels, i) : i] = own->mapping[i];
    }
    if (own->is_plain) {
        self->plain = own->call.opus_decoder_create(ONDA_OPUS_RATE, channels, NULL);
    } else {
        self->multistream = own->call.opus_multistream_decoder_create(
            ONDA_OPUS_RATE, channels, own->streams, own->coupled_streams, mapping, NULL);
    }
    if (!self->plain && !self->multistream) {
        return onda_fail_memory(error);
    }
    if (self->plain) {
        self->state_bytes = (size_t)own->call.opus_decoder_get_size(channels);
        self->fading_bytes = count_fading_bytes((const uint8_t *)self->plain, self->state_bytes);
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

/* SILK's filters never quite forget, and a part of under two bytes is concealed as if it were lost.
 */
static bool fades(const onda_ogg_setup *setup, onda_cursor packet)
{
    const opus_setup *own = setup->state;
    opus_int16 sizes[MAX_PACKET_PARTS];
    if (!own->is_plain || packet.bytes[0] < FIRST_CELT_BYTE) {
        return false;
    }
    int count =
        own->call.opus_packet_parse(packet.bytes, (opus_int32)packet.left, NULL, NULL, sizes, NULL);
    bool is_whole = count > 0;
    for (int i = 0; i < count; i++) {
        is_whole &= sizes[i] > 1;
    }
    return is_whole;
}

static bool has_same_state(const void *decoder, const void *other)
{
    const opus_decoder *self = decoder;
    return memcmp(self->plain, ((const opus_decoder *)other)->plain, self->fading_bytes) == 0;
}

static void copy_state(void *to, const void *from)
{
    const opus_decoder *self = to;
    memcpy(self->plain, ((const opus_decoder *)from)->plain, self->state_bytes);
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
    .fades = fades,
    .has_same_state = has_same_state,
    .copy_state = copy_state,
};
