/* The inside of a chain. chain.c gathers its parts, plan.c fits them to the output, and run.c moves
 * the audio. */
#ifndef ONDA_CHAIN_CHAIN_H
#define ONDA_CHAIN_CHAIN_H

#include "chain/source.h"
#include "effect/running.h"

#include <onda/chain.h>

/* The source or an effect, with the block that it has made and the next has yet to take. */
typedef struct onda_link {
    onda_effect *effect; /* NULL for the source. */
    double **own;        /* NULL if the effect works in place, on the block before it. */
    double **block;
    size_t capacity;
    size_t at;
    size_t count;
    bool draining;
    bool done;
} onda_link;

typedef enum onda_chain_phase {
    ONDA_CHAIN_GATHERING,
    ONDA_CHAIN_OPEN,
    ONDA_CHAIN_OVER,
} onda_chain_phase;

struct onda_chain {
    onda_chain_options options;
    onda_chain_phase phase;
    onda_source source;
    onda_link *links; /* The source is the first. */
    size_t link_count;
    onda_custom_effect *customs;
    size_t custom_count;
    onda_writer *writer;
    uint64_t clipped;
};

onda_status onda_chain_expect(const onda_chain *chain, onda_chain_phase phase, onda_error *error);

/* Makes an effect from its name and arguments, and puts it at `index`. */
onda_status onda_chain_insert(onda_chain *chain, size_t index, int argc, const char *const *argv,
                              onda_error *error);
void onda_chain_remove(onda_chain *chain, size_t index);

/* What the link at `index` gives, once it is started. */
static inline const onda_signal *onda_chain_signal(const onda_chain *chain, size_t index)
{
    return index == 0 ? &chain->source.signal : &chain->links[index].effect->out;
}

#endif
