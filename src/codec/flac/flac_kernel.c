/* Within a frame, each Rice code begins where the last ended and each sample depends on those
 * before it. Frames are independent, though, so each lane of a vector works through one of them.
 * A "row" is a vector of the samples at one index in all the frames. Rows pass through three steps,
 * a tile at a time: reading residuals, prediction, and transposition into each frame's output. */
#include "codec/flac/flac_kernel.h"

#include "codec/flac/lanes.h"

enum {
    TILE = ONDA_FLAC_TILE,
    SPAN = 8 * TILE, /* The rows that are decoded before the history is moved back. */
    WINDOW_WORDS = 4,
    STEP = 2 * WINDOW_WORDS, /* The rows that are read, and then predicted, at a time. */
    /* With a larger Rice parameter, two codes too often take more than 32 bits. */
    MAX_PAIRED_PARAMETER = 11
};

/* One channel of all the frames.
 *
 * A sample of b bits is (sum >> shift) + residual, so only bits `shift` to `shift + b` of the sum
 * matter. The coefficients and residuals are scaled to bring those to the top of a 32-bit word,
 * where overflow does no harm. The sum needs 64 bits only if shift + b exceeds 32. */
typedef struct lanes {
    /* These mirror the bit readers and subframes, which are brought up to date only when needed. */
    words at;
    words end;
    words left;
    words parameter;
    words parameter_bits;
    words partition_size;
    words window[WINDOW_WORDS]; /* The bytes from `at` on. */

    words coded_size;  /* The block size; 0 in a lane that has no residuals to read. */
    words spare_bits;  /* 32 - b. */
    words excess_bits; /* shift + b - 32, or 0. */
    words wasted_bits;
    words coefficients[ONDA_FLAC_MAX_ORDER];
    words rows[ONDA_FLAC_MAX_ORDER + SPAN];
    uint32_t max_order;

    onda_flac_frame *frames;
    size_t count;
    onda_flac_subframe subframes[LANES];
} lanes;

static void load_reader(lanes *self, size_t lane)
{
    self->at[lane] = self->frames[lane].bits.at;
    self->left[lane] = self->subframes[lane].left;
    self->parameter[lane] = self->subframes[lane].parameter;
}

/* Replaces the warm-up samples with the residuals that would give them after silence, so that
 * prediction can start at the first row in every lane. */
static void convert_warm_up(onda_flac_subframe *subframe)
{
    for (uint32_t i = subframe->order; i-- > 0;) {
        int64_t sum = 0;
        for (uint32_t j = 0; j < i; j++) {
            sum += subframe->coefficients[j] * subframe->warm_up[i - 1 - j];
        }
        subframe->warm_up[i] -= sum >> subframe->shift;
    }
}

static void begin_lane(lanes *self, size_t lane, uint32_t channel)
{
    onda_flac_frame *frame = &self->frames[lane];
    onda_flac_subframe *subframe = &self->subframes[lane];
    frame->is_malformed =
        frame->is_malformed ||
        !onda_flac_read_subframe_header(&frame->bits, frame->header.block_size,
                                        onda_flac_channel_bits(&frame->header, channel), subframe);
    if (frame->is_malformed) {
        self->at[lane] = frame->bits.at;
        return;
    }
    load_reader(self, lane);
    self->end[lane] = frame->bits.end;
    self->parameter_bits[lane] = subframe->parameter_bits;
    self->partition_size[lane] = subframe->partition_size;
    self->coded_size[lane] = subframe->is_constant ? 0 : frame->header.block_size;
    self->spare_bits[lane] = 32 - subframe->bits;
    self->wasted_bits[lane] = subframe->wasted_bits;
    uint32_t top = subframe->shift + subframe->bits;
    self->excess_bits[lane] = top > 32 ? top - 32 : 0;
    for (uint32_t i = 0; i < subframe->order; i++) {
        self->coefficients[i][lane] = (uint32_t)subframe->coefficients[i]
                                      << (top < 32 ? 32 - top : 0);
    }
    self->max_order = subframe->order > self->max_order ? subframe->order : self->max_order;
    convert_warm_up(subframe);
}

static void begin_channel(lanes *self, uint32_t channel)
{
    memset(self, 0, offsetof(lanes, rows) + ONDA_FLAC_MAX_ORDER * sizeof(words));
    self->max_order = 0;
    for (size_t lane = 0; lane < self->count; lane++) {
        begin_lane(self, lane, channel);
    }
}

/* Reads up to 8 rows of some lanes with the scalar reader, which handles every case. */
static __attribute__((noinline)) void read_scalar(lanes *self, uint32_t which, words *rows,
                                                  uint32_t first, uint32_t count)
{
    for (; which; which &= which - 1) {
        size_t lane = (size_t)__builtin_ctz(which);
        onda_flac_frame *frame = &self->frames[lane];
        onda_flac_subframe *subframe = &self->subframes[lane];
        if (frame->is_malformed || first >= frame->header.block_size) {
            continue;
        }
        int64_t residuals[STEP] = {0};
        uint32_t wanted = frame->header.block_size - first;
        wanted = wanted < count ? wanted : count;
        uint32_t known = 0;
        for (; known < wanted && first + known < subframe->order; known++) {
            residuals[known] = subframe->warm_up[first + known];
        }
        frame->bits.at = self->at[lane];
        subframe->left = self->left[lane];
        subframe->parameter = self->parameter[lane];
        onda_flac_read_residuals(&frame->bits, subframe, residuals + known, wanted - known);
        load_reader(self, lane);
        if (onda_flac_is_overrun(&frame->bits)) {
            self->coded_size[lane] = 0;
        }
        for (uint32_t i = 0; i < count; i++) {
            rows[i][lane] = (uint32_t)residuals[i] << (32 - subframe->bits);
        }
    }
}

TEMPLATE void refill(lanes *self)
{
    load_windows(self->window, self->frames->bits.bytes, self->at >> 3);
}

/* Drops up to 32 bits from the front of a window, and keeps `count` words of it. */
TEMPLATE void advance(words *window, int count, words bits)
{
    UNROLLED_FOR (int i = 0; i < count; i++) {
        window[i] = shift_left(window[i], bits);
        if (i + 1 < WINDOW_WORDS) {
            window[i] |= shift_right(window[i + 1], 32 - bits);
        }
    }
}

/* Reads 4 or 8 rows of Rice codes from a window of 128 bits in each lane. It assumes that they lie
 * in one partition and that each `per_word` codes fit in 32 bits, and has the scalar reader do a
 * lane again where that was wrong. */
TEMPLATE void read_rice(lanes *self, words *rows, uint32_t first, int per_word)
{
    const uint32_t count = (uint32_t)per_word * WINDOW_WORDS;
    words is_live = is_less(every_lane(first), self->coded_size);
    words scale = (self->spare_bits - 1) | ~is_live;
    words window[WINDOW_WORDS] = {self->window[0], self->window[1], self->window[2],
                                  self->window[3]};

    words used = self->at & 7;
    words is_new = (words)(self->left == 0);
    words parameter =
        choose(is_new, shift_right(window[0] << used, 32 - self->parameter_bits), self->parameter);
    words left = (self->left | (self->partition_size & is_new)) - count;
    used += self->parameter_bits & is_new;
    advance(window, WINDOW_WORDS, used);

    /* Each condition for success is a difference that must not be negative. */
    words failed = left | (shift_left(every_lane(1), self->parameter_bits) - 2 - parameter);
    words stop_bit = shift_left(every_lane(1), parameter);
    words min_length = parameter + 1;
    KEEP_SUM(min_length);
    UNROLLED_FOR (int word = 0; word < WINDOW_WORDS; word++) {
        words bits = window[0];
        words total = {0};
        UNROLLED_FOR (int code = 0; code < per_word; code++) {
            words zeros = leading_zeros(bits);
            words length = zeros + min_length;
            words folded = shift_right(bits, 32 - length) - stop_bit + shift_left(zeros, parameter);
            /* A folded 2 r stands for r, and a folded ~(2 r) for a negative r. */
            rows[word * per_word + code] = shift_left(invert_if_odd(folded), scale);
            bits = shift_left(bits, length);
            total += length;
        }
        failed |= 32 - total;
        used += total;
        advance(window, WINDOW_WORDS - 1 - word, total);
    }
    words at = (self->at & ~7U) + used;
    failed = (failed | (32 * WINDOW_WORDS - used) | (self->end - at)) & is_live;

    /* Nearly always no lane fails, and then the next window need not wait for the checks. */
    uint32_t which = top_bits(failed);
    if (__builtin_expect(which != 0, false)) {
        is_live &= ~is_less(failed, (words){0});
    }
    self->at = choose(is_live, at, self->at);
    self->left = choose(is_live, left, self->left);
    self->parameter = choose(is_live, parameter, self->parameter);
    if (__builtin_expect(which != 0, false)) {
        read_scalar(self, which, rows, first, count);
    }
    refill(self);
}

/* Turns a step of residuals into samples. The newest sample is added last, as each row waits for
 * it. */
TEMPLATE void predict_narrow(const lanes *restrict self, words *restrict rows, int order)
{
    UNROLLED_FOR (int i = 0; i < STEP; i++) {
        words sum = rows[i];
        UNROLLED_FOR (int j = order - 1; j >= 0; j--) {
            sum += self->coefficients[j] * rows[i - 1 - j];
            KEEP_SUM(sum);
        }
        rows[i] = shift_right_signed(sum, self->spare_bits);
    }
}

/* The same with sums of 64 bits, for which the even and the odd lanes are taken apart. */
TEMPLATE void predict_wide(const lanes *restrict self, words *restrict rows, int order)
{
    long_words odd_coefficients[ONDA_FLAC_MAX_ORDER];
    long_words odd_history[ONDA_FLAC_MAX_ORDER + STEP];
    long_words *odd_rows = odd_history + order;
    UNROLLED_FOR (int j = 0; j < order; j++) {
        odd_coefficients[j] = (long_words)self->coefficients[j] >> 32;
        odd_rows[-1 - j] = (long_words)rows[-1 - j] >> 32;
    }
    long_words even_excess = (long_words)self->excess_bits & UINT32_MAX;
    long_words odd_rise = 32 - ((long_words)self->excess_bits >> 32);
    UNROLLED_FOR (int i = 0; i < STEP; i++) {
        long_words even = {0};
        long_words odd = {0};
        UNROLLED_FOR (int j = order - 1; j >= 0; j--) {
            even += multiply_halves((long_words)self->coefficients[j], (long_words)rows[i - 1 - j]);
            odd += multiply_halves(odd_coefficients[j], odd_rows[i - 1 - j]);
            KEEP_SUM(even);
            KEEP_SUM(odd);
        }
        long_words sums =
            (even >> even_excess & UINT32_MAX) | (odd << odd_rise & ~(uint64_t)UINT32_MAX);
        rows[i] = shift_right_signed((words)sums + rows[i], self->spare_bits);
        odd_rows[i] = (long_words)rows[i] >> 32;
    }
}

typedef void predictor(const lanes *restrict self, words *restrict rows);

#define DEFINE_PREDICTORS(order)                                                                   \
    static void predict_narrow_##order(const lanes *restrict self, words *restrict rows)           \
    {                                                                                              \
        predict_narrow(self, rows, order);                                                         \
    }                                                                                              \
    static void predict_wide_##order(const lanes *restrict self, words *restrict rows)             \
    {                                                                                              \
        predict_wide(self, rows, order);                                                           \
    }
DEFINE_PREDICTORS(4)
DEFINE_PREDICTORS(8)
DEFINE_PREDICTORS(12)
DEFINE_PREDICTORS(32)

/* Lanes of a lower order than the predictor's have zeros for their further coefficients. */
static predictor *choose_predictor(const lanes *self)
{
    static predictor *const narrow[] = {predict_narrow_4, predict_narrow_8, predict_narrow_12,
                                        predict_narrow_32};
    static predictor *const wide[] = {predict_wide_4, predict_wide_8, predict_wide_12,
                                      predict_wide_32};
    int index = (self->max_order > 4) + (self->max_order > 8) + (self->max_order > 12);
    return top_bits(-self->excess_bits) ? wide[index] : narrow[index];
}

/* Loading a window takes long, so each step ends by starting that for the next one, and is then
 * predicted in the meantime. */
static void decode_tile(lanes *self, predictor *predict, words *rows, uint32_t first)
{
    for (uint32_t end = first + TILE; first < end; first += STEP, rows += STEP) {
        words needs_half_steps = (is_less(every_lane(MAX_PAIRED_PARAMETER), self->parameter) &
                                  is_less(self->parameter, every_lane(ONDA_FLAC_RAW))) |
                                 (words)(self->left == STEP / 2);
        if (first < self->max_order) {
            memset(rows, 0, STEP * sizeof *rows);
            read_scalar(self, (1U << self->count) - 1, rows, first, STEP);
            refill(self);
        } else if (top_bits(needs_half_steps)) {
            read_rice(self, rows, first, 1);
            read_rice(self, rows + STEP / 2, first + STEP / 2, 1);
        } else {
            read_rice(self, rows, first, 2);
        }
        predict(self, rows);
    }
}

/* Transposes LANES rows, and stores a vector for each frame. */
TEMPLATE void store_rows(const lanes *self, vec *rows, uint8_t *to, size_t frame_stride)
{
    size_t count = self->count;
    transpose(rows);
    UNROLLED_FOR (size_t lane = 0; lane < LANES; lane++) {
        if (lane < count) {
            store(to + lane * frame_stride, rows[lane]);
        }
    }
}

/* Joins two samples of 16 bits, as they lie in memory. */
TEMPLATE vec pack(words first, words second)
{
    return (vec)(ONDA_HOST_IS_BIG ? first << 16 | (second & 0xffff)
                                  : second << 16 | (first & 0xffff));
}

static void put_packed_mono(const lanes *self, const words *rows, uint8_t *to, size_t frame_stride)
{
    words scale = self->wasted_bits + (16 - self->frames->header.signal.bits);
    for (size_t i = 0; i < TILE; i += 2 * LANES) {
        vec pairs[LANES];
        UNROLLED_FOR (size_t j = 0; j < LANES; j++) {
            pairs[j] = pack(rows[i + 2 * j] << scale, rows[i + 2 * j + 1] << scale);
        }
        store_rows(self, pairs, to + i * sizeof(int16_t), frame_stride);
    }
}

static void put_plane(const lanes *self, const words *rows, uint8_t *to, size_t frame_stride)
{
    words scale = self->wasted_bits + (32 - self->frames->header.signal.bits);
    for (size_t i = 0; i < TILE; i += LANES) {
        vec samples[LANES];
        UNROLLED_FOR (size_t j = 0; j < LANES; j++) {
            samples[j] = (vec)(rows[i + j] << scale);
        }
        store_rows(self, samples, to + i * sizeof(int32_t), frame_stride);
    }
}

/* The first channel of stereo waits for the second, as rows, in the very memory that their output
 * will take. */
static void keep_first_channel(const lanes *self, const words *rows, uint8_t *to,
                               size_t frame_stride)
{
    words wasted_bits = self->wasted_bits;
    for (size_t i = 0; i < TILE; i += LANES) {
        UNROLLED_FOR (size_t j = 0; j < LANES; j++) {
            store(to + i * sizeof(int32_t) + j * frame_stride, (vec)(rows[i + j] << wasted_bits));
        }
    }
}

/* With a side channel s, right = left - s = mid - (s >> 1), and left = right + s. */
typedef struct stereo_masks {
    words derives_left;
    words derives_right;
    words side_shift;
} stereo_masks;

static stereo_masks masks_of(const lanes *self)
{
    words mode = {0};
    for (size_t lane = 0; lane < self->count; lane++) {
        mode[lane] = self->frames[lane].header.stereo;
    }
    words is_mid = (words)(mode == (uint32_t)ONDA_FLAC_MID_SIDE);
    return (stereo_masks){is_mid | (words)(mode == (uint32_t)ONDA_FLAC_SIDE_RIGHT),
                          is_mid | (words)(mode == (uint32_t)ONDA_FLAC_LEFT_SIDE), is_mid & 1};
}

TEMPLATE void put_stereo(const lanes *self, const words *rows, const stereo_masks *masks,
                         uint8_t *to, const onda_flac_output *output, bool is_packed)
{
    size_t frame_stride = output->frame_stride;
    words scale = every_lane((is_packed ? 16 : 32) - self->frames->header.signal.bits);
    for (size_t i = 0; i < TILE; i += LANES, to += sizeof(words)) {
        vec lefts[LANES];
        vec rights[LANES];
        UNROLLED_FOR (size_t j = 0; j < LANES; j++) {
            words first = (words)load(to + j * frame_stride);
            words second = rows[i + j] << self->wasted_bits;
            first -= shift_right_signed(second, masks->side_shift) & masks->derives_right;
            words right = choose(masks->derives_right, first, second);
            words left =
                choose(masks->derives_left, first + second, (words)load(to + j * frame_stride));
            lefts[j] = is_packed ? pack(left << scale, right << scale) : (vec)(left << scale);
            rights[j] = (vec)(right << scale);
        }
        store_rows(self, lefts, to, frame_stride);
        if (!is_packed) {
            store_rows(self, rights, to + output->plane_stride, frame_stride);
        }
    }
}

static __attribute__((noinline)) void put_tile(const lanes *self, const words *rows,
                                               const stereo_masks *masks, uint32_t channel,
                                               size_t first, const onda_flac_output *output)
{
    uint32_t channels = self->frames->header.signal.channels;
    uint8_t *to = output->samples + first * sizeof(int32_t);
    if (channels == 1 && output->is_packed) {
        put_packed_mono(self, rows, output->samples + first * sizeof(int16_t),
                        output->frame_stride);
    } else if (channels != 2) {
        put_plane(self, rows, to + channel * output->plane_stride, output->frame_stride);
    } else if (channel == 0) {
        keep_first_channel(self, rows, to, output->frame_stride);
    } else if (output->is_packed) {
        put_stereo(self, rows, masks, to, output, true);
    } else {
        put_stereo(self, rows, masks, to, output, false);
    }
}

static void decode(onda_flac_frame *frames, size_t count, const onda_flac_output *output)
{
#if LANES == 16
    if (count <= onda_flac_kernel_avx2.lanes) { /* Half as many lanes take less time. */
        onda_flac_kernel_avx2.decode(frames, count, output);
        return;
    }
#endif
    lanes self;
    self.frames = frames;
    self.count = count;
    stereo_masks masks = masks_of(&self);
    uint32_t max_size = 0;
    for (size_t lane = 0; lane < count; lane++) {
        uint32_t size = frames[lane].header.block_size;
        max_size = size > max_size ? size : max_size;
    }
    for (uint32_t channel = 0; channel < frames->header.signal.channels; channel++) {
        begin_channel(&self, channel);
        refill(&self);
        predictor *predict = choose_predictor(&self);
        for (uint32_t first = 0; first < max_size; first += TILE) {
            words *rows = self.rows + ONDA_FLAC_MAX_ORDER + first % SPAN;
            if (first > 0 && first % SPAN == 0) {
                memcpy(rows - self.max_order, rows + SPAN - self.max_order,
                       self.max_order * sizeof *rows);
            }
            decode_tile(&self, predict, rows, first);
            put_tile(&self, rows, &masks, channel, first, output);
        }
        for (size_t lane = 0; lane < count; lane++) {
            frames[lane].bits.at = self.at[lane];
        }
    }
}

static size_t find_sync(const uint8_t *bytes, size_t count)
{
    size_t i = 0;
    for (; i + sizeof(octets) < count; i += sizeof(octets)) {
        octets first = (octets)load(bytes + i);
        octets second = (octets)load(bytes + i + 1);
        if (has_zero_byte(~first | ((second & 0xfe) ^ 0xf8))) {
            break;
        }
    }
    for (; i + 1 < count; i++) {
        if (bytes[i] == 0xff && (bytes[i + 1] & 0xfe) == 0xf8) {
            return i;
        }
    }
    return count;
}

/* SSE2 can neither shift each lane by its own count nor multiply 32-bit lanes. */
#if defined(__SSE2__) && LANES == 4
#define BEATS_SCALAR false
#else
#define BEATS_SCALAR true
#endif

const onda_flac_kernel OWN_KERNEL(flac) = {LANES, BEATS_SCALAR, decode, find_sync};
