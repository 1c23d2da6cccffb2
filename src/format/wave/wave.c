#include "format/wave/wave.h"

#include "format/metadata/schemes.h"
#include "format/mpeg/mpeg.h"

#include <string.h>

enum {
    TAG_PCM = 1,
    TAG_FLOAT = 3,
    TAG_A_LAW = 6,
    TAG_MU_LAW = 7,
    TAG_MPEG = 0x50,
    TAG_MPEG_LAYER_3 = 0x55,
    TAG_EXTENSIBLE = 0xfffe,
    EXTENSIBLE_BYTES = 40,
    KNOWN_SPEAKERS = (1 << ONDA_WAVE_SPEAKERS) - 1,
};

const onda_encoding onda_wave_encodings[] = {
    ONDA_ENCODING(SIGNED, 16),   ONDA_ENCODING(SIGNED, 24), ONDA_ENCODING(SIGNED, 32),
    ONDA_ENCODING(UNSIGNED, 8),  ONDA_ENCODING(MU_LAW, 8),  ONDA_ENCODING(A_LAW, 8),
    ONDA_ENCODING(FLOAT, 32),    ONDA_ENCODING(FLOAT, 64),  ONDA_ENCODING(MS_ADPCM, 4),
    ONDA_ENCODING(IMA_ADPCM, 4), ONDA_ENCODING(GSM, 0),     {0}};

/* The header's fields that have no place in the file's info. */
typedef struct wave_header {
    bool has_format;
    unsigned tag;
    int block_bytes;
    int bits;
    onda_coder coder;
    onda_chunk data;
    bool has_long_size;
    int64_t long_size; /* The size of the data, from RF64's ds64 chunk. */
} wave_header;

/* If the mask names more speakers than there are channels, only the first ones are used. */
static onda_layout layout_of(uint64_t mask, int channels)
{
    const uint64_t any_speakers = UINT64_C(1) << 31;
    mask &= mask & any_speakers ? 0 : KNOWN_SPEAKERS;
    for (uint64_t bit = (KNOWN_SPEAKERS + 1) / 2; bit > 0; bit /= 2) {
        mask &= onda_layout_channels(mask) > channels ? ~bit : mask;
    }
    return mask;
}

static onda_status read_format(onda_file *file, const onda_chunk *chunk, wave_header *header,
                               onda_error *error)
{
    onda_signal *signal = &file->info.signal;
    onda_cursor in = {.big_endian = chunk->big_endian};
    ONDA_TRY(
        onda_peek_header(file, onda_min_left(ONDA_WAVE_MAX_FORMAT_BYTES, chunk->size), &in, error));
    header->has_format = true;
    header->tag = (unsigned)onda_get(&in, 2);
    signal->channels = (int)onda_get(&in, 2);
    signal->rate = (double)onda_get(&in, 4);
    onda_get(&in, 4);
    onda_wave_read_coder(file, header->tag, in, &header->coder);
    header->block_bytes = (int)onda_get(&in, 2);
    /* The oldest form of the chunk lacks this field. */
    header->bits = in.left > 0 ? (int)onda_get(&in, 2) : 0;
    if (header->tag == TAG_EXTENSIBLE) {
        onda_get(&in, 4);
        signal->layout = layout_of(onda_get(&in, 4), signal->channels);
        unsigned tag = (unsigned)onda_get(&in, 2);
        /* In RIFX, the tag may be a big-endian 32-bit number. */
        header->tag = tag != 0 ? tag : (unsigned)onda_get(&in, 2);
    }
    if (in.overrun) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s", "its fmt chunk is too short");
    }
    return ONDA_OK;
}

/* The block size is often wrong, so it is used only where the bits per sample are ambiguous. */
static int sample_bytes(const wave_header *header, int channels)
{
    int needed = (header->bits + 7) / 8;
    int given =
        channels > 0 && header->block_bytes % channels == 0 ? header->block_bytes / channels : 0;
    return needed == 0 || (needed == 3 && given == 4) ? given : needed;
}

/* Starts decoding. The stream must be at the start of the audio. */
static onda_status begin_audio(onda_file *file, const wave_header *header, onda_error *error)
{
    if (header->coder.codec) {
        return onda_block_stream_begin(file, &header->coder, header->data.size, ONDA_UNKNOWN_LENGTH,
                                       error);
    }
    if (header->tag == TAG_MPEG || header->tag == TAG_MPEG_LAYER_3) {
        onda_file_expect_end(file, header->data.size);
        return onda_file_hand_over(file, &onda_mp3_format, header->data.size, error);
    }
    int bytes = sample_bytes(header, file->info.signal.channels);
    onda_coding coding = bytes == 1 ? ONDA_CODING_UNSIGNED : ONDA_CODING_SIGNED;
    if (header->tag == TAG_FLOAT) {
        coding = ONDA_CODING_FLOAT;
    } else if (header->tag == TAG_A_LAW || header->tag == TAG_MU_LAW) {
        coding = header->tag == TAG_A_LAW ? ONDA_CODING_A_LAW : ONDA_CODING_MU_LAW;
        bytes = 1;
    } else if (header->tag != TAG_PCM) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "the WAV codec 0x%04x cannot be read", header->tag);
    }
    file->info.encoding =
        (onda_encoding){coding, 8 * bytes, onda_order_of(header->data.big_endian), 0};
    return onda_container_begin(file, header->data.size, error);
}

static onda_status read_data_header(onda_file *file, onda_chunk_kind kind, onda_chunk *chunk,
                                    wave_header *header, onda_error *error)
{
    bool is_long = header->long_size > 0;
    if (header->has_long_size && !is_long) { /* The audio is empty, or its length was unknown. */
        onda_cursor next = {0};
        ONDA_TRY(onda_stream_peek(file->stream, 8, &next, error));
        is_long = onda_metadata_chunk_size(file, next) > 0;
    }
    chunk->size = is_long ? header->long_size : chunk->size;
    header->data = *chunk;
    if (chunk->size >= ONDA_MAX_FRAMES) {
        header->data.size = ONDA_UNKNOWN_LENGTH;
    } else if (!is_long && (kind == ONDA_CHUNK_IFF || chunk->size == 0)) {
        ONDA_TRY(onda_chunk_check_data_size(file, &header->data.size, error));
    }
    return ONDA_OK;
}

onda_status onda_wave_start(onda_file *file, onda_chunk_kind kind, onda_chunk chunk,
                            uint64_t total_bytes, onda_error *error)
{
    wave_header header = {0};
    uint64_t origin = (uint64_t)file->stream->position;
    do {
        ONDA_TRY(onda_chunk_next_of(file, kind, &chunk, error));
        if (strcmp(chunk.id, "fmt ") == 0 && !header.has_format) {
            ONDA_TRY(read_format(file, &chunk, &header, error));
        } else if (strcmp(chunk.id, "data") == 0 && header.data.size == 0) {
            ONDA_TRY(read_data_header(file, kind, &chunk, &header, error));
        } else if (strcmp(chunk.id, "ds64") == 0 && chunk.size >= 16 && !header.data.id[0]) {
            onda_cursor in = {0};
            ONDA_TRY(onda_peek_header(file, 16, &in, error));
            total_bytes = 8 + onda_get(&in, 8);
            uint64_t size = onda_get(&in, 8);
            header.has_long_size = true;
            header.long_size = size < ONDA_MAX_FRAMES ? (int64_t)size : 0;
        } else {
            ONDA_TRY(onda_read_riff_metadata(file, &chunk, error));
        }
    } while (chunk.id[0] && (!header.has_format || !header.data.id[0] ||
                             onda_chunk_can_look_past(file, &header.data)));
    if (!header.has_format || !header.data.id[0]) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "it ends before its %s chunk",
                              header.has_format ? "data" : "fmt");
    }
    onda_chunk_note_trailer(file, &header.data, origin + total_bytes);
    ONDA_TRY(onda_stream_seek(file->stream, header.data.start, error));
    return begin_audio(file, &header, error);
}

/* A mask of 0 says that the channels are not for particular speakers. */
static uint64_t channel_mask(const onda_signal *signal)
{
    if (signal->layout) {
        return signal->layout & ~(onda_layout)KNOWN_SPEAKERS ? 0 : signal->layout;
    }
    return signal->channels <= 2 ? onda_layout_default(signal->channels) : 0;
}

static void put_extension(const onda_file *file, onda_builder *out, unsigned tag, bool ambisonic)
{
    static const char standard_guid[] = "\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
    static const char ambisonic_guid[] = "\0\0\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0";
    onda_put(out, EXTENSIBLE_BYTES - 18, 2);
    onda_put(out, (uint64_t)file->info.encoding.bits, 2);
    onda_put(out, ambisonic ? 0 : channel_mask(&file->info.signal), 4);
    onda_put(out, tag, 2);
    onda_put_bytes(out, ambisonic ? ambisonic_guid : standard_guid, sizeof standard_guid - 1);
}

/* Appends the fmt fields for PCM. Returns whether they have the basic form, which needs no fact
 * chunk. */
static bool put_plain_format(onda_file *file, onda_builder *out, onda_chunk_kind kind,
                             onda_wave_style style)
{
    static const unsigned tags[] = {[ONDA_CODING_SIGNED] = TAG_PCM,
                                    [ONDA_CODING_UNSIGNED] = TAG_PCM,
                                    [ONDA_CODING_FLOAT] = TAG_FLOAT,
                                    [ONDA_CODING_MU_LAW] = TAG_MU_LAW,
                                    [ONDA_CODING_A_LAW] = TAG_A_LAW};
    const onda_signal *signal = &file->info.signal;
    unsigned tag = tags[file->info.encoding.coding];
    uint64_t bits = (uint64_t)file->info.encoding.bits;
    uint64_t rate = onda_file_whole_rate(file);
    bool ambisonic = style == ONDA_WAVE_AMBISONIC && (tag == TAG_PCM || tag == TAG_FLOAT);
    bool is_large = tag == TAG_PCM && kind == ONDA_CHUNK_IFF && (bits > 16 || signal->channels > 2);
    bool extensible = style != ONDA_WAVE_PLAIN && (onda_file_needs_layout(file) || is_large ||
                                                   (ambisonic && signal->channels > 2));
    onda_put(out, extensible ? TAG_EXTENSIBLE : tag, 2);
    onda_put(out, (uint64_t)signal->channels, 2);
    onda_put(out, rate, 4);
    onda_put(out, rate * file->pcm.frame_bytes, 4);
    onda_put(out, file->pcm.frame_bytes, 2);
    onda_put(out, bits, 2);
    if (extensible) {
        put_extension(file, out, tag, ambisonic);
    } else if (tag != TAG_PCM) {
        onda_put(out, 0, 2);
    }
    return !extensible && tag == TAG_PCM;
}

void onda_wave_put_format(onda_file *file, onda_builder *out, onda_chunk_kind kind,
                          onda_wave_style style, uint64_t frames)
{
    size_t start = onda_chunk_begin(out, kind, "fmt ");
    bool is_basic = false;
    if (file->block_stream) {
        onda_wave_put_coder(file, out);
    } else {
        is_basic = put_plain_format(file, out, kind, style);
    }
    onda_chunk_end(out, kind, start);
    if (!is_basic) {
        bool is_long = kind == ONDA_CHUNK_WAVE64;
        start = onda_chunk_begin(out, kind, "fact");
        onda_put(out, is_long || frames < UINT32_MAX ? frames : UINT32_MAX, is_long ? 8 : 4);
        onda_chunk_end(out, kind, start);
    }
}
