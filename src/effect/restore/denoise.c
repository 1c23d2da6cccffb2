/* denoise: reduces steady noise without a profile. The noise is estimated from the quietest blocks
 * of the two seconds before each moment, and of the two after it, and the higher estimate counts.
 * So it is right from the first frame, and follows a sudden change in either direction. */
#include "effect/restore/suppressor.h"
#include "effect/support/blocks.h"
#include "effect/support/window_fft.h"

static const onda_parameter parameters[] = {
    {"reduction", ONDA_NUMBER, .unit = "dB", .max = 100, .default_value = 20,
     .help = "the most that any part of the sound is lowered"},
};

typedef struct denoise_state {
    onda_blocks blocks;
    onda_suppressor suppressor;
    onda_suppressor_channel *channels;
    /* These count blocks. Estimate n is from the run of blocks that starts at block n. */
    int64_t cleaned;
    int64_t measured;
    int64_t estimated;
} denoise_state;

static void add_estimate(onda_effect *effect, int count)
{
    /* A clip of fewer blocks than this, 0.8 s, may have no pause, so its estimate is lowered. */
    const double trusted_count = 12;
    denoise_state *state = effect->state;
    float scale = (float)pow(fmin(count / trusted_count, 1), 3);
    for (int c = 0; c < effect->in.channels; c++) {
        const onda_suppressor_channel *channel = &state->channels[c];
        onda_suppressor_kernel_for(effect->kernels)
            ->estimate(&state->suppressor, channel->powers, count, scale,
                       channel->estimates[state->estimated % ONDA_NOISE_BLOCKS]);
    }
    state->estimated++;
}

/* Measures the blocks that have arrived. The silence that follows the input is not among them. */
static void track_noise(onda_effect *effect)
{
    denoise_state *state = effect->state;
    const onda_blocks *blocks = &state->blocks;
    int64_t block = (int64_t)blocks->max_made;
    while (state->measured < state->cleaned + ONDA_NOISE_BLOCKS &&
           (state->measured + 1) * block + block / 4 <= blocks->taken) {
        size_t offset = blocks->lead_in + (size_t)((state->measured - state->cleaned) * block);
        for (int c = 0; c < effect->in.channels; c++) {
            onda_suppressor_kernel_for(effect->kernels)
                ->measure(&state->suppressor, onda_fifo_at(&blocks->in, c) + offset,
                          state->channels[c].powers[state->measured % ONDA_NOISE_BLOCKS]);
        }
        if (++state->measured >= ONDA_NOISE_BLOCKS) {
            add_estimate(effect, ONDA_NOISE_BLOCKS);
        }
    }
    if (state->estimated == 0) { /* The whole input is shorter than a run. */
        add_estimate(effect, (int)state->measured);
    }
}

/* Returns where in the ring the estimate is whose run starts nearest to `block`. */
static size_t estimate_near(const denoise_state *state, int64_t block)
{
    block = block < state->estimated ? block : state->estimated - 1;
    return block > 0 ? (size_t)(block % ONDA_NOISE_BLOCKS) : 0;
}

static void step(onda_effect *effect)
{
    denoise_state *state = effect->state;
    onda_blocks *blocks = &state->blocks;
    track_noise(effect);
    size_t past = estimate_near(state, state->cleaned - ONDA_NOISE_BLOCKS + 1);
    size_t future = estimate_near(state, state->cleaned);
    onda_fifo_extend(&blocks->out, blocks->max_made);
    for (int c = 0; c < effect->in.channels; c++) {
        const onda_suppressor_channel *channel = &state->channels[c];
        onda_suppressor_kernel_for(effect->kernels)
            ->clean(&state->suppressor, channel, channel->estimates[past],
                    channel->estimates[future], onda_fifo_at(&blocks->in, c),
                    onda_fifo_at(&blocks->out, c));
    }
    onda_fifo_drop(&blocks->in, blocks->max_made);
    state->cleaned++;
}

/* Hands out arrays of floats with margins, from one allocation. With no memory yet, it only counts
 * what they need. */
typedef struct layout {
    float *memory;
    size_t used;
} layout;

static float *take(layout *arrays, size_t count)
{
    size_t first = arrays->used + ONDA_SUPPRESSOR_MARGIN;
    arrays->used = first + onda_round_up(count, ONDA_SUPPRESSOR_MARGIN) + ONDA_SUPPRESSOR_MARGIN;
    return arrays->memory ? arrays->memory + first : NULL;
}

static void assign_arrays(denoise_state *state, int channels, layout *arrays)
{
    onda_suppressor *suppressor = &state->suppressor;
    size_t size = suppressor->fft.size;
    size_t bins = size / 2 + 1;
    onda_split *splits[] = {&suppressor->time, &suppressor->work, &suppressor->spectrum,
                            &suppressor->parts[0], &suppressor->parts[1]};
    for (size_t i = 0; i < ONDA_COUNT(splits); i++) {
        splits[i]->re = take(arrays, size);
        splits[i]->im = take(arrays, size);
    }
    for (size_t i = 0; i < ONDA_COUNT(suppressor->scratch); i++) {
        suppressor->scratch[i] = take(arrays, bins);
    }
    suppressor->window = take(arrays, size);
    for (int c = 0; c < channels; c++) {
        onda_suppressor_channel *channel = &state->channels[c];
        for (int i = 0; i < ONDA_NOISE_BLOCKS; i++) {
            channel->powers[i] = take(arrays, bins);
            channel->estimates[i] = take(arrays, bins);
        }
        channel->last_snr = take(arrays, bins);
        channel->sum = take(arrays, 2 * size);
    }
}

static onda_status allocate_arrays(onda_effect *effect, onda_error *error)
{
    denoise_state *state = effect->state;
    state->channels =
        onda_arena_alloc(effect, (size_t)effect->in.channels, sizeof *state->channels);
    if (!state->channels) {
        return onda_fail_memory(error);
    }
    layout arrays = {0};
    assign_arrays(state, effect->in.channels, &arrays);
    arrays = (layout){onda_arena_alloc(effect, arrays.used, sizeof(float)), 0};
    if (!arrays.memory) {
        return onda_fail_memory(error);
    }
    assign_arrays(state, effect->in.channels, &arrays);
    return ONDA_OK;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    const double window_seconds = 0.032;
    denoise_state *state = effect->state;
    onda_suppressor *suppressor = &state->suppressor;
    *state = (denoise_state){0};
    effect->idle = onda_value(effect, 0) == 0;
    if (effect->idle) {
        return ONDA_OK;
    }
    ONDA_TRY(
        onda_window_fft_init(&suppressor->fft, effect, window_seconds * effect->in.rate, error));
    ONDA_TRY(allocate_arrays(effect, error));
    size_t size = suppressor->fft.size;
    suppressor->size = (int)size;
    suppressor->min_gain = (float)onda_from_db(-onda_value(effect, 0));
    suppressor->spectrum =
        onda_split_at(suppressor->fft.kernels, suppressor->spectrum, (ptrdiff_t)size / 2);
    for (size_t i = 0; i < size; i++) {
        suppressor->window[i] = (float)sin(M_PI * ((double)i + 0.5) / (double)size);
    }
    size_t lead_in = size - size / 4;
    state->blocks = (onda_blocks){.step = step,
                                  .window = lead_in + 2 * size * ONDA_NOISE_BLOCKS + size / 2,
                                  .max_made = 2 * size,
                                  .lead_in = lead_in,
                                  .latency = lead_in};
    return onda_blocks_start(effect, error);
}

static void stop(onda_effect *effect)
{
    onda_fft_release(&((denoise_state *)effect->state)->suppressor.fft);
}

const onda_effect_handler onda_denoise_effect = {
    .name = "denoise",
    .summary = "Reduces steady noise in speech, such as hiss, hum or a fan, with no profile. It "
               "keeps the length and timing, and reads two seconds ahead. Any sound that is steady "
               "for that long counts as noise, so it does not suit music with held notes.",
    .example = "15",
    ONDA_PARAMETERS(parameters),
    .changes = ONDA_CHANGES_PRECISION,
    .needs_finite = true,
    .state_size = sizeof(denoise_state),
    .start = start,
    .stop = stop,
    ONDA_BLOCK_ROUTINES,
};
