#include "support/flac_builder.h"

#include "support/support.h"

typedef struct writer {
    uint8_t *bytes;
    size_t bits;
    uint64_t *seed;
} writer;

static void put(writer *out, uint64_t value, int bits)
{
    while (bits-- > 0) {
        out->bytes[out->bits / 8] |= (uint8_t)((value >> bits & 1) << (7 - out->bits % 8));
        out->bits++;
    }
}

static int pick(const writer *out, int limit)
{
    return (int)random_below(out->seed, (size_t)limit);
}

static void put_crc(writer *out, size_t start, int bits, unsigned polynomial)
{
    unsigned crc = 0;
    for (size_t i = 8 * start; i < out->bits; i++) {
        unsigned top = (crc >> (bits - 1) ^ out->bytes[i / 8] >> (7 - i % 8)) & 1;
        crc = crc << 1 ^ (top ? polynomial : 0);
    }
    put(out, crc, bits);
}

static void put_header(writer *out, const flac_stream *stream, uint64_t number, size_t size,
                       int stereo)
{
    size_t start = out->bits / 8;
    put(out, 0xfff8U + stream->is_variable, 16);
    put(out, 0x70, 8); /* The block size follows, and the rate is STREAMINFO's. */
    put(out, (uint64_t)(stereo ? 7 + stereo : stream->channels - 1) << 4, 8);
    int more = (number >= 0x80) + (number >= 0x800) + (number >= 0x10000) + (number >= 0x200000);
    put(out, (more ? 0xff80U >> more : 0) | number >> 6 * more, 8);
    while (more-- > 0) {
        put(out, 0x80 | (number >> 6 * more & 0x3f), 8);
    }
    put(out, size - 1, 16);
    put_crc(out, start, 8, 0x07);
}

static uint64_t fold(int64_t residual)
{
    return (uint64_t)(residual < 0 ? -2 * residual - 1 : 2 * residual);
}

static void put_partition(writer *out, const int64_t *residuals, size_t count, int parameter_bits)
{
    int width = 0;
    for (size_t i = 0; i < count; i++) {
        while (fold(residuals[i]) >> width) {
            width++;
        }
    }
    int escape = (1 << parameter_bits) - 1;
    int parameter = width - (pick(out, 16) == 0 ? 6 : pick(out, 4));
    parameter = parameter < 0 ? 0 : (parameter > 30 ? 30 : parameter);
    bool is_raw = parameter >= escape || (width < 32 && pick(out, 12) == 0);
    put(out, (uint64_t)(is_raw ? escape : parameter), parameter_bits);
    put(out, (uint64_t)width, is_raw ? 5 : 0);
    for (size_t i = 0; i < count; i++) {
        if (is_raw) {
            put(out, (uint64_t)residuals[i], width);
        } else {
            out->bits += fold(residuals[i]) >> parameter;
            put(out, 1, 1);
            put(out, fold(residuals[i]), parameter);
        }
    }
}

static void put_residuals(writer *out, const int64_t *residuals, size_t size, size_t order,
                          int bits)
{
    int partition_order = pick(out, 9);
    while (size % (1U << partition_order) != 0 || (size >> partition_order) <= order) {
        partition_order--;
    }
    int parameter_bits = bits > 17 || pick(out, 4) == 0 ? 5 : 4;
    put(out, (uint64_t)parameter_bits - 4, 2);
    put(out, (uint64_t)partition_order, 4);
    for (size_t start = order, end = 0; end < size; start = end) {
        end += size >> partition_order;
        put_partition(out, residuals + start, end - start, parameter_bits);
    }
}

typedef struct predictor {
    bool is_fixed;
    size_t order;
    int shift;
    int64_t coefficients[32];
} predictor;

/* A fixed predictor, or one that is about the last sample, with noise in every coefficient. */
static predictor pick_predictor(const writer *out, int max_order)
{
    predictor p = {.is_fixed = pick(out, 4) == 0};
    p.order = (size_t)(p.is_fixed ? pick(out, 5) : 1 + pick(out, max_order));
    p.shift = p.is_fixed ? 0 : pick(out, 16);
    int64_t binomial = -1;
    int spread = 1 + (1 << p.shift) / (4 << pick(out, 8));
    for (size_t j = 0; j < p.order; j++) {
        binomial = -binomial * (int64_t)(p.order - j) / (int64_t)(j + 1);
        p.coefficients[j] = p.is_fixed ? binomial : pick(out, spread) - spread / 2;
    }
    if (!p.is_fixed) {
        p.coefficients[0] = p.shift < 14 ? 1 << p.shift : 16383;
    }
    return p;
}

/* Returns whether the residuals are small enough to be coded. */
static bool predict(const predictor *p, const int64_t *samples, size_t size, int64_t *residuals,
                    int bits)
{
    bool fits = p->order < size;
    for (size_t i = p->order; i < size; i++) {
        int64_t sum = 0;
        for (size_t j = 0; j < p->order; j++) {
            sum += p->coefficients[j] * samples[i - 1 - j];
        }
        residuals[i] = samples[i] - (sum >> p->shift);
        fits &= fold(residuals[i]) < (bits > 17 ? UINT32_MAX : INT32_MAX);
    }
    return fits;
}

static void put_subframe(writer *out, int64_t *samples, size_t size, int bits, int max_order)
{
    bool is_constant = true;
    int64_t ones = 0;
    for (size_t i = 0; i < size; i++) {
        is_constant &= samples[i] == samples[0];
        ones |= samples[i];
    }
    int wasted = ones && max_order > 0 ? __builtin_ctzll((uint64_t)ones) : 0;
    for (size_t i = 0; i < size; i++) {
        samples[i] >>= wasted;
    }
    int64_t *residuals = allocate(size, sizeof *residuals);
    predictor p = pick_predictor(out, max_order > 0 ? max_order : 1);
    bool is_predicted = max_order > 0 && !is_constant && pick(out, 16) > 0 &&
                        predict(&p, samples, size, residuals, bits);
    put(out, is_predicted ? p.order + (p.is_fixed ? 8 : 31) : !is_constant, 7);
    put(out, wasted > 0, 1);
    put(out, 1, wasted);
    for (size_t i = 0; i < (is_predicted ? p.order : (is_constant ? 1 : size)); i++) {
        put(out, (uint64_t)samples[i], bits - wasted);
    }
    if (is_predicted && !p.is_fixed) {
        put(out, 14, 4);
        put(out, (uint64_t)p.shift, 5);
        for (size_t j = 0; j < p.order; j++) {
            put(out, (uint64_t)p.coefficients[j], 15);
        }
    }
    if (is_predicted) {
        put_residuals(out, residuals, size, p.order, bits);
    }
    free(residuals);
}

/* A random walk with rare leaps, which may be constant, lack low bits, or reach full scale. */
static void make_channel(const writer *out, const flac_stream *stream, int32_t *to, size_t size,
                         int max_step_bits)
{
    int64_t limit = (INT64_C(1) << (stream->bits - 1)) - 1;
    double step = pick(out, 10) == 0 ? 0 : ldexp(1, pick(out, max_step_bits + 1));
    int wasted = pick(out, 6) == 0 ? pick(out, stream->bits) : 0;
    int64_t value = (int64_t)(random_sample(out->seed) * (double)limit);
    for (size_t i = 0; i < size; i++) {
        value += (int64_t)(random_sample(out->seed) * step * (pick(out, 500) == 0 ? 20 : 1));
        value = value > limit ? limit : (value < ~limit ? ~limit : value);
        to[i * (size_t)stream->channels] =
            (int32_t)((uint64_t)(value >> wasted) << (32 - stream->bits + wasted));
    }
}

static void put_frame(writer *out, const flac_stream *stream, size_t index, int max_order)
{
    size_t first = stream->frame_starts[index];
    size_t size = stream->frame_starts[index + 1] - first;
    size_t channels = (size_t)stream->channels;
    size_t start = out->bits / 8;
    int stereo = channels == 2 ? pick(out, 4) : 0; /* Independent, left, right, or mid with side. */
    put_header(out, stream, stream->is_variable ? first : index, size, stereo);
    int64_t *coded = allocate(size, sizeof *coded);
    for (size_t c = 0; c < channels; c++) {
        bool is_side = stereo > 0 && c == (stereo != 2);
        for (size_t i = 0; i < size; i++) {
            const int32_t *frame = stream->samples + (first + i) * channels;
            int64_t own = frame[c] >> (32 - stream->bits);
            int64_t other = stereo ? frame[1 - c] >> (32 - stream->bits) : 0;
            int64_t side = c == 0 ? own - other : other - own;
            coded[i] = is_side ? side : (stereo == 3 ? (own + other) >> 1 : own);
        }
        put_subframe(out, coded, size, stream->bits + is_side, max_order);
    }
    free(coded);
    out->bits = (out->bits + 7) / 8 * 8;
    put_crc(out, start, 16, 0x8005);
}

/* The stream must be mono of 8 bits, so that a sample is a byte. */
static void plant_decoy(flac_stream *stream)
{
    uint8_t header[16] = {0};
    writer out = {header, 0, NULL};
    put_header(&out, stream, 1, stream->block_size, 0);
    for (size_t i = 0; i < out.bits / 8; i++) {
        stream->samples[20 + i] = (int32_t)((uint32_t)header[i] << 24);
    }
}

static void put_start(writer *out, const flac_stream *stream)
{
    put(out, 0x664c614380000022, 64); /* "fLaC", and the header of the last block. */
    put(out, stream->is_variable ? 16 : stream->block_size, 16);
    put(out, stream->block_size, 16);
    put(out, 0, 48);
    put(out, 8000, 20);
    put(out, (uint64_t)stream->channels - 1, 3);
    put(out, (uint64_t)stream->bits - 1, 5);
    put(out, stream->length, 36);
    out->bits += 128;
}

void build_flac(flac_stream *stream, uint64_t *seed)
{
    size_t channels = (size_t)stream->channels;
    size_t max_samples = stream->frame_count * stream->block_size * channels;
    stream->samples = allocate(max_samples, sizeof *stream->samples);
    stream->bytes = allocate(max_samples + 32 * stream->frame_count * channels + 8, 16);
    writer out = {stream->bytes, 0, seed};
    int max_step_bits = 1 + pick(&out, stream->bits);
    stream->length = stream->frame_starts[0] = 0;
    for (size_t i = 0; i < stream->frame_count; i++) {
        size_t min_size = stream->is_variable ? 16 : stream->block_size;
        min_size = i + 1 == stream->frame_count ? 1 : min_size;
        size_t size = min_size + random_below(seed, stream->block_size - min_size + 1);
        for (size_t c = 0; c < channels; c++) {
            make_channel(&out, stream, stream->samples + stream->length * channels + c, size,
                         max_step_bits);
        }
        stream->frame_starts[i + 1] = stream->length += size;
    }
    if (stream->holds_decoy) {
        plant_decoy(stream);
    }
    put_start(&out, stream);
    int max_order = (int[]){4, 8, 12, 32}[pick(&out, 4)];
    for (size_t i = 0; i < stream->frame_count; i++) {
        stream->frame_offsets[i] = out.bits / 8;
        put_frame(&out, stream, i, stream->holds_decoy && i == 0 ? 0 : max_order);
    }
    stream->size = stream->frame_offsets[stream->frame_count] = out.bits / 8;
}

void free_flac(flac_stream *stream)
{
    free(stream->samples);
    free(stream->bytes);
}
