/* --keymap KEY:effect.parameter, one of + - * / =, and a number: a key that changes a parameter. */
#ifndef ONDA_TOOL_ARGUMENTS_KEYMAP_H
#define ONDA_TOOL_ARGUMENTS_KEYMAP_H

#include "common/console.h"

typedef struct binding {
    char key;
    char effect[32];
    int number; /* Among the effects of that name, from 1. */
    char parameter[32];
    char operation;
    double operand;
} binding;

typedef struct keymap {
    binding *bindings; /* For free(). */
    size_t count;
} keymap;

/* These return an exit status. */
int add_binding(keymap *map, const console *to, const char *text);

/* Checks the bindings to the chain's effects. With `needs_all`, every binding must have one. */
int check_keymap(const keymap *map, const console *to, const onda_chain *chain, bool needs_all);

/* Obeys the keys that have been pressed. */
void take_keys(const keymap *map, const console *to, const onda_chain *chain);

#endif
