/* The table of effects: `input`, `output`, and a handler for each of Onda's. */
#include "effects/ends.h"
#include "effects/onda_effect.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static unsigned flags_of(const char *name)
{
    unsigned changes = onda_effect_changes_by_name(name);
    bool changes_rate = changes & ONDA_CHANGES_RATE;
    bool changes_frames = changes & ONDA_CHANGES_LENGTH;
    return (changes & ONDA_CHANGES_CHANNELS ? SOX_EFF_CHAN : 0) |
           (changes_rate ? SOX_EFF_RATE : 0) |
           /* This flag is about the duration in seconds. */
           (changes_rate != changes_frames ? SOX_EFF_LENGTH : 0) |
           (changes & ONDA_CHANGES_PRECISION ? SOX_EFF_PREC : SOX_EFF_MODIFY) |
           (onda_effect_traits(name) & ONDA_TRAIT_ENDS_HEADROOM ? SOX_EFF_GAIN : 0);
}

/* Sets the usage to the effect's help, without the leading name and the final newline. The text is
 * never freed. */
static void add_usage(sox_effect_handler_t *handler)
{
    size_t bytes = onda_effect_help(handler->name, NULL, 0) + 1;
    char *text = malloc(bytes);
    if (!text) {
        return;
    }
    onda_effect_help(handler->name, text, bytes);
    text[bytes - 2] = '\0';
    size_t start = strlen(handler->name);
    start += text[start] == ' ';
    handler->usage = memmove(text, text + start, bytes - 1 - start);
#ifdef FOR_SOX_NG
    const char **lines = calloc(bytes / 2, sizeof *lines);
    handler->extra_usage = lines;
    for (char *end = text; lines && (end = strchr(end, '\n')); *lines++ = end) {
        *end++ = '\0';
    }
#endif
}

static const sox_effect_handler_t *handler_at(size_t index)
{
    static sox_effect_handler_t handlers[MAX_HANDLERS];
    sox_effect_handler_t *handler = &handlers[index];
    lock_tables();
    if (!handler->name) {
        *handler = any_onda_effect;
        handler->name = onda_effect_list(index);
        handler->flags |= flags_of(handler->name);
        add_usage(handler);
    }
    unlock_tables();
    return handler;
}

typedef sox_effect_handler_t handler_type;
EACH_INDEX(GETTER)
static sox_effect_fn_t table[MAX_HANDLERS] = {EACH_INDEX(GETTER_NAME)};

static void end_table(void)
{
    size_t count = 0;
    while (count + 3 < MAX_HANDLERS && onda_effect_list(count)) {
        count++;
    }
    table[count] = input_handler;
    table[count + 1] = output_handler;
    table[count + 2] = NULL;
}

const sox_effect_fn_t *sox_get_effect_fns(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, end_table);
    return table;
}

const sox_effect_handler_t *sox_find_effect(const char *name)
{
    const sox_effect_fn_t *getters = sox_get_effect_fns();
    for (size_t i = 0; name && getters[i]; i++) {
        const char *own = onda_effect_list(i);
        if (lsx_strcasecmp(own ? own : getters[i]()->name, name) == 0) {
            return getters[i]();
        }
    }
    return NULL;
}
