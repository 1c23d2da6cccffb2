/* gain and norm: a gain in decibels, after any balancing, normalising or change of headroom. */
#include "effect/core/toolkit.h"
#include "effect/level/curves.h"

typedef struct channel_level {
    double peak;
    double energy;
    double factor; /* The gain that balances this channel with the others. */
} channel_level;

typedef struct gain_state {
    channel_level *levels;
    double peak;   /* The input level that is scaled to full scale. */
    double fixed;  /* The gain parameter as a ratio. */
    double factor; /* The total gain, apart from each channel's balance. */
} gain_state;

enum {
    GAIN,
    MEASURE,
    NORMALIZE,
    GUARD,
};
enum {
    EQUALIZE = 1,
    BALANCE,
    BALANCE_SAFELY,
    RECLAIM,
};
enum {
    LIMIT = 1,
    HEADROOM,
};

static const onda_parameter gain_parameters[] = {
    [GAIN] = {"gain", ONDA_NUMBER, .unit = "dB", .min = -1000, .max = 1000, .live = true,
              .help = "the change of level, applied after any balancing or normalizing"},
    [MEASURE] =
        {"measure", ONDA_SWITCH, "eBbr", .is_exclusive = true,
         .help = "give the channels equal peaks (-e), equal RMS levels (-B), or equal RMS levels "
                 "without clipping (-b); or reclaim the headroom of an earlier gain -h (-r)"},
    [NORMALIZE] = {"normalize", ONDA_SWITCH, "n", .help = "bring the peak to full scale"},
    [GUARD] = {"guard", ONDA_SWITCH, "lh", .is_exclusive = true,
               .help = "limit the peaks so that they never clip (-l), or make headroom for the "
                       "effects that follow (-h)"},
};

static const onda_parameter norm_parameters[] = {
    [GAIN] = {"level", ONDA_NUMBER, .unit = "dB", .min = -1000, .max = 1000, .live = true,
              .help = "the peak's level, from full scale"},
};

/* norm is gain -n. */
static int option(const onda_effect *effect, size_t index)
{
    return effect->handler->parameters == norm_parameters ? index == NORMALIZE
                                                          : (int)onda_value(effect, index);
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    if (option(effect, MEASURE) == RECLAIM && option(effect, NORMALIZE)) {
        return onda_fail_argument(error, effect, "give -n or -r, not both");
    }
    if (option(effect, MEASURE) != 0) {
        effect->commutes_with = 0;
    }
    return ONDA_OK;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    gain_state *state = effect->state;
    int measure = option(effect, MEASURE);
    if (measure == RECLAIM && effect->options.headroom == 0) {
        return onda_fail_argument(
            error, effect, "-r needs an earlier gain -h, and no effect of unknown gain since");
    }
    state->peak = 1;
    state->levels = onda_arena_alloc(effect, (size_t)effect->in.channels, sizeof *state->levels);
    if (!state->levels) {
        return onda_fail_memory(error);
    }
    for (int c = 0; c < effect->in.channels; c++) {
        state->levels[c].factor = 1;
    }
    effect->needs_scan = option(effect, NORMALIZE) || measure != 0;
    effect->makes_headroom = option(effect, GUARD) == HEADROOM;
    effect->idle = !effect->needs_scan && !effect->makes_headroom && onda_value(effect, GAIN) == 0;
    effect->max_gain = effect->idle ? 1 : 0;
    return ONDA_OK;
}

static void scan(onda_effect *effect, const double *const *in, size_t frames)
{
    int measure = option(effect, MEASURE);
    for (int c = 0; c < effect->in.channels; c++) {
        channel_level *level = &((gain_state *)effect->state)->levels[c];
        level->peak = fmax(level->peak, effect->kernels->vector->peak(in[c], frames));
        double energy = level->energy;
        for (size_t i = 0; (measure == BALANCE || measure == BALANCE_SAFELY) && i < frames; i++) {
            energy += fabs(in[c][i]) < ONDA_SANE_LIMIT ? in[c][i] * in[c][i] : 0;
        }
        level->energy = energy;
    }
}

static onda_status scanned(onda_effect *effect, onda_error *error)
{
    (void)error;
    const double silence = 1e-100; /* Any lower, and a factor could overflow. */
    gain_state *state = effect->state;
    int measure = option(effect, MEASURE);
    double loudest = 0;
    for (int c = 0; c < effect->in.channels; c++) {
        channel_level *level = &state->levels[c];
        level->factor = measure == EQUALIZE ? level->peak : sqrt(level->energy);
        loudest = fmax(loudest, level->factor);
    }
    double peak = 0;
    for (int c = 0; c < effect->in.channels; c++) {
        channel_level *level = &state->levels[c];
        level->factor = level->factor > silence ? loudest / level->factor : 1;
        peak = fmax(peak, level->peak * level->factor);
    }
    if (option(effect, NORMALIZE)) {
        state->peak = peak > silence ? peak : 1;
    } else if (measure == BALANCE_SAFELY || measure == RECLAIM) {
        state->peak = fmax(peak, measure == RECLAIM ? fmin(effect->options.headroom, 1) : 1);
    }
    return ONDA_OK;
}

static void update(onda_effect *effect)
{
    gain_state *state = effect->state;
    state->fixed = onda_from_db(onda_value(effect, GAIN));
    double level = option(effect, GUARD) == LIMIT ? 1 : state->fixed * effect->headroom;
    state->factor = level / state->peak;
    /* Rounding must not lift a peak at full scale beyond it. */
    if (state->factor * state->peak > level) {
        state->factor = nextafter(state->factor, 0);
    }
}

static void transform(onda_effect *effect, const double *const *in, double *const *out,
                      size_t frames)
{
    const gain_state *state = effect->state;
    const onda_curves_kernel *curves = onda_curves_kernel_for(effect->kernels);
    for (int c = 0; c < effect->in.channels; c++) {
        double balance = state->levels[c].factor;
        double factor = state->factor * (balance == 1 ? 1 : balance * (1 - 0x1p-50));
        if (option(effect, GUARD) == LIMIT) {
            curves->hyperbola(out[c], in[c], frames, factor, state->fixed);
        } else {
            curves->line(out[c], in[c], frames, factor, -0.0, 0);
        }
    }
}

#define ROUTINES                                                                                   \
    .changes = ONDA_CHANGES_PRECISION, .is_cheap = true, .commutes_with = ONDA_ANY_CONVERSION,     \
    .state_size = sizeof(gain_state), .options = options, .start = start, .update = update,        \
    .scan = scan, .scanned = scanned, .transform = transform

const onda_effect_handler onda_gain_effect = {
    .name = "gain",
    .summary = "Changes the level by a number of decibels.",
    .example = "-b -n -3",
    ONDA_PARAMETERS(gain_parameters),
    .traits = ONDA_TRAIT_ENDS_HEADROOM | ONDA_TRAIT_NORMALIZES,
    ROUTINES,
};

const onda_effect_handler onda_norm_effect = {
    .name = "norm",
    .summary = "Brings the peak to a level, as gain -n does.",
    .example = "-1",
    ONDA_PARAMETERS(norm_parameters),
    .traits = ONDA_TRAIT_ENDS_HEADROOM | ONDA_TRAIT_NORMALIZES,
    ROUTINES,
};
