#include "effect/rate/cache.h"

#include "base/error.h"
#include "convert/converter.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_ENTRIES = 8,
};

typedef struct entry {
    onda_converter *converter;
    onda_converter_options options;
} entry;

struct onda_cache {
    entry entries[MAX_ENTRIES]; /* The most recently used entry is last. */
    size_t count;
};

onda_status onda_cache_create(onda_cache **cache, onda_error *error)
{
    *cache = calloc(1, sizeof **cache);
    return *cache ? ONDA_OK : onda_fail_memory(error);
}

void onda_cache_free(onda_cache *cache)
{
    for (size_t i = 0; cache && i < cache->count; i++) {
        onda_converter_free(cache->entries[i].converter);
    }
    free(cache);
}

static bool is_same(const onda_converter_options *a, const onda_converter_options *b)
{
    return a->in.rate == b->in.rate && a->out.rate == b->out.rate &&
           a->in.channels == b->in.channels && a->out.channels == b->out.channels &&
           !a->matrix == !b->matrix && a->quality == b->quality && a->phase == b->phase &&
           a->bandwidth == b->bandwidth && a->stopband == b->stopband;
}

static onda_converter *take_out(onda_cache *cache, size_t index)
{
    onda_converter *converter = cache->entries[index].converter;
    memmove(cache->entries + index, cache->entries + index + 1,
            (--cache->count - index) * sizeof(entry));
    return converter;
}

onda_status onda_cache_take(onda_cache *cache, onda_converter **converter,
                            const onda_converter_options *options, onda_error *error)
{
    for (size_t i = 0; cache && i < cache->count; i++) {
        if (is_same(&cache->entries[i].options, options)) {
            *converter = take_out(cache, i);
            onda_converter_reset(*converter);
            onda_converter_set_formats(*converter, options->in.format, options->out.format);
            return options->matrix ? onda_converter_set_matrix(*converter, options->matrix, error)
                                   : ONDA_OK;
        }
    }
    return onda_converter_create(converter, options, error);
}

void onda_cache_return(onda_cache *cache, onda_converter *converter,
                       const onda_converter_options *options)
{
    if (!cache || !converter) {
        onda_converter_free(converter);
        return;
    }
    if (cache->count == MAX_ENTRIES) {
        onda_converter_free(take_out(cache, 0));
    }
    cache->entries[cache->count++] = (entry){converter, *options};
}
