/* Microsoft's ADPCM. Each sample is predicted from the previous two, and a signed 4-bit code gives
 * the number of steps to add. A block's header has four fields, each repeated for every channel:
 * the predictor index, the step size, the second sample and the first sample. Interleaved codes
 * follow. */
#include "base/size.h"
#include "codec/block.h"

#include <stdlib.h>
#include <string.h>

enum {
    HEAD_BYTES = 7,
    HEAD_FRAMES = 2,
    MIN_STEP = 16,
    MAX_STEP = INT32_MAX / 768, /* This limit keeps the adaptation from overflowing. */
    FRACTION_BITS = 8
};

static const int16_t default_predictors[][2] = {{256, 0}, {512, -256}, {0, 0},     {192, 64},
                                                {240, 0}, {460, -208}, {392, -232}};

typedef struct adpcm_state {
    int64_t weights[2];
    int step;
    int past[2]; /* The previous two samples, newest first. */
} adpcm_state;

static inline int predict(const adpcm_state *state)
{
    return (int)((state->past[0] * state->weights[0] + state->past[1] * state->weights[1]) >>
                 FRACTION_BITS);
}

static inline int16_t decode_code(adpcm_state *state, unsigned code)
{
    static const int adaptation_table[] = {230, 230, 230, 230, 307, 409, 512, 614,
                                           768, 614, 512, 409, 307, 230, 230, 230};
    int16_t sample = onda_saturate(predict(state) + onda_signed_nibble(code) * state->step);
    state->past[1] = state->past[0];
    state->past[0] = sample;
    state->step =
        onda_clamp(adaptation_table[code & 15] * state->step >> FRACTION_BITS, MIN_STEP, MAX_STEP);
    return sample;
}

static onda_extent measure(const onda_coder *coder, onda_cursor data)
{
    size_t head = HEAD_BYTES * coder->channels;
    size_t frames = data.left < head ? 0 : HEAD_FRAMES + (data.left - head) * 2 / coder->channels;
    return (onda_extent){data.left, frames};
}

static onda_status start(onda_coder *coder, onda_error *error)
{
    if (coder->predictor_count == 0) {
        coder->predictor_count = ONDA_COUNT(default_predictors);
        memcpy(coder->predictors, default_predictors, sizeof default_predictors);
    }
    onda_extent *block = &coder->block;
    size_t max_frames = measure(coder, (onda_cursor){.left = block->bytes}).frames;
    block->frames = block->frames > HEAD_FRAMES ? onda_min(block->frames, max_frames) : max_frames;
    return max_frames > 0 ? ONDA_OK : onda_fail_block(coder, error);
}

static bool decode(onda_coder *coder, const uint8_t *bytes, size_t frames, int16_t *samples)
{
    size_t channels = coder->channels;
    const uint8_t *codes = bytes + HEAD_BYTES * channels;
    int16_t *body = samples + HEAD_FRAMES * channels;
    bool is_valid = true;
    for (size_t channel = 0; channel < channels; channel++) {
        bool is_known = bytes[channel] < coder->predictor_count;
        const int16_t *weights = coder->predictors[is_known ? bytes[channel] : 0];
        const uint8_t *column = bytes + channels + 2 * channel;
        adpcm_state state = {
            {weights[0], weights[1]},
            onda_load_s16(column),
            {onda_load_s16(column + 2 * channels), onda_load_s16(column + 4 * channels)}};
        samples[channel] = (int16_t)state.past[1];
        samples[channels + channel] = (int16_t)state.past[0];
        for (size_t i = channel; i < (frames - HEAD_FRAMES) * channels; i += channels) {
            body[i] = decode_code(&state, codes[i / 2] >> (~i % 2 * 4));
        }
        is_valid &= is_known;
    }
    return is_valid;
}

/* Returns the predictor with the least squared error, computed from the block's autocorrelation. */
static size_t best_predictor(const onda_coder *coder, const int16_t *samples)
{
    size_t stride = coder->channels;
    int64_t energy = 0;
    int64_t lag_1 = 0;
    int64_t lag_2 = 0;
    for (size_t i = HEAD_FRAMES * stride; i < coder->block.frames * stride; i += stride) {
        /* The lags are centred on one sample, so that the block's edges add little. */
        int64_t middle = samples[i - stride];
        int64_t late = samples[i];
        int64_t early = samples[i - 2 * stride];
        energy += 2 * middle * middle + late * late + early * early;
        lag_1 += 2 * middle * (late + early);
        lag_2 += 4 * late * early;
    }
    size_t best = 0;
    double min_error = 0;
    for (size_t i = 0; i < coder->predictor_count; i++) {
        double a = (double)coder->predictors[i][0] / (1 << FRACTION_BITS);
        double b = (double)coder->predictors[i][1] / (1 << FRACTION_BITS);
        double residual = (1 + a * a + b * b) * (double)energy + 2 * a * (b - 1) * (double)lag_1 -
                          2 * b * (double)lag_2;
        if (i == 0 || residual < min_error) {
            best = i;
            min_error = residual;
        }
    }
    return best;
}

static inline unsigned quantize(adpcm_state *state, int sample)
{
    int residual = sample - predict(state);
    int half = residual < 0 ? -state->step / 2 : state->step / 2;
    unsigned code = (unsigned)onda_clamp((residual + half) / state->step, -8, 7) & 15;
    decode_code(state, code);
    return code;
}

static size_t encode(onda_coder *coder, const int16_t *samples, size_t frames, uint8_t *bytes)
{
    (void)frames;
    size_t channels = coder->channels;
    uint8_t *codes = bytes + HEAD_BYTES * channels;
    const int16_t *body = samples + HEAD_FRAMES * channels;
    int *saved_steps = coder->state;
    memset(bytes, 0, coder->block.bytes);
    for (size_t channel = 0; channel < channels; channel++) {
        bytes[channel] = (uint8_t)best_predictor(coder, samples + channel);
        const int16_t *weights = coder->predictors[bytes[channel]];
        adpcm_state state = {
            {weights[0], weights[1]}, 0, {samples[channels + channel], samples[channel]}};
        int first_step = abs(body[channel] - predict(&state)) / 4;
        state.step =
            onda_clamp(first_step > saved_steps[channel] ? first_step : saved_steps[channel],
                       MIN_STEP, INT16_MAX);
        uint8_t *column = bytes + channels + 2 * channel;
        onda_store_s16(column, state.step);
        onda_store_s16(column + 2 * channels, state.past[0]);
        onda_store_s16(column + 4 * channels, state.past[1]);
        for (size_t i = channel; i < (coder->block.frames - HEAD_FRAMES) * channels;
             i += channels) {
            codes[i / 2] |= (uint8_t)(quantize(&state, body[i]) << (~i % 2 * 4));
        }
        saved_steps[channel] = state.step;
    }
    return coder->block.bytes;
}

const onda_codec onda_ms_adpcm_codec = {
    .state_size = sizeof(int),
    .blocks_stand_alone = true,
    .start = start,
    .measure = measure,
    .decode = decode,
    .encode = encode,
};
