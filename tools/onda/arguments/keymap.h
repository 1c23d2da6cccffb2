/* --keymap, which binds a key to a change of an effect's parameter. A binding is written as
 * KEY:effect.parameter, then one of + - * / =, then a number. */
#ifndef ONDA_TOOL_ARGUMENTS_KEYMAP_H
#define ONDA_TOOL_ARGUMENTS_KEYMAP_H

#include "common/console.h"

typedef struct binding {
    char key;
    char effect[32];
    int number; /* Which effect of that name, counting from 1. */
    char parameter[32];
    char operation;
    double operand;
} binding;

typedef struct keymap {
    binding *bindings; /* The owner releases this with free(). */
    size_t count;
} keymap;

/* Parses a binding and adds it to the map. Returns an exit status. */
int add_binding(keymap *map, const log_context *logger, const char *text);

/* Checks that each bound parameter is live. With `needs_all`, the chain must also contain the
 * effect of every binding. Returns an exit status. */
int check_keymap(const keymap *map, const log_context *logger, const onda_chain *chain,
                 bool needs_all);

/* Reads the keys that have been pressed, without waiting, and applies their bindings. */
void handle_keys(const keymap *map, const log_context *logger, const onda_chain *chain);

#endif
