/* The helpers that an effect written for sox_ng's own tree expects. This header selects sox_ng's
 * layout, so link with -lsox_ng; to link with -lsox, include sox.h before it. */
#ifndef SOX_I_H
#define SOX_I_H

#ifndef SOX_H
#include "sox_ng.h"
#endif

#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef UNUSED
#define UNUSED LSX_UNUSED
#endif

/* These evaluate their arguments more than once. */
#ifndef min
#define min(a, b) ((a) < (b) ? (a) : (b))
#endif
#ifndef max
#define max(a, b) ((a) > (b) ? (a) : (b))
#endif
#define range_limit(value, low, high) min(max(value, low), high)
#define sqr(value) ((value) * (value))

#define array_length(array) (sizeof(array) / sizeof((array)[0]))
#define dB_to_linear(decibels) pow(10, (decibels) / 20.0)
#define linear_to_dB(gain) (20 * log10(gain))
#define lsx_sscanf sscanf

/* Reports the effect's usage as a failure, and returns SOX_EOF. */
static __inline__ int lsx_usage(sox_effect_t *effect)
{
    const sox_effect_handler_t *handler = &effect->handler;
    if (handler->usage) {
        lsx_fail("usage: %s %s", handler->name, handler->usage);
    } else {
        lsx_fail("%s takes no arguments", handler->name);
    }
#ifdef SOX_NG_H
    {
        const char *const *line = handler->extra_usage;
        for (; line && *line; line++) {
            lsx_fail("%s", *line);
        }
    }
#endif
    return SOX_EOF;
}

/* The next four allocate memory that free() releases. If memory runs out, they report that and
 * return NULL, where SoX's would exit. */
static __inline__ void *lsx_malloc(size_t size)
{
    return lsx_realloc(NULL, size);
}

static __inline__ void *lsx_calloc(size_t count, size_t size)
{
    void *memory = lsx_realloc_array(NULL, count, size);
    return memory ? memset(memory, 0, count * size) : NULL;
}

/* A copy of NULL is NULL, here and in lsx_strdup. */
static __inline__ void *lsx_memdup(const void *bytes, size_t size)
{
    void *copy = bytes ? lsx_malloc(size) : NULL;
    return copy ? memcpy(copy, bytes, size) : NULL;
}

static __inline__ char *lsx_strdup(const char *text)
{
    return text ? (char *)lsx_memdup(text, strlen(text) + 1) : NULL;
}

/* These set `pointer` to an array of `count` of its elements: new, zeroed, or resized. */
#define lsx_valloc(pointer, count) ((pointer) = lsx_realloc_array(NULL, count, sizeof *(pointer)))
#define lsx_vcalloc(pointer, count) ((pointer) = lsx_calloc(count, sizeof *(pointer)))
#define lsx_revalloc(pointer, count)                                                               \
    ((pointer) = lsx_realloc_array(pointer, count, sizeof *(pointer)))

/* For a getopts routine that has `effp`, `argc`, `argv`, and its private area as `p`; use it inside
 * `do { } while (0)`. If the next argument is a number, this stores it in p->name and consumes it.
 * It leaves the loop if there is no argument, and returns the usage if the number is invalid. */
#define NUMERIC_PARAMETER(name, low, high)                                                         \
    {                                                                                              \
        char *lsx_end = NULL;                                                                      \
        double lsx_number = 0;                                                                     \
        if (argc == 0) {                                                                           \
            break;                                                                                 \
        }                                                                                          \
        lsx_number = strtod(*argv, &lsx_end);                                                      \
        if (lsx_end != *argv && (*lsx_end || !(lsx_number >= (low) && lsx_number <= (high)))) {    \
            lsx_fail("%s must be a number from %g to %g", #name, (double)(low), (double)(high));   \
            return lsx_usage(effp);                                                                \
        }                                                                                          \
        if (lsx_end != *argv) {                                                                    \
            p->name = (__typeof__(p->name))lsx_number;                                             \
            argc--;                                                                                \
            argv++;                                                                                \
        }                                                                                          \
    }

#endif
