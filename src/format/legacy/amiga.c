/* The Amiga's two IFF forms: 8SVX, with its 16-bit variant, and the Toccata card's MAUD. */
#include "format/core/tags.h"
#include "format/metadata/schemes.h"
#include "format/support/chunk.h"
#include "format/support/fields.h"
#include "format/support/spool.h"

#include <string.h>

enum {
    FORM_BYTES = 12,
    VHDR_BYTES = 20,
    MHDR_BYTES = 32,
    UNIT_VOLUME = 0x10000,
    BOTH_SIDES = 6, /* In CHAN, a bit for each speaker. */
    FOUR_SPEAKERS = 15,
    PIPE_LENGTH = 0x7f000000
};

static bool is_form(const onda_cursor *start, const char *type)
{
    return onda_has_magic(start, 0, "FORM", 4) && onda_has_magic(start, 8, type, 4);
}

/* Moves to the next chunk, and reads any text in it as tags. Fails at the end of the file, since
 * the audio chunk must come first. */
static onda_status next_chunk(onda_file *file, onda_chunk *chunk, onda_error *error)
{
    ONDA_TRY(onda_chunk_next(file, chunk, error));
    if (!chunk->id[0]) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s", "it has no chunk of audio");
    }
    /* AIFF has the same text chunks, but its CHAN chunk means something else. */
    return strcmp(chunk->id, "CHAN") == 0
               ? ONDA_OK
               : onda_read_aiff_metadata(file, chunk, &(onda_aiff_loops){0}, error);
}

/* Completes a header: appends the comments and the audio chunk's header, and sets the FORM size. */
static void put_last_chunks(onda_file *file, onda_builder *out, const char *id, int64_t data_bytes)
{
    if (onda_tags_count(file->tags) > 0) {
        size_t start = onda_chunk_begin(out, ONDA_CHUNK_IFF, "ANNO");
        onda_put_tag_lines(out, file->tags);
        onda_put_padding(out, 2);
        onda_chunk_end(out, ONDA_CHUNK_IFF, start);
    }
    onda_put_text(out, id);
    onda_put(out, (uint64_t)data_bytes, 4);
    onda_put_at(out, 4, out->size - 8 + (uint64_t)(data_bytes + data_bytes % 2), 4);
}

/* 8SVX stores its channels one after another, so each is read as mono audio from its own offset. */

typedef struct svx {
    onda_stream *spool;
    int64_t channel_bytes;
} svx;

static bool probe_svx(const onda_cursor *start)
{
    return is_form(start, "8SVX") || is_form(start, "16SV");
}

static onda_status begin_svx(onda_file *file, int64_t data_bytes, onda_error *error)
{
    svx *state = file->state;
    int channels = file->given.channels ? file->given.channels : file->info.signal.channels;
    ONDA_TRY(onda_chunk_check_data_size(file, &data_bytes, error));
    if (channels > 1) {
        ONDA_TRY(onda_spool_input(file, error));
    }
    ONDA_TRY(onda_container_begin(file, data_bytes, error));
    if (channels > 1) {
        /* In a truncated file, the missing audio is at the end of the last channels. */
        int64_t sample_bytes = file->info.encoding.bits / 8;
        int64_t whole = data_bytes < 0 || file->given.ignore_length ? file->data_bytes : data_bytes;
        state->channel_bytes = whole / channels / sample_bytes * sample_bytes;
        file->info.signal.frames =
            (state->channel_bytes < file->data_bytes ? state->channel_bytes : file->data_bytes) /
            sample_bytes;
    }
    return ONDA_OK;
}

static onda_status start_svx(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_take_header(file, FORM_BYTES, &in, error));
    onda_describe(file, 0, 1, (onda_encoding)ONDA_ENCODING(SIGNED, is_form(&in, "16SV") ? 16 : 8));
    onda_chunk chunk = {.big_endian = true, .start = file->stream->position};
    while (strcmp(chunk.id, "BODY") != 0) {
        ONDA_TRY(next_chunk(file, &chunk, error));
        if (strcmp(chunk.id, "VHDR") == 0) {
            ONDA_TRY(onda_peek_header(file, VHDR_BYTES, &in, error));
            onda_get_bytes(&in, 12);
            file->info.signal.rate = (double)onda_get(&in, 2);
            if ((onda_get(&in, 2) & 0xff) != 0) {
                return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%s",
                                      "compressed 8SVX cannot be read");
            }
        } else if (strcmp(chunk.id, "CHAN") == 0) {
            ONDA_TRY(onda_peek_header(file, 4, &in, error));
            int speakers = __builtin_popcount((unsigned)onda_get(&in, 4));
            file->info.signal.channels = speakers > 0 ? speakers : 1;
        }
    }
    return begin_svx(file, chunk.size, error);
}

static onda_status read_channel(onda_file *file, double *plane, int64_t position, size_t frames,
                                onda_error *error)
{
    onda_packer packer = file->packer;
    onda_pcm pcm = file->pcm;
    packer.channels = 1;
    pcm.packer = &packer;
    pcm.frame_bytes = (size_t)pcm.encoding.bits / 8;
    memset(plane, 0, frames * sizeof *plane);
    ONDA_TRY(onda_stream_seek(file->stream, position, error));
    for (size_t done = 0, count = 1; done < frames && count > 0; done += count) {
        onda_cursor data = {0};
        ONDA_TRY(onda_stream_peek(file->stream, pcm.frame_bytes, &data, error));
        onda_block run =
            onda_pcm_decode(&pcm, data.bytes, onda_min(frames - done, data.left / pcm.frame_bytes));
        count = run.frames;
        onda_unpack(&packer, (void *const *)&plane, done, run.format, run.audio, 0, count);
        onda_stream_take(file->stream, count * pcm.frame_bytes);
    }
    return ONDA_OK;
}

static onda_status read_svx(onda_file *file, size_t wanted, onda_block *block, onda_error *error)
{
    const svx *state = file->state;
    if (file->info.signal.channels == 1) {
        return onda_container_read(file, wanted, block, error);
    }
    double *const *planes = NULL;
    size_t frames = onda_min_left(wanted, file->info.signal.frames - file->position);
    ONDA_TRY(onda_file_planes(file, &planes, &frames, error));
    int64_t position = file->data_start + file->position * (file->info.encoding.bits / 8);
    for (int i = 0; i < file->info.signal.channels; i++, position += state->channel_bytes) {
        ONDA_TRY(read_channel(file, planes[i], position, frames, error));
    }
    *block = onda_block_of_planes(planes, 0, frames);
    return ONDA_OK;
}

static onda_status write_channel(onda_file *file, size_t channel, onda_error *error)
{
    onda_stream *spool = onda_spool_of(file);
    size_t channels = (size_t)file->info.signal.channels;
    ONDA_TRY(onda_spool_rewind(spool, error));
    for (size_t count = 1; count > 0;) {
        onda_cursor in = {0};
        uint8_t *out = NULL;
        ONDA_TRY(onda_stream_peek(spool, channels, &in, error));
        ONDA_TRY(onda_stream_reserve(file->stream, 1, &out, &count, error));
        count = onda_min(count, in.left / channels);
        for (size_t i = 0; i < count; i++) {
            out[i] = in.bytes[i * channels + channel];
        }
        onda_stream_commit(file->stream, count);
        onda_stream_take(spool, count * channels);
    }
    return ONDA_OK;
}

static onda_status finish_svx(onda_file *file, onda_error *error)
{
    int channels = file->info.signal.channels;
    int64_t data_bytes = file->position * channels;
    ONDA_TRY(onda_check_length(file, PIPE_LENGTH / 2 / channels, error));
    onda_builder out = {.big_endian = true};
    onda_put_text(&out, "FORM....8SVXVHDR");
    onda_put(&out, VHDR_BYTES, 4);
    onda_put(&out, (uint64_t)file->position, 4);
    onda_put(&out, 0, 8); /* No part repeats. */
    onda_put(&out, onda_file_nearest_rate(file), 2);
    onda_put(&out, 1, 1); /* Octaves. */
    onda_put(&out, 0, 1); /* No compression. */
    onda_put(&out, UNIT_VOLUME, 4);
    if (channels > 1) {
        onda_put_text(&out, "CHAN");
        onda_put(&out, 4, 4);
        onda_put(&out, channels == 2 ? BOTH_SIDES : FOUR_SPEAKERS, 4);
    }
    put_last_chunks(file, &out, "BODY", data_bytes);
    ONDA_TRY(onda_external_write_built(file, &out, error));
    for (size_t i = 0; i < (size_t)channels; i++) {
        ONDA_TRY(write_channel(file, i, error));
    }
    return onda_stream_write(file->stream, "", (size_t)(data_bytes % 2), error);
}

static void fit_svx(const char *type, const onda_encoding *encoding, onda_signal *signal)
{
    onda_fit_short_rate(type, encoding, signal);
    signal->channels = signal->channels > 2 ? 4 : signal->channels;
}

const onda_format onda_svx_format = {
    .names = ONDA_LIST("8svx", "svx", ),
    .description = "The Amiga's 8SVX",
    .has_tags = true,
    .encodings = (const onda_encoding[]){ONDA_ENCODING(SIGNED, 8), {0}},
    .byte_order = ONDA_ORDER_BIG,
    .fixes_byte_order = true,
    .state_size = sizeof(svx),
    .fit_signal = fit_svx,
    .probe = probe_svx,
    .start_reading = start_svx,
    .read = read_svx,
    .seek = onda_container_seek,
    .finish_writing = finish_svx,
    ONDA_SPOOL_ROUTINES,
};

static const onda_encoding maud_encodings[] = {ONDA_ENCODING(SIGNED, 16),
                                               ONDA_ENCODING(UNSIGNED, 8),
                                               ONDA_ENCODING(MU_LAW, 8),
                                               ONDA_ENCODING(A_LAW, 8),
                                               {0}};
/* The bits per sample are in the high half, and the codec in the low half. */
static const uint32_t maud_codes[] = {0x100000, 0x80000, 0x80003, 0x80002};

static bool probe_maud(const onda_cursor *start)
{
    return is_form(start, "MAUD");
}

static onda_status read_mhdr(onda_file *file, onda_error *error)
{
    onda_cursor in = {.big_endian = true};
    ONDA_TRY(onda_peek_header(file, MHDR_BYTES, &in, error));
    onda_get(&in, 4);
    unsigned bits = (unsigned)onda_get(&in, 2);
    onda_get(&in, 2);
    double clock = (double)onda_get(&in, 4);
    double divisor = (double)onda_get(&in, 2);
    onda_get(&in, 2);
    int channels = (int)onda_get(&in, 2);
    unsigned codec = (unsigned)onda_get(&in, 2);
    const onda_encoding *encoding =
        onda_encoding_of_code(maud_encodings, maud_codes, bits << 16 | codec);
    if (!encoding) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "the MAUD codec %u of %u bits cannot be read", codec, bits);
    }
    onda_describe(file, divisor > 0 ? clock / divisor : 0, channels, *encoding);
    return ONDA_OK;
}

static onda_status start_maud(onda_file *file, onda_error *error)
{
    onda_chunk chunk = {.big_endian = true, .start = file->stream->position + FORM_BYTES};
    while (strcmp(chunk.id, "MDAT") != 0 || !file->info.encoding.coding) {
        ONDA_TRY(next_chunk(file, &chunk, error));
        if (strcmp(chunk.id, "MHDR") == 0) {
            ONDA_TRY(read_mhdr(file, error));
        }
    }
    ONDA_TRY(onda_chunk_check_data_size(file, &chunk.size, error));
    return onda_container_begin(file, chunk.size, error);
}

static onda_status put_maud(onda_file *file, onda_builder *out, int64_t data_bytes,
                            onda_error *error)
{
    const onda_encoding *encoding = &file->info.encoding;
    uint64_t channels = (uint64_t)file->info.signal.channels;
    ONDA_TRY(onda_check_length(file, INT32_MAX / (int64_t)file->pcm.frame_bytes, error));
    data_bytes = data_bytes < 0 ? PIPE_LENGTH : data_bytes;
    onda_put_text(out, "FORM....MAUDMHDR");
    onda_put(out, MHDR_BYTES, 4);
    onda_put(out, (uint64_t)(data_bytes * 8 / encoding->bits), 4);
    onda_put(out, (uint64_t)encoding->bits, 2);
    /* The bits per sample after decoding. */
    onda_put(out, encoding->coding == ONDA_CODING_UNSIGNED ? 8 : 16, 2);
    onda_put(out, onda_file_nearest_rate(file), 4);
    onda_put(out, 1, 2);            /* The divisor of that rate. */
    onda_put(out, channels - 1, 2); /* Whether it is stereo. */
    onda_put(out, channels, 2);
    onda_put(out, onda_code_of_encoding(maud_encodings, maud_codes, encoding), 2);
    onda_put_zeros(out, 12);
    put_last_chunks(file, out, "MDAT", data_bytes);
    return ONDA_OK;
}

const onda_format onda_maud_format = {
    .names = ONDA_LIST("maud", ),
    .description = "MAUD, for the Amiga's Toccata card",
    .has_tags = true,
    .encodings = maud_encodings,
    .byte_order = ONDA_ORDER_BIG,
    .fixes_byte_order = true,
    .max_channels = 2,
    .probe = probe_maud,
    .start_reading = start_maud,
    .put_header = put_maud,
    .pads_data = true,
    ONDA_CONTAINER_ROUTINES,
};
