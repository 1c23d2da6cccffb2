/* An effect to copy: `width [amount]` narrows or widens the stereo image.
 *
 *     skeleton_effect in.wav out.wav highpass 80 width 1.5 norm -1 */
#include <onda/onda.h>

#include <stdio.h>

enum {
    AMOUNT
};

/* The library parses and checks these parameters, and lets any thread set the live ones. */
static const onda_custom_parameter parameters[] = {
    [AMOUNT] = {"amount", .least = 0, .greatest = 4, .fallback = 2, .flags = ONDA_PARAMETER_LIVE},
};

typedef struct width_state {
    double same;  /* The gain from each channel to itself. */
    double other; /* The gain from each channel to the opposite one. */
} width_state;

/* Checks the input and describes the output. An effect that needs memory allocates it here, and
 * frees it in a `stop` callback. */
static onda_status start(onda_effect *effect, onda_effect_plan *plan, onda_error *error)
{
    if (plan->in.channels != 2) {
        snprintf(error->message, sizeof error->message, "the audio must be stereo");
        return ONDA_ERROR_ARGUMENT;
    }
    double amount = onda_effect_value(effect, AMOUNT);
    plan->greatest_gain = amount > 1 ? amount : 1;
    plan->idle = amount == 1;
    return ONDA_OK;
}

/* Computes the gains. It is called after `start`, and for each frame while the amount ramps. */
static void update(onda_effect *effect)
{
    width_state *state = onda_effect_state(effect);
    state->same = (1 + onda_effect_value(effect, AMOUNT)) / 2;
    state->other = 1 - state->same;
}

/* Processes as many frames as both buffers allow, and reports how many it read and wrote. */
static onda_status process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    (void)error;
    const width_state *state = onda_effect_state(effect);
    size_t frames = flow->in_frames < flow->out_frames ? flow->in_frames : flow->out_frames;
    for (size_t i = 0; i < frames; i++) {
        flow->out[0][i] = state->same * flow->in[0][i] + state->other * flow->in[1][i];
        flow->out[1][i] = state->same * flow->in[1][i] + state->other * flow->in[0][i];
    }
    flow->used = flow->made = frames;
    return ONDA_OK;
}

static const onda_custom_effect width = {
    .size = sizeof width,
    .name = "width",
    .parameters = parameters,
    .parameter_count = sizeof parameters / sizeof parameters[0],
    .changes = ONDA_CHANGES_PRECISION,
    .state_size = sizeof(width_state),
    .start = start,
    .update = update,
    .process = process,
};

int main(int argc, char **argv)
{
    if (argc < 3) {
        fprintf(stderr, "usage: %s INPUT OUTPUT [EFFECT...]\n", argv[0]);
        return 1;
    }
    onda_error error;
    onda_reader *reader = NULL;
    onda_chain *chain = NULL;
    bool failed = onda_reader_open(&reader, argv[1], NULL, &error) ||
                  onda_chain_create(&chain, NULL, &error) ||
                  onda_chain_register_effect(chain, &width, &error) ||
                  onda_chain_add_input(chain, reader, 1, &error) ||
                  onda_chain_add_effects(chain, argc - 3, (const char *const *)argv + 3, &error) ||
                  onda_chain_open_output(chain, argv[2], NULL, &error) ||
                  onda_chain_run(chain, &error);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    }
    onda_chain_free(chain);
    onda_reader_close(reader);
    return failed;
}
