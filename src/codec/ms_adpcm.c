/* Microsoft's ADPCM. Each sample is predicted from the two before it, and a signed code of four
 * bits counts the steps to add. A block begins with four rows that have a column for each channel:
 * the predictor's number, the step, the second sample and the first. Interleaved codes follow. */
#include "base/size.h"
#include "codec/block.h"

#include <stdlib.h>
#include <string.h>

enum {
    HEAD_BYTES = 7,
    HEAD_FRAMES = 2,
    MIN_STEP = 16,
    MAX_STEP = INT32_MAX / 768, /* So that its growth cannot overflow. */
    FRACTION_BITS = 8
};

static const int16_t usual_predictors[][2] = {{256, 0}, {512, -256}, {0, 0},     {192, 64},
                                              {240, 0}, {460, -208}, {392, -232}};

typedef struct tracker {
    int64_t weights[2];
    int step;
    int past[2]; /* The latest first. */
} tracker;

static inline int predict(const tracker *track)
{
    return (int)((track->past[0] * track->weights[0] + track->past[1] * track->weights[1]) >>
                 FRACTION_BITS);
}

static inline int16_t follow(tracker *track, unsigned code)
{
    static const int growths[] = {230, 230, 230, 230, 307, 409, 512, 614,
                                  768, 614, 512, 409, 307, 230, 230, 230};
    int16_t sample = onda_saturate(predict(track) + onda_signed_nibble(code) * track->step);
    track->past[1] = track->past[0];
    track->past[0] = sample;
    track->step = onda_clamp(growths[code & 15] * track->step >> FRACTION_BITS, MIN_STEP, MAX_STEP);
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
        coder->predictor_count = ONDA_COUNT(usual_predictors);
        memcpy(coder->predictors, usual_predictors, sizeof usual_predictors);
    }
    onda_extent *block = &coder->block;
    size_t room = measure(coder, (onda_cursor){.left = block->bytes}).frames;
    block->frames = block->frames > HEAD_FRAMES ? onda_min(block->frames, room) : room;
    return room > 0 ? ONDA_OK : onda_fail_block(coder, error);
}

static bool decode(onda_coder *coder, const uint8_t *bytes, size_t frames, int16_t *samples)
{
    size_t channels = coder->channels;
    const uint8_t *codes = bytes + HEAD_BYTES * channels;
    int16_t *coded = samples + HEAD_FRAMES * channels;
    bool is_sound = true;
    for (size_t channel = 0; channel < channels; channel++) {
        bool is_known = bytes[channel] < coder->predictor_count;
        const int16_t *weights = coder->predictors[is_known ? bytes[channel] : 0];
        const uint8_t *column = bytes + channels + 2 * channel;
        tracker track = {
            {weights[0], weights[1]},
            onda_load_s16(column),
            {onda_load_s16(column + 2 * channels), onda_load_s16(column + 4 * channels)}};
        samples[channel] = (int16_t)track.past[1];
        samples[channels + channel] = (int16_t)track.past[0];
        for (size_t i = channel; i < (frames - HEAD_FRAMES) * channels; i += channels) {
            coded[i] = follow(&track, codes[i / 2] >> (~i % 2 * 4));
        }
        is_sound &= is_known;
    }
    return is_sound;
}

/* The one with the least squared error, which follows from the samples' correlations. */
static size_t best_predictor(const onda_coder *coder, const int16_t *samples)
{
    size_t stride = coder->channels;
    int64_t energy = 0;
    int64_t at_one = 0;
    int64_t at_two = 0;
    for (size_t i = HEAD_FRAMES * stride; i < coder->block.frames * stride; i += stride) {
        /* The lags are centred on one sample, so that the block's edges add little. */
        int64_t middle = samples[i - stride];
        int64_t late = samples[i];
        int64_t early = samples[i - 2 * stride];
        energy += 2 * middle * middle + late * late + early * early;
        at_one += 2 * middle * (late + early);
        at_two += 4 * late * early;
    }
    size_t best = 0;
    double least = 0;
    for (size_t i = 0; i < coder->predictor_count; i++) {
        double a = (double)coder->predictors[i][0] / (1 << FRACTION_BITS);
        double b = (double)coder->predictors[i][1] / (1 << FRACTION_BITS);
        double miss = (1 + a * a + b * b) * (double)energy + 2 * a * (b - 1) * (double)at_one -
                      2 * b * (double)at_two;
        if (i == 0 || miss < least) {
            best = i;
            least = miss;
        }
    }
    return best;
}

static inline unsigned quantize(tracker *track, int sample)
{
    int miss = sample - predict(track);
    int half = miss < 0 ? -track->step / 2 : track->step / 2;
    unsigned code = (unsigned)onda_clamp((miss + half) / track->step, -8, 7) & 15;
    follow(track, code);
    return code;
}

static size_t encode(onda_coder *coder, const int16_t *samples, size_t frames, uint8_t *bytes)
{
    (void)frames;
    size_t channels = coder->channels;
    uint8_t *codes = bytes + HEAD_BYTES * channels;
    const int16_t *coded = samples + HEAD_FRAMES * channels;
    int *kept_steps = coder->state;
    memset(bytes, 0, coder->block.bytes);
    for (size_t channel = 0; channel < channels; channel++) {
        bytes[channel] = (uint8_t)best_predictor(coder, samples + channel);
        const int16_t *weights = coder->predictors[bytes[channel]];
        tracker track = {
            {weights[0], weights[1]}, 0, {samples[channels + channel], samples[channel]}};
        int reaching = abs(coded[channel] - predict(&track)) / 4;
        track.step = onda_clamp(reaching > kept_steps[channel] ? reaching : kept_steps[channel],
                                MIN_STEP, INT16_MAX);
        uint8_t *column = bytes + channels + 2 * channel;
        onda_store_s16(column, track.step);
        onda_store_s16(column + 2 * channels, track.past[0]);
        onda_store_s16(column + 4 * channels, track.past[1]);
        for (size_t i = channel; i < (coder->block.frames - HEAD_FRAMES) * channels;
             i += channels) {
            codes[i / 2] |= (uint8_t)(quantize(&track, coded[i]) << (~i % 2 * 4));
        }
        kept_steps[channel] = track.step;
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
