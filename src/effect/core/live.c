/* Getting and setting parameters by name. Any thread may store the wanted value. The audio thread
 * then ramps to it linearly, one step per frame. */
#include "effect/core/runtime.h"

#include <stdlib.h>
#include <string.h>

/* A hyphen may stand for an underscore. */
static bool begins_with(const char *name, const char *own)
{
    while (*own && (*name == *own || (*name == '-' && *own == '_'))) {
        own++;
        name++;
    }
    return !*own;
}

/* The parameter that a name selects, and its stages from `first` up to `end`. */
typedef struct selection {
    size_t index;
    size_t first;
    size_t end;
} selection;

static onda_status find(const onda_effect *effect, const char *name, selection *found,
                        onda_error *error)
{
    const onda_effect_handler *handler = effect->handler;
    for (size_t index = 0; index < handler->parameter_count; index++) {
        const onda_parameter *parameter = &handler->parameters[index];
        bool is_alias = parameter->alias && strcmp(name, parameter->alias) == 0;
        if (!onda_is_numeric(parameter) || !(is_alias || begins_with(name, parameter->name))) {
            continue;
        }
        const char *rest = is_alias ? "" : name + strlen(parameter->name);
        if (!*rest) {
            *found = (selection){index, 0, parameter->staged ? effect->stage_count : 1};
            return ONDA_OK;
        }
        if (parameter->staged && *rest >= '1' && *rest <= '9') {
            char *end = NULL;
            size_t stage = strtoul(rest, &end, 10);
            *found = (selection){index, stage - 1, stage};
            if (!*end && stage <= effect->stage_count) {
                return ONDA_OK;
            }
        }
    }
    return onda_fail_argument(error, effect, "there is no numeric parameter '%.200s'", name);
}

onda_status onda_effect_get(const onda_effect *effect, const char *name, double *value,
                            onda_error *error)
{
    selection found = {0};
    ONDA_TRY(find(effect, name, &found, error));
    *value = onda_setting_at(effect, found.index, found.first)->wanted;
    return ONDA_OK;
}

onda_status onda_effect_check_live(const onda_effect *effect, const char *name, onda_error *error)
{
    selection found = {0};
    ONDA_TRY(find(effect, name, &found, error));
    if (!effect->handler->parameters[found.index].live) {
        return onda_fail(error, ONDA_ERROR_STATE, "%s: the %s cannot change while the effect runs",
                         effect->handler->name, name);
    }
    return ONDA_OK;
}

onda_status onda_effect_set(onda_effect *effect, const char *name, double *value, onda_error *error)
{
    selection found = {0};
    ONDA_TRY(find(effect, name, &found, error));
    const onda_parameter *parameter = &effect->handler->parameters[found.index];
    if (isnan(*value)) {
        return onda_fail_argument(error, effect, "the %s must be a number, not NaN", name);
    }
    bool started = effect->started;
    if (started) {
        ONDA_TRY(onda_effect_check_live(effect, name, error));
    }
    *value = fmax(fmin(*value, parameter->max), parameter->min);
    *value = parameter->kind == ONDA_WHOLE_NUMBER ? round(*value) : *value;
    for (size_t stage = found.first; started && stage < found.end; stage++) {
        *value = fmin(*value, onda_setting_at(effect, found.index, stage)->ceiling);
    }
    for (size_t stage = found.first; stage < found.end; stage++) {
        onda_setting *setting = onda_setting_at(effect, found.index, stage);
        setting->wanted = *value;
        if (!started) {
            setting->given = true;
        }
    }
    effect->has_changes = true;
    return ONDA_OK;
}

void onda_live_reset(onda_effect *effect)
{
    effect->has_changes = effect->ramping = false;
    for (size_t i = 0; i < onda_setting_count(effect, effect->stage_count); i++) {
        onda_setting *setting = &effect->settings[i];
        setting->value = setting->ramp_end = setting->wanted;
        setting->frames_left = 0;
        setting->ceiling = HUGE_VAL;
    }
}

void onda_live_poll(onda_effect *effect)
{
    const double min_ramp_seconds = 0.01;
    if (!effect->has_changes || !atomic_exchange(&effect->has_changes, false)) {
        return;
    }
    for (size_t i = 0; i < onda_setting_count(effect, effect->stage_count); i++) {
        onda_setting *setting = &effect->settings[i];
        double wanted = setting->wanted;
        if (wanted != setting->ramp_end) {
            double max_slew = onda_parameter_of(effect, i)->max_slew;
            double seconds = max_slew > 0 ? fabs(wanted - setting->value) / max_slew : 0;
            double frames = ceil(effect->in.rate * fmax(seconds, min_ramp_seconds));
            setting->ramp_end = wanted;
            setting->slope = (setting->value - wanted) / frames;
            /* The first step keeps the current value. */
            setting->frames_left = (int64_t)frames + 1;
            effect->ramping = true;
        }
    }
}

void onda_live_step(onda_effect *effect)
{
    effect->ramping = false;
    for (size_t i = 0; i < onda_setting_count(effect, effect->stage_count); i++) {
        onda_setting *setting = &effect->settings[i];
        if (setting->frames_left > 0) {
            setting->value = setting->ramp_end + setting->slope * (double)--setting->frames_left;
            effect->ramping |= setting->frames_left > 0;
        }
    }
    onda_effect_update(effect);
}
