/* IMA ADPCM in its four packings, and its ancestor OKI ADPCM. A code is a sign and a 3-bit
 * magnitude m. It moves the sample by (m + 1/2) / 4 steps. It also moves the step size along a
 * geometric series: down for a small m, and up for a large one. */
#include "base/size.h"
#include "codec/block.h"

#include <stdlib.h>

static const int16_t steps[] = {
    7,     8,     9,     10,    11,    12,    13,    14,    16,    17,    19,   21,    23,
    25,    28,    31,    34,    37,    41,    45,    50,    55,    60,    66,   73,    80,
    88,    97,    107,   118,   130,   143,   157,   173,   190,   209,   230,  253,   279,
    307,   337,   371,   408,   449,   494,   544,   598,   658,   724,   796,  876,   963,
    1060,  1166,  1282,  1411,  1552,  1707,  1878,  2066,  2272,  2499,  2749, 3024,  3327,
    3660,  4026,  4428,  4871,  5358,  5894,  6484,  7132,  7845,  8630,  9493, 10442, 11487,
    12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767};

enum {
    SIGN = 8,
    LAST_INDEX = ONDA_COUNT(steps) - 1,
    OKI_FIRST_STEP = 8, /* OKI has only the steps from 16 to 1552, for samples of 12 bits. */
    OKI_LAST_INDEX = 48,
    OKI_SCALE = 16
};

/* The variants round differently, so decoding with the wrong one accumulates errors. */
typedef enum variant {
    BY_SHIFTS,
    BY_PRODUCT,
    OKI
} variant;

typedef struct adpcm_state {
    int sample;
    int index;
} adpcm_state;

static inline int step_of(const adpcm_state *state, variant kind)
{
    return kind == OKI ? steps[OKI_FIRST_STEP + state->index] * OKI_SCALE : steps[state->index];
}

static inline int16_t decode_code(adpcm_state *state, unsigned code, variant kind)
{
    static const int index_changes[] = {-1, -1, -1, -1, 2, 4, 6, 8};
    int step = step_of(state, kind);
    int size = (int)(code & 7);
    int change = (2 * size + 1) * step >> 3;
    if (kind == BY_SHIFTS) {
        change = (step >> 3) + (size & 1) * (step >> 2) + (size >> 1 & 1) * (step >> 1) +
                 (size >> 2) * step;
    } else if (kind == OKI) {
        change &= -OKI_SCALE;
    }
    /* The sign is unpredictable, so apply it without a branch. */
    int negative = -(int)(code >> 3 & 1);
    state->sample = onda_saturate(state->sample + ((change ^ negative) - negative));
    state->index = onda_clamp(state->index + index_changes[size], 0,
                              kind == OKI ? OKI_LAST_INDEX : LAST_INDEX);
    return (int16_t)state->sample;
}

static inline unsigned quantize(adpcm_state *state, int sample, variant kind)
{
    int difference = sample - state->sample;
    unsigned size = 4 * (unsigned)abs(difference) / (unsigned)step_of(state, kind);
    unsigned code = (size < 7 ? size : 7) | (difference < 0 ? SIGN : 0);
    decode_code(state, code, kind);
    return code;
}

/* Decodes mono codes that have no header. The earlier code is in the high nibble of each byte. */

static inline bool decode_run(adpcm_state *state, const uint8_t *bytes, size_t frames,
                              int16_t *samples, variant kind)
{
    for (size_t i = 0; i < frames; i++) {
        samples[i] = decode_code(state, i % 2 ? bytes[i / 2] : bytes[i / 2] >> 4, kind);
    }
    return true;
}

static inline size_t encode_run(adpcm_state *state, const int16_t *samples, size_t frames,
                                uint8_t *bytes, variant kind)
{
    for (size_t i = 0; i < frames; i += 2) {
        unsigned first = quantize(state, samples[i], kind);
        unsigned second = i + 1 < frames ? quantize(state, samples[i + 1], kind) : 0;
        bytes[i / 2] = (uint8_t)(first << 4 | second);
    }
    return (frames + 1) / 2;
}

static onda_status start_stream(onda_coder *coder, onda_error *error)
{
    (void)error;
    coder->block = (onda_extent){1, 2};
    return ONDA_OK;
}

static bool decode_stream(onda_coder *coder, const uint8_t *bytes, size_t frames, int16_t *samples)
{
    return decode_run(coder->state, bytes, frames, samples, BY_PRODUCT);
}

static size_t encode_stream(onda_coder *coder, const int16_t *samples, size_t frames,
                            uint8_t *bytes)
{
    return encode_run(coder->state, samples, frames, bytes, BY_PRODUCT);
}

static bool decode_oki(onda_coder *coder, const uint8_t *bytes, size_t frames, int16_t *samples)
{
    return decode_run(coder->state, bytes, frames, samples, OKI);
}

static size_t encode_oki(onda_coder *coder, const int16_t *samples, size_t frames, uint8_t *bytes)
{
    return encode_run(coder->state, samples, frames, bytes, OKI);
}

const onda_codec onda_ima_stream_codec = {
    .state_size = sizeof(adpcm_state),
    .is_mono = true,
    .start = start_stream,
    .decode = decode_stream,
    .encode = encode_stream,
};

const onda_codec onda_oki_codec = {
    .state_size = sizeof(adpcm_state),
    .is_mono = true,
    .start = start_stream,
    .decode = decode_oki,
    .encode = encode_oki,
};

/* WAV's packing interleaves the channels in groups of four bytes. A channel's first group holds a
 * sample and the step index. Each later group holds eight codes, from the low bits up. */

enum {
    GROUP_BYTES = 4,
    GROUP_FRAMES = 8
};

static onda_extent measure_wav(const onda_coder *coder, onda_cursor data)
{
    size_t groups = data.left / (GROUP_BYTES * coder->channels);
    return (onda_extent){data.left, groups > 0 ? 1 + (groups - 1) * GROUP_FRAMES : 0};
}

static onda_status start_wav(onda_coder *coder, onda_error *error)
{
    onda_extent *block = &coder->block;
    size_t max_frames = measure_wav(coder, (onda_cursor){.left = block->bytes}).frames;
    block->frames = block->frames > 1 ? onda_min(block->frames, max_frames) : max_frames;
    return max_frames > 0 ? ONDA_OK : onda_fail_block(coder, error);
}

static bool decode_wav(onda_coder *coder, const uint8_t *bytes, size_t frames, int16_t *samples)
{
    size_t channels = coder->channels;
    bool is_valid = true;
    for (size_t channel = 0; channel < channels; channel++) {
        const uint8_t *group = bytes + channel * GROUP_BYTES;
        adpcm_state state = {onda_load_s16(group), onda_clamp(group[2], 0, LAST_INDEX)};
        is_valid &= state.index == group[2];
        samples[channel] = (int16_t)state.sample;
        for (size_t frame = 1; frame < frames;) {
            group += channels * GROUP_BYTES;
            uint32_t codes = (uint16_t)onda_load_s16(group) | (uint32_t)onda_load_s16(group + 2)
                                                                  << 16;
            for (size_t end = onda_min(frame + GROUP_FRAMES, frames); frame < end; codes >>= 4) {
                samples[frame++ * channels + channel] = decode_code(&state, codes, BY_SHIFTS);
            }
        }
    }
    return is_valid;
}

static size_t encode_wav(onda_coder *coder, const int16_t *samples, size_t frames, uint8_t *bytes)
{
    (void)frames;
    size_t channels = coder->channels;
    adpcm_state *saved = coder->state;
    for (size_t channel = 0; channel < channels; channel++) {
        const int16_t *next = samples + channel;
        adpcm_state state = {*next, saved[channel].index};
        /* Raise the step until it can reach the second sample, or an attack would be blurred. */
        while (state.index < LAST_INDEX && 2 * steps[state.index] < abs(next[channels] - *next)) {
            state.index++;
        }
        uint8_t *group = bytes + channel * GROUP_BYTES;
        onda_store_s16(group, state.sample);
        onda_store_s16(group + 2, state.index);
        for (size_t frame = 1; frame < coder->block.frames; frame += GROUP_FRAMES) {
            group += channels * GROUP_BYTES;
            for (size_t i = 0; i < GROUP_BYTES; i++, next += 2 * channels) {
                unsigned first = quantize(&state, next[channels], BY_SHIFTS);
                group[i] = (uint8_t)(first | quantize(&state, next[2 * channels], BY_SHIFTS) << 4);
            }
        }
        saved[channel] = state;
    }
    return coder->block.bytes;
}

const onda_codec onda_ima_wav_codec = {
    .state_size = sizeof(adpcm_state),
    .blocks_stand_alone = true,
    .start = start_wav,
    .measure = measure_wav,
    .decode = decode_wav,
    .encode = encode_wav,
};

/* Apple's packing has one packet for each channel: a sample's top nine bits, a 7-bit step index,
 * and then the codes. */

enum {
    PACKET_BYTES = 34,
    PACKET_FRAMES = 64,
    INDEX_MASK = 0x7f
};

static onda_status start_apple(onda_coder *coder, onda_error *error)
{
    (void)error;
    coder->block = (onda_extent){PACKET_BYTES * coder->channels, PACKET_FRAMES};
    return ONDA_OK;
}

static bool decode_apple(onda_coder *coder, const uint8_t *bytes, size_t frames, int16_t *samples)
{
    bool is_valid = true;
    for (size_t channel = 0; channel < coder->channels; channel++, bytes += PACKET_BYTES) {
        adpcm_state *state = (adpcm_state *)coder->state + channel;
        int16_t head = (int16_t)(bytes[0] << 8 | bytes[1]);
        adpcm_state stated = {head & ~INDEX_MASK, onda_clamp(head & INDEX_MASK, 0, LAST_INDEX)};
        is_valid &= stated.index == (head & INDEX_MASK);
        /* The encoder continued from the full 16-bit sample, so keep that if it matches the
         * header. */
        if (stated.index != state->index || abs(stated.sample - state->sample) > INDEX_MASK) {
            *state = stated;
        }
        for (size_t i = 0; i < frames; i++) {
            samples[i * coder->channels + channel] =
                decode_code(state, bytes[2 + i / 2] >> i % 2 * 4, BY_SHIFTS);
        }
    }
    return is_valid;
}

const onda_codec onda_ima_apple_codec = {
    .state_size = sizeof(adpcm_state),
    .start = start_apple,
    .decode = decode_apple,
};

/* Psion's packing has independent blocks. Each begins with its frame count and byte count as
 * "cardinals", and its frame count again in four bytes. A cardinal is an integer of 1, 2 or 4
 * bytes, whose low bits are 0, 01 or 011 respectively. */

enum {
    PSION_FRAMES = 800, /* The longest block that the device plays. */
    PSION_MAX_FRAMES = 16384,
    PSION_COUNT_BYTES = 4,
    PSION_MAX_HEAD_BYTES = 12
};

static size_t get_cardinal(onda_cursor *data)
{
    size_t low = data->left > 0 ? data->bytes[0] : 0;
    unsigned tag_bits = low % 2 == 0 ? 1 : (low % 4 == 1 ? 2 : 3);
    return (size_t)onda_get(data, (size_t)1 << (tag_bits - 1)) >> tag_bits;
}

static size_t store_cardinal(uint8_t *bytes, size_t value)
{
    bool is_small = value < 128;
    onda_store_s16(bytes, (int)(is_small ? value << 1 : value << 2 | 1));
    return is_small ? 1 : 2;
}

/* Parses a block's header and returns its frame count. The cursor is left at the codes. */
static size_t get_psion_head(onda_cursor *data)
{
    size_t frames = get_cardinal(data);
    get_cardinal(data);
    onda_get(data, PSION_COUNT_BYTES);
    return data->overrun || frames > PSION_MAX_FRAMES ? 0 : frames;
}

static onda_status start_psion(onda_coder *coder, onda_error *error)
{
    (void)error;
    size_t frames = coder->writing ? PSION_FRAMES : PSION_MAX_FRAMES;
    coder->block = (onda_extent){PSION_MAX_HEAD_BYTES + frames / 2, frames};
    return ONDA_OK;
}

static onda_extent measure_psion(const onda_coder *coder, onda_cursor data)
{
    (void)coder;
    size_t size = data.left;
    size_t frames = get_psion_head(&data);
    frames = onda_min(frames, 2 * data.left);
    return (onda_extent){size - data.left + (frames + 1) / 2, frames};
}

static bool decode_psion(onda_coder *coder, const uint8_t *bytes, size_t frames, int16_t *samples)
{
    (void)coder;
    onda_cursor data = {.bytes = bytes, .left = PSION_MAX_HEAD_BYTES};
    get_psion_head(&data);
    return decode_run(&(adpcm_state){0}, data.bytes, frames, samples, BY_PRODUCT);
}

static size_t encode_psion(onda_coder *coder, const int16_t *samples, size_t frames, uint8_t *bytes)
{
    (void)coder;
    size_t size = store_cardinal(bytes, frames);
    size += store_cardinal(bytes + size, PSION_COUNT_BYTES + (frames + 1) / 2);
    onda_store_s16(bytes + size, (int)frames);
    onda_store_s16(bytes + size + 2, 0);
    size += PSION_COUNT_BYTES;
    return size + encode_run(&(adpcm_state){0}, samples, frames, bytes + size, BY_PRODUCT);
}

const onda_codec onda_ima_psion_codec = {
    .is_mono = true,
    .blocks_vary = true,
    .start = start_psion,
    .measure = measure_psion,
    .decode = decode_psion,
    .encode = encode_psion,
};
