/* WAV: RIFF, its big-endian twin RIFX, and RF64 (EBU Tech 3306) and BW64 for sizes beyond 32 bits.
 */
#include "format/metadata/schemes.h"
#include "format/support/fields.h"
#include "format/wave/wave.h"

#include <stdlib.h>
#include <string.h>

enum {
    PIPE_DATA_BYTES = 0x7ffff000, /* SoX's size for an unknown length, which Kaldi relies on. */
};

typedef struct wav_state {
    bool became_rf64; /* The file has outgrown RIFF's 32-bit sizes. */
    bool has_trailer; /* The metadata follows the audio. */
} wav_state;

static bool probe(const onda_cursor *start)
{
    return onda_has_magic(start, 8, "WAVE", 4) &&
           (onda_has_magic(start, 0, "RIFF", 4) || onda_has_magic(start, 0, "RIFX", 4) ||
            onda_has_magic(start, 0, "RF64", 4) || onda_has_magic(start, 0, "BW64", 4));
}

static onda_status start_reading(onda_file *file, onda_error *error)
{
    onda_cursor in = {0};
    ONDA_TRY(onda_peek_header(file, 12, &in, error));
    onda_chunk first = {onda_has_magic(&in, 0, "RIFX", 4), "", file->stream->position + 12, 0};
    in.big_endian = first.big_endian;
    onda_take(&in, 4);
    return onda_wave_start(file, ONDA_CHUNK_IFF, first, 8 + onda_get(&in, 4), error);
}

static bool is_type(const onda_file *file, const char *type)
{
    return strcmp(file->info.type, type) == 0;
}

/* Metadata follows the audio, because many programs take the header to be 44 bytes long. */
static void put_trailer(const onda_file *file, onda_builder *out)
{
    if (((const wav_state *)file->state)->has_trailer) {
        onda_put_riff_metadata(out, file, ONDA_CHUNK_IFF);
    }
}

static uint64_t trailer_size(const onda_file *file, onda_builder *header)
{
    onda_builder trailer = {.big_endian = header->big_endian};
    put_trailer(file, &trailer);
    header->failed |= trailer.failed;
    free(trailer.bytes);
    return trailer.size;
}

/* Returns the size of the whole file. */
static uint64_t put_chunks(onda_file *file, onda_builder *out, const char *long_magic,
                           int64_t data_bytes)
{
    uint64_t unit = onda_header_unit(file).bytes;
    uint64_t size = data_bytes < 0 ? PIPE_DATA_BYTES / unit * unit : (uint64_t)data_bytes;
    onda_wave_style style = is_type(file, "amb") ? ONDA_WAVE_AMBISONIC : ONDA_WAVE_USUAL;
    style = is_type(file, "wavpcm") ? ONDA_WAVE_PLAIN : style;
    onda_put_text(out, long_magic ? long_magic : (out->big_endian ? "RIFX" : "RIFF"));
    onda_put(out, UINT32_MAX, 4);
    onda_put_text(out, "WAVE");
    if (long_magic) {
        size_t start = onda_chunk_begin(out, ONDA_CHUNK_IFF, "ds64");
        onda_put(out, 0, 8);
        onda_put(out, data_bytes < 0 ? 0 : size, 8);
        onda_put(out, data_bytes < 0 ? 0 : onda_header_frames(file, size), 8);
        onda_put(out, 0, 4);
        onda_chunk_end(out, ONDA_CHUNK_IFF, start);
    }
    onda_wave_put_format(file, out, ONDA_CHUNK_IFF, style, onda_header_frames(file, size));
    /* Audio with no stated length runs to the end, so on a pipe its metadata must come first. */
    wav_state *state = file->state;
    state->has_trailer = file->format->has_tags && (data_bytes >= 0 || file->stream->seekable);
    if (file->format->has_tags && !state->has_trailer) {
        onda_put_riff_metadata(out, file, ONDA_CHUNK_IFF);
    }
    onda_put_text(out, "data");
    onda_put(out, long_magic ? UINT32_MAX : size, 4);
    uint64_t total = out->size + size + size % 2 + (data_bytes < 0 ? 0 : trailer_size(file, out));
    onda_put_at(out, long_magic ? 20 : 4, total - 8, long_magic ? 8 : 4);
    return total;
}

static onda_status put_header(onda_file *file, onda_builder *out, int64_t data_bytes,
                              onda_error *error)
{
    wav_state *state = file->state;
    if (is_type(file, "rf64") || is_type(file, "bw64") || state->became_rf64) {
        if (out->big_endian) {
            return onda_fail_file(error, ONDA_ERROR_UNSUPPORTED, file, "%s has no big-endian form",
                                  file->info.type);
        }
        put_chunks(file, out, is_type(file, "bw64") ? "BW64" : "RF64", data_bytes);
        return ONDA_OK;
    }
    if (put_chunks(file, out, NULL, data_bytes) > UINT32_MAX) {
        /* Many programs that read from pipes do not support RF64. */
        state->became_rf64 = !out->big_endian && file->stream->seekable;
        out->size = 0;
        put_chunks(file, out, state->became_rf64 ? "RF64" : NULL,
                   state->became_rf64 ? data_bytes : ONDA_UNKNOWN_LENGTH);
    }
    return ONDA_OK;
}

#define WAV_ROUTINES                                                                               \
    .byte_order = ONDA_ORDER_LITTLE, .state_size = sizeof(wav_state), .may_follow_junk = true,     \
    .start_reading = start_reading, .put_header = put_header, .put_trailer = put_trailer,          \
    .pads_data = true, ONDA_WAVE_CODECS, ONDA_CONTAINER_ROUTINES

#define WAV_FORMAT(name, own_probe, tagged, text)                                                  \
    const onda_format onda_##name##_format = {.names = ONDA_LIST(#name, ),                         \
                                              .description = text,                                 \
                                              .encodings = onda_wave_encodings,                    \
                                              .probe = own_probe,                                  \
                                              .has_tags = tagged,                                  \
                                              WAV_ROUTINES}

WAV_FORMAT(wav, probe, true, "Microsoft's WAV, which becomes RF64 past 4 GiB");
WAV_FORMAT(wavpcm, onda_probe_never, false,
           "WAV with the plainest header and no metadata, for old programs");
WAV_FORMAT(amb, onda_probe_never, true, "WAV that holds Ambisonic B-format");
WAV_FORMAT(rf64, onda_probe_never, true, "The EBU's WAV with 64-bit sizes");
WAV_FORMAT(bw64, onda_probe_never, true, "The ITU's WAV with 64-bit sizes");

const onda_format onda_wav49_format = {
    .names = ONDA_LIST("wav49", ),
    .description = "GSM 06.10 in WAV, for the Asterisk PBX",
    .packages = "libgsm1",
    .encodings = (const onda_encoding[]){ONDA_ENCODING(GSM, 0), {0}},
    .rates = onda_telephone_rates,
    .max_channels = 1,
    .probe = onda_probe_never,
    WAV_ROUTINES,
};
