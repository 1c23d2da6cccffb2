/* The decoder of ITU-T G.726, which includes G.721 (4 bits a sample) and G.723 (3 and 5 bits).
 * Codes are packed from the low bits up, as in Sun's AU. A decoder tracks its encoder only if it
 * rounds identically, so the arithmetic follows the Recommendation exactly. Comments in capitals
 * name the Recommendation's blocks. */
#include "codec/block.h"

#include <stdlib.h>

enum {
    BLOCK_FRAMES = 8, /* The fewest codes that fill whole bytes at every code size. */
    ZEROS = 6,
    POLES = 2,
    MIN_SCALE = 544,
    MAX_SCALE = 5120,
    FULL_SPEED = 256,
    NO_LEVEL = -2048
};

/* For each magnitude of a code: its logarithmic level (RECONST), its scale factor multiplier
 * (FUNCTW), and its weight in the averages that control the adaptation speed (FUNCTF). */
typedef struct code_entry {
    int16_t level;
    int16_t scale_multiplier;
    int16_t weight;
} code_entry;

static const code_entry table_3_bits[] = {
    {NO_LEVEL, -4, 0}, {135, 30, 1}, {273, 137, 2}, {373, 582, 7}};
static const code_entry table_4_bits[] = {{NO_LEVEL, -12, 0}, {4, 18, 0},    {135, 41, 0},
                                          {213, 64, 1},       {273, 112, 1}, {323, 198, 1},
                                          {373, 355, 3},      {425, 1122, 7}};
static const code_entry table_5_bits[] = {
    {NO_LEVEL, 14, 0}, {-66, 14, 0},  {28, 24, 0},   {104, 39, 0},  {169, 40, 0},  {224, 41, 1},
    {274, 58, 1},      {318, 100, 1}, {358, 141, 1}, {395, 179, 1}, {429, 219, 2}, {459, 280, 3},
    {488, 358, 4},     {514, 440, 5}, {539, 529, 6}, {566, 696, 6}};

/* The Recommendation's floating-point number, with a 6-bit mantissa. Zero has a sign, and a
 * mantissa of one half. */
typedef struct short_float {
    bool negative;
    int exponent;
    int mantissa;
} short_float;

typedef struct decoder {
    int16_t zeros[ZEROS];
    int poles[POLES];
    short_float differences[ZEROS];
    short_float outputs[POLES];
    bool partial_signs[POLES];
    int fast_scale;
    int slow_scale; /* This has six more fraction bits than fast_scale. */
    int short_average;
    int long_average;
    int speed;
    bool in_tone;
} decoder;

static inline short_float to_short_float(bool negative, int magnitude)
{
    int exponent = magnitude == 0 ? 0 : 32 - __builtin_clz((unsigned)magnitude);
    return (short_float){negative, exponent, magnitude == 0 ? 32 : (magnitude << 6) >> exponent};
}

/* FMULT */
static inline int multiply(int coefficient, short_float value, int rounding)
{
    short_float factor = to_short_float(coefficient < 0, abs(coefficient >> 2) & 0x1fff);
    int exponent = factor.exponent + value.exponent;
    int mantissa = (factor.mantissa * value.mantissa + rounding) >> 4 << 7;
    int product =
        exponent <= 26 ? mantissa >> (26 - exponent) : (mantissa << (exponent - 26)) & 0x7fff;
    return factor.negative != value.negative ? -product : product;
}

/* LIMA and MIX */
static int mixed_scale(const decoder *state)
{
    int fast_weight = state->speed >= FULL_SPEED ? 64 : state->speed >> 2;
    int slow = state->slow_scale >> 6;
    return slow + (state->fast_scale - slow) * fast_weight / 64;
}

/* ADDA and ANTILOG */
static int magnitude_of(int level, int scale)
{
    int logarithm = level + (scale >> 2);
    return logarithm < 0 ? 0 : (128 + (logarithm & 127)) << (logarithm >> 7) >> 7;
}

/* TRANS: whether a tone has given way to something else. */
static bool is_transition(const decoder *state, int magnitude)
{
    int exponent = state->slow_scale >> 15;
    int threshold = exponent > 9 ? 31 << 10 : (32 + (state->slow_scale >> 10 & 31)) << exponent;
    return state->in_tone && magnitude > (threshold + (threshold >> 1)) >> 1;
}

/* UPA2, LIMC, UPA1 and LIMD. `partial` is the output without the poles' contribution. */
static void adapt_poles(decoder *state, int partial)
{
    int *poles = state->poles;
    int sign = partial == 0 ? 0 : (partial < 0 ? -1 : 1);
    int sign_product_1 = state->partial_signs[0] ? -sign : sign;
    int sign_product_2 = state->partial_signs[1] ? -sign : sign;
    int coupling = onda_clamp(-sign_product_1 * poles[0], -8191, 8191) >> 5;
    poles[1] =
        onda_clamp(poles[1] - (poles[1] >> 7) + 128 * sign_product_2 + coupling, -12288, 12288);
    int limit = 15360 - poles[1];
    poles[0] = onda_clamp(poles[0] - (poles[0] >> 8) + 192 * sign_product_1, -limit, limit);
    state->partial_signs[1] = state->partial_signs[0];
    state->partial_signs[0] = partial < 0;
}

/* XOR and UPB */
static void adapt_zeros(decoder *state, bool negative, int magnitude, int leak_bits)
{
    int gain = magnitude == 0 ? 0 : 128;
    for (int i = ZEROS - 1; i >= 0; i--) {
        int update = negative == state->differences[i].negative ? gain : -gain;
        state->zeros[i] = (int16_t)(state->zeros[i] - (state->zeros[i] >> leak_bits) + update);
        state->differences[i] =
            i > 0 ? state->differences[i - 1] : to_short_float(negative, magnitude);
    }
}

/* FILTD, LIMB and FILTE; then TONE, FILTA, FILTB, SUBTC and FILTC. */
static void adapt_scale(decoder *state, const code_entry *code, int scale)
{
    state->fast_scale =
        onda_clamp(scale + ((code->scale_multiplier * 32 - scale) >> 5), MIN_SCALE, MAX_SCALE);
    state->slow_scale += state->fast_scale + (-state->slow_scale >> 6);
    state->in_tone = state->poles[1] < -11776;
    state->short_average += ((code->weight << 9) - state->short_average) >> 5;
    state->long_average += ((code->weight << 11) - state->long_average) >> 7;
    bool is_unsteady =
        scale < 1536 || state->in_tone ||
        abs(4 * state->short_average - state->long_average) >= state->long_average >> 3;
    state->speed += ((is_unsteady ? 2 * FULL_SPEED : 0) - state->speed) >> 4;
}

/* TRIGA and TRIGB */
static void reset_predictor(decoder *state)
{
    for (int i = 0; i < ZEROS; i++) {
        state->zeros[i] = 0;
    }
    state->poles[0] = state->poles[1] = 0;
    state->in_tone = false;
    state->speed = FULL_SPEED;
}

/* Returns a 14-bit sample, which may slightly exceed full scale. */
static int decode_code(decoder *state, unsigned code, int bits, int rounding)
{
    int sum = 0;
    for (int i = 0; i < ZEROS; i++) {
        sum += multiply(state->zeros[i], state->differences[i], rounding);
    }
    int from_zeros = (int16_t)sum >> 1;
    for (int i = 0; i < POLES; i++) {
        sum += multiply(state->poles[i], state->outputs[i], rounding);
    }
    bool negative = code >> (bits - 1);
    const code_entry *table = bits == 3 ? table_3_bits : (bits == 4 ? table_4_bits : table_5_bits);
    const code_entry *entry = &table[negative ? (1U << bits) - 1 - code : code];
    int scale = mixed_scale(state);
    int magnitude = magnitude_of(entry->level, scale);
    int difference = negative ? -magnitude : magnitude;
    int output = (int16_t)(((int16_t)sum >> 1) + difference);

    bool tone_ended = is_transition(state, magnitude);
    adapt_poles(state, (int16_t)(from_zeros + difference));
    adapt_zeros(state, negative, magnitude, bits == 5 ? 9 : 8);
    adapt_scale(state, entry, scale);
    if (tone_ended) {
        reset_predictor(state);
    }
    state->outputs[1] = state->outputs[0];
    state->outputs[0] = to_short_float(output < 0, abs(output) & 0x7fff);
    return output;
}

static onda_status start(onda_coder *coder, onda_error *error)
{
    (void)error;
    decoder *state = coder->state;
    state->fast_scale = MIN_SCALE;
    state->slow_scale = MIN_SCALE << 6;
    for (int i = 0; i < ZEROS; i++) {
        state->differences[i] = state->outputs[i % POLES] = to_short_float(false, 0);
    }
    coder->block = (onda_extent){(size_t)coder->bits, BLOCK_FRAMES};
    return ONDA_OK;
}

static onda_extent measure(const onda_coder *coder, onda_cursor data)
{
    return (onda_extent){data.left, data.left * 8 / (size_t)coder->bits};
}

/* libsndfile's dialect does not round in FMULT, and neither decoder can follow the other's files.
 * Its samples also wrap around at full scale. */
static bool decode(onda_coder *coder, const uint8_t *bytes, size_t frames, int16_t *samples)
{
    int bits = coder->bits;
    bool is_standard = coder->mode == ONDA_G726_STANDARD;
    size_t size = (frames * (size_t)bits + 7) / 8;
    uint64_t codes = onda_get(&(onda_cursor){.bytes = bytes, .left = size}, size);
    for (size_t i = 0; i < frames; i++, codes >>= bits) {
        unsigned code = (unsigned)codes & ((1U << bits) - 1);
        int sample = 4 * decode_code(coder->state, code, bits, is_standard ? 48 : 0);
        samples[i] = (int16_t)(is_standard ? onda_saturate(sample) : sample);
    }
    return true;
}

const onda_codec onda_g726_codec = {
    .state_size = sizeof(decoder),
    .is_mono = true,
    .start = start,
    .measure = measure,
    .decode = decode,
};
