/* FLAC packets in Ogg (RFC 9639, section 10.1). Each audio packet is one frame, for libFLAC. */
#include "format/core/collect.h"
#include "format/flac/decoder.h"
#include "format/metadata/schemes.h"
#include "format/ogg/codec.h"

#include <stdlib.h>
#include <string.h>

enum {
    NATIVE_START_AT = 9,     /* In the first packet. */
    NATIVE_START_BYTES = 42, /* The signature and STREAMINFO. */
    LAST_BLOCK = 0x80,
    SYNC = 0xfff8,
    SIZE_IN_A_BYTE = 6,
    SIZE_IN_TWO_BYTES = 7,
};

typedef struct flac_setup {
    onda_flac_decoder_functions call;
    uint8_t native_start[NATIVE_START_BYTES];
} flac_setup;

typedef struct flac_decoder {
    const onda_ogg_setup *setup;
    const onda_flac_decoder_functions *call;
    FLAC__StreamDecoder *handle;
    onda_cursor input;
    onda_ogg_packet *packet;
    int32_t **planes;
} flac_decoder;

static onda_status read_streaminfo(onda_ogg_setup *setup, onda_file *file, onda_cursor in,
                                   onda_error *error)
{
    flac_setup *own = setup->state;
    if (in.left < NATIVE_START_AT + NATIVE_START_BYTES) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s", "its FLAC header is damaged");
    }
    memcpy(own->native_start, in.bytes + NATIVE_START_AT, NATIVE_START_BYTES);
    own->native_start[4] |= LAST_BLOCK;
    onda_take(&in, NATIVE_START_AT + 18); /* Up to the rate. */
    uint64_t fields = onda_get(&in, 4);
    int channels = (int)(fields >> 9 & 7) + 1;
    int bits = (int)(fields >> 4 & 31) + 1;
    file->info.signal = (onda_signal){.rate = (double)(fields >> 12),
                                      .channels = channels,
                                      .layout = onda_layout_default(channels)};
    file->info.encoding = (onda_encoding){ONDA_CODING_FLAC, bits, 0, 0};
    setup->format = onda_flac_samples(file);
    setup->is_ready = bits >= 4;
    return onda_flac_load(file, ONDA_LIST(ONDA_EACH_FLAC_DECODER_FUNCTION(ONDA_FLAC_SYMBOL)),
                          &own->call, error);
}

static onda_status read_header(onda_ogg_setup *setup, onda_file *file, onda_cursor packet,
                               bool *is_header, onda_error *error)
{
    packet.big_endian = true;
    *is_header = !onda_has_magic(&packet, 0, "\377", 1);
    if (setup->header_count == 0) {
        return read_streaminfo(setup, file, packet, error);
    }
    uint64_t type = onda_get(&packet, 4) >> 24 & ~(uint64_t)LAST_BLOCK;
    if (type == FLAC__METADATA_TYPE_VORBIS_COMMENT) {
        onda_read_comments(file, packet);
    } else if (type == FLAC__METADATA_TYPE_PICTURE) {
        onda_read_picture_block(file, packet);
    }
    return ONDA_OK;
}

/* RFC 9639, section 9.1.1.
 * NOLINTNEXTLINE(readability-non-const-parameter): the codec's table fixes the type. */
static int count_frames(const onda_ogg_setup *setup, onda_cursor in, int *previous)
{
    (void)setup;
    (void)previous;
    in.big_endian = true;
    if ((onda_get(&in, 2) & ~UINT64_C(1)) != SYNC) {
        return in.overrun ? ONDA_OGG_NOT_AUDIO : ONDA_OGG_INVALID;
    }
    int code = (int)onda_get(&in, 2) >> 12;
    unsigned lead = (unsigned)onda_get(&in, 1); /* The frame's number is coded as UTF-8 is. */
    for (unsigned bit = 0x40; lead & 0x80 && lead & bit; bit >>= 1) {
        onda_take(&in, 1);
    }
    if (code == SIZE_IN_A_BYTE || code == SIZE_IN_TWO_BYTES) {
        return (int)onda_get(&in, code == SIZE_IN_A_BYTE ? 1 : 2) + 1;
    }
    return code == 1 ? 192 : (code < SIZE_IN_A_BYTE ? 144 : 1) << code;
}

static FLAC__StreamDecoderReadStatus on_read(const FLAC__StreamDecoder *handle, FLAC__byte *bytes,
                                             size_t *count, void *user)
{
    (void)handle;
    onda_cursor taken = onda_take(&((flac_decoder *)user)->input, *count);
    *count = taken.left;
    memcpy(bytes, taken.bytes, taken.left);
    return taken.left > 0 ? FLAC__STREAM_DECODER_READ_STATUS_CONTINUE
                          : FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
}

static FLAC__StreamDecoderWriteStatus on_frame(const FLAC__StreamDecoder *handle,
                                               const FLAC__Frame *frame,
                                               const FLAC__int32 *const samples[], void *user)
{
    (void)handle;
    const flac_decoder *self = user;
    onda_ogg_packet *packet = self->packet;
    packet->is_bad = frame->header.blocksize != packet->frames ||
                     (int)frame->header.channels != self->setup->channels;
    for (int c = 0; !packet->is_bad && c < self->setup->channels; c++) {
        memcpy(self->planes[c] + packet->offset, samples[c], packet->frames * sizeof **samples);
    }
    return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
}

/* A packet is bad unless it gives a frame, so errors need no note. */
static void on_error(const FLAC__StreamDecoder *handle, FLAC__StreamDecoderErrorStatus status,
                     void *user)
{
    (void)handle;
    (void)status;
    (void)user;
}

static onda_status create_decoder(const onda_ogg_setup *setup, void **decoder, onda_error *error)
{
    const flac_setup *own = setup->state;
    flac_decoder *self = *decoder = calloc(1, sizeof *self);
    if (!self) {
        return onda_fail_memory(error);
    }
    *self = (flac_decoder){.setup = setup,
                           .call = &own->call,
                           .handle = own->call.stream_decoder_new(),
                           .input = {.bytes = own->native_start, .left = NATIVE_START_BYTES},
                           .packet = &(onda_ogg_packet){0}};
    if (!self->handle ||
        own->call.stream_decoder_init_stream(self->handle, on_read, NULL, NULL, NULL, NULL,
                                             on_frame, NULL, on_error, self)) {
        return onda_fail_memory(error);
    }
    own->call.stream_decoder_process_until_end_of_metadata(self->handle);
    self->packet = NULL;
    return ONDA_OK;
}

static void free_decoder(void *decoder)
{
    flac_decoder *self = decoder;
    if (self->handle) {
        self->call->stream_decoder_delete(self->handle);
    }
    free(self);
}

static void decode(void *decoder, onda_ogg_packet *packets, size_t count, void *audio)
{
    flac_decoder *self = decoder;
    self->planes = audio;
    for (self->packet = packets; self->packet < packets + count; self->packet++) {
        self->input = (onda_cursor){.bytes = self->packet->bytes, .left = self->packet->size};
        self->packet->is_bad = true;
        self->call->stream_decoder_flush(self->handle);
        self->call->stream_decoder_process_single(self->handle);
    }
}

const onda_ogg_codec onda_ogg_flac_codec = {
    .state_size = sizeof(flac_setup),
    .is_parallel = true,
    .read_header = read_header,
    .count_frames = count_frames,
    .create_decoder = create_decoder,
    .free_decoder = free_decoder,
    .decode = decode,
};
