#include "common/suggest.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum {
    MAX_LENGTH = 32
};

static size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* A weighted Damerau-Levenshtein distance. Inserting, deleting or changing a letter costs 2.
 * Swapping two neighbours costs 1, because that is the likeliest typing mistake. */
static size_t edit_distance(const char *a, size_t a_size, const char *b, size_t b_size)
{
    size_t cost[MAX_LENGTH + 1][MAX_LENGTH + 1];
    for (size_t i = 0; i <= a_size; i++) {
        for (size_t k = 0; k <= b_size; k++) {
            size_t best = 2 * (i + k);
            if (i > 0 && k > 0) {
                best = min_size(min_size(cost[i - 1][k], cost[i][k - 1]) + 2,
                                cost[i - 1][k - 1] +
                                    (tolower((unsigned char)a[i - 1]) == b[k - 1] ? 0 : 2));
            }
            if (i > 1 && k > 1 && a[i - 1] == b[k - 2] && a[i - 2] == b[k - 1]) {
                best = min_size(best, cost[i - 2][k - 2] + 1);
            }
            cost[i][k] = best;
        }
    }
    return cost[a_size][b_size];
}

suggestion suggest(const char *word, const char *(*list)(size_t index), const char *prefix)
{
    suggestion found = {""};
    size_t size = strcspn(word, "=");
    size_t best_cost = size <= 4 ? 3 : 5;
    const char *name = NULL;
    for (size_t i = 0; size > 1 && size <= MAX_LENGTH && (name = list(i)); i++) {
        size_t cost = edit_distance(word, size, name, min_size(strlen(name), MAX_LENGTH));
        if (strlen(name) >= 4 && strncmp(word, name, min_size(size, strlen(name))) == 0 &&
            size >= 4) {
            /* One is a prefix of the other, as "norm" is of "normalize". */
            cost = min_size(cost, 2);
        }
        if (cost < best_cost) {
            best_cost = cost;
            snprintf(found.text, sizeof found.text, "; did you mean '%s%s'?", prefix, name);
        }
    }
    return found;
}
