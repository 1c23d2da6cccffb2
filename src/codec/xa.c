/* Maxis's ADPCM. The channels are interleaved byte by byte. In each block, a channel's first byte
 * selects a two-tap predictor and a scale, and its other fourteen hold two codes each. */
#include "codec/block.h"

enum {
    BLOCK_BYTES = 15,
    BLOCK_FRAMES = 28,
    FRACTION_BITS = 8,
    MAX_SHIFT = 20
};

typedef struct adpcm_state {
    int past[2]; /* The previous two samples, newest first. */
} adpcm_state;

static onda_status start(onda_coder *coder, onda_error *error)
{
    (void)error;
    coder->block = (onda_extent){BLOCK_BYTES * coder->channels, BLOCK_FRAMES};
    return ONDA_OK;
}

static bool decode(onda_coder *coder, const uint8_t *bytes, size_t frames, int16_t *samples)
{
    static const int predictors[4][2] = {{0, 0}, {240, 0}, {460, -208}, {392, -220}};
    size_t channels = coder->channels;
    bool is_valid = true;
    for (size_t channel = 0; channel < channels; channel++) {
        int *past = ((adpcm_state *)coder->state)[channel].past;
        const int *weights = predictors[bytes[channel] >> 4 & 3];
        int scale = 1 << (MAX_SHIFT - (bytes[channel] & 15));
        is_valid &= bytes[channel] >> 4 < 4;
        for (size_t i = 0; i < frames; i++) {
            int code = onda_signed_nibble(bytes[(1 + i / 2) * channels + channel] >> (~i % 2 * 4));
            int sum = code * scale + past[0] * weights[0] + past[1] * weights[1];
            past[1] = past[0];
            past[0] = onda_saturate((sum + (1 << (FRACTION_BITS - 1))) >> FRACTION_BITS);
            samples[i * channels + channel] = (int16_t)past[0];
        }
    }
    return is_valid;
}

const onda_codec onda_xa_codec = {
    .state_size = sizeof(adpcm_state),
    .start = start,
    .decode = decode,
};
