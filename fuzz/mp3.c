/* A libFuzzer target for the MP3 reader, at each instruction set. An input that begins with a sync
 * byte is a file. Its stated length, its decoding and a seek must agree, and if it is valid it must
 * decode as in mpg123. Any other input is the seed from which a valid file is built. */
#include "base/cpu.h"
#include "codec/mp3/spectrum.h"
#include "codec/mp3_builder.h"
#include "format/mpeg/probe.h"

#include <mpg123.h>
#include <onda/onda.h>
#include <stdio.h>
#include <stdlib.h>

#define MAX_SAMPLES ((size_t)1 << 20)
#define TOLERANCE 3e-5F

static float decoded[MAX_SAMPLES];
static float other[MAX_SAMPLES];

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static void require(bool holds, const char *message)
{
    if (!holds) {
        (void)fprintf(stderr, "%s\n", message);
        abort();
    }
}

static bool has_sound(const float *spectrum, size_t lines)
{
    bool found = false;
    for (size_t i = 0; i < lines; i++) {
        found |= spectrum[i] != 0;
    }
    return found;
}

/* Whether a part's last code ends at its last bit, so that one bit less would lose that code. The
 * right channel of intensity stereo must also have sound, or mpg123 leaves out the first band. */
static bool is_plain_part(const onda_mpeg_header *header, onda_mp3_granule granules[2][2], int g,
                          int c, onda_mp3_bits bits)
{
    static float spectrum[ONDA_MP3_LINES + ONDA_MP3_SPARE_LINES];
    size_t end = bits.position + granules[g][c].part2_3_length;
    read_scale_factors(header, granules, g, c, &bits);
    onda_mp3_granule whole = granules[g][c];
    whole.block_type = 0; /* This keeps its lines from being rounded up to a band. */
    onda_mp3_granule shorter = whole;
    const onda_mp3_spectrum_kernel *kernel = &onda_mp3_spectrum_kernel_baseline;
    return end > bits.position && kernel->decode(&whole, bits, end, spectrum) &&
           (!has_positions(header, c) || has_sound(spectrum, whole.lines)) &&
           (!kernel->decode(&shorter, bits, end - 1, spectrum) || shorter.lines < whole.lines);
}

/* Decoders need not agree on what the standard forbids, or leaves open. */
static bool is_defined(onda_mp3_reservoir *reservoir, const onda_mpeg_header *header,
                       const uint8_t *frame)
{
    static uint8_t codes[ONDA_MP3_MAX_PACKET_BYTES + ONDA_MP3_SPARE_BYTES];
    onda_mp3_packet packet = onda_mp3_make_packet(reservoir, header, frame, codes, 0);
    onda_mp3_fill_reservoir(reservoir, header, frame);
    onda_mp3_bits bits = {codes, 0};
    onda_mp3_band_set bands;
    onda_mp3_granule granules[2][2];
    onda_mp3_make_bands(&bands, header->rate_index);
    bool is_valid = onda_mp3_read_side_info(header, packet.side_info, &bands, granules);
    for (int g = 0; g < header->frames / ONDA_MP3_LINES; g++) {
        for (int c = 0; c < header->channels; c++) {
            const onda_mp3_granule *granule = &granules[g][c];
            bool is_short = granule->block_type == ONDA_MP3_SHORT_BLOCK;
            is_valid = is_valid && is_plain_part(header, granules, g, c, bits);
            bits.position += granule->part2_3_length;
            is_valid &= !(granule->scfsi && is_short);
            is_valid &= !(granule->is_mixed && !may_mix_blocks(header));
            is_valid &= !(is_short && has_positions(header, c));
            is_valid &= !(has_positions(header, c) && onda_mpeg_is_version_1(header) &&
                          granule->scalefac_compress >= 14);
            is_valid &= (header->bits & 0xc0) != 0x40 || granule->bands == granules[g][0].bands;
        }
    }
    return is_valid;
}

/* Whether the bytes are nothing but well-defined frames of one kind. */
static bool is_plain_stream(onda_cursor at)
{
    onda_mp3_reservoir reservoir = {0};
    onda_mpeg_header first = {0};
    onda_mpeg_header header;
    bool is_plain = onda_mpeg_parse_header(at, &first) && first.layer == 3 &&
                    !memmem(at.bytes, at.left, "VBRI", 4) &&
                    !memmem(at.bytes, at.left, "Xing", 4) && !memmem(at.bytes, at.left, "Info", 4);
    while (is_plain && at.left > 0) {
        is_plain = onda_mpeg_parse_header(at, &header) && header.bytes > 0 &&
                   header.bytes <= at.left && header.channels == first.channels &&
                   !((header.bits ^ first.bits) & ONDA_MPEG_STREAM_MASK) &&
                   is_defined(&reservoir, &header, onda_take(&at, header.bytes).bytes);
    }
    return is_plain;
}

static void compare_with_mpg123(const uint8_t *bytes, size_t size, size_t count)
{
    mpg123_handle *handle = mpg123_new(NULL, NULL);
    mpg123_param(handle, MPG123_ADD_FLAGS, MPG123_FORCE_FLOAT | MPG123_QUIET, 0);
    mpg123_open_feed(handle);
    size_t made = 0;
    mpg123_decode(handle, bytes, size, NULL, 0, &made);
    mpg123_read(handle, other, sizeof other, &made);
    mpg123_delete(handle);
    require(made / sizeof(float) == count || made == 0, "mpg123 gives another length");
    float peak = 1;
    for (size_t i = 0; i < made / sizeof(float); i++) {
        peak = fmaxf(peak, fabsf(other[i]));
    }
    for (size_t i = 0; i < made / sizeof(float); i++) {
        require(fabsf(decoded[i] - other[i]) <= TOLERANCE * peak, "mpg123 gives other samples");
    }
}

static void check_seek(onda_reader *reader, size_t frame, size_t frames, size_t channels)
{
    size_t got = 0;
    require(!onda_reader_seek(reader, (int64_t)frame, NULL) &&
                !onda_reader_read(reader, ONDA_F32, other, frames - frame, &got, NULL) &&
                got == frames - frame &&
                memcmp(other, decoded + frame * channels, got * channels * sizeof(float)) == 0,
            "a seek gives other samples");
}

static void check_reader(onda_reader *reader, const uint8_t *bytes, size_t size, bool is_valid)
{
    const onda_signal *signal = &onda_reader_info(reader)->signal;
    size_t channels = (size_t)signal->channels;
    size_t frames = 0;
    require(!onda_reader_read(reader, ONDA_F32, decoded, MAX_SAMPLES / channels, &frames, NULL),
            "reading fails");
    require(frames == onda_min_left(MAX_SAMPLES / channels, signal->frames), "the length is wrong");
    require(!is_valid || !onda_reader_damage(reader), "a valid stream is called damaged");
    if (is_valid || (!onda_reader_damage(reader) &&
                     is_plain_stream((onda_cursor){.bytes = bytes, .left = size}))) {
        compare_with_mpg123(bytes, size, frames * channels);
    }
    check_seek(reader, frames * bytes[size / 2] / 256, frames, channels);
}

/* Whether a library would get the input: mpg123 for a lower layer, or another as a last resort. */
static bool is_for_library(const uint8_t *bytes, size_t size)
{
    onda_mpeg_header header;
    onda_cursor at = {.bytes = bytes, .left = size};
    bool is_other = !onda_mpeg_probe(&at);
    for (; at.left > 0 && !is_other; at.bytes++, at.left--) {
        is_other = onda_mpeg_parse_header(at, &header) && header.layer < 3 &&
                   (onda_mpeg_probe(&at) || onda_mpeg_has_pair(&at));
    }
    return is_other;
}

static void check_file(const uint8_t *bytes, size_t size, bool is_valid)
{
    onda_reader *reader = NULL;
    onda_reader_options options = {.size = sizeof options, .type = "mp3"};
    require(!onda_stream_open_memory(&options.stream, "in", bytes, size, NULL), "out of memory");
    if (onda_reader_open(&reader, NULL, &options, NULL) == ONDA_OK) {
        check_reader(reader, bytes, size, is_valid);
    }
    require(reader || !is_valid, "a valid stream is rejected");
    onda_reader_close(reader);
    onda_stream_close(options.stream);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const char *const levels[] = {"baseline", "avx2", "avx512"};
    static mp3_builder builder;
    bool is_built = size > 0 && bytes[0] != 0xff;
    if (is_built) {
        uint64_t seed = 0;
        memcpy(&seed, bytes, onda_min(size, sizeof seed));
        build_mp3(&builder, seed);
        bytes = builder.bytes;
        size = builder.size;
    } else if (is_for_library(bytes, size)) {
        return 0;
    }
    for (size_t level = 0; level < ONDA_COUNT(levels) && level <= onda_cpu_best(); level++) {
        setenv("ONDA_CPU", levels[level], 1);
        check_file(bytes, size, is_built);
    }
    return 0;
}
