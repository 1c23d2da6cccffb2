#include "arguments/keymap.h"

#include "common/text.h"
#include "os/process.h"

#include <stdlib.h>
#include <string.h>

static const char letters[] = "abcdefghijklmnopqrstuvwxyz_";

/* Returns the length of the parameter's name at the start of `text`. A hyphen before a letter is
 * part of the name, and any other hyphen is the operator. */
static size_t parameter_length(const char *text)
{
    size_t size = strspn(text, letters);
    while (text[size] == '-' && strspn(text + size + 1, letters) > 0) {
        size += 1 + strspn(text + size + 1, letters);
    }
    return size + strspn(text + size, "0123456789");
}

static bool parse_binding(const char *text, binding *result)
{
    if (!text[0] || text[1] != ':') {
        return false;
    }
    *result = (binding){.key = text[0], .number = 1};
    size_t size = strspn(text += 2, letters);
    snprintf(result->effect, sizeof result->effect, "%.*s", (int)size, text);
    size_t digits = strspn(text += size, "0123456789");
    if (digits > 4 || text[digits] != '.') {
        return false;
    }
    result->number = digits > 0 ? (int)strtol(text, NULL, 10) : 1;
    size = parameter_length(text += digits + 1);
    snprintf(result->parameter, sizeof result->parameter, "%.*s", (int)size, text);
    result->operation = text[size];
    const char *end = result->operation && strchr("+-*/=", result->operation)
                          ? scan_number(text + size + 1, &result->operand)
                          : NULL;
    return end && !*end && (result->operation != '/' || result->operand != 0);
}

int add_binding(keymap *map, const log_context *logger, const char *text)
{
    binding *bindings = realloc(map->bindings, (map->count + 1) * sizeof *bindings);
    if (!bindings) {
        return out_of_memory(logger);
    }
    map->bindings = bindings;
    if (!parse_binding(text, &bindings[map->count++])) {
        return fail_usage(
            logger,
            "--keymap takes KEY:effect.parameter, one of + - * / =, and a number, such "
            "as 'u:vol.gain*1.2', not '%.200s'",
            text);
    }
    return 0;
}

static onda_effect *find_effect(const binding *bound, const onda_chain *chain)
{
    onda_effect *effect = NULL;
    int left = bound->number;
    for (size_t i = 0; (effect = onda_chain_effect(chain, i, NULL)); i++) {
        if (strcmp(onda_effect_name(effect), bound->effect) == 0 && --left == 0) {
            break;
        }
    }
    return effect;
}

int check_keymap(const keymap *map, const log_context *logger, const onda_chain *chain,
                 bool needs_all)
{
    for (const binding *bound = map->bindings; bound && bound < map->bindings + map->count;
         bound++) {
        onda_effect *effect = find_effect(bound, chain);
        onda_error error;
        if (!effect && needs_all) {
            return fail_usage(logger, "--keymap: the chain has no %s number %d", bound->effect,
                              bound->number);
        }
        if (effect && onda_effect_check_live(effect, bound->parameter, &error)) {
            return fail_usage(logger, "--keymap: %s", error.message);
        }
    }
    return 0;
}

static void apply_binding(const binding *bound, const log_context *logger, onda_effect *effect)
{
    double value = 0;
    onda_effect_get(effect, bound->parameter, &value, NULL);
    const double operand = bound->operand;
    const double results[] = {value + operand, value - operand, value * operand,
                              operand != 0 ? value / operand : 0, operand};
    static const char operations[] = "+-*/=";
    value = results[strchr(operations, bound->operation) - operations];
    if (onda_effect_set(effect, bound->parameter, &value, NULL) == ONDA_OK &&
        logger->verbosity >= LEVEL_WARN) {
        show_status(NULL);
        fprintf(stderr, "%s.%s = %g\n", bound->effect, bound->parameter, value);
        fflush(stderr);
    }
}

void handle_keys(const keymap *map, const log_context *logger, const onda_chain *chain)
{
    char key = 0;
    while (onda_os_read_key(&key)) {
        for (size_t i = 0; i < map->count; i++) {
            onda_effect *effect =
                map->bindings[i].key == key ? find_effect(&map->bindings[i], chain) : NULL;
            if (effect) {
                apply_binding(&map->bindings[i], logger, effect);
            }
        }
    }
}
