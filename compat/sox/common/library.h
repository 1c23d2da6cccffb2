/* What the whole drop-in shares: messages, memory, and one global lock. */
#ifndef COMPAT_SOX_COMMON_LIBRARY_H
#define COMPAT_SOX_COMMON_LIBRARY_H

#ifdef FOR_SOX_NG
#include "sox_ng.h"
#else
#include "sox.h"
#endif

#include <onda/onda.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum {
    FAILURE = 1,
    WARNING,
    REPORT,
    DEBUGGING
};

/* Gives a message to the caller's handler, and returns SOX_EOF. */
int log_message(unsigned level, const char *format, ...) __attribute__((format(printf, 2, 3)));
extern const onda_log warnings;
extern const onda_error no_memory;

/* As calloc, with a message on failure. */
void *allocate(size_t count, size_t size);

/* Converts the length of `in` to the rate and channels of `out`. An unknown length stays
 * unknown. */
sox_uint64_t same_duration(const sox_signalinfo_t *in, const sox_signalinfo_t *out);

/* Locks the tables that all threads share. The lock is always free in the child after a fork. */
void lock_tables(void);
void unlock_tables(void);

static inline size_t min_size(size_t one, size_t other)
{
    return one < other ? one : other;
}

/* libsox lists its handlers as getter functions with no argument, so each table entry needs its own
 * function. EACH_INDEX applies a macro to each index from 0 to MAX_HANDLERS - 1. */
/* clang-format off */
#define TEN(f, n) f(n##0) f(n##1) f(n##2) f(n##3) f(n##4) f(n##5) f(n##6) f(n##7) f(n##8) f(n##9)
#define EACH_INDEX(f) \
    TEN(f, ) TEN(f, 1) TEN(f, 2) TEN(f, 3) TEN(f, 4) TEN(f, 5) TEN(f, 6) TEN(f, 7) TEN(f, 8) \
    TEN(f, 9) TEN(f, 10) TEN(f, 11) TEN(f, 12) TEN(f, 13) TEN(f, 14)
/* clang-format on */
#define MAX_HANDLERS 150

/* Defines one getter. The file that passes it to EACH_INDEX must define `handler_type` and
 * `handler_at`. */
#define GETTER(index)                                                                              \
    static const handler_type *get_##index(void)                                                   \
    {                                                                                              \
        return handler_at(index);                                                                  \
    }
#define GETTER_NAME(index) get_##index,

#endif
