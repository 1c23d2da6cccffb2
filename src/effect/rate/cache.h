/* Keeps converters for the next stream, because designing a filter can take longer than converting
 * a clip. */
#ifndef ONDA_EFFECT_RATE_CACHE_H
#define ONDA_EFFECT_RATE_CACHE_H

#include <onda/converter.h>
#include <onda/effect.h>

/* As onda_converter_create and onda_converter_free, but through a cache, unless that is NULL. The
 * options are those of a plain change of rate. */
onda_status onda_cache_take(onda_cache *cache, onda_converter **converter,
                            const onda_converter_options *options, onda_error *error);
void onda_cache_return(onda_cache *cache, onda_converter *converter,
                       const onda_converter_options *options);

#endif
