/* WAV: RIFF, its big-endian twin RIFX, and RF64 (EBU Tech 3306) for sizes beyond 32 bits. */
#include "format/chunk.h"

#include <string.h>

enum {
    TAG_PCM = 1,
    TAG_FLOAT = 3,
    TAG_A_LAW = 6,
    TAG_MU_LAW = 7,
    TAG_EXTENSIBLE = 0xfffe,
    EXTENSIBLE_BYTES = 40,
    PIPE_DATA_BYTES = 0x7ffff000, /* SoX's size for an unknown length, which Kaldi relies on. */
    KNOWN_SPEAKERS = 0x3ffff,
};

typedef struct wav_state {
    bool is_rf64;
} wav_state;

static bool probe(const onda_cursor *start)
{
    return (onda_has_magic(start, 0, "RIFF", 4) || onda_has_magic(start, 0, "RIFX", 4) ||
            onda_has_magic(start, 0, "RF64", 4) || onda_has_magic(start, 0, "BW64", 4)) &&
           onda_has_magic(start, 8, "WAVE", 4);
}

static onda_status read_format(onda_file *file, const onda_chunk *chunk, onda_error *error)
{
    onda_signal *signal = &file->info.signal;
    onda_cursor in = {.big_endian = chunk->big_endian};
    ONDA_TRY(onda_peek_header(file, onda_min_left(EXTENSIBLE_BYTES, chunk->size), &in, error));
    unsigned tag = (unsigned)onda_get(&in, 2);
    signal->channels = (int)onda_get(&in, 2);
    signal->rate = (double)onda_get(&in, 4);
    onda_get(&in, 4);
    int frame_bytes = (int)onda_get(&in, 2);
    int bytes = ((int)onda_get(&in, 2) + 7) / 8;
    if (tag == TAG_EXTENSIBLE) {
        onda_get(&in, 4);
        signal->layout = onda_get(&in, 4) & KNOWN_SPEAKERS;
        tag = (unsigned)onda_get(&in, 2);
        tag = tag != 0 ? tag : (unsigned)onda_get(&in, 2); /* RIFX may swap all four bytes. */
    }
    if (in.overrun) {
        return onda_fail_file(error, ONDA_ERROR_DATA, file, "%s", "its fmt chunk is too short");
    }
    if (bytes == 3 && frame_bytes == 4 * signal->channels) {
        bytes = 4;
    }
    onda_coding coding = bytes == 1 ? ONDA_CODING_UNSIGNED : ONDA_CODING_SIGNED;
    if (tag == TAG_FLOAT) {
        coding = ONDA_CODING_FLOAT;
    } else if (tag == TAG_A_LAW || tag == TAG_MU_LAW) {
        coding = tag == TAG_A_LAW ? ONDA_CODING_A_LAW : ONDA_CODING_MU_LAW;
        bytes = 1;
    } else if (tag != TAG_PCM) {
        return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file,
                              "the WAV codec 0x%04x cannot be read yet", tag);
    }
    file->info.encoding = (onda_encoding){coding, 8 * bytes, onda_order_of(in.big_endian), 0};
    return ONDA_OK;
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_peek_header(file, 12, &in, error));
    onda_chunk chunk = {onda_has_magic(&in, 0, "RIFX", 4), "", file->stream->position + 12, 0};
    onda_chunk data = {0};
    int64_t long_size = 0;
    while (!data.id[0] || !file->info.encoding.coding) {
        ONDA_TRY(onda_chunk_next(file, &chunk, error));
        if (!chunk.id[0]) {
            return onda_fail_file(error, ONDA_ERROR_DATA, file, "it ends before its %s chunk",
                                  file->info.encoding.coding ? "data" : "fmt");
        }
        if (strcmp(chunk.id, "fmt ") == 0) {
            ONDA_TRY(read_format(file, &chunk, error));
        } else if (strcmp(chunk.id, "data") == 0) {
            data = chunk;
        } else if (strcmp(chunk.id, "ds64") == 0 && chunk.size >= 16) {
            ONDA_TRY(onda_peek_header(file, 16, &in, error));
            onda_get(&in, 8);
            long_size = (int64_t)(onda_get(&in, 8) & INT64_MAX);
        }
    }
    ONDA_TRY(onda_stream_seek(file->stream, data.start, error));
    if (long_size > 0 && data.size == UINT32_MAX) {
        data.size = long_size;
    } else {
        ONDA_TRY(onda_chunk_doubt_size(file, &data.size, error));
    }
    return onda_simple_begin(file, data.size, error);
}

/* Without a declared layout, the same as SoX writes. */
static uint64_t channel_mask(const onda_signal *signal)
{
    if (signal->layout) {
        return signal->layout & ~(onda_layout)KNOWN_SPEAKERS ? 0 : signal->layout;
    }
    return signal->channels == 1 || signal->channels % 2 == 0
               ? onda_layout_default(signal->channels)
               : 0;
}

static void put_format(onda_file *file, onda_builder *out, uint64_t frames)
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
    bool needs_mask = signal->layout && (signal->channels > 2 ||
                                         signal->layout != onda_layout_default(signal->channels));
    bool extensible = needs_mask || (tag == TAG_PCM && (bits > 16 || signal->channels > 2));
    onda_put_text(out, "fmt ");
    onda_put(out, extensible ? EXTENSIBLE_BYTES : (tag == TAG_PCM ? 16 : 18), 4);
    onda_put(out, extensible ? TAG_EXTENSIBLE : tag, 2);
    onda_put(out, (uint64_t)signal->channels, 2);
    onda_put(out, rate, 4);
    onda_put(out, rate * file->pcm.frame_bytes, 4);
    onda_put(out, file->pcm.frame_bytes, 2);
    onda_put(out, bits, 2);
    if (extensible) {
        onda_put(out, EXTENSIBLE_BYTES - 18, 2);
        onda_put(out, bits, 2);
        onda_put(out, channel_mask(signal), 4);
        onda_put(out, tag, 2);
        onda_put_bytes(out, "\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71",
                       14); /* The rest of the GUID. */
    } else if (tag != TAG_PCM) {
        onda_put(out, 0, 2);
    }
    if (extensible || tag != TAG_PCM) {
        onda_put_text(out, "fact");
        onda_put(out, 4, 4);
        onda_put(out, frames < UINT32_MAX ? frames : UINT32_MAX, 4);
    }
}

static onda_status put_header(onda_file *file, onda_builder *out, int64_t data_bytes,
                              onda_error *error)
{
    (void)error;
    const int64_t most_riff_data = UINT32_MAX - 128;
    wav_state *state = file->state;
    uint64_t frame_bytes = file->pcm.frame_bytes;
    bool too_long = data_bytes > most_riff_data;
    /* RF64 has no big-endian form, and many that read pipes do not know it. */
    state->is_rf64 |= too_long && !out->big_endian && file->stream->seekable;
    uint64_t size = (uint64_t)data_bytes;
    if (data_bytes < 0 || (too_long && !state->is_rf64)) {
        size = PIPE_DATA_BYTES / frame_bytes * frame_bytes;
    }
    onda_put_text(out, state->is_rf64 ? "RF64" : (out->big_endian ? "RIFX" : "RIFF"));
    onda_put(out, UINT32_MAX, 4);
    onda_put_text(out, "WAVE");
    if (state->is_rf64) {
        onda_put_text(out, "ds64");
        onda_put(out, 28, 4);
        onda_put(out, 0, 8);
        onda_put(out, size, 8);
        onda_put(out, size / frame_bytes, 8);
        onda_put(out, 0, 4);
    }
    put_format(file, out, size / frame_bytes);
    onda_put_text(out, "data");
    onda_put(out, state->is_rf64 ? UINT32_MAX : size, 4);
    onda_put_at(out, state->is_rf64 ? 20 : 4, out->size - 8 + size + size % 2,
                state->is_rf64 ? 8 : 4);
    return ONDA_OK;
}

static const char *const names[] = {"wav", NULL};
static const onda_encoding encodings[] = {
    ONDA_ENCODING(SIGNED, 16),  ONDA_ENCODING(SIGNED, 24), ONDA_ENCODING(SIGNED, 32),
    ONDA_ENCODING(UNSIGNED, 8), ONDA_ENCODING(MU_LAW, 8),  ONDA_ENCODING(A_LAW, 8),
    ONDA_ENCODING(FLOAT, 32),   ONDA_ENCODING(FLOAT, 64),  {0}};

const onda_format onda_wav_format = {
    .names = names,
    .encodings = encodings,
    .byte_order = ONDA_ORDER_LITTLE,
    .state_size = sizeof(wav_state),
    .probe = probe,
    .start_reading = start_reading,
    .put_header = put_header,
    .pads_data = true,
    ONDA_SIMPLE_ROUTINES,
};
