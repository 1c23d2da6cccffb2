/* getopt_long, with its state in a struct that the caller owns. */
#include "common/library.h"

#include <string.h>

enum {
    NO_MORE = -1,
    NOT_FOUND = -1,
    AMBIGUOUS = -2
};

void lsx_getopt_init(int argc, char *const *argv, const char *shortopts,
                     const lsx_option_t *longopts, lsx_getopt_flags_t flags, int first,
                     lsx_getopt_t *state)
{
    *state = (lsx_getopt_t){.argc = argc,
                            .argv = argv,
                            .shortopts = shortopts + (*shortopts == '+' || *shortopts == '-'),
                            .longopts = longopts,
                            .flags = flags,
                            .ind = first,
                            .opt = '?',
                            .lngind = -1};
}

static int fail_option(const lsx_getopt_t *state, const char *word, const char *fault)
{
    if (state->flags & lsx_getopt_flag_opterr) {
        log_message(WARNING, "the option '%s' %s", word, fault);
    }
    return '?';
}

/* Takes the next word as the option's argument. Returns 0, or getopt's code for a missing
 * argument. */
static int take_next_word(lsx_getopt_t *state, const char *option)
{
    if (state->ind < state->argc && state->argv[state->ind]) {
        state->arg = state->argv[state->ind++];
        return 0;
    }
    fail_option(state, option, "needs an argument");
    return *state->shortopts == ':' ? ':' : '?';
}

static int find_long(const lsx_option_t *options, const char *name, size_t length)
{
    int found = NOT_FOUND;
    for (int i = 0; options && options[i].name; i++) {
        if (strncmp(options[i].name, name, length) != 0) {
            continue;
        }
        if (!options[i].name[length]) {
            return i;
        }
        found = found == NOT_FOUND ? i : AMBIGUOUS;
    }
    return found;
}

static int take_long(lsx_getopt_t *state, int index, const char *rest)
{
    const char *word = state->argv[state->ind++];
    state->opt = 0;
    if (index < 0) {
        return fail_option(state, word, index == AMBIGUOUS ? "is ambiguous" : "is not known");
    }
    const lsx_option_t *option = &state->longopts[index];
    int fault = 0;
    state->lngind = index;
    if (*rest == '=' && option->has_arg == lsx_option_arg_none) {
        fault = fail_option(state, word, "takes no argument");
    } else if (*rest == '=') {
        state->arg = rest + 1;
    } else if (option->has_arg == lsx_option_arg_required) {
        fault = take_next_word(state, word);
    }
    if (!fault && option->flag) {
        *option->flag = option->val;
        return 0;
    }
    return fault ? fault : option->val;
}

static int take_short(lsx_getopt_t *state)
{
    const char option[] = {'-', *state->curpos++, '\0'};
    const char *known = option[1] != ':' ? strchr(state->shortopts, option[1]) : NULL;
    bool takes_argument = known && known[1] == ':';
    state->opt = (unsigned char)option[1];
    if (takes_argument && *state->curpos) {
        state->arg = state->curpos;
    }
    if (takes_argument || !*state->curpos) {
        state->curpos = NULL;
        state->ind++;
    }
    if (!known) {
        return fail_option(state, option, "is not known");
    }
    int fault =
        takes_argument && !state->arg && known[2] != ':' ? take_next_word(state, option) : 0;
    return fault ? fault : state->opt;
}

int lsx_getopt(lsx_getopt_t *state)
{
    state->arg = NULL;
    state->lngind = -1;
    const char *word = state->ind < state->argc ? state->argv[state->ind] : NULL;
    if (!word || word[0] != '-' || !word[1]) {
        state->curpos = NULL;
        return NO_MORE;
    }
    /* The caller may have moved on to another word. */
    uintptr_t place = (uintptr_t)state->curpos - (uintptr_t)word;
    if (place > 0 && place < strlen(word)) {
        return take_short(state);
    }
    state->curpos = NULL;
    if (strcmp(word, "--") == 0) {
        state->ind++;
        return NO_MORE;
    }
    bool is_long = word[1] == '-';
    if (is_long || (state->flags & lsx_getopt_flag_longonly && word[2])) {
        const char *name = word + 1 + is_long;
        size_t length = strcspn(name, "=");
        int index = find_long(state->longopts, name, length);
        if (is_long || index != NOT_FOUND) {
            return take_long(state, index, name + length);
        }
    }
    state->curpos = word + 1;
    return take_short(state);
}
