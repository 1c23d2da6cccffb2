#include "effects/onda_effect.h"

#include "common/block.h"
#include "formats/stdio_stream.h"

#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    INPUT,
    OUTPUT,
    REPORTS,
    STREAMS
};

typedef struct effect_state {
    const void *priv; /* The private area that points to this state. */
    struct effect_state *next;
    onda_effect *effect;
    stdio_stream streams[STREAMS];
    onda_signal in;
    onda_signal out;
    block *blocks[2]; /* The input and output, when the caller calls `flow` itself. */
    double headroom;  /* The output signal's `mult` points here. */
    bool is_started;
    bool has_skipped; /* The caller has skipped the frames that the effect discards. */
    bool has_begun;
} effect_state;

typedef struct private_area {
    char unused[64]; /* MLT writes a gain here, at the place where libsox's vol keeps its gain. */
    effect_state *state;
} private_area;

/* MLT frees `priv` without calling `kill`, which would leak the state. So all states are kept in a
 * list, and a state is freed when a new effect reuses the address of its `priv`. */
static effect_state *states;

static effect_state *state_of(const sox_effect_t *effect)
{
    return effect->priv ? ((private_area *)effect->priv)->state : NULL;
}

static void undo_start(effect_state *state)
{
    onda_effect_stop(state->effect);
    for (size_t i = 0; i < STREAMS; i++) {
        onda_stream_close(state->streams[i].stream);
        state->streams[i].stream = NULL;
    }
    for (size_t i = 0; i < COUNT(state->blocks); i++) {
        block_free(state->blocks[i]);
        state->blocks[i] = NULL;
    }
    state->is_started = state->has_skipped = state->has_begun = false;
}

/* Attaches `state`, which may be NULL, and frees any state that was attached at the same
 * address. */
static void set_state(private_area *priv, effect_state *state)
{
    lock_tables();
    effect_state **place = &states;
    while (*place && (*place)->priv != priv) {
        place = &(*place)->next;
    }
    effect_state *old = *place;
    *place = old ? old->next : NULL;
    if (state) {
        state->priv = priv;
        state->next = states;
        states = state;
    }
    unlock_tables();
    priv->state = state;
    if (old) {
        undo_start(old);
        onda_effect_free(old->effect);
        free(old);
    }
}

static int getopts(sox_effect_t *effect, int argc, char *argv[])
{
    onda_error error;
    effect_state *state = allocate(1, sizeof *state);
    if (!state) {
        return SOX_EOF;
    }
    if (onda_effect_create(&state->effect, effect->handler.name, argc - 1,
                           (const char *const *)argv + 1, &error)) {
        free(state);
        return log_message(FAILURE, "%s", error.message);
    }
    set_state(effect->priv, state);
    onda_signal in;
    onda_signal out;
    onda_effect_stated_signals(state->effect, &in, &out);
    effect->in_signal.channels = in.channels ? (unsigned)in.channels : effect->in_signal.channels;
    effect->out_signal.channels =
        out.channels ? (unsigned)out.channels : effect->out_signal.channels;
    effect->out_signal.rate = out.rate != 0 ? out.rate : effect->out_signal.rate;
    return SOX_SUCCESS;
}

static onda_status open_streams(effect_state *state, onda_error *error)
{
    stdio_stream *streams = state->streams;
    onda_status status =
        stdio_stream_open(&streams[REPORTS], stderr, "standard error", 'w', false, error);
    if (status == ONDA_OK && !sox_globals.stdin_in_use_by) {
        status = stdio_stream_open(&streams[INPUT], stdin, "-", 'r', false, error);
    }
    if (status == ONDA_OK && !sox_globals.stdout_in_use_by) {
        status = stdio_stream_open(&streams[OUTPUT], stdout, "-", 'w', false, error);
    }
    return status;
}

/* Only effects that use the seed advance it. */
static uint64_t next_seed(const char *name)
{
    int step = onda_effect_traits(name) & ONDA_TRAIT_USES_SEED ? 1 : 0;
    return (uint32_t)__atomic_fetch_add(&sox_globals.ranqd1, step, __ATOMIC_RELAXED) + UINT64_C(1);
}

static onda_status start_effect(const sox_effect_t *effect, effect_state *state, onda_error *error)
{
    const sox_signalinfo_t *in = &effect->in_signal;
    bool has_length = in->channels > 0 && in->length != SOX_UNSPEC && in->length < INT64_MAX;
    state->in = (onda_signal){
        in->rate, (int)min_size(in->channels, INT_MAX), (int)min_size(in->precision, 64), 0,
        has_length ? (int64_t)(in->length / in->channels) : ONDA_UNKNOWN_LENGTH};
    onda_status status = open_streams(state, error);
    onda_effect_options options = {
        .size = sizeof options,
        .in = state->in,
        .target_rate = effect->out_signal.rate,
        .target_precision = (int)min_size(effect->out_signal.precision, 64),
        .target_channels = (int)min_size(effect->out_signal.channels, INT_MAX),
        .seed = next_seed(effect->handler.name),
        .temp_directory = sox_globals.tmp_path,
        .log = warnings,
        .standard_input = state->streams[INPUT].stream,
        .standard_output = state->streams[OUTPUT].stream,
        .report = state->streams[REPORTS].stream,
        .headroom = in->mult ? *in->mult : 0};
    return status ? status : onda_effect_start(state->effect, &options, &state->out, error);
}

static void link_headroom(sox_effect_t *effect, effect_state *state)
{
    double *link = effect->in_signal.mult;
    double gain = onda_effect_greatest_gain(state->effect);
    if (link && gain > 1) {
        *link /= gain;
    }
    state->headroom = 1;
    effect->out_signal.mult = effect->handler.flags & SOX_EFF_GAIN ? NULL : link;
    if (onda_effect_makes_headroom(state->effect)) {
        effect->out_signal.mult = &state->headroom;
    }
}

static int start(sox_effect_t *effect)
{
    if (effect->global_info && effect->global_info->plot != sox_plot_off) {
        return log_message(FAILURE, "this library does not plot: use onda --plot");
    }
    if (!state_of(effect) && getopts(effect, 1, (char *[]){NULL, NULL}) != SOX_SUCCESS) {
        return SOX_EOF;
    }
    effect_state *state = state_of(effect);
    onda_error error;
    undo_start(state);
    if (start_effect(effect, state, &error) != ONDA_OK) {
        return log_message(FAILURE, "%s", error.message);
    }
    state->is_started = true;
    const onda_signal *made = &state->out;
    bool has_length = made->frames >= 0 && made->frames < INT64_MAX / ONDA_MAX_CHANNELS;
    bool keeps_unspecified =
        effect->in_signal.length == SOX_UNSPEC && !(effect->handler.flags & SOX_EFF_LENGTH);
    effect->out_signal =
        (sox_signalinfo_t){made->rate, (unsigned)made->channels,
                           (unsigned)min_size((size_t)made->precision, SOX_SAMPLE_PRECISION),
                           has_length ? (sox_uint64_t)(made->frames * made->channels)
                                      : (keeps_unspecified ? SOX_UNSPEC : SOX_UNKNOWN_LEN),
                           NULL};
    link_headroom(effect, state);
    return onda_effect_is_idle(state->effect) ? SOX_EFF_NULL : SOX_SUCCESS;
}

bool effect_flow_planes(sox_effect_t *effect, onda_flow *flow)
{
    effect_state *state = state_of(effect);
    onda_error error;
    if (!state->has_begun) {
        onda_effect_set_headroom(state->effect, state->headroom);
        state->has_begun = true;
    }
    if ((flow->in ? onda_effect_process : onda_effect_drain)(state->effect, flow, &error)) {
        log_message(FAILURE, "%s", error.message);
        return false;
    }
    return true;
}

/* Runs `flow` on one block, or `drain` if `in` is NULL. The counts in `step` are in frames. */
static bool flow_block(sox_effect_t *effect, const sox_sample_t *in, sox_sample_t *out,
                       onda_flow *step)
{
    block *from = state_of(effect)->blocks[0];
    block *to = state_of(effect)->blocks[1];
    from->count = to->count = 0;
    step->in_frames = min_size(step->in_frames, block_compact(from));
    step->out_frames = min_size(step->out_frames, block_compact(to));
    step->out = block_write_planes(to);
    if (in) {
        memcpy(from->samples, in, step->in_frames * from->channels * sizeof *in);
        from->count = step->in_frames;
        step->in = block_planes(from);
    }
    if ((in && !step->in) || !effect_flow_planes(effect, step)) {
        return false;
    }
    to->count = step->made;
    const sox_sample_t *made = block_samples(to, &effect->clips);
    if (made && step->made > 0) {
        memcpy(out, made, step->made * to->channels * sizeof *out);
    }
    return made != NULL;
}

static bool ensure_blocks(const sox_effect_t *effect)
{
    effect_state *state = state_of(effect);
    if (!state || !state->is_started) {
        log_message(FAILURE, "%s: the effect has not been started", effect->handler.name);
        return false;
    }
    block **blocks = state->blocks;
    blocks[0] = blocks[0] ? blocks[0] : block_create((size_t)state->in.channels, false);
    blocks[1] = blocks[1] ? blocks[1] : block_create((size_t)state->out.channels, true);
    return blocks[0] && blocks[1];
}

static int flow(sox_effect_t *effect, const sox_sample_t *in, sox_sample_t *out, size_t *in_count,
                size_t *out_count)
{
    size_t available = *in_count;
    size_t capacity = *out_count;
    *in_count = *out_count = 0;
    if (!ensure_blocks(effect)) {
        return SOX_EOF;
    }
    size_t ins = (size_t)state_of(effect)->in.channels;
    size_t outs = (size_t)state_of(effect)->out.channels;
    for (onda_flow step = {.used = 1}; step.used + step.made > 0;) {
        step = (onda_flow){.in_frames = (available - *in_count) / ins,
                           .out_frames = (capacity - *out_count) / outs};
        if (!flow_block(effect, in ? in + *in_count : NULL, out + *out_count, &step)) {
            return SOX_EOF;
        }
        *in_count += step.used * ins;
        *out_count += step.made * outs;
        if (step.ended) {
            return SOX_EOF;
        }
    }
    return SOX_SUCCESS;
}

static int drain(sox_effect_t *effect, sox_sample_t *out, size_t *out_count)
{
    size_t capacity = *out_count;
    *out_count = 0;
    if (!ensure_blocks(effect)) {
        return SOX_EOF;
    }
    size_t outs = (size_t)state_of(effect)->out.channels;
    onda_flow step = {.out_frames = capacity / outs};
    bool is_good = flow_block(effect, NULL, out, &step);
    *out_count = is_good ? step.made * outs : 0;
    return is_good && (step.made > 0 || capacity < outs) ? SOX_SUCCESS : SOX_EOF;
}

/* Prints any report here, because an effect is not drained if a later one ended early. */
static int stop(sox_effect_t *effect)
{
    effect_state *state = state_of(effect);
    onda_error error;
    bool failed = state && state->has_begun && onda_effect_conclude(state->effect, &error);
    if (state) {
        undo_start(state);
    }
    return failed ? log_message(FAILURE, "%s", error.message) : SOX_SUCCESS;
}

static int kill_effect(sox_effect_t *effect)
{
    if (effect->priv) {
        set_state(effect->priv, NULL);
    }
    return SOX_SUCCESS;
}

#ifdef FOR_SOX_NG
/* Gets a parameter's value, or sets it if `text` is not NULL. The decimal point is a dot in any
 * locale. */
static char *get_or_set(const sox_effect_t *effect, const char *name, const char *text)
{
    const effect_state *state = state_of(effect);
    locale_t plain = state && name ? newlocale(LC_ALL_MASK, "C", (locale_t)0) : (locale_t)0;
    if (!plain) {
        return NULL;
    }
    locale_t callers = uselocale(plain);
    char *end = NULL;
    double value = text ? strtod(text, &end) : 0;
    value = text && (end == text || *end) ? (double)NAN : value;
    onda_error error;
    onda_status status = text ? onda_effect_set(state->effect, name, &value, &error)
                              : onda_effect_get(state->effect, name, &value, &error);
    char printed[32];
    snprintf(printed, sizeof printed, "%g", value);
    uselocale(callers);
    freelocale(plain);
    if (status != ONDA_OK) {
        log_message(status == ONDA_ERROR_STATE ? WARNING : REPORT, "%s", error.message);
    }
    return status == ONDA_OK ? strdup(printed) : NULL;
}

static char *get(sox_effect_t *effect, char *name)
{
    return get_or_set(effect, name, NULL);
}

static char *set(sox_effect_t *effect, char *name, char *value)
{
    return value ? get_or_set(effect, name, value) : NULL;
}
#endif

const sox_effect_handler_t any_onda_effect = {
    .flags = SOX_EFF_MCHAN,
    .getopts = getopts,
    .start = start,
    .flow = flow,
    .drain = drain,
    .stop = stop,
    .kill = kill_effect,
    .priv_size = sizeof(private_area),
#ifdef FOR_SOX_NG
    .get = get,
    .set = set,
#endif
};

bool effect_takes_planes(const sox_effect_t *effect)
{
    return effect->handler.flow == flow && effect->handler.drain == drain && effect->flows == 1 &&
           state_of(effect) && state_of(effect)->is_started;
}

sox_uint64_t sox_trim_get_start(sox_effect_t *effect)
{
    const effect_state *state = effect->handler.start == start ? state_of(effect) : NULL;
    return state && !state->has_begun && !state->has_skipped
               ? (sox_uint64_t)onda_effect_discards(state->effect) *
                     (sox_uint64_t)state->in.channels
               : 0;
}

void sox_trim_clear_start(sox_effect_t *effect)
{
    if (sox_trim_get_start(effect) > 0) {
        effect_state *state = state_of(effect);
        onda_effect_skip(state->effect, onda_effect_discards(state->effect));
        state->has_skipped = true;
    }
}
