/* Makes a handler from an application's definition of an effect. */
#include "effect/core/runtime.h"

#include <stdlib.h>

typedef struct onda_custom {
    onda_custom_effect definition;
    onda_effect_handler handler;
    onda_parameter parameters[];
} onda_custom;

/* The application's callbacks are always given an error struct. This copies it to the caller's,
 * with the effect's name in front. */
static onda_status forward_error(const onda_effect *effect, onda_status status,
                                 const onda_error *local, onda_error *error)
{
    if (status != ONDA_OK) {
        onda_set_error(error, status, local->system_error, "%s: %.900s", effect->handler->name,
                       local->message[0] ? local->message : "it failed");
    }
    return status;
}

static onda_status options(onda_effect *effect, onda_error *error)
{
    onda_error local = {0};
    return forward_error(effect, effect->custom->definition.options(effect, &local), &local, error);
}

static onda_status check_plan(const onda_effect *effect, const onda_effect_plan *plan,
                              onda_error *error)
{
    unsigned changed = (plan->out.rate != effect->in.rate ? ONDA_CHANGES_RATE : 0) |
                       (plan->out.channels != effect->in.channels ? ONDA_CHANGES_CHANNELS : 0) |
                       (plan->out.frames != effect->in.frames ? ONDA_CHANGES_LENGTH : 0) |
                       (plan->tail != 0 ? ONDA_CHANGES_LENGTH : 0);
    if (changed & ~effect->handler->changes) {
        return onda_fail_argument(error, effect, "it changes what its definition does not declare");
    }
    if (plan->tail < 0 || plan->tail > ONDA_MAX_FRAMES || plan->latency < 0 ||
        plan->latency > ONDA_MAX_FRAMES || !(plan->greatest_gain >= 0)) {
        return onda_fail_argument(error, effect,
                                  "its tail, latency or greatest gain is impossible");
    }
    return ONDA_OK;
}

static onda_status start(onda_effect *effect, onda_error *error)
{
    const onda_custom_effect *definition = &effect->custom->definition;
    onda_effect_plan plan = {.in = effect->in, .out = effect->out};
    if (definition->changes & ONDA_CHANGES_LENGTH && plan.in.frames != ONDA_ENDLESS) {
        plan.out.frames = ONDA_UNKNOWN_LENGTH;
    }
    if (definition->changes & ONDA_CHANGES_CHANNELS) {
        plan.out.layout = 0;
    }
    onda_error local = {0};
    if (definition->start) {
        ONDA_TRY(forward_error(effect, definition->start(effect, &plan, &local), &local, error));
    }
    ONDA_TRY(check_plan(effect, &plan, error));
    effect->out = plan.out;
    effect->max_gain = plan.greatest_gain;
    effect->tail = plan.tail;
    effect->latency = plan.latency;
    effect->idle = plan.idle;
    return ONDA_OK;
}

static onda_status check_flow(const onda_effect *effect, const onda_flow *flow, size_t in_frames,
                              onda_error *error)
{
    bool is_stuck = in_frames > 0 && flow->used == 0 && flow->made == 0 && !flow->ended;
    if (is_stuck || flow->used > in_frames || flow->made > flow->out_frames) {
        return onda_fail(error, ONDA_ERROR_STATE, "%s: it %s", effect->handler->name,
                         is_stuck ? "neither takes nor gives audio" : "went beyond its buffers");
    }
    return ONDA_OK;
}

static onda_status process(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    onda_error local = {0};
    ONDA_TRY(forward_error(effect, effect->custom->definition.process(effect, flow, &local), &local,
                           error));
    return check_flow(effect, flow, flow->in_frames, error);
}

static onda_status drain(onda_effect *effect, onda_flow *flow, onda_error *error)
{
    onda_error local = {0};
    ONDA_TRY(forward_error(effect, effect->custom->definition.drain(effect, flow, &local), &local,
                           error));
    return check_flow(effect, flow, 0, error);
}

onda_status onda_custom_copy(onda_custom_effect *copy, const onda_custom_effect *given,
                             onda_error *error)
{
    const size_t max_parameters = 1000;
    ONDA_TRY(onda_copy_options(copy, sizeof *copy, given, error));
    copy->size = sizeof *copy;
    bool is_valid = copy->name && *copy->name && copy->process &&
                    copy->parameter_count <= (copy->parameters ? max_parameters : 0);
    for (size_t i = 0; is_valid && i < copy->parameter_count; i++) {
        is_valid =
            copy->parameters[i].name && copy->parameters[i].least <= copy->parameters[i].greatest;
    }
    if (!is_valid) {
        return onda_fail(error, ONDA_ERROR_ARGUMENT,
                         "an effect's definition needs a name, a process routine, and a name and "
                         "range for each of at most %zu parameters",
                         max_parameters);
    }
    return ONDA_OK;
}

static onda_parameter convert_parameter(const onda_custom_parameter *given)
{
    return (onda_parameter){.name = given->name,
                            .kind = given->flags & ONDA_PARAMETER_WHOLE ? ONDA_WHOLE_NUMBER
                                                                        : ONDA_NUMBER,
                            .unit = given->unit,
                            .min = given->least,
                            .max = given->greatest,
                            .default_value = given->fallback,
                            .required = given->flags & ONDA_PARAMETER_REQUIRED,
                            .live = given->flags & ONDA_PARAMETER_LIVE};
}

onda_status onda_effect_create_custom(onda_effect **effect, const onda_custom_effect *definition,
                                      int argc, const char *const *argv, onda_error *error)
{
    *effect = NULL;
    onda_custom_effect local;
    ONDA_TRY(onda_custom_copy(&local, definition, error));
    onda_custom *custom = malloc(sizeof *custom + local.parameter_count * sizeof(onda_parameter));
    if (!custom) {
        return onda_fail_memory(error);
    }
    for (size_t i = 0; i < local.parameter_count; i++) {
        custom->parameters[i] = convert_parameter(&local.parameters[i]);
    }
    custom->definition = local;
    custom->handler = (onda_effect_handler){.name = local.name,
                                            .parameters = custom->parameters,
                                            .parameter_count = local.parameter_count,
                                            .more_words = local.takes_words ? "" : NULL,
                                            .changes = local.changes,
                                            .needs_finite = true,
                                            .runs_once = true,
                                            .state_size = local.state_size,
                                            .options = local.options ? options : NULL,
                                            .start = start,
                                            .update = local.update,
                                            .process = process,
                                            .drain = local.drain ? drain : NULL,
                                            .stop = local.stop,
                                            .free = local.release};
    return onda_effect_make(effect, &custom->handler, custom, argc, argv, error);
}

void *onda_effect_state(const onda_effect *effect)
{
    return effect->state;
}

void *onda_effect_user(const onda_effect *effect)
{
    return effect->custom ? effect->custom->definition.user : NULL;
}

double onda_effect_value(const onda_effect *effect, size_t index)
{
    return index < effect->handler->parameter_count ? onda_value(effect, index) : (double)NAN;
}

const char *onda_effect_word(const onda_effect *effect, size_t index)
{
    return index < effect->word_count ? effect->words[index] : NULL;
}
