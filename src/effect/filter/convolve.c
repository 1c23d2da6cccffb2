/* convolve: applies an impulse response from a sound file. */
#include "effect/filter/partitions.h"
#include "effect/filter/response.h"
#include "effect/support/blocks.h"

enum {
    CUT,
    PATH,
};

static const onda_parameter parameters[] = {
    [CUT] = {"cut", ONDA_SWITCH, "c", .help = "cut off the tail, to keep the audio's length"},
    [PATH] = {"file", ONDA_TEXT, .required = true,
              .help = "the impulse response, of any type and rate"},
};

typedef struct convolve_state {
    onda_blocks blocks;
    onda_partitions partitions;
    onda_split *responses;
    onda_split *inputs;
    double **overlaps;
    int response_channels;
    /* Each output channel is the sum of some paths. Path p takes input channel p / fan_out through
     * response channel p % response_channels to output channel p % out.channels. */
    int paths;
    int fan_out;
    size_t newest;
} convolve_state;

static void step(onda_effect *effect)
{
    convolve_state *state = effect->state;
    onda_blocks *blocks = &state->blocks;
    const onda_partitions *partitions = &state->partitions;
    state->newest = (state->newest + 1) % partitions->count;
    for (int c = 0; c < effect->in.channels; c++) {
        onda_partitions_transform(partitions, onda_fifo_at(&blocks->in, c), blocks->window,
                                  state->inputs[c], state->newest);
    }
    onda_fifo_drop(&blocks->in, blocks->window);
    onda_fifo_extend(&blocks->out, blocks->window);
    for (int c = 0; c < effect->out.channels; c++) {
        for (int p = c; p < state->paths; p += effect->out.channels) {
            onda_partitions_accumulate(partitions, state->responses[p % state->response_channels],
                                       state->inputs[p / state->fan_out], state->newest);
        }
        onda_partitions_finish(partitions, state->overlaps[c], onda_fifo_at(&blocks->out, c));
    }
}

static onda_status route_channels(onda_effect *effect, const onda_response *response,
                                  onda_error *error)
{
    convolve_state *state = effect->state;
    int channels = effect->in.channels;
    bool is_true_stereo = channels == 2 && response->channels == 4;
    if (channels > 1 && response->channels > 1 && response->channels != channels &&
        !is_true_stereo) {
        return onda_fail_argument(error, effect,
                                  "'%.400s' has %d channels, and audio of %d channels needs 1%s %d",
                                  onda_word(effect, PATH), response->channels, channels,
                                  channels == 2 ? ", 2 or" : " or", channels == 2 ? 4 : channels);
    }
    state->response_channels = response->channels;
    state->paths = channels > response->channels ? channels : response->channels;
    state->fan_out = state->paths / channels;
    if (channels == 1 && response->channels > 1) {
        effect->out.channels = response->channels;
        effect->out.layout = response->layout;
    }
    return ONDA_OK;
}

/* Floats take half the time. Their rounding errors are about 130 dB below the signal, so doubles
 * are kept for an output that holds more than a float does. */
static size_t real_bytes_for(const onda_effect *effect)
{
    const int float_precision = 25;
    int target = effect->options.target_precision;
    return target > 0 && target <= float_precision ? sizeof(float) : sizeof(double);
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    convolve_state *state = effect->state;
    onda_partitions *partitions = &state->partitions;
    onda_response response;
    ONDA_TRY(onda_response_load(&response, effect, onda_word(effect, PATH), error));
    ONDA_TRY(route_channels(effect, &response, error));
    ONDA_TRY(onda_partitions_init(partitions, effect, response.tap_count, real_bytes_for(effect),
                                  error));
    size_t size = partitions->fft.size;
    state->newest = 0;
    state->responses = onda_partitions_alloc(partitions, effect, response.channels);
    state->inputs = onda_partitions_alloc(partitions, effect, effect->in.channels);
    state->overlaps = onda_arena_alloc_planes(effect, effect->out.channels, size);
    if (!state->responses || !state->inputs || !state->overlaps) {
        return onda_fail_memory(error);
    }
    for (int c = 0; c < response.channels; c++) {
        for (size_t p = 0; p < partitions->count; p++) {
            onda_partitions_transform(partitions, response.taps[c] + p * size,
                                      onda_min(size, response.tap_count - p * size),
                                      state->responses[c], p);
        }
    }
    effect->tail = onda_is_given(effect, CUT) ? 0 : (int64_t)response.frames - 1;
    state->blocks = (onda_blocks){
        .step = step, .window = size, .max_made = size, .latency = response.early_taps};
    return onda_blocks_start(effect, error);
}

static void stop(onda_effect *effect)
{
    convolve_state *state = effect->state;
    onda_fft_release(&state->partitions.fft);
    state->partitions = (onda_partitions){0};
}

const onda_effect_handler onda_convolve_effect = {
    .name = "convolve",
    .summary = "Applies an impulse response from a sound file, with no added delay or change of "
               "gain, so a room's response may need norm after it. A mono response applies to "
               "every channel, and one with the audio's channels to each in turn. Mono audio gets "
               "the response's channels. For stereo audio, four channels are left to left, left to "
               "right, right to left and right to right.",
    .example = "room.wav",
    ONDA_PARAMETERS(parameters),
    .changes = ONDA_CHANGES_LENGTH | ONDA_CHANGES_CHANNELS | ONDA_CHANGES_PRECISION,
    .traits = ONDA_TRAIT_ENDS_HEADROOM,
    .needs_finite = true,
    .state_size = sizeof(convolve_state),
    .start = start,
    .stop = stop,
    ONDA_BLOCK_ROUTINES,
};
