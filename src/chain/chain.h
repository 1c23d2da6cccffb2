/* The inside of a chain. chain.c gathers its pieces, plan.c fits them to the output, run.c moves
 * the audio, with the help of threads.c, and parts.c ends a run. */
#ifndef ONDA_CHAIN_CHAIN_H
#define ONDA_CHAIN_CHAIN_H

#include "chain/audio_queue.h"
#include "chain/source.h"
#include "effect/core/runtime.h"

#include <onda/chain.h>

/* The source or an effect, with the block that it has made and the next has yet to take. */
typedef struct onda_link {
    onda_effect *effect; /* NULL for the source. */
    double **own;        /* NULL if the effect works in place, on the block before it. */
    double **block;
    size_t capacity;
    size_t at;
    size_t count;
    int64_t taken; /* By the effect, in all. */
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
    int precision; /* That the writer keeps. */
    bool is_regular_file;
    bool writes_file; /* That, or nothing: and not a pipe or a device. */
    uint64_t clipped;
    onda_progress progress;
    size_t cores;              /* That it may use. */
    onda_audio_queue *reading; /* Each is NULL unless a thread does that. */
    onda_audio_queue *writing;
    bool has_parts; /* One has run. */
    bool skips_input;
    bool interrupted;
};

onda_status onda_chain_expect(const onda_chain *chain, onda_chain_phase phase, onda_error *error);

/* Makes an effect from its name and arguments, and puts it at `index`. */
onda_status onda_chain_insert(onda_chain *chain, size_t index, int argc, const char *const *argv,
                              onda_error *error);
void onda_chain_remove(onda_chain *chain, size_t index);

/* Starts the effects of a later part, for the output that is open. */
onda_status onda_chain_plan_further(onda_chain *chain, onda_error *error);

/* `is_whole` if this is the only part, so that the input may be read again, or ahead. */
onda_status onda_chain_move_audio(onda_chain *chain, bool is_whole, onda_error *error);

/* The work of a relay, or of the chain without one: on the source, and on the writer. */
onda_audio_queue_work onda_chain_read_piece;
onda_audio_queue_work onda_chain_write_piece;

/* The inputs are offered threads before any pass, and the rest start for the last. */
void onda_chain_offer_threads(onda_chain *chain);
void onda_chain_start_threads(onda_chain *chain, bool is_whole);
onda_status onda_chain_end_threads(onda_chain *chain, onda_error *error);

/* What the link at `index` gives, once it is started. */
static inline const onda_signal *onda_chain_signal(const onda_chain *chain, size_t index)
{
    return index == 0 ? &chain->source.signal : &chain->links[index].effect->out;
}

#endif
