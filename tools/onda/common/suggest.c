#include "common/suggest.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum {
    LONGEST = 32
};

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Half steps to turn one into the other: a letter added, dropped or changed is two, and two
 * neighbours exchanged are one, as that is the likeliest slip. */
static size_t distance(const char *a, size_t a_size, const char *b, size_t b_size)
{
    size_t steps[LONGEST + 1][LONGEST + 1];
    for (size_t i = 0; i <= a_size; i++) {
        for (size_t k = 0; k <= b_size; k++) {
            size_t best = 2 * (i + k);
            if (i > 0 && k > 0) {
                best = least(least(steps[i - 1][k], steps[i][k - 1]) + 2,
                             steps[i - 1][k - 1] +
                                 (tolower((unsigned char)a[i - 1]) == b[k - 1] ? 0 : 2));
            }
            if (i > 1 && k > 1 && a[i - 1] == b[k - 2] && a[i - 2] == b[k - 1]) {
                best = least(best, steps[i - 2][k - 2] + 1);
            }
            steps[i][k] = best;
        }
    }
    return steps[a_size][b_size];
}

suggestion suggest(const char *word, const char *(*list)(size_t index), const char *prefix)
{
    suggestion found = {""};
    size_t size = strcspn(word, "=");
    size_t nearest = size <= 4 ? 3 : 5;
    const char *name = NULL;
    for (size_t i = 0; size > 1 && size <= LONGEST && (name = list(i)); i++) {
        size_t steps = distance(word, size, name, least(strlen(name), LONGEST));
        if (strlen(name) >= 4 && strncmp(word, name, least(size, strlen(name))) == 0 && size >= 4) {
            steps = least(steps, 2); /* One begins with the other, as "normalize" does. */
        }
        if (steps < nearest) {
            nearest = steps;
            snprintf(found.text, sizeof found.text, "; did you mean '%s%s'?", prefix, name);
        }
    }
    return found;
}
